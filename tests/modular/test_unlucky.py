"""Inputs and random choices made to hit the rare paths, checked by the direct algorithm."""

import logging
import random
from itertools import islice
from math import prod

import pytest
from dmodules.samples import Qt, exponential, random_module
from sage.all import GF, QQ, SR, ZZ

from sage_mct import DModule, RegularGraphs, WeylAlgebra, constant_term_ode
from sage_mct.lifting import descending_primes
from sage_mct.modular import reconstruction, tracer

PRIMES = list(map(ZZ, islice(descending_primes(), 8)))
W = WeylAlgebra(Qt, "x")
x, dx = W.gens()
t = Qt.gen()


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "sage_mct")
    return caplog


def agree(M, **options):
    result = M.telescoper(algorithm="modular", **options)
    return result == M.telescoper(algorithm="direct")


@pytest.mark.parametrize(
    "n", [PRIMES[0], PRIMES[1], prod(PRIMES)], ids=["first", "second", "eight"]
)
@pytest.mark.parametrize(
    "exponent",
    [
        lambda n: x**3 / n + t * x,
        lambda n: n * x**4 + x**3 + t * x,
        lambda n: x**4 + n * t * x**2 + t * x,
        lambda n: (n * t + 1) * x**3 + t * x,
        lambda n: (t + n) * x**4 + x**2 / t + x,
        lambda n: x**4 + t * x**2 + n * x,
        lambda n: x**3 / (t - 1) + x / (t - 1 - n),
    ],
    ids=["denominator", "rank", "degree", "leading", "trailing", "order", "poles merge"],
)
def test_the_first_primes_are_unlucky(exponent, n):
    assert agree(exponential(W, exponent(n)))


def test_an_unlucky_prime_is_noticed(log):
    assert agree(exponential(W, x**4 + t * x**2 + PRIMES[1] * x), threads=1)
    assert "unlucky" in log.text


def test_a_lift_that_only_seems_finished_is_caught(log):
    assert agree(exponential(W, x**3 + (1 + prod(PRIMES)) * t * x))
    assert "failed at a fresh prime" in log.text


@pytest.mark.parametrize("algorithm", [None, "direct"])
@pytest.mark.parametrize("p", [101, 2**31 - 1])
def test_the_users_prime_is_unlucky(p, algorithm):
    """It is refused exactly when the image of the ODE has a lower order."""
    refused = []
    # The last one looks lucky in every coefficient, but is even in x - 1 modulo p.
    for q in (
        x**3 / p + t * x,
        p * x**3 + t * x,
        x**4 + t * x**2 + p * x,
        (x - 1) ** 4 + t * (x - 1) ** 2 + p * x,
        (x - 1) ** 4 + t * (x - 1) ** 2 + p * t * x,
    ):
        M = exponential(W, q)
        L = M.telescoper()
        refused.append(L.modulo(p).order() < L.order())
        if refused[-1]:
            with pytest.raises(ValueError, match=f"the prime {p} is unlucky"):
                M.telescoper(prime=p, algorithm=algorithm)
        else:
            assert M.telescoper(prime=p, algorithm=algorithm) == L.modulo(p)
    assert refused == [False, True, False, False, False]


@pytest.mark.parametrize("seed", range(3))
def test_coefficients_of_500_digits(seed):
    rng = random.Random(seed)
    a, b, c = (ZZ(rng.randrange(10**499, 10**500)) for _ in range(3))
    assert agree(exponential(W, a * x**4 / b + (t + c) * x**2 + t * x), proof=not seed)


def test_points_on_a_pole(monkeypatch):
    """Every third sample point is replaced by a pole of the system."""
    M, replay, hits = (
        exponential(W, (t - 5) * x**3 + x / (t - 7)),
        reconstruction._Replayed.__call__,
        [],
    )

    def on_poles(box, points):
        result = replay(
            box, [[7 if i % 2 else 5] if i % 3 == 0 else z for i, z in enumerate(points)]
        )
        hits.extend(result[::3, -1].tolist())
        return result

    monkeypatch.setattr(reconstruction._Replayed, "__call__", on_poles)
    assert agree(M)
    assert hits and not any(hits)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_unlucky_first_traces(monkeypatch, count):
    """At t = 5 the degree drops, so the traces learnt there have too small a basis."""
    M, draw, left = (
        exponential(W, (t - 5) * x**4 + x**3 + t * x),
        tracer.random_specialisation,
        [count],
    )

    def unlucky_at_first(encoding, jobs):
        p, point = draw(encoding, jobs)
        left[0] -= 1
        return p, [5, *point[1:]] if left[0] >= 0 else point

    monkeypatch.setattr(tracer, "random_specialisation", unlucky_at_first)
    assert agree(M) and left[0] < 0


def test_a_relation_at_an_isolated_degree():
    """The integral of x^-12 exp(t/x) is exact, through a relation of degree 11."""
    M = DModule(W, ["x^2*dx + 12*x + t"], derivation={t: "-(x*dx + 12)/t"})
    assert agree(M)


@pytest.mark.parametrize("p", [10007, 65537])
@pytest.mark.parametrize("seed", range(4))
def test_small_fields_where_bad_points_are_common(seed, p):
    M = random_module(seed)
    assert M.telescoper(prime=p, seed=seed) == M.telescoper(algorithm="direct").modulo(p)


@pytest.mark.parametrize("arguments", [(5, 1), ([1, 2, 3, 4], 2, True), (6,)])
def test_seeds_and_threads_do_not_matter(arguments):
    graphs = RegularGraphs(*arguments)
    odes = {graphs.ode(seed=seed, threads=1 + seed % 4) for seed in range(8)}
    counts = {tuple(graphs.counts(20, seed=seed, threads=1 + seed)) for seed in range(3)}
    assert len(odes) == len(counts) == 1 and odes.pop().list()[0].base_ring() is QQ


@pytest.mark.parametrize("p", [13, 101])
@pytest.mark.parametrize("algorithm", [None, "traced"])
def test_a_polynomial_that_vanishes_at_every_point(p, algorithm):
    K = GF(p)["t"].fraction_field()
    t, (x, dx) = K.gen(), WeylAlgebra(K, "x").gens()
    hidden = t ** (p - 1) - 1
    for g, a in (t + t**2 * hidden, 1), (t, hidden), (t, 1 + hidden * x):
        M = DModule(x.parent(), [dx + x**2 - g], derivation={t: g.derivative() * x})
        exact = M.telescoper(M(a), algorithm="direct")
        assert exact.order() == 2 and M.gauss_manin(M(a)).telescoper() == exact
        if p > 13 or algorithm is None:
            assert M.telescoper(M(a), algorithm, proof=a == 1) == exact
            assert M.telescoper(M(a), algorithm) == exact


def test_an_element_that_vanishes_at_every_point_of_a_small_prime():
    P = SR("10*x + 2*y - 3/x + 1/(x*y) + 5")
    assert constant_term_ode(P, prime=13, proof=True) == constant_term_ode(P).modulo(13)
