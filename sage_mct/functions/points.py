"""Points of the extended real line, known to any precision."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from sage.all import AA, SR, ComplexBallField, RealBallField

from ..aliases import Ball, Formula, Number
from ..integrands import looks_algebraic


@dataclass(frozen=True, eq=False)
class RealPoint:
    """A real number, or an end of the line."""

    #: From a number of bits, a real ball with about that relative accuracy.
    ball: Callable[[int], Ball]
    #: The number in ``AA``, if it is known to be algebraic.
    algebraic: Number | None = None
    #: 1 or -1 at infinity, and otherwise 0.
    infinite: int = 0

    @classmethod
    def of(cls, value: Formula) -> RealPoint:
        """The point that a real constant stands for."""
        if value in AA if not hasattr(value, "is_symbol") else looks_algebraic(value):
            exact = AA(value)
            return cls(lambda bits: RealBallField(bits)(exact), exact)
        e = SR(value)
        if e.is_infinity():
            side = 1 if e.is_positive_infinity() else -1
            return cls(lambda bits: RealBallField(bits)(side * float("inf")), None, side)
        return cls(lambda bits: ComplexBallField(bits)(e).real())
