"""Gauss's hypergeometric function where its parameters differ by integers, but are not exact.

The connection formulas then divide by a ball around 0. Arb can take the midpoints, which are exact,
and a crude bound for the function limits the effect of that change.
"""

from __future__ import annotations

import math

from sage.all import QQ, ComplexBallField

from ..aliases import Ball
from .sizes import is_finite, radius

_BALLS = ComplexBallField(64)
#: The radius of the discs, around the parameters, for Cauchy's inequality.
_DISC = QQ((1, 1024))


def _bound(z: Ball, *parameters: Ball) -> Ball:
    """A bound for F and z F', for parameters in the discs, by Grönwall's inequality.

    The pair grows at most at the rate k (1/|z| + 1/|1 - z|). A path from the circle of radius 1/8
    goes along the imaginary axis, along an arc around 0, and at last straight towards 1.
    """
    a, b, c = (_BALLS(p).add_error(_DISC) for p in parameters)
    w = _BALLS.zero().add_error(QQ((1, 8)))
    start = w.hypergeometric([a, b], [c]), w * a * b / c * w.hypergeometric([a + 1, b + 1], [c + 1])
    k = 1 + sum(p.above_abs() for p in (a + b, a * b, c - 1))
    far, near = (_BALLS(p).above_abs() for p in (z, ~(1 - z)))
    length = 13 + 2 * (1 + far).log() + (1 + near).log()
    return sum(p.above_abs() for p in start) * (k * length).exp()


def gauss_function(z: Ball, a: Ball, b: Ball, c: Ball) -> Ball:
    field = z.parent()
    across = not z.is_real() and z.imag().contains_zero() and not z.real() < 1
    if across or not 8 * z.below_abs() > 1 or not is_finite(bound := _bound(z, a, b, c)):
        return field(math.nan)
    shift = (radius(a) + radius(b) + radius(c)) / _DISC + radius(z) / z.below_abs()
    value = field.zero()
    for factor in (1, 3) if shift < 1 else ():
        fine = ComplexBallField(factor * field.precision())
        w, *exact = (fine(p.squash()) for p in (z, a, b, c))
        value = field(w.hypergeometric(exact[:2], exact[2:]))
        if radius(value) < bound * shift:
            break
    value = value.add_error(bound * shift if shift < 1 else bound)
    real = z.real() < 1 and all(p.is_real() for p in (z, a, b, c))
    return field(value.real()) if real else value
