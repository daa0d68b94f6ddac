"""Diagonals and series of constant terms, against direct expansion."""

import itertools
import random

import pytest
from sage.all import (
    AA,
    GF,
    QQ,
    SR,
    ZZ,
    I,
    LaurentPolynomialRing,
    NumberField,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    binomial,
    catalan_number,
    factorial,
    pi,
    prod,
    sqrt,
)

from sage_mct import constant_term_ode, diagonal_ode
from sage_mct.functions.generating import constant_term_series, diagonal_series
from sage_mct.runtime import Options

OPTIONS = Options(seed=1)
x, y, z, w, a = SR.var("x y z w a")
HALF = QQ((1, 2))


def diagonal(F, over=None):
    return diagonal_series(F, over, "t", OPTIONS)[0]


def constant_terms(P, over=None):
    return constant_term_series(P, over, "t", OPTIONS)[0]


def terms(series, stop):
    """As expressions. The least operator must give the same."""
    found = series.least(OPTIONS)[0]
    assert found.coefficients(stop) == series.coefficients(stop)
    return list(map(found.operator.domain.symbolic, found.coefficients(stop)[0]))


def agree(ours, theirs):
    point = {a: QQ((3, 7))}
    pairs = ((SR(u).subs(point).n(200), SR(v).subs(point).n(200)) for u, v in zip(ours, theirs))
    return len(ours) == len(theirs) and all(abs(u - v) < 1e-40 for u, v in pairs)


def test_apery():
    series, is_least = diagonal(1 / ((1 - x - y) * (1 - z - w) - x * y * z * w)).least(OPTIONS)
    direct = [
        sum((binomial(n, k) * binomial(n + k, k)) ** 2 for k in range(n + 1)) for n in range(30)
    ]
    assert series.coefficients(30) == [direct]
    assert (series.operator.order(), is_least) == (3, True)
    assert series.recurrence(OPTIONS, True).order() == 2


def test_the_order_drops():
    series = diagonal(y / ((1 - x) * (1 - y)))
    assert [s.operator.order() for s in (series, series.least(OPTIONS)[0])] == [2, 1]


@pytest.mark.parametrize(("proof", "F"), [(True, 1 / (1 - x - y)), (False, 1 / (1 - x - y - z))])
def test_the_proof_is_reported(proof, F):
    proved = diagonal_series(F, None, "t", Options(proof=proof))[1]
    assert proved == diagonal_ode(F, proof=proof).is_proved()


@pytest.mark.parametrize(
    ("F", "low", "term"),
    [
        (1 / (1 - x - y) / (x * y) ** 2, -2, lambda n: binomial(2 * n + 4, n + 2)),
        (x / (1 - x**2 - y**2), 0, lambda n: 0),
        (x * y + 3, 0, lambda n: {0: 3, 1: 1}.get(n, 0)),
        (1 / x / (2 - x), -1, lambda n: HALF ** (n + 2)),
        (sqrt(2) / (1 - I * x - y), 0, lambda n: sqrt(2) * I**n * binomial(2 * n, n)),
        (pi / (1 - x - pi * y), 0, lambda n: pi ** (n + 1) * binomial(2 * n, n)),
        (1 / (a * (a - x - y)), 0, lambda n: binomial(2 * n, n) / a ** (2 * n + 2)),
        ((a + x) / (1 - x - y), 0, lambda n: (a + HALF * (n > 0)) * binomial(2 * n, n)),
        ((x * y) ** 6 / (1 - x - y), 0, lambda n: (n > 5) * binomial(2 * n - 12, n - 6)),
        ((1 - sqrt(1 - 4 * x)) / (2 * x), -1, lambda n: (n >= 0) * catalan_number(n)),
        (sqrt(1 - x**2) * y, 0, lambda n: 0),
    ],
)
def test_closed_forms(F, low, term):
    series = diagonal(F, [v for v in F.variables() if str(v) != "a"])
    assert series.low == low
    assert agree(terms(series, 10), [term(ZZ(n)) for n in range(low, 10)])


@pytest.mark.parametrize(
    ("c", "s"), [(1, -HALF), (2, HALF), (-1, HALF), (-8, QQ((1, 3))), (I, HALF), (a, HALF), (2, a)]
)
def test_the_principal_branch(c, s):
    c = SR(c)
    direct = [c ** (s - 2 * n) * binomial(s, 2 * n) * binomial(2 * n, n) for n in range(7)]
    assert agree(terms(diagonal((c + x + y) ** s, [x, y]), 7), direct)


