"""Constant terms and diagonals, against their first coefficients."""

import itertools
import random
from math import prod

import pytest
from integrand_checks import assert_kills_series
from sage.all import (
    GF,
    QQ,
    SR,
    ZZ,
    LaurentPolynomialRing,
    PolynomialRing,
    QuadraticField,
    binomial,
    catalan_number,
    multinomial,
)

from sage_mct import constant_term_ode, diagonal_ode, telescoper


def constant_terms(P, count):
    powers = itertools.accumulate([P] * (count - 1), lambda a, b: a * b, initial=P**0)
    return [power.constant_coefficient() for power in powers]


def diagonal(A, F, count):
    """The diagonal of A/F, where F is 1 at the origin."""
    n, c = A.parent().ngens(), {}
    steps = [(k, a) for k, a in F.dict().items() if any(k)]
    for m in itertools.product(range(count), repeat=n):
        c[m] = A[m] - sum(a * c.get(tuple(i - j for i, j in zip(m, k)), 0) for k, a in steps)
    return [c[(k,) * n] for k in range(count)]


def random_terms(rng, x, count, low, high):
    return sum(
        rng.choice([1, 1, -1, 2]) * prod(v ** rng.randint(low, high) for v in x)
        for _ in range(count)
    )


@pytest.mark.parametrize("seed", range(16))
def test_random_constant_terms(seed):
    rng, n = random.Random(seed), 1 + seed % 3
    ring = LaurentPolynomialRing(QQ, n, "x")
    reach = [3, 2, 1][n - 1]
    P = random_terms(rng, ring.gens(), 3 + n // 2, -reach, reach)
    if seed % 2:
        P += P(*(~v for v in ring.gens()))
    assert_kills_series(constant_term_ode(P, seed=seed), constant_terms(P, 16))


@pytest.mark.parametrize("seed", range(10))
def test_random_diagonals(seed):
    rng, n = random.Random(seed), 2 + seed % 2
    x = PolynomialRing(QQ, n, "x").gens()

    def denominator():
        p = random_terms(rng, x, 2, 0, 1) + sum(x)
        return 1 - p + p.constant_coefficient()

    A = x[0] ** 2 + random_terms(rng, x, 2, 0, 1)
    F = denominator() ** rng.randint(1, 2) * (denominator() if n == 2 else 1)
    assert_kills_series(diagonal_ode(A / F, seed=seed), diagonal(A, F, 14 if n == 2 else 9))


@pytest.mark.parametrize("seed", range(4))
def test_cauchy_integral_has_the_same_ode(seed):
    """Two presentations with different extra variables find the same order."""
    x, y, t = SR.var("x y t")
    P = x + y + 1 / (x * y) + random_terms(random.Random(seed), [x, y], 2, -1, 1)
    cauchy = telescoper(1 / (x * y * (1 - t * P)), t, over=[x, y], seed=seed)
    assert cauchy == constant_term_ode(P, seed=seed)


def test_a_large_symmetry_group():
    """Closed walks on the four-dimensional cubic lattice."""
    x = LaurentPolynomialRing(QQ, 4, "x").gens()
    L = constant_term_ode(sum(v + ~v for v in x), seed=1)

    def domb(n):
        terms = (binomial(n, k) ** 2 * central(k) * central(n - k) for k in range(n + 1))
        return sum(terms)

    def central(k):
        return binomial(2 * k, k)

    assert L.order() == 4
    assert_kills_series(L, [c for n in range(20) for c in (central(n) * domb(n), 0)])


@pytest.mark.filterwarnings("ignore:t is taken as one of the variables")
def test_a_change_of_lattice_changes_nothing():
    expected = constant_term_ode(SR("x + y + 1/x + 2/y + x*y"), seed=1)
    for u, v in [("x^2*y^3", "x^5*y^7"), ("x*z", "y^3/w"), ("t", "1/d")]:
        P = SR("x + y + 1/x + 2/y + x*y").subs(x=SR(u), y=SR(v))
        assert constant_term_ode(P, seed=1) == expected


@pytest.mark.parametrize(
    "text, expected",
    [
        ("0", "Dt"),
        ("3", "(3*t - 1)*Dt + 3"),
        ("x + y", "Dt"),
        ("x + 1/x + y", "(4*t^2 - 1)*Dt + 4*t"),
    ],
)
def test_the_origin_is_not_inside(text, expected):
    assert str(constant_term_ode(SR(text), seed=1)) == expected


def test_other_coefficients():
    a = QQ["a"].gen()
    for ring, c in [(QQ["a"], a), (GF(32003), 5), (QuadraticField(2), QuadraticField(2).gen())]:
        x, y = LaurentPolynomialRing(ring, "x,y").gens()
        P = x + ~x + c * y + ~y
        L = constant_term_ode(P, seed=1)
        assert L.order() == 2
        assert_kills_series(L, constant_terms(P, 12))


def test_diagonals_at_the_edge():
    assert str(diagonal_ode(SR("x/(1 - x*y)"), seed=1)) == "1"
    assert str(diagonal_ode(SR("x*y + x"), seed=1)) == "t*Dt - 1"
    assert str(diagonal_ode(SR("1/(1 - 2*x)"), t="z", seed=1)) == "(2*z - 1)*Dz + 2"
    assert str(diagonal_ode(SR("1/(a - x - y)"), over="x y", seed=1)) == "(-a^2 + 4*t)*Dt + 2"
    L = diagonal_ode(SR("1/(x*y*(1 - x - y))"), seed=1)
    assert L(SR("1/(t*sqrt(1 - 4*t))"))(t=QQ((3, 16))) == 0


@pytest.mark.parametrize(
    "call, text, arguments, words",
    [
        (constant_term_ode, "x + 1/(1 + x)", {}, "not a Laurent polynomial"),
        (constant_term_ode, "x + sqrt(x)", {}, "not a rational function"),
        (constant_term_ode, "x + 1/x", {"over": "y"}, "y does not occur"),
        (constant_term_ode, "x + t/x", {"over": "x"}, "t is a constant"),
        (diagonal_ode, "1/(x + y)", {}, "origin"),
        (diagonal_ode, "2", {}, "no variable"),
    ],
)
def test_refusals(call, text, arguments, words):
    with pytest.raises(ValueError, match=words):
        call(SR(text), **arguments)


def third_root(n):
    return binomial(QQ("-1/3"), 2 * n) * binomial(2 * n, n)


@pytest.mark.parametrize(
    "text, coefficient",
    [
        ("(1 - x - y)^(-1/3)", third_root),
        ("(1 - t - y)^(-1/3)/(1 - y*t)", lambda n: sum(map(third_root, range(n + 1)))),
        ("sqrt(1 + x + y + z)", lambda n: binomial(QQ("1/2"), 3 * n) * multinomial(n, n, n)),
        ("1/(1 - y*(1 - sqrt(1 - 4*x))/(2*x))", lambda n: binomial(3 * n, n) / 3 if n else 1),
        ("1/(1 + sqrt(1 - 4*x - 4*y))", lambda n: catalan_number(2 * n) * binomial(2 * n, n)),
    ],
)
def test_diagonals_of_algebraic_series(text, coefficient):
    L = diagonal_ode(SR(text), over=SR(text).variables())
    assert_kills_series(L, [coefficient(ZZ(n)) for n in range(20)])


@pytest.mark.parametrize("text", ["sqrt(x + y)", "1/(sqrt(1 + x) - sqrt(1 + y))", "log(1 - x - y)"])
def test_a_diagonal_needs_an_algebraic_series(text):
    with pytest.raises(ValueError, match="power series|not an algebraic"):
        diagonal_ode(SR(text))
