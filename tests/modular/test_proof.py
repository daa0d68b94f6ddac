import random

import pytest
from dmodules.samples import airy, random_module
from sage.all import GF, QuadraticField

from sage_mct import RegularGraphs
from sage_mct.modular import elimination, reconstruction


@pytest.mark.parametrize("arguments", [(0,), (3,), (4, 1, True), (5,), (6,), ([1, 2, 3, 4], 2)])
def test_graphs(arguments):
    graphs = RegularGraphs(*arguments)
    proved, plain = graphs.ode(proof=True), graphs.ode()
    assert proved == plain and proved.is_proved() and not plain.is_proved()


@pytest.mark.parametrize("field", [GF(2**31 - 1), QuadraticField(-1, "i")])
def test_other_fields(field):
    ode = airy(field).telescoper(algorithm="modular", proof=True)
    assert ode.is_proved() and ode == airy(field).telescoper(algorithm="direct")


@pytest.mark.parametrize("p", [10007, 2**31 - 1])
def test_modulo_a_prime(p):
    ode = RegularGraphs(5).ode(prime=p, proof=True)
    assert ode.is_proved() and ode == RegularGraphs(5).ode().modulo(p)


@pytest.mark.parametrize("seed", range(8))
def test_one_changed_coefficient_is_rejected(seed):
    rng = random.Random(seed)
    M = RegularGraphs(seed - 1).module() if seed > 3 else random_module(seed)
    coefficients = M.telescoper().list()
    assert M.is_telescoper(coefficients)
    for _ in range(3):
        changed, i = list(coefficients), rng.randrange(len(coefficients))
        changed[i] += changed[i].parent().gen() ** rng.randint(0, max(changed[i].degree(), 0))
        assert len(coefficients) == 1 or not M.is_telescoper(changed)


def test_a_fault_in_the_first_stage_would_be_caught(monkeypatch):
    lifted = reconstruction.Reconstruction.lifted

    def faulty(self):
        result = lifted(self)
        result.numerators[len(result.numerators) // 2] += 1
        return result

    monkeypatch.setattr(reconstruction.Reconstruction, "lifted", faulty)
    with pytest.raises(ArithmeticError, match="system failed its proof"):
        RegularGraphs(5).ode(proof=True)


def test_a_fault_in_the_second_stage_would_be_caught(monkeypatch):
    eliminated = elimination.over_the_rationals

    def faulty(*arguments):
        L = eliminated(*arguments)
        return L + L.scalar(L.domain, 1)

    monkeypatch.setattr(elimination, "over_the_rationals", faulty)
    with pytest.raises(ArithmeticError, match="operator failed its proof"):
        RegularGraphs(5).ode(proof=True)
