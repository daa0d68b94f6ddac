"""Points of the extended real line, known to any precision."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from sage.all import AA, QQ, SR, QQbar, Rational, RealBallField, RealIntervalField, parent

from ..aliases import Ball, Formula, Number, Polynomial
from ..integrands import ball_value, is_finite, is_rational, looks_algebraic, refuse_floats

#: The precisions at which a number is told from zero. No algorithm is known that does so for all
#: constants, so one that is not algebraic counts as zero if it passes for it at the last of these.
PRECISIONS = (48, 256, 2048, 8192)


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
        if parent(value) in (AA, QQ):
            exact = AA(value)
            return cls(lambda bits: _enclosure(exact, bits), exact)
        e = SR(value)
        if e.is_infinity() and (side := e.is_positive_infinity() - e.is_negative_infinity()):
            return cls(lambda bits: RealBallField(bits)(side * float("inf")), None, side)
        if is_rational(e):
            return cls.of(QQ(e.pyobject()))
        if not (e.is_infinity() or e.variables()):
            refuse_floats(e)
            if looks_algebraic(e):
                if not (z := QQbar(e.pyobject() if e.is_numeric() else e)).imag():
                    return cls.of(z.real())
            elif is_finite(z := ball_value(e, {}, 256)) and z.imag().contains_zero():
                return cls(lambda bits: ball_value(e, {}, bits).real())
        raise ValueError(f"{value} is not a real number")


def _enclosure(number: Number, bits: int) -> Ball:
    return RealBallField(bits)(number.interval(RealIntervalField(bits + 2)))


def rational_norm(p: Polynomial) -> Polynomial:
    """A polynomial over QQ whose roots are those of ``p`` and of its conjugates."""
    if (field := p.base_ring()) is QQ:
        return p
    a, x = QQ["a, x"].gens()
    plain = sum((c.polynomial()(a) * x**k for k, c in p.dict().items()), 0 * x)
    return QQ["x"](plain.resultant(field.polynomial()(a), a))


def compare(a: RealPoint, b: RealPoint) -> int:
    """The sign of ``a - b``. See ``PRECISIONS`` for numbers that are not known to be algebraic."""
    if a is b or a.infinite or b.infinite:
        return (a.infinite > b.infinite) - (a.infinite < b.infinite)
    for bits in PRECISIONS:
        if not (gap := a.ball(bits) - b.ball(bits)).contains_zero():
            return 1 if gap > 0 else -1
        if bits > PRECISIONS[0] and a.algebraic is not None and b.algebraic is not None:
            return int((a.algebraic - b.algebraic).sign())
    return 0


def simplest_between(a: RealPoint, b: RealPoint) -> Rational:
    """A rational number of small height between ``a < b``, well away from both."""
    if compare(a, b) >= 0:
        raise ValueError("there is no number in an empty interval")
    if a.infinite and b.infinite:
        return QQ.zero()
    if side := a.infinite or b.infinite:
        end = (b if a.infinite else a).ball(64).mid().exact_rational()
        step = side * max(QQ.one(), abs(end))
        return _simplest(*sorted((end + 3 * step / 4, end + 3 * step / 2)))
    bits = 64
    while (b.ball(bits) - a.ball(bits)).accuracy() < 20:
        bits *= 2
    low, high = (p.ball(bits).mid().exact_rational() for p in (a, b))
    return _simplest((3 * low + high) / 4, (low + 3 * high) / 4)


def _simplest(low: Rational, high: Rational) -> Rational:
    bits = 64 + (max(abs(low), abs(high)) / (high - low)).ceil().nbits()
    return RealIntervalField(bits)(low, high).simplest_rational()
