"""The points where an integral may fail to be analytic in its symbol, and the pieces between."""

from __future__ import annotations

import operator
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import Callable, NamedTuple

from sage.all import (
    QQ,
    SR,
    ComplexBallField,
    Rational,
    cos,
    cosh,
    min_symbolic,
    oo,
    pi,
    sin,
    sinh,
)
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ..aliases import Ball, Field, Polynomial
from ..integrands import (
    TABLE,
    Arrangement,
    BallFormula,
    Integral,
    Rates,
    Unreadable,
    addends,
    by_deltas,
    delta_order,
    first_readable,
    forms,
    function_name,
    is_finite,
    is_integer,
    is_rational,
    mapped,
    multiplicands,
    piece,
    sharpened,
    supports,
    with_bounds,
)
from .points import PRECISIONS, RealPoint, compare, simplest_between
from .projection import Projection, distinct
from .zeros import sign_at, value_at, zeros_between

#: For the meromorphic functions that are not holonomic, a function that vanishes at their poles.
_POLES: dict[str, Callable[[Expression], Expression]] = {
    **dict.fromkeys(("tan", "sec"), cos),
    **dict.fromkeys(("cot", "csc"), sin),
    **dict.fromkeys(("tanh", "sech"), cosh),
    **dict.fromkeys(("coth", "csch"), sinh),
    **dict.fromkeys(("gamma", "log_gamma", "psi"), lambda z: sin(pi * min_symbolic(z, 0))),
    "factorial": lambda z: sin(pi * min_symbolic(z + 1, 0)),
    "zeta": lambda z: z - 1,
}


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
    try:
        return _projected(with_bounds(integral), name, low, high)
    except Unreadable:
        if integral.ranges:
            raise
    return Breaks(_of_formula(integral.f, name, low, high), True)


def _projected(integral: Integral, name: str, low: RealPoint, high: RealPoint) -> Breaks:
    read = partial(Arrangement, name=name, span=span_around(low, high))
    points: list[RealPoint] = []
    complete = True
    for arrangement in first_readable(forms(integral, {name}), read):
        further: set[Polynomial] = set()
        if arrangement.inner:
            rates = Rates(arrangement)
            arrangement, further = rates.arrangement, rates.walls
            complete = complete and rates.complete
        projection = Projection(arrangement, arrangement.walls() | further)
        points += projection.points(low, high)
        complete = complete and projection.complete
    return Breaks(distinct(points), complete)


def span_around(low: RealPoint, high: RealPoint) -> tuple[Rational | None, Rational | None]:
    return _beyond(low, -1), _beyond(high, 1)


def _beyond(end: RealPoint, side: int) -> Rational | None:
    """A rational number at a finite end, or a little further out."""
    if end.infinite:
        return None
    ball = end.ball(PRECISIONS[0])
    edge = (ball.lower() if side < 0 else ball.upper()).exact_rational()
    return side * QQ((side * 64 * edge).ceil()) / 64


def _of_formula(e: Expression, name: str, low: RealPoint, high: RealPoint) -> list[RealPoint]:
    """The break points of any formula: those of its parts, and where they are singular for it."""
    if not e.variables():
        return []
    with suppress(Unreadable):
        return _projected(Integral(e, ()), name, low, high).points
    points = [p for g in e.operands() for p in _of_formula(g, name, low, high)]
    return distinct(points + [p for z in _critical(e, name) for p in _zeros(z, name, low, high)])


def _critical(e: Expression, name: str) -> list[Expression]:
    """Functions off whose zeros ``e`` is analytic wherever its operands are."""
    function, operands = function_name(e), e.operands()
    if e.operator() is operator.pow:
        return [] if is_integer(operands[1]) and operands[1] > 0 else operands[:1]
    if e.operator() in (add_vararg, mul_vararg):
        return []
    if function in ("max", "min"):
        return [a - b for a, b in combinations(operands, 2)]
    z, *others = (g for g in operands if g.variables())
    if others:
        raise ValueError(f"cannot find where {e} is singular: several of its arguments vary")
    if function in _POLES and len(operands) == 1:
        return [_POLES[function](z)]
    alone = mapped(e, lambda g: SR.symbol(name) if g.variables() else g)
    singular = _projected(Integral(alone, ()), name, *map(RealPoint.of, (-oo, oo))).points
    numbers = [point.algebraic for point in singular]
    if not all(c is not None and c in QQ for c in numbers):
        raise ValueError(f"cannot find where {e} is singular: its parameters are not rational")
    # A cut on the imaginary axis matters only if z is not real, which a search for zeros tells.
    upright = function in TABLE and TABLE[function].cuts == "imaginary"
    return [z - QQ(c) for c in numbers] + [1 + z**2] * upright


