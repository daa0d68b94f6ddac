"""The dimension of M/dM, and the proof that a telescoper is the least."""

import random
from dataclasses import replace

import pytest
from dmodules.samples import Qt, airy, exponential, random_module, random_polynomial
from sage.all import GF, QQ, SR, QuadraticField, dumps, loads, oo

from sage_mct import (
    ODE,
    DModule,
    RegularGraphs,
    WeylAlgebra,
    constant_term_ode,
    load_operator,
    save_operator,
    scalar_product_ode,
    telescoper,
)
from sage_mct.dmodules import minimality, solver
from sage_mct.groebner import basis
from sage_mct.operators import FlatSystem, Fractions, flat_operators

t = QQ["t"].gen()
W = WeylAlgebra(Qt, "x")


@pytest.mark.parametrize("seed", range(8))
def test_the_dimension_of_a_tame_exponential_is_its_milnor_number(seed):
    rng = random.Random(seed)
    R, d = QQ["x,y,z" if seed % 4 == 0 else "x,y"], 3 + seed % 2
    V = WeylAlgebra(Qt, R.variable_names())
    M = exponential(
        V, V(sum(x**d for x in R.gens())) + Qt.gen() * V(random_polynomial(rng, R, d - 1, 4))
    )
    assert M.integral_dimension() == M.integral_dimension(proof=True) == (d - 1) ** R.ngens()


@pytest.mark.parametrize(
    "relation, dimension",
    [("dx", 0), ("x", 1), ("x*dx - 1/2", 0), ("x*dx + 50", 1), ("x*dx - 50", 0), ("1", 0)],
)
def test_dimensions_in_one_variable(relation, dimension):
    M = DModule(WeylAlgebra(QQ, "x"), [relation])
    assert M.integral_dimension() == M.integral_dimension(proof=True) == dimension


def test_the_dimension_does_not_come_from_a_special_value():
    K = QQ["a,b"].fraction_field()
    M = DModule(WeylAlgebra(K, "x"), ["x*dx + a + b"])
    assert M.integral_dimension() == M.integral_dimension(proof=True) == 0


