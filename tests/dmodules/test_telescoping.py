"""Telescopers against series and closed forms, and the two algorithms against each other."""

import pytest
from dmodules.samples import (
    Qt,
    airy,
    annihilates,
    exponential,
    perturbed_gaussian,
    random_module,
)
from sage.all import (
    GF,
    QQ,
    SR,
    ZZ,
    QQbar,
    QuadraticField,
    binomial,
    exp,
    numerical_integral,
)

from sage_mct import DModule, WeylAlgebra

t = Qt.gen()
ALGORITHMS = ["direct", None]


def proportional(L, expected):
    got, ring = L.list(), L.base_ring()
    return [c * ring(expected[-1]) for c in got] == [ring(c) * got[-1] for c in expected]


@pytest.mark.parametrize(
    "ground", [QQ, ZZ, GF(101), GF(32003), GF(2**61 - 1), GF(101**2, "g")], ids=str
)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_airy(ground, algorithm):
    assert proportional(airy(ground).telescoper(algorithm=algorithm), ["-t", 0, 7])


@pytest.mark.parametrize("order", ["degrevlex", "deglex", "deglex(3),lex(3)"])
def test_the_order_does_not_matter(order):
    L = airy(order=order).telescoper(algorithm="direct")
    assert L.list() == [-t, 0, 7] and L.is_proved()


@pytest.mark.parametrize("seed", range(8))
def test_perturbed_gaussians_against_their_series(seed):
    M, series = perturbed_gaussian(seed)
    L = M.telescoper(algorithm="direct")
    assert annihilates(L, series)
    assert M.telescoper(algorithm="modular", seed=seed) == L


@pytest.mark.parametrize("seed", range(16))
def test_direct_against_modular_and_a_wide_margin(seed):
    M = random_module(seed)
    a = M.base_ring()("x + t") if seed % 3 else None
    L = M.telescoper(a, "direct")
    assert M.telescoper(a, rho=9) == L
    assert M.telescoper(a, "modular", seed=seed) == L
    assert M.gauss_manin(a).telescoper() == L


def test_central_binomial_coefficients():
    M = exponential(WeylAlgebra(Qt, "x,y"), "y*(x - t - x^2)")
    series = QQ[["t"]]([binomial(2 * k, k) for k in range(20)], 20)
    L = M.telescoper(algorithm="direct")
    assert L.order() == 1 and annihilates(L, series)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_zero_integral_has_the_telescoper_one(algorithm):
    W = WeylAlgebra(Qt, "x")
    M = exponential(W, "-t*x^2")
    assert M.telescoper("x", algorithm).list() == M.telescoper(0, algorithm).list() == [1]
    assert DModule(W, [1], derivation={t: 0}).telescoper(algorithm=algorithm).list() == [1]
    assert M.gauss_manin("x", algorithm).basis == []


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_relation_several_steps_away(k, algorithm):
    # z^k exp(z*F), with F = 1 - t*x*y - 2*y, is a derivative.
    relations = ["dx + t*y*z", "dy + t*x*z + 2*z", f"z*dz - z*(1 - t*x*y - 2*y) - {k}"]
    M = DModule(WeylAlgebra(Qt, "x,y,z"), relations, derivation={t: "-x*y*z"})
    assert M.telescoper(algorithm=algorithm).list() == [1] and M.certificates([1])


