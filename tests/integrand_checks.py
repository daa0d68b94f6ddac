"""Checks of an ODE that share no code with the package: on a numerical function, on a series."""

from functools import cache

import mpmath
from sage.all import QQ, SR, ComplexField, matrix

STEP = QQ((1, 512))


def ranges(text):
    """The argument ``over``, from text such as "y 0 x, x 0 1"."""
    return [tuple(map(SR, entry.split())) for entry in text.split(",")]


def _real(q):
    return mpmath.mpf(int(q.numerator())) / int(q.denominator())


@cache
def _stencil(reach):
    nodes = range(-reach, reach + 1)
    return nodes, matrix(QQ, [[k**j for j in range(len(nodes))] for k in nodes]).inverse()


def residual(L, function, at="1/3", **constants):
    """The size of L(function) at a point, relative to its terms, by finite differences."""
    nodes, weights = _stencil(L.order() // 2 + 5)
    point = {SR.var(name): value for name, value in {**constants, "t": QQ(at)}.items()}
    with mpmath.workdps(30):
        values = [function(_real(QQ(at) + k * STEP)) for k in nodes]
        total, size = 0, abs(values[0])
        for j, coefficient in enumerate(L.list()):
            c = ComplexField(100)(SR(str(coefficient)).subs(point))
            derivative = mpmath.fdot(map(_real, weights[j] / STEP**j), values) * mpmath.factorial(j)
            term = mpmath.mpc(str(c.real()), str(c.imag())) * derivative
            total, size = total + term, size + abs(term)
        return abs(total) / size


def assert_solves(L, function, at="1/3", **constants):
    assert residual(L, function, at, **constants) < 1e-10, L


def assert_kills_series(L, coefficients):
    ring = L.list()[-1].parent()
    series, terms = ring(coefficients), [(i, c) for i, c in enumerate(L.list()) if c]
    precision = len(coefficients) - max(i - c.valuation() for i, c in terms)
    assert precision > 3
    assert not sum(c * series.derivative(i) for i, c in terms).truncate(precision), L
