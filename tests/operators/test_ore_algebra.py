import importlib.util
import random

import pytest
from operator_samples import FIELDS, random_operator, random_polynomial
from sage.all import GF, QQ, ZZ, ComplexBallField, PolynomialRing, RealBallField, binomial, matrix
from sage.repl.preparse import preparse

from sage_mct import WeylAlgebra
from sage_mct.dmodules import deliver
from sage_mct.operators import ODE, FirstOrderSystem, OperatorSystem, Recurrence, parse_operator
from sage_mct.runtime import Options

R = QQ["t"]
t = R.gen()
ELLIPTIC = ODE([-4, 1 - 32 * t, t - 16 * t**2])  # of the sum of binomial(2n, n)^2 t^n


@pytest.fixture
def OreAlgebra():
    return pytest.importorskip("ore_algebra").OreAlgebra


@pytest.fixture
def multivariate(OreAlgebra):
    try:
        OreAlgebra(QQ["u,v"].fraction_field(), "Du", "Dv").gens()
    except (AttributeError, IndexError, TypeError, NotImplementedError):
        with pytest.raises(NotImplementedError, match="several variables"):
            parse_operator("[Ds, Dt]", "sage").to_ore_algebra()
        pytest.skip("this version of ore_algebra has no working multivariate algebras")
    return OreAlgebra


@pytest.mark.skipif(importlib.util.find_spec("ore_algebra"), reason="ore_algebra is installed")
def test_without_ore_algebra():
    for value in (ELLIPTIC, ELLIPTIC.recurrence(), parse_operator("[Ds, Dt]", "sage")):
        with pytest.raises(ImportError, match="pip install .*github.com/mkauers/ore_algebra"):
            value.to_ore_algebra()


@pytest.mark.parametrize("name", [name for name in FIELDS if name != "GF(9)"])
@pytest.mark.parametrize("kind", [ODE, Recurrence])
def test_both_ways(OreAlgebra, name, kind):
    rng, field = random.Random(1), FIELDS[name]
    L, M = (random_operator(rng, field, 2, 1, kind) for _ in range(2))
    theirs = L.to_ore_algebra()
    A = theirs.parent()
    assert theirs.list() == L.list() and A(L) == theirs and kind(theirs) == L == theirs
    assert (theirs.order(), theirs.degree()) == (L.order(), L.degree())
    assert A(L * M) == theirs * A(M) and A(L + M) == theirs + A(M)
    f = random_polynomial(rng, field, 3, str(L.variables()[0]))
    assert theirs(f) == L(f)


def test_algebras_of_the_user(OreAlgebra):
    L = ODE([-t, 0, 7])
    for base in (R, R.fraction_field(), ZZ["t"], ZZ["t"].fraction_field(), GF(5)["t"], QQ["x"]):
        s = base.gen()
        A = OreAlgebra(base, f"D{s}")
        expected = 7 * A.gen() ** 2 - s
        delivered = deliver(L, Options.parse({"algebra": A}))
        assert A(L) == L.to_ore_algebra(A) == delivered == expected and delivered.parent() is A
    A = OreAlgebra(R, ("d", {}, {t: R.one()}))
    assert L.to_ore_algebra(A) == 7 * A.gen() ** 2 - t
    a = QQ["a"].gen()
    for base in (QQ["a"]["t"], QQ["b,a"].fraction_field()["t"]):
        A = OreAlgebra(base, "Dt")
        assert A(L - a) == A(L) - base.base_ring()("a")
    assert L.monic().to_ore_algebra() == L.to_ore_algebra() * QQ((1, 7))
    assert (1 / t * L).to_ore_algebra().list() == [-1, 0, 7 / t]
    assert ODE((1 / t * L).to_ore_algebra()) == L


def test_algebras_that_do_not_fit(OreAlgebra):
    L = ODE([-t, 0, 7])
    for name in ("St", "Tt"):
        A = OreAlgebra(R, name)
        with pytest.raises((TypeError, ValueError), match=name):
            A(L)
        with pytest.raises(ValueError, match=name):
            L.to_ore_algebra(A)
        with pytest.raises(ValueError, match=name):
            ODE(A.gen())
    A = OreAlgebra(R, "Dt")
    for bad in (1 / t * L, L - QQ["a"].gen(), L.modulo(5)):
        with pytest.raises(ValueError, match="do not lie"):
            bad.to_ore_algebra(A)
    with pytest.raises(NotImplementedError, match="Finite Field in z"):
        ODE([GF(9, "z").gen(), 1]).to_ore_algebra()
    with pytest.raises(TypeError, match="OreAlgebra"):
        L.to_ore_algebra(R)


