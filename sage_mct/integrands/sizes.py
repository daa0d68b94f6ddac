"""The sizes of balls. Sage's ``rad`` and ``mid`` abort on the exponents that occur at infinity."""

from __future__ import annotations

import math

from sage.all import RealBallField

from ..aliases import Ball

_REALS = RealBallField(53)
_ONE = _REALS.one()


def is_finite(z: Ball) -> bool:
    return z.above_abs().is_finite()


def radius(z: Ball) -> Ball:
    """An upper bound, as a real ball."""
    return _REALS(z.real().rad_as_ball() + z.imag().rad_as_ball())


def log2(z: Ball) -> float:
    """The logarithm of the largest absolute value in a ball."""
    size = _REALS(z.above_abs())
    if size.is_zero() or not size.is_finite():
        return -math.inf if size.is_zero() else math.inf
    return max(-1e300, min(1e300, float(size.log().mid()) / math.log(2)))


def magnitude(z: Ball) -> float:
    """An integer near ``log2(z)``, and not below it, which is faster to find."""
    exponent = -_ONE.add_error(z.above_abs()).accuracy()
    return exponent if abs(exponent) < 2**50 else log2(z)
