import random
from itertools import product

import pytest
from groebner import samples
from sage.all import GF, QQ, Infinity, PolynomialRing, dumps, latex, loads

from sage_mct import WeylAlgebra
from sage_mct.groebner import LeftIdeal, Submodule, left_division, right_division, staircase
from sage_mct.groebner.buchberger import buchberger
from sage_mct.groebner.submodule import _rebuild
from sage_mct.groebner.twisted import TwistedBasis, twisted_space
from sage_mct.weyl import algebra_of

W = WeylAlgebra(QQ, "x,y")
x, y, dx, dy = W.gens()


def random_member(F, rng, degree=3):
    if isinstance(F, WeylAlgebra):
        return samples.operator(F, rng, degree, 4)
    return F([samples.operator(F.base_ring(), rng, degree) for _ in range(F.rank())])


@pytest.mark.parametrize("K", [QQ, GF(3)], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_divisions(K, seed):
    rng, F = random.Random(seed), samples.submodule(K, seed).ambient()
    a = random_member(F, rng, 5)
    divisors = [g for g in (random_member(F, rng, 2) for _ in range(3)) if g]
    leads = [m for g in divisors for m in g.lm()._terms_()]
    for divide, times in (left_division, lambda q, g: q * g), (right_division, lambda q, g: g * q):
        quotients, rest = divide(a, divisors)
        assert sum(map(times, quotients, divisors), rest) == a
        for (i, e), (j, lead) in product(rest._terms_(), leads):
            assert i != j or any(p < q for p, q in zip(e, lead))


@pytest.mark.parametrize("K", [QQ, GF(32003)], ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_normal_forms(K, seed):
    rng, S = random.Random(seed), samples.submodule(K, seed)
    a, b = random_member(S.ambient(), rng), random_member(S.ambient(), rng)
    member = sum(samples.operator(algebra_of(S.ambient()), rng) * g for g in S.gens())
    assert member in S and S.reduce(a + member) == S.reduce(a)
    assert S.reduce(2 * a + b) == 2 * S.reduce(a) + S.reduce(b)
    assert S.reduce(a) == left_division(a, S.groebner_basis())[1]
    assert S.reduce(a) == left_division(a, S.groebner_basis())[1]


def test_comparisons():
    S, T = W.ideal([dx**2, dy]), W.ideal([dy + dx**2, 3 * dy])
    assert S == T and hash(S) == hash(T) and S <= T and not S < T
    assert W.ideal([dx, dy]) > S and W.ideal([dx, dy]) >= S and W.ideal([dx, dy]) != S
    assert S + W.ideal([x]) == W.ideal([1])
    assert S != 0 and [1, 2] not in S and WeylAlgebra(QQ, "z").gen() not in S
    with pytest.raises(TypeError, match="not a left ideal of"):
        S + WeylAlgebra(QQ, "z").ideal([])


@pytest.mark.parametrize("seed", range(4))
def test_intersection_of_ideals(seed):
    rng, V = random.Random(seed), WeylAlgebra(GF(32003), "x,y")
    S = V.ideal(samples.relations(V, rng))
    T = V.ideal([V.gen(2) - seed, V.gen(3) ** 2])
    both = S.intersection(T)
    assert both <= S and both <= T and both == T.intersection(S)
    ranks = [J.holonomic_rank() for J in (both, S + T, S, T)]
    assert ranks[0] + ranks[1] == ranks[2] + ranks[3]


def test_intersection_of_submodules():
    F = WeylAlgebra(QQ, "x") ** 2
    S, T = F.submodule([["dx", 0], [0, "dx"]]), F.submodule([[1, "x"]])
    assert S.intersection(T) == F.submodule([["dx^2", "dx^2*x"]])


def test_elimination():
    S = W.ideal([dx - y, dy - x])
    assert S.elimination(x).gens() == (y - dx,) == S.elimination("x").gens()
    R = PolynomialRing(QQ, "x,y")
    f, g = R("x^2 + y^2 - 1"), R("x^3 - 2*y + x")
    (eliminant,) = W.ideal([f, g]).elimination([x]).gens()
    assert eliminant * f.resultant(g).lc() == W(f.resultant(g))
    with pytest.raises(ValueError, match="not a generator"):
        S.elimination([x * y])


@pytest.mark.parametrize("seed", range(30))
def test_staircases_against_sage(seed):
    rng, R = random.Random(seed), PolynomialRing(QQ, "z", 4)
    corners = [tuple(rng.choices([0, 0, 1, 2, 3], k=4)) for _ in range(rng.randint(1, 5))]
    corners += [tuple(4 * (i == j) for j in range(4)) for i in range(seed % 5)]
    ideal = R.ideal([R({e: 1}) for e in corners])
    assert staircase.dimension([(0, e) for e in corners], 2, 1) == ideal.dimension()
    expected = ideal.vector_space_dimension() if ideal.dimension() <= 0 else None
    assert staircase.count_outside(corners, 4) == expected


@pytest.mark.parametrize("seed", range(12))
def test_dimension_and_rank_do_not_depend_on_the_way(seed):
    S = samples.submodule(QQ, seed)
    quick = S.dimension(), S.holonomic_rank()
    assert quick == (S.dimension(proof=True), S.holonomic_rank(proof=True))
    S.groebner_basis()
    assert S.dimension() == quick[0]


def test_dimension_and_rank_with_parameters():
    V = WeylAlgebra(QQ["a,b"].fraction_field()["t"].fraction_field(), "x,y")
    theta = "(x*dx + y*dy"
    appell = V.ideal(
        [f"d{v}*({v}*d{v} + t) - {theta} + a)*{theta} + b)" for v in "xy"],
    )
    assert (appell.dimension(), appell.is_holonomic(), appell.holonomic_rank()) == (2, True, 4)
    assert V.ideal(["dx - a*y", "dy - b*x"]).dimension() == -1
    half = (V**2).submodule([["dx - a", 0], ["dy", 0], [0, "dx"]])
    assert (half.dimension(), half.is_holonomic(), half.holonomic_rank()) == (3, False, Infinity)


def test_pickling_and_latex():
    for S in (W.ideal([dx - x / 2]), W.free_module(2, "pot").submodule([[dx, 1]])):
        copy = loads(dumps(S))
        assert type(copy) is type(S) and copy.gens() == S.gens() and copy.ambient() is S.ambient()
        assert str(latex(S.gens()[0])) in str(latex(S))
    with pytest.raises(ValueError, match="newer"):
        _rebuild(4, W, [])


def test_rational_coefficients():
    assert W.ideal(["dx*(1/x) - y/(x + 1)"]).gens() == ((x + 1) * (x * dx - 1) - x * x * y,)
    assert W.ideal(["x^(-2)*dx^2 - 1"]).gens() == (dx**2 - x**2,)
    F = W**2
    assert F.submodule([["dx/y", "1/x"], [dx, 1]]).gens() == (F([x * dx, y]), F([dx, 1]))
    for text in ("1/dx", "x/0", "dx - z/x"):
        with pytest.raises((ValueError, ZeroDivisionError)):
            W.ideal([text])


def test_wrong_ambient():
    with pytest.raises(TypeError, match="Weyl algebra"):
        LeftIdeal(QQ["x"], [])
    with pytest.raises(TypeError, match="free module"):
        Submodule(W, [])


@pytest.mark.parametrize("ring", [QQ["t"], GF(7)["t"], QQ["a,t"], QQ["t,a"], QQ["a,b,t"]], ids=str)
@pytest.mark.parametrize("s", [1, 2])
def test_twisted_basis(ring, s):
    K = ring.fraction_field()
    V, t = WeylAlgebra(K, "x"), K(ring.gens_dict()["t"])
    c = K.gen(0) if K.gen(0) != t else K(3)

    def element(*parts):
        """The sum of parts[k] d_t^k, in the last component."""
        terms = ((k, e, c) for k, a in enumerate(parts) for e, c in V(a).dict().items())
        return {(s - 1, (0, e[0], k, e[1])): c for k, e, c in terms}

    # These annihilate exp(c*x/t) / (x + t).
    u, du = V.gens()
    generators = [
        element((u + t) * (du - c / t) + 1),
        element((u + t) * c * u / t**2 + 1, u + t),
    ]
    space = twisted_space(V**s, [t])
    G = TwistedBasis(space, generators, None)
    assert G.elements == buchberger(space, generators) and len(G.elements) > 1
    assert all(not G.remainder(space.derive(0, g)) for g in generators)
    assert space.derive(0, element(t * t)) == element(2 * t, t * t)
    assert space.lead(generators[1])[1][2] == 1 and G.remainder(element(0, 1)) == element(0, 1)


@pytest.mark.parametrize("K", [QQ, GF(101), QQ["a,b"].fraction_field()], ids=str)
@pytest.mark.parametrize("names", ["t,x,y", "x,t,y", "x,y,t"])
def test_twisted_basis_of_an_ideal(K, names):
    """The annihilator of exp(c*x/t) * y^3 / (x + t), with factors in t that inverting t removes."""
    H, c = WeylAlgebra(K, names), K.gen() + 1
    t = H("t")
    given = [f"(x + t)*(t*dx - ({c})) + t", f"(x + t)*(t^2*dt + ({c})*x) + t^2", "y*dy - 3"]
    S = H.ideal(given)
    G = S.twisted_groebner_basis(t)
    assert all(t**3 * g in S for g in G)
    multiples = H.ideal([(t**2 + k) * H(g) for k, g in enumerate(given)])
    for algorithm in ("buchberger", "f4", "f5"):
        assert multiples.twisted_groebner_basis("t", algorithm) == G
    assert H.ideal(G).twisted_groebner_basis(t) == G
    assert H.ideal([t**2 * H("dx") - t, H("dt")]).twisted_groebner_basis(t) == (1,)
    with pytest.raises(ValueError, match="not one of the variables"):
        S.twisted_groebner_basis("dt")


@pytest.mark.parametrize("order", ["top", "pot"])
def test_twisted_basis_of_a_submodule(order):
    F = WeylAlgebra(QQ, "x,t").free_module(2, order)
    G = F.submodule([["t*x", "t"], ["t^2*dt", "0"]]).twisted_groebner_basis("t")
    # By position first, the leading monomial of (x, 1) is e_2, which divides that of (0, dt).
    assert set(G) == {F(["x", 1]), F(["dt", 0]), *([F([0, "dt"])] if order == "top" else [])}