def test_to_S_agrees_with_recurrence(OreAlgebra):
    rng = random.Random(2)
    for L in (ELLIPTIC, *(random_operator(rng, QQ, 3, 4) for _ in range(3))):
        ours = L.recurrence().to_ore_algebra()
        assert L.to_ore_algebra().to_S(ours.parent()).normalize() == ours.normalize()
    assert ELLIPTIC.recurrence().to_ore_algebra().to_list([1], 4) == [1, 4, 36, 400]


def test_series_solutions(OreAlgebra):
    (series,) = ELLIPTIC.to_ore_algebra().power_series_solutions(10)
    assert series.list()[:9] == [binomial(2 * n, n) ** 2 for n in range(9)]
    assert ELLIPTIC(series) == 0


def test_factoring(OreAlgebra):
    if not hasattr(ELLIPTIC.to_ore_algebra(), "factor"):
        pytest.skip("this version of ore_algebra cannot factor")
    left, right = ELLIPTIC, ODE([-1, 3 * t - 3])
    factors = (left * right).to_ore_algebra().factor()
    assert [f.order() for f in factors] in ([2, 1], [1, 2])
    assert (left * right) % ODE(factors[-1]) == 0


def test_certified_numerics(OreAlgebra):
    value = ELLIPTIC.to_ore_algebra().numerical_solution([0, 1], [0, QQ((1, 32))], 1e-40)
    expected = ComplexBallField(200)(QQ((1, 2))).elliptic_k() * 2 / RealBallField(200).pi()
    assert (value - expected).above_abs() < QQ(10) ** -38


def test_systems(multivariate):
    n, x = QQ["n,x"].fraction_field().gens()
    system = FirstOrderSystem("f", {n: matrix([[x]]), x: matrix([[n / x]])}, [1], [n]).telescoper()
    ideal = system.to_ore_algebra()
    Sn, Dx = ideal.ring().gens()
    assert ideal.vector_space_dimension() == 1
    assert (Sn * Dx - n - 1).reduce(ideal.groebner_basis()) == 0
    assert OperatorSystem(ideal) == system
    A = multivariate(PolynomialRing(QQ, "x,n,y").fraction_field(), "Dy", "Dx", "Sn")
    Dy, Dx, Sn = A.gens()
    x, n, _ = A.base_ring().gens()
    assert [A(p) for p in system] == list(system.to_ore_algebra(A).gens())
    assert A(system[0]) == x * Dx - n and A(ODE([QQ["x"].gen(), 1])) == Dx + x
    assert (system[0] * system[1]).to_ore_algebra(A) == A(system[0]) * A(system[1])


@pytest.mark.parametrize("name", ["QQ", "GF(32003)", "QQ(i)", "QQ(a,b)"])
def test_the_sage_script_runs(OreAlgebra, name):
    L = random_operator(random.Random(3), FIELDS[name])
    names = {}
    exec("from sage.all import *\n" + preparse(L.export("sage", "L")), names)
    assert str(ODE(names["L"])) == str(L)


def test_fractions_over_the_integers(OreAlgebra):
    for base in (ZZ["t"].fraction_field(), ZZ["a"]["t"].fraction_field()):
        A, s = OreAlgebra(base, "Dt"), base.gen()
        theirs, ours = A.gen() ** 2 - 1 / (2 * s + 4) * A.gen() + s / 3, ODE([0, 1])
        ours = ours**2 - 1 / (2 * t + 4) * ours + t / 3
        assert ODE(theirs) == ours.normalize() and ours.to_ore_algebra(A) == A(ours) == theirs
        assert ours == theirs and theirs * ours == ours * theirs == ours**2


def test_a_derivation_that_moves_a_constant(OreAlgebra):
    K = QQ["a,t"]
    a, s = K.gens()
    for twist in (("D", {}, {s: K.one(), a: a}), ("S", {s: s + 1, a: 2 * a}, {})):
        A = OreAlgebra(K, twist)
        for call in (
            lambda A=A: ODE(A.gen() + a),
            lambda A=A: Recurrence(A.gen() + a),
            lambda A=A: OperatorSystem([A.gen()]),
            lambda A=A: ODE([t, 1]).to_ore_algebra(A),
            lambda A=A: WeylAlgebra(QQ["a"].fraction_field(), "t").ideal([A.gen()]),
        ):
            with pytest.raises(ValueError, match="a and t at once"):
                call()
