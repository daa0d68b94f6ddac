"""A numerical look for integrals that diverge, so that they get an error in place of an ODE.

It can only refuse an input. It does so where the integrand keeps its phase and is too large, at
one and the same rate for very different values of the other symbols. Values are balls, because
Sage's other numerical functions can take unbounded time at extreme arguments.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Union

from sage.all import QQ, ComplexBallField, Rational
from sage.structure.element import Expression

from ..aliases import Number
from ..kernels import check
from .balls import BallFormula
from .ranges import Integral, Range
from .rewriting import subexpressions
from .symbols import function_name, is_rational

_BALLS = ComplexBallField(400)
_SAMPLES = [QQ(c) for c in ("2/7", "-23/7", "1/997", "1009/9", "-3/11", "-2003/17", "37/13")]
#: Where a variable goes: to the end of this index, to a point, or nowhere.
Target = Union[int, Expression, None]
Values = dict[str, Number]


@dataclass(frozen=True, eq=False)
class _Same:
    """An expression as a key. Sage's own equality would try to prove an identity."""

    expression: Expression

    def __hash__(self) -> int:
        return id(self.expression)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.expression is self.expression


class _Unknown(Exception):
    """There is no value to judge by."""


def _real(z: Number) -> Number:
    if not z.imag().contains_zero():
        raise _Unknown
    return z.real().mid()


#: Terms are compared at these indices, of one parity, to see where the later ones are heading.
_LATE = (20, 22, 24)


@lru_cache(maxsize=32)
def _formula(e: _Same, names: tuple[str, ...]) -> BallFormula:
    return BallFormula(e.expression, names)


def _value(e: Expression, values: Values) -> Number:
    return _formula(_Same(e), tuple(values))(_BALLS, *values.values())


def require_convergence(
    integral: Integral, index: str | None = None, shown: Expression | None = None
) -> None:
    """Raise an error that names a point, a face or a corner where the integral diverges.

    The message has the formula ``shown``, by default the integrand.
    """
    if not integral.ranges or not all(r.bounds for r in integral.ranges):
        return
    for targets in _targets(integral):
        if (when := _failure(integral, targets, index)) is not None:
            places = ", ".join(
                f"{r.name} = {r.bounds[target] if isinstance(target, int) else target}"
                for r, target in zip(integral.ranges, targets)
                if target is not None
            )
            how = "diverges" if len(targets) == 1 else "diverges in absolute value"
            text = str(integral.f if shown is None else shown)[:200]
            raise ValueError(f"the integral of {text} {how} at {places}{when}")


def _failure(integral: Integral, targets: Sequence[Target], index: str | None) -> str | None:
    """For which values of the index the integral diverges, as the end of a sentence."""
    if index is None:
        return "" if _diverges(integral, targets, {}) else None
    for n in range(4):
        if _diverges(integral, targets, {index: n}):
            return f", for {index} = {n}"
    return f", for large {index}" if _worsens(integral, targets, index) else None


def _diverges(integral: Integral, targets: Sequence[Target], fixed: Mapping[str, int]) -> bool:
    rates = (_rate(_steps(integral, targets, sample, fixed)) for sample in _SAMPLES)
    try:
        first = next(rates)
        return all(abs(rate - first) < 0.03 * (1 + first) for rate in rates)
    except (_Unknown, ArithmeticError, TypeError, ValueError):
        return False


def _worsens(integral: Integral, targets: Sequence[Target], index: str) -> bool:
    """Whether the mass is like a power whose exponent grows steadily with the index."""
    try:
        for sample in _SAMPLES:
            powers = (_exponent(_steps(integral, targets, sample, {index: n})) for n in _LATE)
            a, b = next(powers), next(powers)
            if b - a < 0.05 or abs(next(powers) - 2 * b + a) > 0.01:
                return False
    except (_Unknown, ArithmeticError, TypeError, ValueError):
        return False
    return True


def _targets(integral: Integral) -> Iterator[Sequence[Target]]:
    ranges = integral.ranges
    for k, own in enumerate(ranges):
        inner = [r.symbol for r in ranges[:k]]
        poles = (pole for pole in _poles(integral.f, own.symbol) if not any(map(pole.has, inner)))
        for target in (0, 1, *poles):
            yield [target if j == k else None for j in range(len(ranges))]
    if len(ranges) < 4:
        corners = product((None, 0, 1), repeat=len(ranges))
        yield from (targets for targets in corners if len(targets) - targets.count(None) > 1)


