"""Exact components from balls, and the scale at which a term can hide."""

import random

import pytest
from sage.all import QQ, SR, ComplexBallField, matrix, oo, vector

from sage_mct import ODE, telescoper
from sage_mct.functions.relations import components
from sage_mct.functions.scales import hidden_bits
from sage_mct.functions.series import SeriesSolutions
from sage_mct.integrands import integrals_of, read_ranges

BALLS = ComplexBallField(200)
t, x = SR.var("t x")


@pytest.mark.parametrize("seed", range(1, 7))
def test_the_span_is_recovered(seed):
    rng, rank = random.Random(seed), seed % 4 + 1
    rows = matrix(
        QQ, rank, 4, [QQ((rng.randint(-99, 99), rng.randint(1, 30))) for _ in range(4 * rank)]
    )
    numbers = [BALLS.pi(), BALLS(2).log(), BALLS(0, 1).exp(), BALLS(3).zeta()][:rank]
    balls = list(vector(BALLS, numbers) * rows.change_ring(BALLS))
    basis = SeriesSolutions.basis(ODE([-1, 0, 0, 0, 1], variable="t")._flat_)
    assert matrix(QQ, components(basis, balls).coefficients(4)).row_space() == rows.row_space()


def test_a_relation_may_hold_a_constant_of_the_equation():
    L = telescoper((2 * SR.pi() * t * x).cos() / (1 + x**2), t, [(x, 0, oo)])
    basis = SeriesSolutions.basis(L._flat_)
    (found,) = components(basis, [BALLS(3).log(), -2 * BALLS.pi() * BALLS(3).log()]).coefficients(2)
    assert str(found) == "[1, -2*pi]"


def test_a_relation_among_the_constants_says_nothing_of_the_function():
    f = (t * SR(1).sin() ** 2).exp() + t * (t * SR(1).cos() ** 2).exp()
    basis = SeriesSolutions.basis(telescoper(f * x, t, [(x, 0, 1)])._flat_)
    balls = [BALLS(k).zeta() for k in (3, 5, 7)][: len(basis.pivots)]
    assert len(components(basis, balls).coefficients(1)) == len(basis.pivots)


@pytest.mark.parametrize(
    ("f", "high", "bits"),
    [
        ("exp(-x^2)", 30, 900 * 1.44),
        ("exp(-x^2)*heaviside(30 - x)", oo, 900 * 1.44),
        ("1 + x^500", "1/2", 500),
        ("1 + (1 + 10^-100)*exp(x)", 1, 332),
        ("exp(-x^2)*cos(60*x)", oo, 900 * 1.44),
        ("cos(30*x)/(900 + x^2)", oo, 900 * 1.44),
    ],
)
def test_a_tiny_term_is_foreseen(f, high, bits):
    (integral,) = integrals_of(SR(f), read_ranges([(x, 0, SR(high))]), [])
    assert bits <= hidden_bits(integral, "t", QQ(1)) + 1 < 30 * bits
