"""Balls that say what they rest on, and the search for enough precision."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Callable

from sage.all import ComplexBallField, RealBallField
from sage.rings.complex_arb import ComplexBall

from ..aliases import Ball
from ..runtime import checked_integer, limits
from .cubature import log2, radius


class Doubt(Enum):
    """A step that is numerical evidence, and no proof. Pickles hold the names."""

    CONFIRMED = "an ODE was confirmed at random primes; proof=True proves it"
    ESTIMATED = "the error near a singular or infinite end of an integral is an estimate"
    CONVERGENT = "that a multiple integral converges was only checked numerically"
    UNBROKEN = "that an integral is analytic across an interval was only checked at some points"
    SMOOTH = "that the function is no worse at a singular point of its ODE was found numerically"
    ROUNDED = "a transcendental constant in an ODE was rounded, with an estimate of the effect"


class Value(ComplexBall):
    r"""
    A complex ball that says whether it is proved to contain the value that it stands for.

    Arithmetic on it gives Sage's plain balls.

    EXAMPLES::

        sage: from sage_mct import integral_value
        sage: x = var("x")
        sage: value = integral_value(exp(x^2), over=[(x, 0, 1)], digits=10); value
        [1.462651745907 +/- ...] (certified)
        sage: 2*value
        [2.925303491814 +/- ...]
    """

    def __init__(self, ball: Ball, bits: int, doubts: Iterable[Doubt]) -> None:
        reals = RealBallField(bits)
        super().__init__(ComplexBallField(bits), reals(ball.real()), reals(ball.imag()))
        self._doubts = sorted(set(doubts), key=list(Doubt).index)

    def is_certified(self) -> bool:
        r"""
        Whether every step that led to the ball is a proof.

        EXAMPLES::

            sage: from sage_mct import integral_value
            sage: x = var("x")
            sage: integral_value(1/(1 + x^3), over=[(x, 0, 1)]).is_certified()
            True
        """
        return not self._doubts

    def evidence(self) -> list[str]:
        r"""
        The steps that are not proofs, in words.

        EXAMPLES::

            sage: from sage_mct import integral_value
            sage: x = var("x")
            sage: integral_value(exp(-x^2), over=[(x, 0, oo)]).evidence()
            ['the error near a singular or infinite end of an integral is an estimate']
        """
        return [doubt.value for doubt in self._doubts]

    def _repr_(self) -> str:
        return f"{super()._repr_()} ({'numerical evidence' if self._doubts else 'certified'})"

    def __reduce__(self) -> tuple[object, ...]:
        from . import _rebuild  # Pickles name the package, so that its files may move.

        names = [doubt.name for doubt in self._doubts]
        return _rebuild, (1, "value", self.real(), self.imag(), names)


def bits_for(digits: int) -> int:
    """The accuracy that a user's number of digits asks for."""
    digits = checked_integer("digits", digits)
    if digits < 1:
        raise ValueError(f"digits must be at least 1, not {digits}")
    limits.require("exponent", digits, "the number of digits")
    return math.ceil(digits * math.log2(10)) + 8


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
