"""A result is called proved only if all that it rests on was verified."""

import pytest
from dmodules.samples import Qt, airy
from sage.all import GF, QQ, QuadraticField, dumps, loads, matrix

from sage_mct import ODE, DModule, WeylAlgebra, parse_operator
from sage_mct.groebner import basis
from sage_mct.modular import tracer
from sage_mct.operators import FirstOrderSystem, OperatorSystem

t = QQ["t"].gen()
H = WeylAlgebra(QQ, "t,x")
AIRY = ["dx + x^2 - t", "dt - x"]


@pytest.fixture
def faulty(monkeypatch):
    """Every Gröbner basis that is lifted from images has one coefficient changed."""
    lifted, calls = basis.multimodular_basis, []

    def changed(*arguments):
        G = lifted(*arguments)
        for g in [g for g in G if len(g) > 1][:1]:
            g[list(g)[-1]] += 1
        calls.append(G)
        return G

    monkeypatch.setattr(basis, "multimodular_basis", changed)
    return calls


@pytest.mark.parametrize("algorithm", [None, "direct"])
@pytest.mark.parametrize("field", [QQ, QuadraticField(-1), GF(32003), QQ["a"].fraction_field()])
def test_denominators_of_an_operator_count(field, algorithm):
    W = WeylAlgebra(field["t"].fraction_field(), "x")
    M = DModule(W, AIRY[:1], derivation={"t": "x"})
    seventh = QQ(1) / 7
    for proof in (False, True):
        answers = [
            M.is_telescoper(L, proof=proof, algorithm=algorithm)
            for L in ([-t / 7, 0, seventh], [-1 / t, 0, 1 / t**2], [-t / 7, 0, 1], [-t, 0, seventh])
        ]
        assert answers == [True, True, False, False]


def test_the_basis_added_to_a_stalled_search_is_exact(monkeypatch, faulty):
    pair, stalls = tracer._pair, []

    def stall_once(encoding, *arguments):
        stalls.append(encoding)
        if len(stalls) == 1:
            raise tracer._PoorRelations
        return pair(encoding, *arguments)

    monkeypatch.setattr(tracer, "_pair", stall_once)
    L = airy().telescoper(proof=True)
    assert L.is_proved() and L.list() == [-t, 0, 7] and not faulty
    assert len(stalls[-1].problem.relations) > len(stalls[0].problem.relations)


def derived_modules():
    W = WeylAlgebra(Qt, "x")
    S, action = W.ideal(["x*dx + x^3 - t*x"]), {"derivation": {"t": "x"}, "check": False}
    yield H.ideal(AIRY).scalar_extension("t")
    yield DModule(W, S.weyl_closure(partial=True), **action)
    yield DModule(W, list(S.weyl_closure(partial=True).gens()), **action)
    yield DModule(W, S.groebner_basis(), **action)
    yield DModule(W, S.intersection(W.ideal(AIRY[:1])) + S, **action)
    yield DModule(W, S.elimination([]), **action)
    yield H.ideal(H.ideal(AIRY).twisted_groebner_basis("t")).scalar_extension("t")


@pytest.mark.parametrize("options", [{"proof": True}, {"algorithm": "direct"}])
def test_true_premises_are_verified(options):
    for M in derived_modules():
        L = M.telescoper(**options)
        assert L.is_proved() and not L % ODE([-t, 0, 1])
        assert all("holds" in vars(premise) for premise in M._problem_().premises)


@pytest.mark.parametrize("copy", [lambda M: M, lambda M: loads(dumps(M))])
@pytest.mark.parametrize(
    "options", [{"proof": True}, {"algorithm": "direct"}, {"algorithm": "traced", "proof": True}]
)
def test_a_false_premise_is_caught(faulty, options, copy):
    for M in derived_modules():
        with pytest.raises(ArithmeticError, match="Gröbner basis .* failed its proof"):
            copy(M).telescoper(**options)


def test_an_ideal_keeps_its_premises_in_a_pickle(faulty):
    S = loads(dumps(H.ideal(H.ideal(AIRY).groebner_basis())))
    assert not all(premise.holds for premise in S.gens()[0]._premises_)


def test_a_proof_does_not_take_the_action_on_trust():
    M = DModule(WeylAlgebra(Qt, "x"), ["dx + 2*x"], derivation={"t": "x^2"}, check=False)
    with pytest.raises(ValueError, match="does not preserve"):
        M.telescoper(proof=True)
    assert not M.telescoper(algorithm="direct").is_proved()


def test_the_status_is_fixed_when_an_operator_is_made():
    L = airy().telescoper(proof=True)
    members = parse_operator("[Ds - t, Dt - s]", "sage").gens()
    assert OperatorSystem(members, proved=True)[0].is_proved() and not members[0].is_proved()
    assert not OperatorSystem([L])[0].is_proved() and L.is_proved() and L.normalize().is_proved()
    assert not (L + L).is_proved() and not L.modulo(5).is_proved()


def test_the_telescoper_of_a_system_is_as_sure_as_the_system():
    M = airy()
    assert M.gauss_manin(proof=True).telescoper().is_proved()
    assert not M.gauss_manin().telescoper(algorithm="direct").is_proved()
    with pytest.warns(UserWarning, match="system is not proved"):
        assert not FirstOrderSystem("a", {t: matrix([[t]])}, [1]).telescoper(proof=True).is_proved()
