"""What a numerical value rests on, and the search for enough precision."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum
from typing import Callable

from sage.all import RealBallField

from ..aliases import Ball
from ..integrands import log2, radius


class Doubt(Enum):
    """A step that is numerical evidence, and no proof. Pickles hold the names."""

    CONFIRMED = "an ODE was confirmed at random primes; proof=True proves it"
    ESTIMATED = "the error near a singular or infinite end of an integral is an estimate"
    CONVERGENT = "that a multiple integral converges was only checked numerically"
    UNBROKEN = "that an integral is analytic across an interval was only checked at some points"
    SMOOTH = "that the function is no worse at a singular point of its ODE was found numerically"
    ROUNDED = "a transcendental constant in an ODE was rounded, with an estimate of the effect"


def error(ball: Ball) -> float:
    """The binary logarithm of the radius."""
    return log2(radius(ball))


def widened(ball: Ball, scale: float) -> Ball:
    """The ball with two to the power ``scale`` more of error. A real one stays real."""
    if scale == -math.inf:
        return ball
    more = RealBallField(30)(2) ** math.ceil(scale)
    if ball.imag().is_zero():
        return ball.parent()(ball.real().add_error(more))
    return ball.add_error(more)


def accurate(compute: Callable[[int], Sequence[Ball]], bits: int) -> Sequence[Ball]:
    """Balls with this many correct bits, from a computation that takes a working precision.

    A value that may be 0 has no correct bit. It is accepted once the precision has been doubled
    and its radius is small in absolute terms.
    """
    working = bits + 8
    for _ in range(8):
        balls, missing = compute(working), 0.0
        for ball in balls:
            if not ball.contains_zero():
                missing = max(missing, error(ball) - log2(ball) + bits)
            elif not ball.is_zero() and (working < 2 * bits or error(ball) > -bits):
                missing = max(missing, working)
        if not missing:
            return balls
        working += math.ceil(missing) + 16
    raise ArithmeticError(f"the digits asked for are not reached at a precision of {working} bits")