def _zeros(z: Expression, name: str, low: RealPoint, high: RealPoint) -> list[RealPoint]:
    """Points off which ``z`` is analytic, and neither vanishes nor crosses the real axis."""
    if not z.variables():
        return []
    with suppress(Unreadable):
        return _projected(Integral(z.log(hold=True), ()), name, low, high).points
    points = _of_formula(z, name, low, high)
    for a, b in zip([low, *points], [*points, high]):
        inside = simplest_between(a, b)
        own = resolved(z, name, inside)
        if not _is_real(own, name, inside):
            own = _imaginary_part(own, name, inside)
        for g in multiplicands(own):
            base = g.operands()[0] if g.operator() is operator.pow else g
            if base.variables() and function_name(base) not in ("exp", "gamma", "factorial"):
                points = points + zeros_between(base, name, a, b)
    return points


def _is_real(e: Expression, name: str, point: Rational) -> bool:
    field = ComplexBallField(PRECISIONS[1])
    return not e.variables() or BallFormula(e, [name]).analytic(field, field(point))[1]


def _imaginary_part(z: Expression, name: str, point: Rational) -> Expression:
    """That of a combination of real formulas, with complex coefficients."""
    total = SR.zero()
    for term in addends(z.expand()):
        rest = SR.one().mul(*(g for g in multiplicands(term) if g.variables()))
        c = SR.one().mul(*(g for g in multiplicands(term) if not g.variables()))
        if not _is_real(rest, name, point):
            break
        total += c.imag_part() * rest
    else:
        if not total.is_trivial_zero() and _is_real(total, name, point):
            return total
    raise ValueError(f"cannot find the zeros of {z}: it is not seen to be real")


def resolved(f: Expression, name: str, point: Rational) -> Expression:
    """The formula without steps, kinks and deltas that equals ``f`` around a point."""
    x, here = SR.symbol(name), RealPoint.of(QQ(point))

    def sign(e: Expression) -> int:
        side: int | None
        z = e.operands()[0]
        if z.is_polynomial(x) and is_rational(value := z.subs({x: point})):
            side = int(QQ(value.pyobject()).sign())
        else:
            side = sign_at(z, name, here)
        if not side and not z.is_trivial_zero():
            # The argument touches 0 without a change of sign, or else it is 0 all around.
            far = RealPoint.of(QQ(point) + 1)
            beside = simplest_between(here, distinct([far, *_zeros(z, name, here, far)])[0])
            side = sign_at(z, name, RealPoint.of(beside))
        if side is None or not side and function_name(e) == "heaviside":
            raise ValueError(f"{e} has no value around {name} = {point}")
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
            # This refuses an argument that is not a real rational function.
            Arrangement(Integral(delta, ()), name)
            slope = z.normalize().diff(x)
            for zero in break_points(Integral(1 / z.numerator(), ()), name).points:
                if (place := compare(low, zero) * compare(high, zero)) > 0:
                    continue
                mass = piece(rest, partial(_sign_under_delta, name, zero, order))
                if mass.is_trivial_zero():
                    continue
                if not place or not (side := sign_at(slope, name, zero)):
                    raise ValueError(f"{delta} is not defined at a bound or at a multiple zero")
                mass = direction * side * mass / slope
                for _ in range(order):
                    mass = -mass.diff(x) / slope
                masses.append((mass, zero))

    def total(field: Field) -> Ball:
        return sum((value_at(g, name, at, field) for g, at in masses), field.zero())

    if not is_finite(value := sharpened(total, bits, bits + 30)):
        raise ValueError(f"cannot integrate {f}: a delta lies where another factor is singular")
    return value


def _sign_under_delta(name: str, zero: RealPoint, order: int, e: Expression) -> int:
    """A kink may lie under a delta, but not under its derivative, and a jump under neither."""
    side = sign_at(e.operands()[0], name, zero)
    if side is None or not side and (order or function_name(e) != "abs"):
        raise ValueError(f"dirac_delta is not defined where {e} changes its form")
    return side or 1


def is_bounded(integral: Integral) -> bool:
    """True only if the integrand is a polynomial on each cell, and 0 outside a bounded set."""
    try:
        found = Arrangement(with_bounds(integral))
        if not found.is_polynomial():
            return False
        # Where no inequality shows a bound, the slices beyond all the break points must be empty.
        names = [found.scope.name(x) for x in found.unbounded()]
        outer = (_are_empty(g, name, True) for name in names for g in supports(found))
        return not (names and found.scope.meanings) and all(outer)
    except ValueError:
        return False


def _are_empty(indicator: Integral, name: str, extreme: bool = False) -> bool:
    """Whether all the slices of an open set along a variable are empty, or the ``extreme`` ones."""
    f, rest = indicator.f, tuple(r for r in indicator.ranges if r.name != name)
    breaks = break_points(Integral(f, rest), name)
    ends = [RealPoint.of(-oo), *breaks.points, RealPoint.of(oo)]
    pairs = [(a, b) for a, b in zip(ends, ends[1:]) if not extreme or a.infinite or b.infinite]
    samples = (simplest_between(a, b) for a, b in pairs)
    if not rest:
        return all(resolved(f, name, point).is_trivial_zero() for point in samples)
    slices = (Integral(f.subs({SR.symbol(name): point}), rest) for point in samples)
    return breaks.complete and all(_are_empty(g, rest[-1].name) for g in slices)