def test_a_margin_of_one_would_miss_the_least_order():
    M = DModule(WeylAlgebra(Qt, "x"), ["x^2*dx + 30*x + t"], derivation={t: "-(x*dx + 30)/t"})
    assert M.confinement(rho=1)[1] and M.telescoper(algorithm="direct").order() == 0


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_modulo_a_prime(algorithm):
    M = random_module(4)
    assert M.telescoper(algorithm=algorithm, prime=10007) == M.telescoper(
        algorithm="direct"
    ).modulo(10007)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "K",
    [
        QQ["a,b,c,t"].fraction_field(),
        QQ["t,a,b,c"].fraction_field(),
        QQ["a,b,c"].fraction_field()["t"].fraction_field(),
        QQ["a"]["b,c"]["t"].fraction_field(),
        QQ["t"].fraction_field()["a,b,c"].fraction_field(),
    ],
    ids=["flat", "t first", "tower", "rings", "t below"],
)
def test_gauss_hypergeometric_equation(K, algorithm):
    # Euler's integral of x^(b-1) (1-x)^(c-b-1) (1-t*x)^(-a), from its annihilator in t and x.
    W = WeylAlgebra(K, "x")
    relation = "x*(1-x)*(1-t*x)*dx - ((b-1)*(1-x) - (c-b-1)*x)*(1-t*x) - a*t*x*(1-x)"
    image = "x*(1-x)*dx - (b-1)*(1-x) + (c-b-1)*x"
    M = DModule(W, [relation], derivation={"t": f"({image} - a*x)/(t - 1)"})
    L = M.telescoper(algorithm=algorithm)
    got, expected = (
        [W(c) for c in side] for side in (L.list(), ["a*b", "(a+b+1)*t - c", "t*(t-1)"])
    )
    assert [c * expected[2] for c in got] == [c * got[2] for c in expected]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_number_field(algorithm):
    K = QuadraticField(2, "r")["t"].fraction_field()
    M = exponential(WeylAlgebra(K, "x"), "r*t*x - x^3/3")
    assert proportional(M.telescoper(1, algorithm), [-2 * K.base_ring().gen() * K.gen(), 0, 1])
    with pytest.raises(ValueError, match="rationals"):
        M.telescoper(1, algorithm, prime=101)


def test_a_field_that_only_the_direct_algorithm_serves():
    K = QQbar["t"].fraction_field()
    M = exponential(WeylAlgebra(K, "x"), "I*t*x - x^2")
    assert proportional(M.telescoper(), [K.gen(), 2])
    with pytest.raises(ValueError, match="modular"):
        M.telescoper(algorithm="modular")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_moments_satisfy_their_recurrence(algorithm):
    W = WeylAlgebra(QQ["n"].fraction_field(), "x")
    M = DModule(W, ["x*dx + 4*x^4 + 2*x^2 - n"], shift={"n": "x"})
    coefficients = M.telescoper(algorithm=algorithm).list()
    x = SR.var("x")
    moments = [numerical_integral(x**n * exp(-(x**4) - x**2), 0, 6)[0] for n in range(8)]
    assert len(coefficients) == 5
    for n in range(4):
        assert abs(sum(c(n) * u for c, u in zip(coefficients, moments[n:]))) < 1e-9


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_pearcey_system(algorithm):
    K = QQ["s,t"].fraction_field()
    s, t = K.gens()
    M = exponential(WeylAlgebra(K, "x"), "x^4 + s*x^2 + t*x", "st")
    A = M.gauss_manin(algorithm=algorithm).matrices
    assert A[s].nrows() == 3
    curvature = A[s].apply_map(lambda c: c.derivative(t)) - A[t].apply_map(
        lambda c: c.derivative(s)
    )
    assert curvature == A[t] * A[s] - A[s] * A[t]
    system = M.telescoper(algorithm=algorithm)
    assert {(1, 0): -1, (0, 2): 1} in [P.dict() for P in system]
    assert M.is_telescoper(system) and all(M.certificates(P) for P in system)
    assert M.telescoper(algorithm=algorithm, parameter=t).list() == [t, 2 * s, 0, 4]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_shift_with_a_derivation(algorithm):
    # The integral of x^n exp(-t*x) is n!/t^(n+1).
    K = QQ["n,t"].fraction_field()
    n, t = K.gens()
    M = DModule(WeylAlgebra(K, "x"), ["x*dx + t*x - n"], derivation={t: "-x"}, shift={n: "x"})
    system = M.gauss_manin(algorithm=algorithm)
    assert (system.matrices[n][0, 0], system.matrices[t][0, 0]) == ((n + 1) / t, -(n + 1) / t)
    assert len(M.telescoper(algorithm=algorithm)) == 2


def test_no_variable_at_all():
    M = DModule(WeylAlgebra(Qt, []), [], derivation={t: t})
    assert M.telescoper().list() == [-t, 1]


def test_the_timeout_stops_the_direct_algorithm():
    M = exponential(WeylAlgebra(Qt, "x,y,z"), "(x^7 + y^7 + z^7 + x*y*z^4) + t*(x + y + z + 1)^6")
    for call in (M.confinement, lambda **options: M.telescoper(algorithm="direct", **options)):
        with pytest.raises(TimeoutError):
            call(timeout=0.2)
