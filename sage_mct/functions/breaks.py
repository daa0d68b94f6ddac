"""The points where an integral may fail to be analytic in its symbol, and the pieces between."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from sage.all import QQ, SR, ComplexBallField, Rational, oo
from sage.structure.element import Expression

from ..aliases import Ball, Field
from ..integrands import (
    Arrangement,
    BallFormula,
    Integral,
    Rates,
    by_deltas,
    delta_order,
    first_readable,
    forms,
    function_name,
    is_bounded,
    is_finite,
    is_rational,
    piece,
    prepared,
    sharpened,
    with_bounds,
)
from .points import PRECISIONS, RealPoint, compare, simplest_between
from .projection import Projection, distinct

__all__ = ["Breaks", "break_points", "is_bounded", "point_masses", "prepared", "resolved"]
__all__ += ["with_bounds"]


class Breaks(NamedTuple):
    """Between two neighbouring ``points``, an integral is analytic or else nowhere defined."""

    points: list[RealPoint]
    #: Whether it is proved that no point is missing.
    complete: bool


def break_points(
    integral: Integral, name: str, low: RealPoint | None = None, high: RealPoint | None = None
) -> Breaks:
    """The break points, strictly between two points, of an integral whose symbol is ``name``."""
    low, high = low or RealPoint.of(-oo), high or RealPoint.of(oo)
    read = partial(Arrangement, name=name, span=(_beyond(low, -1), _beyond(high, 1)))
    points: list[RealPoint] = []
    complete = True
    for arrangement in first_readable(forms(integral, {name}), read):
        walls = arrangement.walls()
        if arrangement.inner:
            rates = Rates(arrangement)
            walls, complete = walls | rates.walls, complete and rates.complete
        projection = Projection(arrangement, walls)
        points += projection.points(low, high)
        complete = complete and projection.complete
    return Breaks(distinct(points), complete)


def _beyond(end: RealPoint, side: int) -> Rational | None:
    """A rational number at a finite end, or a little further out."""
    if end.infinite:
        return None
    ball = end.ball(64)
    edge = (ball.lower() if side < 0 else ball.upper()).exact_rational()
    return side * QQ((side * 64 * edge).ceil()) / 64


def _value(e: Expression, name: str, point: RealPoint, field: Field) -> Ball:
    return BallFormula(e, [name])(field, field(point.ball(field.precision())))


def _sign_at(z: Expression, name: str, point: RealPoint) -> int:
    """The sign of a real formula at a point, or 0 if it passes for zero or has no value."""
    for bits in PRECISIONS:
        value = _value(z, name, point, ComplexBallField(bits))
        if not value.imag().contains_zero():
            raise ValueError(
                f"{z} is not real at {name} = {point.ball(30).mid()}, so it has no sign"
            )
        if not value.real().contains_zero():
            return 1 if value.real() > 0 else -1
    return 0


def resolved(f: Expression, name: str, point: Rational) -> Expression:
    """The formula without steps, kinks and deltas that equals ``f`` around a point."""
    x, here = SR.symbol(name), RealPoint.of(QQ(point))

    def sign(e: Expression) -> int:
        z = e.operands()[0]
        if z.is_polynomial(x) and is_rational(value := z.subs({x: point})):
            side = int(QQ(value.pyobject()).sign())
        else:
            side = _sign_at(z, name, here)
        if not side and not z.is_trivial_zero():
            # The argument touches 0 without a change of sign, or else it is 0 all around.
            later = break_points(Integral(z.log(hold=True), ()), name, here).points
            beside = simplest_between(here, later[0] if later else RealPoint.of(oo))
            side = _sign_at(z, name, RealPoint.of(beside))
        if not side and function_name(e) == "heaviside":
            raise ValueError(f"{e} has no value around {name} = {point}, where its argument is 0")
        return side

    return piece(SR(sum(g for deltas, g in by_deltas(f) if not deltas)), sign)


def point_masses(f: Expression, name: str, low: RealPoint, high: RealPoint, bits: int) -> Ball:
    """What the deltas of a formula add to its integral from ``low`` to ``high``."""
    x, masses, direction = SR.symbol(name), [], compare(high, low)
    for deltas, rest in by_deltas(f):
        if len(deltas) > 1:
            raise ValueError(f"cannot integrate {f}: it has a product of deltas in one variable")
        for delta in deltas:
            z, order = delta.operands()[0], delta_order(delta) or 0
            if not z.is_rational_expression() and z.has(x):
                raise ValueError(f"cannot integrate {delta}: its argument is not rational")
            slope = z.normalize().diff(x)
            for zero in break_points(Integral(1 / z.numerator(), ()), name).points:
                if (place := compare(low, zero) * compare(high, zero)) > 0:
                    continue
                mass = piece(rest, partial(_sign_under_delta, name, zero, order))
                if mass.is_trivial_zero():
                    continue
                if not place or not (side := _sign_at(slope, name, zero)):
                    raise ValueError(f"{delta} is not defined at a bound or at a multiple zero")
                mass = direction * side * mass / slope
                for _ in range(order):
                    mass = -mass.diff(x) / slope
                masses.append((mass, zero))

    def total(field: Field) -> Ball:
        return sum((_value(g, name, at, field) for g, at in masses), field.zero())

    if not is_finite(value := sharpened(total, bits, bits + 30)):
        raise ValueError(f"cannot integrate {f}: a delta lies where another factor is singular")
    return value


def _sign_under_delta(name: str, zero: RealPoint, order: int, e: Expression) -> int:
    """A kink may lie under a delta, but not under its derivative, and a jump under neither."""
    side = _sign_at(e.operands()[0], name, zero)
    if not side and (order or function_name(e) != "abs"):
        raise ValueError(f"dirac_delta is not defined where {e} changes its form")
    return side or 1
