"""Points of the real line: their order, and rational numbers between them."""

from itertools import combinations

import pytest
from sage.all import AA, QQ, SR, I, QQbar, QuadraticField, cos, exp, log, oo, pi, sqrt

from sage_mct.numerics.points import RealPoint, compare, simplest_between

TINY = QQ(10) ** -200
INCREASING = [
    -oo,
    -(10**40),
    -pi,
    -1,
    0,
    TINY,
    cos(pi / 7),
    sqrt(2),
    sqrt(2) + TINY,
    pi,
    pi + TINY,
    oo,
]


def test_order_and_numbers_between():
    for a, b in combinations(map(RealPoint.of, INCREASING), 2):
        between = RealPoint.of(simplest_between(a, b))
        assert (compare(a, b), compare(b, a)) == (-1, 1)
        assert compare(a, between) == compare(between, b) == -1


@pytest.mark.parametrize(
    "a, b",
    [
        (sqrt(2) + sqrt(3), AA(5 + 2 * sqrt(6)).sqrt()),
        (QuadraticField(2).gen(), QQbar(2).sqrt()),
        (log(6), log(2) + log(3)),
        (cos(pi / 3), QQ((1, 2))),
        (oo, SR(oo)),
    ],
)
def test_equal_points(a, b):
    assert compare(RealPoint.of(a), RealPoint.of(b)) == 0


@pytest.mark.parametrize(
    "a, b, expected", [(0, 1, "1/2"), (pi, 4, "7/2"), (0, oo, 1), (-oo, -10, -18), (-oo, oo, 0)]
)
def test_a_number_between_is_simple(a, b, expected):
    assert simplest_between(RealPoint.of(a), RealPoint.of(b)) == QQ(expected)


@pytest.mark.parametrize("value", [sqrt(3), exp(pi * sqrt(163)) - 640320**3 - 744])
def test_any_precision(value):
    assert RealPoint.of(value).ball(3000).accuracy() > 2990


@pytest.mark.parametrize("value", [I, sqrt(-2), log(-2), QQbar(-1).sqrt(), SR.var("x")])
def test_a_number_must_be_real(value):
    with pytest.raises(ValueError, match="not a real number"):
        RealPoint.of(value)
