"""The solution of its telescoper that an integral is, near a point."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from sage.all import QQ, Rational, oo

from ..aliases import Ball
from ..integrands import is_finite, require_convergence
from ..numerics import (
    BallODE,
    Doubt,
    RealPoint,
    Solution,
    compare,
    fitted,
    guard_bits,
    ordinary_point,
    room_at,
)
from ..operators import ODE
from .parametric import Parametric

#: The accuracy of the first initial values. It serves 50 digits without new ones.
FIRST_BITS = 192
_ADVICE = "choose another point with at="


@dataclass
class InitialValues:
    """They are taken at the ordinary point ``base``, which is ``at`` or else beside it."""

    integral: Parametric
    telescoper: ODE
    at: Rational
    base: Rational
    #: The distance from the base to a break point.
    room: float
    #: 1 or -1 if the integral has values only on that side of ``at``.
    side: int = 0
    #: The best so far: their accuracy, the Taylor coefficients, and what is known of them.
    bits: int = 0
    values: Sequence[Ball] = ()
    is_real: bool = False
    may_vanish: bool = False
    doubts: set[Doubt] = field(default_factory=set)

    def solution(self, bits: int, doubts: set[Doubt]) -> Solution:
        L = self.telescoper
        equation = BallODE(L._flat_, bits + guard_bits(L.order()), doubts)
        if self.bits < bits:
            self._fit(equation)
            self.bits = bits
        doubts.update(self.doubts)
        return Solution(equation, self.base, list(map(equation.field, self.values)), self.is_real)

    def _fit(self, equation: BallODE) -> None:
        samples: list[Ball] = []

        def sample(point: Rational, bits: int) -> Ball:
            samples.append(self.integral.value(point, bits, self.doubts))
            return samples[-1]

        if (found := fitted(equation, self.base, self.room, sample)) is None:
            place = f"{self.integral.name} = {self.base}"
            raise ValueError(f"the integral is not analytic near {place}: {_ADVICE}")
        self.values, self.is_real = found.values, found.is_real
        self.may_vanish = all(c.contains_zero() and is_finite(c) for c in samples)
        self.doubts.update([] if self.telescoper.is_proved() else [Doubt.CONFIRMED])
        self.doubts.update([] if self.integral.breaks.complete else [Doubt.UNBROKEN])
        self.doubts.update([Doubt.ROUNDED] if equation.is_rounded else [])


def default_initial_values(integral: Parametric, L: ODE) -> InitialValues:
    """Those at 0, or else in the first interval with a value, to the right if possible."""
    with suppress(ArithmeticError, ValueError):
        return initial_values(integral, L, QQ.zero())
    zero, equation, failures = RealPoint.of(QQ.zero()), BallODE(L._flat_, 64, set()), []
    for side in (1, -1):
        far = RealPoint.of(side * oo)
        ends = [zero, *(p for p in integral.breaks_from(zero, far) if compare(p, zero)), far]
        for pair in zip(ends, ends[1:]):
            try:
                return initial_values(integral, L, ordinary_point(equation, *pair[::side])[0])
            except ValueError as failure:
                failures.append(failure)
    raise ValueError(f"{failures[0]}; no other interval serves either: {_ADVICE}") from None


def initial_values(integral: Parametric, L: ODE, at: Rational) -> InitialValues:
    """Those for a point where the function is analytic."""
    equation = BallODE(L._flat_, 64, set())

    def started(base: Rational, room: float, side: int = 0) -> InitialValues:
        for part in integral.at(base) if integral.is_multiple else ():
            require_convergence(part)
        found = InitialValues(integral, L, at, base, room, side)
        found.solution(FIRST_BITS, set())
        return found

    here = RealPoint.of(at)
    ends = integral.around(here)
    if not integral.breaks_from(here, here) and equation.singular(at) is None:
        return started(at, room_at(at, *ends))
    beside = []
    for side, end in zip((-1, 1), ends):
        near = RealPoint.of(at + side * max(QQ.one(), abs(at)) / 2)
        pair = here, near if compare(end, near) == side else end
        beside.append(ordinary_point(equation, *pair[::side]))
    try:
        found = started(*beside[1])
    except ValueError as failure:
        try:
            found = started(*beside[0], -1)
        except ValueError:
            raise failure from None
    _require_analytic(found, beside[0][0])
    return found


def _require_analytic(found: InitialValues, left: Rational) -> None:
    """The point is a break point or singular for the ODE, but the function may not mind."""
    integral, here = found.integral, RealPoint.of(found.at)
    solution, place = found.solution(FIRST_BITS, found.doubts), f"{integral.name} = {found.at}"
    root = solution.equation.singular(found.at)
    if root is not None and solution.equation.monomials(root) is None:
        raise ValueError(f"{place} is an irregular singular point of the ODE: {_ADVICE}")
    if integral.is_smooth(here, here):
        return
    if root is not None and not solution.is_analytic(root):
        raise ValueError(f"{place} is a singular point of the function: {_ADVICE}")
    try:
        other = None if found.side else integral.value(left, FIRST_BITS, set())
    except ValueError:
        other, found.side = None, 1
    if other is not None and not other.overlaps(solution.at(left).limit()):
        raise ValueError(
            f"{place} is a singular point of the function, which is another solution of its ODE "
            f"on each side: {_ADVICE}"
        )
