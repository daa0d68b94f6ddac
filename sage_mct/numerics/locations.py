"""Points of the complex plane, exact where they are algebraic."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Union

from sage.all import CC, QQ, SR, ComplexBallField, QQbar, QuadraticField, Rational, parent

from ..aliases import Ball, Formula, Number
from ..integrands import ball_value, is_finite, looks_algebraic, refuse_floats
from .points import RealPoint

GAUSSIAN = QuadraticField(-1, "I")


@dataclass(frozen=True)
class Inexact:
    """A number that is not known to be algebraic."""

    #: From a precision, a ball around it.
    ball: Callable[[int], Ball]


Location = Union[Number, Inexact]


def read_point(given: Formula) -> Location:
    """A user's point. A float stands for the simplest rational number that rounds to it."""
    if isinstance(given, bool) or not SR.has_coerce_map_from(parent(given)):
        raise TypeError(f"a point must be a number, not {given!r}")
    e = SR(given)
    if e.variables():
        raise ValueError(f"the point {e} is no number: give a value to {e.variables()[0]}")
    if e.is_infinity() or str(e) == "NaN":
        raise ValueError(f"a point must be finite, unlike {e}")
    if e.is_numeric() and not looks_algebraic(e):
        z = e.pyobject()
        if hasattr(z, "diameter"):
            raise TypeError(f"a point must be one number, not the interval {given}")
        z = z if hasattr(z, "prec") else CC(z)
        e = QQ(z.real()) + QQ(z.imag()) * SR.I()
    refuse_floats(e)
    if not looks_algebraic(e):
        if not is_finite(ball_value(e, {}, 64)):
            raise ValueError(f"the point {e} has no finite value")
        return Inexact(lambda bits: ball_value(e, {}, bits))
    z = QQbar(e.pyobject() if e.is_numeric() else e)
    if z.real() in QQ and z.imag() in QQ:
        return GAUSSIAN([z.real(), z.imag()]) if z.imag() else QQ(z)
    return z if z.imag() else z.real()


def located(point: RealPoint) -> Location:
    return Inexact(point.ball) if point.algebraic is None else point.algebraic


def on_the_line(point: Location) -> RealPoint | None:
    """The point as a real one, if it is."""
    if not ball_at(point, 64).imag().is_zero():
        return None
    if isinstance(point, Inexact):
        return RealPoint(lambda bits: ball_at(point, bits).real())
    return RealPoint.of(point)


def ball_at(point: Location, bits: int) -> Ball:
    """A complex ball around a point."""
    return ComplexBallField(bits)(point.ball(bits) if isinstance(point, Inexact) else point)


def along(a: Location, b: Location, share: Number) -> Location:
    """The point ``a + share (b - a)``."""
    if all(parent(z) in (QQ, GAUSSIAN) for z in (a, b)):
        z = (1 - share) * GAUSSIAN(a) + share * GAUSSIAN(b)
        return z if z.imag() else QQ(z)
    return Inexact(lambda k: ball_at(a, k) + ball_at(share, k) * (ball_at(b, k) - ball_at(a, k)))


def small_rational(point: Location) -> Rational | None:
    """The point in QQ, if it plainly is. This spares others the search for a minimal polynomial."""
    if isinstance(point, (Rational, Inexact)):
        return point if isinstance(point, Rational) else None
    ball = ball_at(point, 256)
    guess = QQ.zero() if ball.contains_zero() else QQ(ball.real().mid().n(100))
    return guess if (ball - guess).contains_zero() and point == guess else None


def rounded(z: Ball, bits: int) -> Number:
    """A rational or Gaussian number near a ball."""
    scale = QQ(2) ** (bits - z.mid().abs().log2().ceil()) if z.mid() else QQ.one()
    real, imaginary = ((part.mid() * scale).round() / scale for part in (z.real(), z.imag()))
    return GAUSSIAN([real, imaginary]) if imaginary else real


def short(point: Location | RealPoint) -> str:
    """A point as a message shows it."""
    if isinstance(point, RealPoint):
        return f"{'+-'[point.infinite < 0]}Infinity" if point.infinite else short(located(point))
    if (exact := small_rational(point)) is not None:
        return str(exact)
    z = ball_at(point, 64).mid().n(digits=6)
    return str(z if z.imag() else z.real())
