"""How small a term of an integral can be, so that it is not taken for a relation."""

from __future__ import annotations

import math
import operator

from sage.all import QQ, Rational
from sage.structure.element import Expression

from ..aliases import Ball
from ..integrands import (
    TABLE,
    Integral,
    ball_value,
    function_name,
    is_finite,
    is_rational,
    log2,
    prepared,
    subexpressions,
)
from ..numerics import RealPoint, break_points, with_value


def hidden_bits(given: Integral, name: str, point: Rational) -> float:
    """How far below the others a term of an integral could lie at a point, by an estimate.

    A tiny term needs a long number in the formula, a fast wave, or a part of the integrand that is
    tiny or huge at a corner or a break point.
    """
    integral = with_value(given, name, point)
    found = [math.log2(c.height()) for g in integral.formulas() for c in _numbers(g)]
    found += (_damping(g, given) for g in subexpressions(given.f) if function_name(g))
    for own in prepared(integral) if integral.ranges else [integral]:
        corners = _corners(own)
        for g in subexpressions(own.f):
            if g.operator() is not tuple and "dirac_delta" not in str(g):
                values = (ball_value(g, corner, 20) for corner in corners)
                found += (abs(log2(c)) for c in values if is_finite(c) and not c.contains_zero())
    return max(found, default=0)


def _numbers(e: Expression) -> list[Rational]:
    return [QQ(g.pyobject()) for g in subexpressions(e) if is_rational(g)]


def _damping(g: Expression, integral: Integral) -> float:
    """The bits that a wave cancels, up to a pole or a saddle that other numbers put far away.

    The ODE shows what the parameter adds to the speed of the wave.
    """
    name, f, variables = function_name(g), integral.f, {r.name for r in integral.ranges}
    if not (name in ("exp", "cos") or name in TABLE and TABLE[name].wave):
        return 0
    point = {str(x): int(str(x) in variables) for x in g.variables()}
    phase = ball_value(g.operands()[-1], point, 20)
    if not is_finite(phase := phase.imag() if name == "exp" else phase):
        return 0
    calls = (h for h in subexpressions(f) if function_name(h) or h.operator() is operator.pow)
    inner = [h for h in calls if h.variables() and not h.is_trivially_equal(g)]
    sizes = (max(abs(c), 1 / abs(c)) for h in inner for c in _numbers(h) if c)
    exponents = (h.operands()[0] for h in inner if function_name(h) == "exp")
    curved = (z.diff(x).has(x) for z in exponents for x in z.variables() if str(x) in variables)
    speed, reach = 2.0 ** min(log2(phase), 100), float(min(max(sizes, default=1), 10**9))
    return speed * reach * (max(1, speed / 4) if any(curved) else 1)


def _corners(integral: Integral) -> list[dict[str, Ball]]:
    """Points whose coordinates are finite bounds, or break points of the outer variable."""
    if not integral.ranges:
        return [{}]
    *inner, (name, bounds) = integral.ranges
    low, high = sorted(map(RealPoint.of, bounds), key=lambda p: p.ball(64).mid())
    ends = [low, high, *break_points(Integral(integral.f, tuple(inner)), name, low, high).points]
    marks = [p.ball(64) for p in ends if not p.infinite] or [0]
    points = [{name: mark} for mark in marks]
    for own in reversed(inner):
        finite = [b for b in own.bounds if not b.is_infinity()]
        more = [0, *marks] if len(finite) < 2 else []
        points = [
            {**point, own.name: value}
            for point in points[:50]
            for value in (*(ball_value(b, point, 64) for b in finite), *more)
        ]
    return points
