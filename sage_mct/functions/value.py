"""Balls that say what they rest on."""

from __future__ import annotations

import math
from collections.abc import Iterable

from sage.all import ComplexBallField, RealBallField
from sage.rings.complex_arb import ComplexBall

from ..aliases import Ball
from ..numerics import Doubt
from ..runtime import checked_integer, limits


class Value(ComplexBall):
    r"""
    A complex ball that says whether it is proved to contain the value that it stands for.

    Arithmetic on it gives Sage's plain balls.

    EXAMPLES::

        sage: from sage_mct import integral_value
        sage: x = var("x")
        sage: value = integral_value(exp(x^2), over=[(x, 0, 1)], digits=10); value
        [1.462651745907... +/- ...] (certified)
        sage: 2*value
        [2.925303491814... +/- ...]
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
