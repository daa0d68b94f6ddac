"""Series solutions and their least ODE, on operators whose factors are known."""

import pickle
import random

import pytest
from sage.all import (
    GF,
    QQ,
    SR,
    ZZ,
    PowerSeriesRing,
    QuadraticField,
    binomial,
    matrix,
)

from sage_mct import LimitError
from sage_mct.functions.factor_degrees import degree_bounds
from sage_mct.functions.series import SeriesSolutions
from sage_mct.operators import ODE, Domain, FlatOperator, Meaning, make_operator
from sage_mct.runtime import Options

t = QQ["t"].gen()
OPTIONS = Options(seed=1)


def factorial(n):
    return ZZ(n).factorial()


def ode(*coefficients):
    return ODE(coefficients, variable="t")


def killer(f, logarithmic=0):
    """The operator of order 1 of f times the exponential of an integral."""
    return ode(-(f.derivative(t) / f + logarithmic), t**0)


def lclm(A, B):
    """By linear algebra on the remainders of the powers of the derivation."""
    field, D = (A * B).list()[0].parent().fraction_field(), ode(0, t**0)
    rows = [
        [field((D**k % L)[i]) for L in (A, B) for i in range(L.order())]
        for k in range(A.order() + B.order() + 1)
    ]
    return ode(*matrix(field, rows).left_kernel().basis()[0])


def random_operator(rng, order, degree, unit=1):
    """The origin is an ordinary point. The degrees vary, and so do the slopes at infinity."""

    ring = (unit * QQ.one()).parent()["t"]

    def polynomial():
        size = rng.randint(0, degree)
        return ring([rng.randint(1, 5), *(rng.randint(-4, 4) + unit for _ in range(size))])

    return ode(*(polynomial() for _ in range(order + 1)))


def as_solutions_of(L, series):
    """The series of a factor, seen as solutions of its multiple L."""
    return SeriesSolutions(
        L._flat_, lambda n: [row[-1] for row in series.coefficients(n + 1)], series.low
    )


def least(series):
    found, is_least = series.least(OPTIONS)
    assert found.coefficients(30) == series.coefficients(30)
    return make_operator(found.operator), is_least


def test_only_the_first_terms_are_asked_for():
    asked = []

    def terms(n):
        asked.append(n)
        return [binomial(2 * n, n), 0]

    series = SeriesSolutions(ode(2, 4 * t - 1)._flat_, terms)
    assert max(asked) < 5 and series.initial == {0: [1, 0]}
    copy = pickle.loads(pickle.dumps(series))
    assert copy.coefficients(40) == [[binomial(2 * n, n) for n in range(40)], [0] * 40]
    assert series.coefficients(0) == [[], []]


def test_wrong_terms_are_refused():
    with pytest.raises(ArithmeticError, match="check"):
        SeriesSolutions(ode(2, 4 * t - 1)._flat_, lambda n: [2**n])
    L = ode(t**0, 0, t**0)._flat_
    with pytest.raises(ValueError, match="exponent 1 free"):
        SeriesSolutions.of_initial_terms(L, {0: [1]})
    with pytest.raises(ValueError, match="up to the exponent 2"):
        SeriesSolutions.of_initial_terms(L, {0: [1], 1: [0], 2: [1]})
    with pytest.raises(ValueError, match="each series"):
        SeriesSolutions.of_initial_terms(L, {0: [1], 1: [0, 1]})
    with pytest.raises(ValueError, match="characteristic 0"):
        SeriesSolutions.basis(ode(1, GF(7)["t"].gen())._flat_)
    with pytest.raises(LimitError):
        SeriesSolutions.basis(ode(-(10**9), t)._flat_)


def test_a_laurent_series():
    L = lclm(killer(t**-2, 1), killer(1 - t))
    series = SeriesSolutions(L._flat_, lambda n: [1 / factorial(n + 2)], low=-2)
    again = SeriesSolutions.of_initial_terms(series.operator, series.initial, series.low)
    assert again.coefficients(9) == [[1 / factorial(k) for k in range(11)]]
    assert least(series) == (killer(t**-2, 1), True)
    assert str(series.recurrence(OPTIONS, True, "k")) == "(k + 3)*Sk - 1"


@pytest.mark.parametrize(
    ("L", "pivots"),
    [
        (ode(-t, 0, t**0), (0, 1)),
        (ode(t**2 - 4, t, t**2), (2,)),
        (ode(1, 0, t), (1,)),
        (ode(-1, 2 * t), ()),
        (ode(1, 3 * t - 1, t**2), (0,)),
        (ode(t**0), ()),
        (lclm(killer(1 + t**5), killer(t**5, 1)), (0, 5)),
    ],
)
def test_a_basis(L, pivots):
    basis = SeriesSolutions.basis(L._flat_)
    rows = basis.coefficients(20)
    assert basis.pivots == pivots
    assert [[row[k] for k in pivots] for row in rows] == [[j == k for k in pivots] for j in pivots]
    for row in rows:
        f = t.parent()(row)
        assert not sum(c * f.derivative(i) for i, c in enumerate(L.list())).truncate(15)
    assert least(basis)[0].order() >= len(pivots)