@pytest.mark.parametrize("seed", range(12))
def test_random_modules(seed):
    M = random_module(seed)
    L, dimension = M.telescoper(proof="minimal"), M.integral_dimension()
    assert L.is_minimal() and L.is_proved() and M.telescoper(algorithm="direct", rho=8) == L
    # The first moments span the integrals, and the wide margin finds all their relations.
    V, rank = M.base_ring(), M.rank()
    xs = V.gens()[: V.ngens() // 2]
    powers = [xs[0] ** i * xs[-1] ** j for i in range(6) for j in range(3 if len(xs) > 1 else 1)]
    moments = [[m * (k == j) for j in range(rank)] for m in powers for k in range(rank)]
    assert len(moments) - M.integral_relations(moments, rho=6).dimension() == dimension


@pytest.mark.parametrize(
    "k, order, dimension", [(2, 1, 1), (3, 2, 2), (4, 2, 3), (5, 6, 6), (6, 6, 10)]
)
def test_regular_graphs(k, order, dimension):
    G = RegularGraphs(k)
    L = G.ode(proof="minimal")
    assert L.is_minimal() and L.order() == order and G.ode() == L
    assert G.module().integral_dimension() == dimension


def test_a_late_relation_is_found():
    """x^-41 e^(tx), and its companion: a relation of degree 40 identifies their integrals."""
    rows = [["x*(dx - t) + 41", 0], [0, "dx - t"]]
    M = DModule(W, rows, 2, derivation={t: [["x", 0], [0, "x"]]})
    assert M.telescoper([1, 1], proof="minimal").list() == [-40, t]


def missing_a_relation(monkeypatch, problem, matrix, coordinates):
    """Make the solver find this true system, on the monomials 1, x, x^2 and so on."""
    ring, size = problem.domain.ring, len(coordinates)
    parts = [Fractions(list(map(ring, entries)), ring(1)) for entries in (matrix, coordinates)]
    found = FlatSystem([(0, (k,)) for k in range(size)], problem.domain, parts[:1], parts[1], True)
    monkeypatch.setattr(solver, "first_order_system", lambda *_: found)


def test_a_relation_that_the_solver_missed_lowers_the_order(monkeypatch):
    M = DModule(W, ["dx + x^2 - t"], derivation={t: "x"})
    # The third integral is t times the first, but the system says only that of their derivatives.
    missing_a_relation(monkeypatch, M._problem_(), [0, 1, 0, 0, 0, 1, 1, t, 0], [1, 0, 0])
    assert M.telescoper(proof=True).order() == 3
    L = M.telescoper(proof="minimal")
    assert L.list() == [-t, 0, 1] and L.is_minimal()
    assert M.gauss_manin(proof="minimal").matrix.list() == [0, 1, t, 0]


def test_an_operator_above_the_least_of_its_system_is_replaced(monkeypatch):
    multiple = ODE([0, 1], variable=t) * airy().telescoper()
    found = solver.system(airy()._problem_(), solver.Options())
    assert not minimality.is_least(multiple, found) and minimality.is_least(
        airy().telescoper(), found
    )
    monkeypatch.setattr(solver, "eliminate", lambda *_: multiple)
    assert airy().telescoper(proof="minimal").list() == [-t, 0, 7]


def test_singular_values_of_the_parameter_prove_nothing():
    """At t = 3 and t = 4 the exponential has no critical point, so the fibre has no integral."""
    M = exponential(W, "(t - 3)*(t - 4)*x^3 + x")
    fibres = minimality._fibres(M._problem_())
    assert [len(next(fibres).relations[0]) for _ in range(2)] == [3, 3]
    M = exponential(W, "((t - 3)*(t - 4) + 1)*x^2 - (x - 1)^2 + t*x")
    assert M.telescoper(proof="minimal") == M.telescoper()


def test_a_fibre_needs_an_action_that_is_finite_there():
    """Here the derivative of the relation is the relation over t - 3, and its fibre at 3 is 0."""
    M = DModule(W, ["(t - 3)*(dx + x^2 - t)"], derivation={t: "x"})
    assert next(minimality._fibres(M._problem_())).relations[0][0, (0, 1)] == 1
    unstable = replace(M._problem_(), relations=[W("dx + x^2 - 2*t")._terms_()])
    assert not list(minimality._fibres(unstable))


def test_a_wrong_lifted_basis_does_not_pass(monkeypatch):
    lifted = basis.multimodular_basis

    def with_one_more_relation(space, *arguments):
        G = lifted(space, *arguments)
        return G[:-1] if space.n else G[1:]

    monkeypatch.setattr(basis, "multimodular_basis", with_one_more_relation)
    assert RegularGraphs(4).module().integral_dimension(proof=True) == 3


def test_shifts_constants_and_several_parameters():
    V = WeylAlgebra(QQ["a,n,t"].fraction_field(), "x")
    M = DModule(V, ["x*dx + t*x + a*x^2 - n"], derivation={"t": "-x"}, shift={"n": "x"})
    for parameter in ("n", "t", None):
        L = M.telescoper(parameter=parameter, proof="minimal")
        assert L.is_minimal() and M.telescoper(parameter=parameter) == L
    assert all(P.is_minimal() for P in L) and M.integral_dimension() == 2


@pytest.mark.parametrize("algorithm", ["direct", "modular", "traced"])
def test_algorithms_and_number_fields(algorithm):
    for M in (airy(), airy(QuadraticField(2))):
        L = M.telescoper(proof="minimal", algorithm=algorithm)
        assert L.is_minimal() and L.list() == [-t, 0, 7]


def test_front_ends():
    x, u = SR.var("x, t")
    p1 = QQ["p1"].gen()
    assert scalar_product_ode(p1**2 / 2, p1, proof="minimal").is_minimal()
    for over in ([x], [(x, -oo, oo)]):
        L = telescoper((-(x**4) + u * x**2).exp(), u, over, proof="minimal")
        assert L.is_minimal() and L.list() == [-1, -2 * t, 4]


@pytest.mark.parametrize("several", [False, True])
def test_the_mark_is_kept_only_with_the_operator(several, tmp_path):
    M = exponential(WeylAlgebra(QQ["s,t"].fraction_field(), "x"), "s*x^3 + t*x", "st")
    L = M.telescoper(proof="minimal", parameter=None if several else "t")
    save_operator(L, tmp_path / "L.mct")
    for copy in (loads(dumps(L)), load_operator(tmp_path / "L.mct")):
        assert copy == L and copy.is_minimal() and copy.is_proved()
    P = L[0] if several else L
    assert P.normalize().is_minimal() and not (P * P).is_minimal() and not L.modulo(5).is_minimal()
    plain = M.telescoper(proof=True, parameter=None if several else "t")
    assert not plain.is_minimal() and not loads(dumps(plain)).is_minimal()
    assert len(flat_operators(plain)) == len(flat_operators(L))


def test_refusals():
    x, u, n, k = SR.var("x, t, n, k")
    for call in (
        lambda **o: constant_term_ode(x + 1 / x, **o),
        lambda **o: telescoper(n.binomial(k), shift=n, sum_over=[(k, 0, n)], **o),
        lambda **o: telescoper((u * x).exp(), u, [(x, 0, 1)], inhomogeneous=True, **o),
        RegularGraphs(3).recurrence,
        airy().gauss_manin().telescoper,
    ):
        with pytest.raises(ValueError, match="one D-module"):
            call(proof="minimal")
    with pytest.raises(ValueError, match="prime="):
        airy().telescoper(proof="minimal", prime=101)
    with pytest.raises(TypeError, match="unknown option 'minimal'"):
        airy().telescoper(minimal=True)
    free = DModule(WeylAlgebra(Qt, "x,y"), ["dx + x - t"], derivation={t: "x"}, check=False)
    for M, words in (airy(GF(32003)), "characteristic is 32003"), (free, "not holonomic"):
        with pytest.raises(ValueError, match=words):
            M.integral_dimension()
    with pytest.raises(ValueError, match="characteristic is 32003"):
        airy(GF(32003)).telescoper(proof="minimal")