def test_nested_roots():
    s = PowerSeriesRing(QQ, "s", default_prec=20).gen()
    f = 1 / (1 + (1 - s).sqrt()) ** 2 + (2 - (1 - s).sqrt()).sqrt()
    F = 1 / (1 + sqrt(1 - x - y)) ** 2 + sqrt(2 - sqrt(1 - x - y))
    assert terms(diagonal(F), 10) == [f[2 * n] * binomial(2 * n, n) for n in range(10)]
    with pytest.raises(ValueError, match="power of a symbol"):
        diagonal(1 / (1 + sqrt(a - x - y)), [x, y])


@pytest.mark.parametrize("seed", range(10))
def test_random_diagonals(seed):
    rng, size = random.Random(seed), 2 + (seed % 3 == 0)
    ring, stop = PolynomialRing(QQ, size, "x"), 8

    def polynomial(count):
        exponents = (tuple(rng.randint(0, 1) for _ in range(size)) for _ in range(count))
        return rng.randint(2, 3) + ring(
            {m: rng.choice([-2, -1, 1, 3]) for m in exponents if any(m)}
        )

    top = polynomial(2) * ring.gen() ** rng.randint(0, 2)
    bottom = polynomial(4) * polynomial(4 - size) ** rng.randint(0, 2)
    c = {}
    for m in itertools.product(range(stop), repeat=size):
        before = (
            b * c.get(tuple(i - j for i, j in zip(m, e)), 0) for e, b in bottom.dict().items()
        )
        c[m] = (top[m] - sum(before)) / bottom.constant_coefficient()
    assert terms(diagonal(top / bottom), stop) == [c[(n,) * size] for n in range(stop)]


@pytest.mark.parametrize("seed", range(6))
def test_random_constant_terms(seed):
    rng, ring = random.Random(seed), LaurentPolynomialRing(QQ, "x, y")
    steps = rng.sample(list(itertools.product((-1, 0, 1), repeat=2)), 5)
    P = ring({m: QQ((rng.randint(1, 3), 2)) for m in steps})
    assert terms(constant_terms(P), 12) == [(P**n).constant_coefficient() for n in range(12)]


def test_degenerate_constant_terms():
    assert terms(constant_terms(SR(3)), 3) == [1, 3, 9]
    assert terms(constant_terms(SR(0)), 3) == terms(constant_terms(x + y), 3) == [1, 0, 0]
    assert agree(terms(constant_terms(x / a + a**2 / x, [x]), 5), [1, 0, 2 * a, 0, 6 * a**2])


@pytest.mark.parametrize(
    "c",
    [
        QQ["a"].gen(),
        AA(2).sqrt(),
        QQbar(-3).sqrt(),
        NumberField(QQ["x"]([-2, 0, 0, 1]), "r").gen(),
    ],
)
def test_ring_elements(c):
    u, v = PolynomialRing(c.parent(), "u, v").gens()
    series, is_least = diagonal((2 + u) / (1 - c * u - v)).least(OPTIONS)
    direct = [2 + 0 * c, *((2 * c + HALF) * c ** (n - 1) * binomial(2 * n, n) for n in range(1, 6))]
    assert series.coefficients(6) == [direct] and is_least


def test_many_variables():
    v = SR.var("v", 8)
    assert terms(diagonal(1 / (1 - sum(v))), 6) == [
        factorial(8 * n) / factorial(n) ** 8 for n in range(6)
    ]
    F = 1 / (prod(1 - v[i] - v[i + 1] for i in (0, 2, 4)) - prod(v[:6]))
    assert terms(diagonal(F), 9) == [
        sum((binomial(n, k) * binomial(n + k, k)) ** 3 for k in range(n + 1)) for n in range(9)
    ]


def test_a_face_centred_cubic_lattice():
    steps = [v + 1 / v for v in SR.var("v", 5)]
    P = sum(p * q for p, q in itertools.combinations(steps, 2))
    series, is_least = constant_terms(P).least(OPTIONS)
    assert series.coefficients(5) == [[1, 0, 40, 480, 11880]]
    assert (series.operator.order(), is_least) == (6, True)


@pytest.mark.parametrize(
    ("ours", "theirs", "f"),
    [
        (diagonal, diagonal_ode, 1 / (x + y)),
        (diagonal, diagonal_ode, sqrt(x + y)),
        (diagonal, diagonal_ode, (x * y).exp()),
        (diagonal, diagonal_ode, SR(2)),
        (diagonal, diagonal_ode, 1 / (1 - 0.5 * x - y)),
        (constant_terms, constant_term_ode, 1 / (1 + x)),
        (constant_terms, constant_term_ode, "x + 1/x"),
    ],
)
def test_the_errors_are_those_of_the_ode(ours, theirs, f):
    errors = [pytest.raises((TypeError, ValueError), call, f).value for call in (ours, theirs)]
    assert repr(errors[0]) == repr(errors[1])


def test_a_finite_field_is_refused():
    u, v = GF(7)["u, v"].gens()
    with pytest.raises(ValueError, match="characteristic 0"):
        diagonal(1 / (1 - u - v))
