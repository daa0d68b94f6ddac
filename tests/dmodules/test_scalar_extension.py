"""Section 4.3 of the paper."""

from itertools import combinations

import pytest
from dmodules.samples import Qt, annihilates
from sage.all import GF, QQ, TermOrder, binomial, factorial, lcm, matrix

from sage_mct import WeylAlgebra, examples

t = Qt.gen()
H = WeylAlgebra(QQ, "t,x")


@pytest.mark.parametrize(
    "order",
    [
        None,
        TermOrder("wdeglex", (1, 2, 3, 1)),
        TermOrder("deglex", 2) + TermOrder("lex", 2),
        TermOrder("lex", 1) + TermOrder("degrevlex", 3),
        TermOrder(matrix([[1, 1, 1, 1], [1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0]])),
    ],
    ids=["default", "weighted", "blocks", "t apart", "matrix"],
)
def test_two_generators(order):
    # exp(t*x - x^2) * Ai(t)
    M = H.change_ring(order=order).ideal(["dx + 2*x - t", "(dt - x)^2 - t"]).scalar_extension("t")
    assert M.rank() == 2
    assert M.telescoper(algorithm="direct").list() == [t**2 - 4 * t - 2, -4 * t, 4]


def test_the_example_of_the_paper():
    W = WeylAlgebra(GF(32003), "x,y,t,z")
    J = W.ideal(["dx - x^2 + t + 2*z", "dy - y^2 + t + z", "dz + 2*x + y", "dt + x + y"])
    M = J.scalar_extension(W.gen(2))
    assert M.rank() == 1 and M.is_telescoper([-t, 0, 7]) and M.telescoper().order() == 2


def test_a_third_order_factor_against_its_series():
    # exp(t*x - x^2/2) * u(t), where u''' = u
    M = H.ideal(["dx + x - t", "(dt - x)^3 - 1"]).scalar_extension("t")
    R = QQ[["t"]]
    u = R([QQ(k % 3 == 1) / factorial(k) for k in range(20)], 20)
    L = M.telescoper()
    assert M.rank() == L.order() == 3 and annihilates(L, u * (R.gen() ** 2 / 2).exp(20))


def test_two_components_with_two_generators_each():
    # e_1 and e_2 are exp(-x^2/2) * Ai(t) times cos(t*x) and sin(t*x).
    rows = [
        ["dx + x", "t"],
        ["-t", "dx + x"],
        ["dt^2 - x^2 - t", "2*x*dt"],
        ["-2*x*dt", "dt^2 - x^2 - t"],
    ]
    M = (H**2).submodule(rows).scalar_extension("t")
    assert M.rank() == 4
    # The integral of e_1 is exp(-t^2/2) * Ai(t), which (Dt + t)^2 - t annihilates.
    for algorithm in ("direct", None):
        assert M.telescoper(algorithm=algorithm).list() == [t**2 - t + 1, 2 * t, 1]
    assert M.gen(0).derivative() == M.gen(2) and M.gen(1).derivative() == M.gen(3)


def test_a_rational_function():
    F = "(x - t - x^2)"
    M = H.ideal([f"dx*{F}", f"dt*{F}", "dx + (1 - 2*x)*dt"]).scalar_extension("t")
    series = QQ[["t"]]([binomial(2 * k, k) for k in range(20)], 20)
    assert annihilates(M.telescoper(algorithm="direct"), series)


def test_constants_stay():
    W = WeylAlgebra(QQ["a"].fraction_field(), "x,t")
    L = W.ideal(["dx + a*x - t", "dt - x"]).scalar_extension("t").telescoper()
    assert list(map(str, L)) == ["-t", "a"]


def test_torsion_in_t_vanishes():
    assert H.ideal(["t", "dx + x"]).scalar_extension("t").telescoper().list() == [1]


def test_refusals():
    with pytest.raises(ValueError, match="holonomic"):
        H.ideal(["dx + x"]).scalar_extension("t")
    with pytest.raises(ValueError, match="holonomic"):
        H.ideal(["dt - x"]).scalar_extension("t").telescoper()
    with pytest.raises(ValueError, match="not one of the variables"):
        H.ideal(["dx", "dt"]).scalar_extension("dt")


@pytest.mark.parametrize("K", [QQ, GF(32003), QQ["a"].fraction_field(), QQ["a,b"].fraction_field()])
@pytest.mark.parametrize("names", ["s,t,x", "t,x,s"])
def test_two_parameters(K, names):
    """The integral of exp(s*x^2 + t*x) is exp(-t^2/(4*s))/sqrt(s), up to a constant."""
    S = WeylAlgebra(K, names).ideal(["dx - 2*s*x - t", "ds - x^2", "dt - x"])
    for parameters in (["s", "t"], "t, s"):
        A = S.scalar_extension(parameters).gauss_manin().matrices
        (s, u), field = sorted(A, key=str), next(iter(A)).parent()
        assert A[s].list() == [(u**2 - 2 * s) / (4 * s**2)] and A[u].list() == [-u / (2 * s)]
        assert field.characteristic() == K.characteristic()


def test_two_parameters_and_several_generators():
    """exp(s*x - x^2/2) * Ai(s + t) * cosh(t), whose integral has rank 4."""
    V = WeylAlgebra(QQ, "s,t,x")
    S = V.ideal(["dx + x - s", "(ds - x)^2 - s - t", "(dt - ds + x)^2 - 1"])
    M = S.scalar_extension(["s", "t"])
    assert M.rank() == len(S.standard_monomials(["s", "t"])) == M.integral_dimension() == 4
    M._test_actions()
    expected = WeylAlgebra(QQ, "s,t").ideal(["(ds - s)^2 - s - t", "(dt - ds + s)^2 - 1"])
    assert all(str(L).replace("D", "d") in expected for L in M.telescoper())
    assert S.integration("x") == expected


@pytest.mark.parametrize(
    "S",
    [
        examples.lauricella_system(QQ(1) / 2, QQ(2) / 7, [QQ(4) / 3, QQ(5) / 4]),
        examples.gkz_system([0, 1, 2], [QQ(1) / 3, QQ(2) / 7]),
        WeylAlgebra(QQ, "x,y").ideal(["dx*(x^2 - y^3)", "dy*(x^2 - y^3)"]),
    ],
    ids=["Lauricella", "GKZ", "not holonomic"],
)
def test_connection_matrices(S):
    W = S.ambient()
    xs = W.variable_names()[: W.ngens() // 2]
    M, monomials = S.scalar_extension(xs), S.standard_monomials(xs)
    system = M.gauss_manin()
    A, basis = system.matrices, [monomials[M.gens().index(M(e))] for e in system.basis]
    assert len(basis) == S.holonomic_rank()
    for x, y in combinations(A, 2):
        assert A[x].derivative(y) + A[x] * A[y] == A[y].derivative(x) + A[y] * A[x]
    closure = S.weyl_closure()
    for x in A:
        for m, row in zip(basis, A[x]):
            common = lcm([c.denominator() for c in row])
            right = sum(W(str((common * c).numerator())) * b for c, b in zip(row, basis))
            assert W(str(common)) * W(f"d{x}") * m - right in closure


def test_refusals_with_several_parameters():
    V = WeylAlgebra(QQ, "s,t,x")
    S = V.ideal(["dx + x", "ds - 1"])
    for parameters, words in [
        (["s", "t"], "not holonomic.* parameter t"),
        (["s", "s"], "repeated"),
        (["s", "u"], "unknown variable: u"),
        ([], "must be a parameter"),
    ]:
        with pytest.raises(ValueError, match=words):
            S.scalar_extension(parameters)
