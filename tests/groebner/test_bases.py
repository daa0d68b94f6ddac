import random

import pytest
from groebner import plural, samples
from sage.all import GF, QQ, RR, ZZ, QuadraticField, TermOrder

from sage_mct import WeylAlgebra, limits
from sage_mct.groebner.basis import GENERIC, reduced_basis
from sage_mct.groebner.space import TermSpace

QT = QQ["t"].fraction_field()


def all_bases(S):
    """By each algorithm, compiled where the field allows it, and generic."""
    space, generators = S._space, S._generator_terms_()
    found = [reduced_basis(space, generators, name) for name in (None, *GENERIC)]
    return found + [algorithm(space, generators) for algorithm in GENERIC.values()]


@pytest.mark.parametrize("K", [GF(2), GF(3), GF(32003), QQ], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_all_implementations_agree_with_singular(K, seed):
    S = samples.submodule(K, seed)
    first, *others = all_bases(S)
    assert all(basis == first for basis in others)
    assert set(S.groebner_basis()) == plural.basis(S)


@pytest.mark.parametrize("K", [QT, GF(32003)["t"].fraction_field()], ids=str)
@pytest.mark.parametrize("seed", [0, 1, 4, 6, 8, 9])
def test_interpolated_bases_agree_with_singular(K, seed):
    S = samples.submodule(K, seed)
    bases = {S.groebner_basis(algorithm) for algorithm in GENERIC}
    assert [set(basis) for basis in bases] == [plural.basis(S)]


OTHER_FIELDS = [
    GF(2**31 - 1),
    GF(2**31 + 11),
    GF(2**62 - 57),
    GF(2**89 - 1),
    GF(9, "a"),
    QuadraticField(-1, "i"),
    ZZ["t"].fraction_field(),
    GF(5)["t"].fraction_field(),
    GF(2**61 - 1)["t"].fraction_field(),
    QQ["a,b"].fraction_field(),
]


@pytest.mark.parametrize("K", OTHER_FIELDS, ids=str)
@pytest.mark.parametrize("seed", [0, 4])
def test_other_fields(K, seed):
    S = samples.submodule(K, seed)
    first, *others = all_bases(S)
    assert len(first) > 1 and all(basis == first for basis in others)
    assert all(c.parent() is K for g in first for c in g.values())


def test_tower_of_fields():
    K = QT["a"].fraction_field()
    W = WeylAlgebra(K, "x,y")
    S = W.ideal(["x*dx + t*y*dy - a", "dx*dy - dx/(a + t)"])
    flat = WeylAlgebra(QQ["t,a"].fraction_field(), "x,y").ideal(list(map(str, S.gens())))
    assert S.groebner_basis() == tuple(W(str(g)) for g in flat.groebner_basis())
    assert W("dy") * S.gens()[0] in S and W("dy") not in S


@pytest.mark.parametrize("seed", range(10))
def test_unstructured_ideals(seed):
    rng = random.Random(seed)
    W = WeylAlgebra(GF([2, 7, 32003][seed % 3]), "x,y,z")
    S = W.ideal([samples.operator(W, rng, 3, 2) for _ in range(2)])
    assert all(set(S.groebner_basis(algorithm)) == plural.basis(S) for algorithm in GENERIC)


@pytest.mark.parametrize("algorithm", GENERIC)
@pytest.mark.parametrize("proof", [False, True])
def test_coprime_leading_monomials_prove_nothing(algorithm, proof):
    W = WeylAlgebra(QQ, "x,y")
    assert W.ideal(["x", "dx"]).groebner_basis(algorithm, proof=proof) == (1,)
    assert W.ideal(["x^2 + dy", "dx^2 + y"]).groebner_basis(algorithm, proof=proof) == (1,)
    F = W**2
    S = F.submodule([["x", 1], ["y", 0]])
    assert F([0, "y"]) in S.groebner_basis(algorithm, proof=proof)


@pytest.mark.parametrize("K", [GF(7), QQ, QT, GF(4, "a")], ids=str)
@pytest.mark.parametrize("algorithm", [None, *GENERIC])
def test_degenerate_generators(K, algorithm):
    W = WeylAlgebra(K, "x")
    for gens, expected in [([], []), ([0], []), ([3], [1]), (["dx", 0, "dx", "x*dx"], ["dx"])]:
        assert W.ideal(gens).groebner_basis(algorithm) == tuple(map(W, expected))
    assert WeylAlgebra(K, []).ideal([3]).groebner_basis(algorithm) == (1,)


def test_central_powers_in_small_characteristic():
    W = WeylAlgebra(GF(3), "x")
    assert set(W.ideal(["x^3", "dx^3"]).groebner_basis()) == {W("x^3"), W("dx^3")}
    assert W.ideal(["x^3", "dx^2"]).groebner_basis() == (W("dx^2"), W("x^3"))
    assert W.ideal(["x^2", "dx^2"]).groebner_basis() != (W("dx^2"), W("x^2"))


@pytest.mark.parametrize("K", [GF(101), QQ], ids=str)
def test_exponents_and_weights_past_the_kernel(K):
    W = WeylAlgebra(K, "x,y", order="lex")
    x, y = W.gens()[:2]
    with limits.changed(exponent=10**6):
        assert W.ideal([x - y**9000, x**8]).groebner_basis() == (y**72000, x - y**9000)
        assert W.ideal([x - y**9000]).reduce(x**8) == y**72000
    V = WeylAlgebra(K, "x", order=TermOrder("wdegrevlex", (2**30, 1)))
    assert V.ideal(["dx^2 - x"]).groebner_basis() == (V("x - dx^2"),)


def test_graded_space_is_degrevlex():
    F = WeylAlgebra(QQ, "x,y") ** 2
    rng = random.Random(0)
    monomials = [(rng.randrange(2), tuple(rng.choices(range(3), k=4))) for _ in range(200)]
    expected = sorted(monomials, key=F._monomial_key_)
    assert sorted(monomials, key=TermSpace.graded(QQ, 2, 2).key) == expected
    assert sorted(monomials, key=TermSpace.of(F).key) == expected


def test_bad_arguments():
    S = WeylAlgebra(QQ, "x").ideal(["dx"])
    with pytest.raises(ValueError, match="algorithm"):
        S.groebner_basis("f6")
    with pytest.raises(ValueError, match="timeout"):
        S.groebner_basis(timeout=-1)
    with pytest.raises(TypeError, match="proof"):
        S.groebner_basis(proof="yes")
    with pytest.raises(ValueError, match="exact"):
        WeylAlgebra(RR, "x").ideal(["dx"]).groebner_basis()
