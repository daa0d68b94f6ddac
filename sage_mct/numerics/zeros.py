"""The signs and the zeros of a formula that is real and analytic on an interval."""

from __future__ import annotations

import operator

from sage.all import QQ, SR, ComplexBallField, RealBallField, RealIntervalField, oo
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ..aliases import Ball, Field, Number
from ..integrands import BallFormula, function_name, is_finite, is_integer
from ..kernels import check
from .points import PRECISIONS, RealPoint, simplest_between

_INTERVALS = RealIntervalField(100)
#: The functions that Sage evaluates on infinite intervals too.
_ELEMENTARY = {"exp", "log", "sin", "cos", "sinh", "cosh", "tanh", "arctan", "arcsinh"}
#: The highest multiplicity of a zero, and the most intervals to look at.
_ORDER, _BUDGET = 4, 400


def value_at(e: Expression, name: str, point: RealPoint, field: Field) -> Ball:
    return BallFormula(e, [name])(field, field(point.ball(field.precision())))


def sign_at(z: Expression, name: str, point: RealPoint) -> int | None:
    """The sign of a real formula: 0 if it passes for zero, and ``None`` if it has no value."""
    for bits in PRECISIONS:
        if point.infinite or not is_finite(
            value := value_at(z, name, point, ComplexBallField(bits))
        ):
            if point.infinite or bits > PRECISIONS[1]:
                return None
        elif not value.imag().contains_zero():
            raise ValueError(f"{z} has no sign at {name} = {point.ball(30).mid()}: it is not real")
        elif not value.real().contains_zero():
            return 1 if value.real() > 0 else -1
    return 0


def _image(e: Expression, name: str, interval: Number) -> Number:
    """An interval that holds the values of a formula, all of whose parts are real."""
    head, function = e.operator(), function_name(e)
    positive, line = _INTERVALS(0, oo), _INTERVALS(-oo, oo)
    if e.is_symbol():
        return interval
    if e.variables() and (
        head in (add_vararg, mul_vararg, operator.pow) or function in _ELEMENTARY
    ):
        z, *others = (_image(g, name, interval) for g in e.operands())
        if head is operator.pow and is_integer(k := e.operands()[1]):
            value = z ** int(k)
        elif head is operator.pow or function == "log":
            value = z.intersection(positive).log() if z.overlaps(positive) else line
            value = (value * others[0]).exp() if others else value
        else:
            value = getattr(z, function)() if function else head(z, *others)
    else:
        field = ComplexBallField(_INTERVALS.precision())
        ball = BallFormula(e, [name])(field, field(field.base()(interval)))
        value = _INTERVALS(ball.real()) if is_finite(ball) else line
    return line if value.is_NaN() else value


def zeros_between(z: Expression, name: str, low: RealPoint, high: RealPoint) -> list[RealPoint]:
    """The zeros of ``z``, by Rolle's theorem on intervals where some derivative has none."""
    derivatives = [z]
    for _ in range(_ORDER):
        derivatives.append(derivatives[-1].diff(SR.symbol(name)))
    found: list[RealPoint] = []
    pending = [(low, high)]
    for count, (a, b) in enumerate(pending):
        check()
        if count > _BUDGET:
            raise ValueError(f"cannot find the zeros of {z}, which may be infinitely many")
        left, right = (_INTERVALS(p.infinite * oo if p.infinite else p.ball(100)) for p in (a, b))
        interval = left.union(right)
        free = (k for k, g in enumerate(derivatives) if 0 not in _image(g, name, interval))
        order = next(free, None)
        own = None if order is None else _by_rolle(derivatives[: order + 1], name, a, b)
        if own is None:
            middle = RealPoint.of(simplest_between(a, b))
            own = [middle] * (sign_at(z, name, middle) == 0)
            pending += [(a, middle), (middle, b)]
        found += own
    return found


def _by_rolle(
    derivatives: list[Expression], name: str, low: RealPoint, high: RealPoint
) -> list[RealPoint] | None:
    """The zeros of the first if the last has none. ``None`` if a limit at an end would decide."""
    found: list[RealPoint] = []
    for z, slope in reversed(list(zip(derivatives, derivatives[1:]))):
        ends, found = [low, *found, high], []
        signs = [sign_at(z, name, point) for point in ends]
        for a, b, left, right in zip(ends, ends[1:], signs, signs[1:]):
            found += [a] * (left == 0 and a is not low)
            if not (rising := sign_at(slope, name, RealPoint.of(simplest_between(a, b)))):
                return None
            if left not in (0, rising) and right not in (0, -rising):
                if left is None or right is None:
                    return None
                found.append(_by_newton(z, slope, name, a, b, rising))
    return found


def _by_newton(
    z: Expression, slope: Expression, name: str, a: RealPoint, b: RealPoint, rising: int
) -> RealPoint:
    """The one zero, a simple one, of a monotonic function between two finite points."""
    inside = [a, b]
    # Rational ends keep the iteration away from the singular points at a and b.
    while a is inside[0] or b is inside[1]:
        middle = RealPoint.of(simplest_between(*inside))
        if not (side := sign_at(z, name, middle)):
            return middle
        inside[side == rising] = middle
    ends, formulas = [QQ(p.algebraic) for p in inside], [BallFormula(g, [name]) for g in (z, slope)]

    def ball(bits: int) -> Ball:
        precision = 2 * bits + 64
        while ends[1] - ends[0] > max(abs(ends[0]), QQ(2) ** -bits) / 2**bits:
            check()
            field, middle, width = ComplexBallField(precision), sum(ends) / 2, ends[1] - ends[0]
            around = field(field.base()(middle).add_error(width / 2))
            value, rate = (g(field, x).real() for g, x in zip(formulas, (field(middle), around)))
            if not value.contains_zero():
                ends[(value > 0) == (rising > 0)] = middle
            if not rate.contains_zero() and is_finite(field(better := middle - value / rate)):
                ends[0] = max(ends[0], better.lower().exact_rational())
                ends[1] = min(ends[1], better.upper().exact_rational())
            precision *= 1 if ends[1] - ends[0] <= width / 2 else 2
        return RealBallField(bits + 2)(RealIntervalField(bits + 2)(*ends))

    guess = RealIntervalField(64)(ball(64)).simplest_rational()
    exact = z.subs({SR.symbol(name): guess}).is_trivial_zero()
    return RealPoint.of(guess) if exact else RealPoint(ball)
