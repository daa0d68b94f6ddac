"""Approximate complex roots, for degrees in the thousands, where PARI takes too long."""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy
from sage.all import ComplexBallField

from ..aliases import Polynomial
from ..kernels import check
from ..runtime import pari_explained

_TOLERANCE = 1e-14


@pari_explained()
def approximate_roots(polynomial: Polynomial) -> list[complex]:
    """The distinct roots, by the Ehrlich-Aberth iteration."""
    simple = polynomial // polynomial.gcd(polynomial.derivative())
    roots = [] if simple[0] else [0j]
    simple = simple.shift(-len(roots))
    # A polynomial in t^2, as for regular graphs of odd degree, costs a quarter as much.
    step = math.gcd(*map(int, simple.exponents()))
    if step:
        turns = [cmath.rect(1, 2 * math.pi * k / step) for k in range(step)]
        for z in _aberth(simple.parent()(simple.list()[::step])):
            roots += [z ** (1 / step) * turn for turn in turns]
    return [
        complex(*(x * (abs(x) > _TOLERANCE * abs(z)) + 0 for x in (z.real, z.imag))) for z in roots
    ]


def _aberth(polynomial: Polynomial) -> list[complex]:
    """The points are floats; only Newton's quotient is computed with more precision."""
    points = numpy.array(_starting_points(polynomial))
    precisions = dict.fromkeys(range(len(points)), 128)  # of the points that still move
    rounded: dict[int, tuple[Any, Any]] = {}

    def newton(i: int) -> complex:
        while True:
            check()
            field = ComplexBallField(precisions[i])
            if precisions[i] not in rounded:
                p = polynomial.change_ring(field)
                rounded[precisions[i]] = p, p.derivative()
            z = field(points[i].real, points[i].imag)
            value, slope = (p(z) for p in rounded[precisions[i]])
            quotient = value / slope
            if quotient.accuracy() > 10 or float(quotient.rad()) < _TOLERANCE * abs(points[i]) / 8:
                return complex(quotient.mid())
            precisions[i] *= 2

    while precisions:
        for i in list(precisions):
            quotient, gaps = newton(i), points[i] - points
            move = quotient / (1 - quotient * (1 / gaps[gaps != 0]).sum())
            points[i] -= move
            if abs(quotient) < _TOLERANCE * abs(points[i]):
                del precisions[i]
    return [complex(z) for z in points]


def _starting_points(polynomial: Polynomial) -> list[complex]:
    """Points on circles whose radii come from the Newton polygon."""
    field = ComplexBallField(64)
    hull: list[tuple[int, float]] = []
    for k, c in sorted(polynomial.dict().items()):
        height = float(abs(field(c)).above_abs().log().mid())
        while len(hull) > 1:
            (i, a), (j, b) = hull[-2:]
            if (b - a) * (k - i) > (height - a) * (j - i):
                break
            hull.pop()
        hull.append((int(k), height))
    points = []
    for (i, a), (j, b) in zip(hull, hull[1:]):
        if abs(a - b) > 600 * (j - i):
            raise ValueError("a singularity is beyond the range of floating-point numbers")
        # Turning each circle by its own angle keeps the points off the real axis, and apart.
        angles = (2 * math.pi * k / (j - i) + 2.4 * i + 0.7 for k in range(j - i))
        points += [cmath.rect(math.exp((a - b) / (j - i)), angle) for angle in angles]
    return points
