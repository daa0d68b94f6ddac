"""The parent, its elements, and what it refuses."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from dmodules.samples import Qt, airy, exponential, random_module
from sage.all import GF, QQ, RR, FunctionField, latex, matrix
from sage.all import TestSuite as Suite

from sage_mct import DModule, WeylAlgebra
from sage_mct.modular.tracer import _completed

t = Qt.gen()
W = WeylAlgebra(Qt, "x")
x, dx = W.gens()
ALGORITHMS = ["direct", None]


@pytest.mark.parametrize("make", [airy, lambda: random_module(2), lambda: DModule(W, [])])
def test_the_suite_passes(make):
    M = make()
    Suite(M).run(raise_on_failure=True)
    Suite(M.category()).run(raise_on_failure=True)
    assert pickle.loads(pickle.dumps(M.gen())) == M.gen() and "/" in latex(M)


def test_the_suite_sees_a_wrong_derivation():
    with pytest.raises(AssertionError, match="preserve"):
        DModule(W, [dx + 2 * x], derivation={t: x}, check=False)._test_actions()


def test_elements():
    M = exponential(W, "t*x - x^2")
    f = M.gen()
    assert dx * f == (t - 2 * x) * f == M(dx) != f and hash(dx * f) == hash(M(t - 2 * x))
    assert (t * f).derivative() == f + t * x * f and f * t == t * f and f - f == 0 == M.zero()
    assert M.telescoper(x * f) == M.telescoper(x) == M.telescoper("x") == M.telescoper([x])
    with pytest.raises(TypeError):
        f * x
    with pytest.raises(ValueError, match="shift"):
        f.shift()
    with pytest.raises(TypeError, match="another module"):
        airy().telescoper(f)


def test_ways_to_write_a_module():
    M = DModule(W, [dx - t + 2 * x], derivation={t: x})
    for relations in (
        W.ideal("dx - t + 2*x"),
        "dx - t + 2*x",
        [[dx - t + 2 * x]],
        M.relations().gens(),
    ):
        for image in ("x", [[x]], matrix(W, [[x]]), QQ["x"].gen()):
            assert DModule(W, relations, derivation={QQ["t"].gen(): image}) == M
    rows = [[dx + 2 * x, t], [-t, dx + 2 * x]]
    M = DModule(W, rows, 2, {t: [[0, -x], [x, 0]]})
    for relations in (matrix(W, rows), (W**2).submodule(rows), map(W**2, rows)):
        assert DModule(W, relations, 2, {t: matrix(W, [[0, -x], [x, 0]])}) == M


@pytest.mark.parametrize(
    "arguments, options, error, word",
    [
        ((QQ, [dx]), {}, TypeError, "WeylAlgebra"),
        ((WeylAlgebra(RR, "x"), []), {}, TypeError, "exact"),
        ((W, [dx], 0), {}, ValueError, "rank"),
        ((W, [[dx, x]]), {}, ValueError, "size"),
        ((W, [[dx]], 2), {}, ValueError, "size"),
        ((W, [dx], 2), {}, TypeError, "vector"),
        ((W, [], 2), {"derivation": {t: x}}, ValueError, "size"),
        ((W, [], 2), {"derivation": {t: [[x, 1], [x]]}}, ValueError, "size"),
        ((W, []), {"shift": {t: matrix(W, 2, 2)}}, ValueError, "size"),
        ((W, []), {"derivation": x}, TypeError, "dictionary"),
        ((W, []), {"derivation": {x: 1}}, ValueError, "generator"),
        ((W, []), {"derivation": {t**2: 1}}, ValueError, "generator"),
        ((W, []), {"derivation": {t: 1}, "shift": {"t": 1}}, ValueError, "two actions"),
    ],
)
def test_bad_modules(arguments, options, error, word):
    with pytest.raises(error, match=word):
        DModule(*arguments, **options)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_hypotheses_are_checked(algorithm):
    K = QQ["s,t"].fraction_field()
    V, U = WeylAlgebra(Qt, "x,y"), WeylAlgebra(K, "x")
    for M, word in [
        (DModule(V, ["dx + 2*x"], derivation={t: "y"}), "not holonomic"),
        (DModule(W, [[dx + x, 0]], 2, {t: [[0, 0], [0, 0]]}), "not holonomic"),
        (DModule(W, [dx + 2 * x], derivation={t: x}), "derivation in t does not preserve"),
        (DModule(W, [x * dx + x - t], shift={t: x**2}), "shift in t does not preserve"),
        (DModule(U, ["dx + x"], derivation={"s": "t", "t": "2*s"}), "do not commute"),
        (DModule(W, [dx + x]), "no derivation"),
    ]:
        for method in (M.telescoper, M.gauss_manin):
            with pytest.raises(ValueError, match=word):
                method(algorithm=algorithm)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_stability_that_only_a_groebner_basis_shows(algorithm):
    g = dx + 2 * x - t
    relations = [dx * g, x * g]
    assert DModule(W, relations, derivation={t: x}).telescoper(1, algorithm).list() == [-t, 2]


def test_the_check_can_be_skipped_and_the_search_still_ends():
    V = WeylAlgebra(Qt, "x,y")
    M = DModule(V, ["dx + 2*x - t"], derivation={t: "x"})
    assert M.telescoper(algorithm="direct", check=False).list() == [-t, 2]
    M = DModule(V, ["dx + 2*x"], derivation={t: "y"}, check=False)
    with pytest.raises(ValueError, match="holonomic"):
        M.telescoper(algorithm="direct")
    # The modular engine asks for this when its own search does not close.
    with pytest.raises(ValueError, match="holonomic"):
        _completed(M._problem_(), proof=False)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_characteristic_that_is_too_small(algorithm):
    M = exponential(WeylAlgebra(GF(3)["t"].fraction_field(), "x"), "x^5 + t*x")
    with pytest.raises(ValueError, match="characteristic 3 is too small"):
        M.telescoper(algorithm=algorithm)
    with pytest.raises(ValueError, match="characteristic is 3"):
        M.telescoper(algorithm=algorithm, prime=101)
    assert str(airy().telescoper(algorithm=algorithm, prime=2)) == "Dt^2 + t"
    with pytest.raises(ValueError, match="7 is unlucky"):
        airy().telescoper(algorithm=algorithm, prime=7)


def test_a_rational_function_field():
    K = FunctionField(QQ, "t")
    V = WeylAlgebra(K, "x")
    M = DModule(V, [V("dx + 2*x") - K.gen()], derivation={K.gen(): V("x")})
    assert M.telescoper(1 / K.gen()).list() == [2 - t**2, 2 * t]


def test_calls_from_another_thread():
    def work():
        M = DModule(W, [dx * (dx + 2 * x - t), x * (dx + 2 * x - t)], derivation={t: x})
        moments = DModule(WeylAlgebra(QQ, "x"), ["dx + x"]).integral_relations([1, "x^2"])
        orders = [M.telescoper(1, algorithm, prime=1000033).order() for algorithm in ALGORITHMS]
        return orders, moments.dimension(), len(M.certificates([-t, 2]))

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result() == ([1, 1], 1, 1)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_results_are_over_the_tower_that_was_given(algorithm):
    K = QQ["a"].fraction_field()["t"].fraction_field()
    V, a, t = WeylAlgebra(K, "x"), K(K.base_ring().gen()), K.gen()
    M = DModule(V, ["dx + a*x - t"], derivation={t: "x"})
    Suite(M).run(raise_on_failure=True)
    system = M.gauss_manin(algorithm=algorithm)
    assert system.matrices == {t: matrix(K, [[t / a]])} and system.matrix.base_ring() is K
    assert M.reduced_form("x") == t / a and M.parameters() == (t,)
    assert list(M.integral_relations(["x", 1]).basis()[0]) == [1, -t / a]
    assert M.certificates([-t, a]) == [-1] and M.is_telescoper([-t, a], algorithm=algorithm)
    assert M.telescoper(algorithm=algorithm, prime=10007) == M.telescoper().modulo(10007)