def test_zero_has_the_operator_one():
    series = SeriesSolutions(ode(-t, 0, t**0)._flat_, lambda n: [0, 0])
    assert least(series) == (ode(t**0), True)
    assert series.recurrence(OPTIONS, True).order() == 0


@pytest.mark.parametrize("seed", range(12))
def test_random_multiples(seed):
    rng = random.Random(seed)
    M, other = (random_operator(rng, rng.randint(1, 3), 2) for _ in range(2))
    L = lclm(M, other) if seed % 2 else (other * M).normalize()
    assert least(as_solutions_of(L, SeriesSolutions.basis(M._flat_))) == (M, True)
    assert least(SeriesSolutions.basis(L._flat_)) == (L, True)


@pytest.mark.parametrize(
    ("f", "L"),
    [
        (1 + t**60, ode(0, -59, t)),
        (sum(t**k / factorial(k) for k in range(41)), ode(40, -40 - t, t)),
        ((1 - t) ** -30 + 1, ode(0, 31, t - 1)),
        (t**-25 + 1 + t, ode(0, 0, 27, t)),
    ],
)
def test_a_factor_of_far_higher_degree(f, L):
    low = -t.parent()(f.denominator()).valuation()
    expansion = PowerSeriesRing(QQ, "t", default_prec=99)(f * t**-low)
    series = SeriesSolutions(L._flat_, lambda n: [expansion[n - low]], low)
    assert least(series) == (killer(f), True)


def test_a_late_term_is_not_overlooked():
    L = lclm(killer(t**0, 1), killer(t**700, -1))
    series = SeriesSolutions.of_initial_terms(L._flat_, {0: [1], 700: [0]})
    assert least(series) == (L, True)
    series = SeriesSolutions.of_initial_terms(L._flat_, {0: [1], 700: [1 / factorial(700)]})
    assert least(series) == (ode(-1, t**0), True)


def test_polynomials_and_sparse_series():
    D = ode(0, t**0)
    assert least(as_solutions_of(D**7, SeriesSolutions.basis((D**3)._flat_))) == (D**3, True)
    M = ode(-(t**28), 0, t**0)
    assert least(as_solutions_of(lclm(M, D), SeriesSolutions.basis(M._flat_))) == (M, True)


def test_past_the_budget_nothing_is_claimed():
    """The polynomial 1 + (1 - t)^5000 has an operator of order 1, of that degree."""
    L = ode(0, -4999, t - 1)
    series = SeriesSolutions.of_initial_terms(L._flat_, {0: [2], 1: [-5000]})
    assert least(series) == (L, False)


def test_number_fields_and_constants():
    rng, root = random.Random(3), QuadraticField(2).gen()
    a = QQ["a"].gen()
    for unit in (root, a):
        M = random_operator(rng, 2, 1, unit)
        L = (random_operator(rng, 1, 1, unit) * M).normalize()
        assert least(as_solutions_of(L, SeriesSolutions.basis(M._flat_))) == (M, True)
        one = unit.parent()["t"].one()
        L = ode(-(unit**2), 0, one)
        series = SeriesSolutions(L._flat_, lambda n, c=unit: [c**n / factorial(n)])
        assert least(series) == (ode(-unit, one), True)


def test_related_constants_leave_the_order_unproved():
    """With a = log(2) and b = log(4), this is the exponential of t."""
    meanings = frozenset([Meaning("a", SR(2).log()), Meaning("b", SR(4).log())])
    domain = Domain(QQ, ("a", "b"), ("t",), meanings=meanings)
    a, b = domain.nested.base_ring().gens()
    L = FlatOperator.of_list(domain, [-1, 0, 1])
    found, is_least = SeriesSolutions.of_initial_terms(L, {0: [2 * a], 1: [b]}).least(OPTIONS)
    assert (found.operator.order(), is_least) == (2, False)


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_holds_for_random_factors(seed):
    """The singular points are regular or not, rational or not, and some are shared."""
    rng = random.Random(seed)

    def factor():
        P = rng.choice([t, t - 1, t**2 + 1, t**2 - 2])
        lower = [rng.randint(-9, 9) + rng.randint(-3, 3) * t ** rng.randint(0, 4) for _ in "ab"]
        lower = [c * P ** rng.randint(0, 1) for c in lower[: rng.randint(1, 2)]]
        return ode(*lower, P ** rng.randint(0, 3))

    A, B = factor(), factor()
    for L in ((B * A).normalize(), lclm(A, B)):
        assert L == A or degree_bounds(L._flat_)[A.order()] >= A.degree()


@pytest.mark.parametrize(
    ("L", "degree"),
    [
        (ode(0, -59, t), 60),
        (ode(40, -40 - t, t), 40),
        (ode(34, -2 * t, t**0), 17),
        (ode(20 * 21, -2 * t, 1 - t**2), 20),
    ],
)
def test_the_bound_is_sharp_for_classical_polynomials(L, degree):
    assert degree <= degree_bounds(L._flat_)[1] <= degree + 2