def _poles(f: Expression, x: Expression) -> Iterator[Expression]:
    """Points where a denominator vanishes, as far as a simple formula gives them."""
    for g in subexpressions(f):
        base, *exponent = g.operands() or [g]
        fixed = g.operator() is operator.pow and is_rational(exponent[0])
        if fixed and exponent[0].pyobject() < 0 or function_name(g) == "power_":
            while function_name(base) == "abs":
                (base,) = base.operands()
            if base.is_polynomial(x) and (degree := base.expand().degree(x)) in (1, 2):
                c, b, a = (base.expand().coefficient(x, k) for k in range(3))
                if degree == 1:
                    yield -c / b
                else:
                    yield from ((-b + s * (b**2 - 4 * a * c).sqrt()) / (2 * a) for s in (1, -1))


def _rate(steps: Iterator[Number]) -> float:
    """By what power the mass near the targets grows as the distance shrinks, if it steadily does.

    The power 0 is a logarithmic divergence.
    """
    total = _BALLS.zero()
    for step in steps:
        if not step.real() > QQ((-1, 10_000)):
            raise _Unknown
        total += step
    return float(_real(total.real() / _BALLS(7).log()))


def _exponent(steps: Iterator[Number]) -> float:
    """That power, of either sign, if it is the same at each step."""
    first, *others = (float(s.real()) / math.log(k / (k - 1)) for k, s in zip((2, 3, 4), steps))
    if not all(abs(power - first) < 0.01 for power in others):
        raise _Unknown
    return first


def _steps(
    integral: Integral, targets: Sequence[Target], sample: Rational, fixed: Mapping[str, int]
) -> Iterator[Number]:
    """By what logarithms the mass grows, in one phase, from a distance to its half, third, ..."""
    parts = [g for formula in integral.formulas() for g in subexpressions(formula)]
    names = sorted({str(g) for g in parts if g.is_symbol()} - {r.name for r in integral.ranges})
    values = {name: _BALLS(sample * (k + 5) / 5) for k, name in enumerate(names)}
    values.update({name: _BALLS(n) for name, n in fixed.items()})
    # The distance must be below every scale that the numbers in the formula can set.
    height = max([10, *(QQ(g.pyobject()).height() for g in parts if is_rational(g))])
    pairs = zip(integral.ranges, targets)
    far = any(isinstance(end, int) and r.bounds[end].is_infinity() for r, end in pairs)
    scale = _BALLS(height) ** -2 / 10 ** (7 if far else 20)
    # An oscillation must not be met in one phase at every sample.
    scale /= 1 + abs(sample) / 10**6
    last = _mass(integral, targets, values, scale)
    for k in range(2, 8):
        previous, last = last, _mass(integral, targets, values, scale / k)
        step = (last / previous).log()
        if not (step.imag().abs() < QQ((1, 20)) and step.rad() < 0.001):
            raise _Unknown
        yield step


def _mass(
    integral: Integral, targets: Sequence[Target], values: Values, distance: Number
) -> Number:
    """The integrand at this distance from the targets, times the volume of the points like it."""
    check()
    volume, point = _BALLS.one(), dict(values)
    for k, (own, target) in reversed(list(enumerate(zip(integral.ranges, targets)))):
        share = QQ((10 * k + 30, 71)) - (10 * k + 30) // 71
        point[own.name], length = _coordinate(own, target, point, distance, share)
        volume *= length
    return _value(integral.f, point) * volume


def _coordinate(
    own: Range, target: Target, values: Values, distance: Number, share: Rational
) -> tuple[Number, Number]:
    """A value of one variable, and the length of the interval that it stands for."""
    sides = [b.is_positive_infinity() - b.is_negative_infinity() for b in own.bounds]
    ends = [_BALLS(0) if side else _value(b, values) for b, side in zip(own.bounds, sides)]
    if isinstance(target, Expression):
        point = _BALLS(_real(_value(target, values)))
        a, b = (side or _real(end - point) for end, side in zip(ends, sides))
        if not a * b < -1e-60:
            raise _Unknown
        return point + distance * share, distance
    if target is None and not any(sides):
        return ends[0] + (ends[1] - ends[0]) * share, ends[1] - ends[0]
    if target is None:
        target, distance = int(bool(sides[0])), _BALLS.one()
    if sides[target]:
        return ends[1 - target] + sides[target] * share / distance, 1 / distance
    length = distance * (sides[1 - target] or ends[1 - target] - ends[target])
    return ends[target] + length * share, length
