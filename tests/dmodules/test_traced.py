"""Algorithm 5, against the exact algorithm and the engine."""

import random
from dataclasses import replace

import numpy as np
import pytest
from dmodules.samples import Qt, airy, annihilates, exponential, perturbed_gaussian, random_module
from sage.all import GF, QQ, QuadraticField

from sage_mct import DModule, RegularGraphs, WeylAlgebra
from sage_mct.dmodules import traced
from sage_mct.dmodules.reduction import Reduction
from sage_mct.kernels import pointwise
from sage_mct.runtime import Jobs, Options

W = WeylAlgebra(Qt, "x")
x, t = W.gen(), Qt.gen()


@pytest.mark.parametrize("seed", range(12))
def test_random_modules(seed):
    M = random_module(seed)
    L = M.telescoper(algorithm="traced", seed=seed)
    assert M.telescoper(algorithm="direct") == L and not L.is_proved()


@pytest.mark.parametrize("seed", range(4))
def test_series(seed):
    M, series = perturbed_gaussian(seed)
    assert annihilates(M.telescoper(algorithm="traced"), series)


@pytest.mark.parametrize("arguments", [(0,), (3,), (4, 1, True), (5,), ([1, 2, 3, 4], 2)])
def test_graphs(arguments):
    graphs = RegularGraphs(*arguments)
    assert graphs.ode(algorithm="traced") == graphs.ode()


@pytest.mark.parametrize("field", [QQ, GF(32003), GF(2**61 - 1), QuadraticField(-1, "i")])
def test_fields_systems_and_proofs(field):
    M = airy(field)
    assert M.gauss_manin(algorithm="traced") == M.gauss_manin(algorithm="direct")
    L = M.telescoper(algorithm="traced", proof=True)
    assert L.is_proved() and L == M.telescoper(algorithm="traced") == M.telescoper()
    assert M.is_telescoper(L, algorithm="traced") and not M.is_telescoper(L + 1, algorithm="traced")


@pytest.mark.parametrize("p", [5, 32003, 2**31 - 1])
def test_a_prime(p):
    assert airy().telescoper(algorithm="traced", prime=p) == airy().telescoper().modulo(p)


def test_shifts_and_several_parameters():
    V = WeylAlgebra(QQ["n"].fraction_field(), "x")
    M = DModule(V, ["x*dx + 4*x^4 + 2*x^2 - n"], shift={"n": "x"})
    assert str(M.telescoper(algorithm="traced")) == "4*Sn^4 + 2*Sn^2 - n - 1"
    V = WeylAlgebra(QQ["n,t"].fraction_field(), "x")
    M = DModule(V, ["x*dx + t*x - n"], derivation={"t": "-x"}, shift={"n": "x"})
    assert M.telescoper(algorithm="traced") == M.telescoper(algorithm="direct")


def test_an_integral_that_vanishes_and_large_numbers():
    assert exponential(W, t * x).telescoper(algorithm="traced") == 1
    M = exponential(W, 10**60 * x**3 / 7 + (t + 2**31 + 5) * t * x)
    assert M.telescoper(algorithm="traced") == M.telescoper(algorithm="direct")


def test_the_margin_is_that_of_the_direct_algorithm():
    M = random_module(1)
    assert M.gauss_manin(algorithm="traced", rho=4) == M.gauss_manin(rho=4)


def test_it_is_refused_where_its_hypotheses_fail():
    with pytest.raises(ValueError, match="traced algorithm does not work over"):
        airy(GF(9, "g")).telescoper(algorithm="traced")
    with pytest.raises(ValueError, match="finiteness"):
        airy(order="lex").telescoper(algorithm="traced")


def test_the_tracer_spares_reductions(monkeypatch):
    """In the module of exp(y*F), most critical multiples reduce to what is known already."""
    M = exponential(WeylAlgebra(Qt, "x,y,z"), "z*(y^2 - x*(x - 1)*(x - t))")
    encoding, counts = traced.traced_encoding(M._problem_()), []
    with Jobs(Options()) as jobs:
        tracer = traced.vote(encoding, jobs)
    useless = [m for m, lead in tracer.outcomes if lead is None]
    reduce, p = Reduction.reduced_form, 2**31 - 1
    monkeypatch.setattr(Reduction, "reduced_form", lambda *a: counts.append(0) or reduce(*a))
    values = np.array([[pow(5, m[0], p) for m in encoding.monomials]], dtype=np.uint64)
    assert tracer.replay(p, False)(values)[0, -1] == 1
    assert useless and len(counts) == len(tracer.outcomes) - len(useless) + 1 + len(tracer.basis)
    assert not replace(tracer, basis=tracer.basis[1:]).replay(p, False)(values).any()


@pytest.mark.parametrize("count", [1, 2, 3])
def test_unlucky_first_tracers_lose_the_vote(monkeypatch, count):
    """At t = 5 the Gröbner basis has a pole, and at t = 0 the confinement is too small."""
    M, draw = exponential(W, (t - 5) * x**4 + t**2 * x), traced.random_specialisation
    unlucky = [0, 5, 0][:count]

    def rigged(encoding, jobs):
        p, point = draw(encoding, jobs)
        return p, [unlucky.pop(), *point[1:]] if unlucky else point

    monkeypatch.setattr(traced, "random_specialisation", rigged)
    assert M.telescoper(algorithm="traced") == M.telescoper(algorithm="direct") and not unlucky


@pytest.mark.parametrize("p", [7, 2**31 - 1, 2**62 - 57])
def test_values_at_points_are_a_field_until_a_zero_is_inverted(p):
    rng, points = random.Random(p), pointwise.Points(p, 5)
    columns = [[rng.randrange(1, p) for _ in range(4)] + [0] for _ in range(2)]
    a, b = (points.values(np.array(column, dtype=np.uint64)) for column in columns)
    found = points.table([-(10**30) * a * b + 3, ~a])
    expected = [[(3 - 10**30 * u * v) % p, pow(u, -1, p), 1] for u, v in zip(*columns) if u]
    assert found.tolist() == [*expected, [0, 0, 0]]
    assert a * ~a == 1 and not a + -a
