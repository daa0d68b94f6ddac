"""An integral as a function of its parameter, on the interval around a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

from sage.all import QQ, ComplexBallField, Rational

from ..aliases import Ball, Scalar
from ..integrands import ball_value, log2
from ..numerics import (
    Doubt,
    Location,
    RealPoint,
    Solution,
    accurate,
    compare,
    error,
    on_the_line,
    ordinary_point,
    power,
    shifted,
    short,
    small_rational,
    widened,
)
from ..runtime import LimitError, warn
from .germs import Germ, stored
from .initial_values import FIRST_BITS, InitialValues
from .parametric import Parametric
from .relations import bits_to_find, components
from .series import SeriesSolutions

#: The most bits at which to look for relations, and to confirm them: in one variable, and in more.
_BUDGETS = ((640, 3000), (320, 800))
#: So many bits of the initial values may be lost on the way to the coordinates.
_LOSS = 24


class IntegralGerm(Germ):
    """Its values come from the telescoper, so that they do not rest on the least order."""

    #: The accuracy at which the least order was found, or 0 if the telescoper had to be kept.
    evidence: int
    initial: dict[int, Ball]

    def __init__(self, start: InitialValues) -> None:
        self.start, self.integral, self.at = start, start.integral, start.at

    @property
    def proved(self) -> bool:
        L = self.start.telescoper
        return L.is_proved() and self.series.operator.order() == L.order()

    @cached_property
    def _basis(self) -> SeriesSolutions:
        return SeriesSolutions.basis(shifted(self.start.telescoper._flat_, self.at))

    def solution(self, bits: int, doubts: set[Doubt]) -> Solution:
        return self.start.solution(bits, doubts)

    def _coordinates(self, bits: int) -> list[Ball]:
        """In the basis of the power series that solve the telescoper."""
        solution = self.solution(bits, set())
        terms = {power(monomial): c for monomial, c in solution.at(self.at).terms().items()}
        found = [terms[n] for n in self._basis.pivots]
        return [c.parent()(c.real()) if solution.is_real else c for c in found]

    def _sharp_coordinates(self, accuracy: int) -> list[Ball]:
        """With nearly so many bits, relative to the largest, unless the integral passes for 0."""
        bits = accuracy
        for _ in range(6):
            found = self._coordinates(bits)
            sizes = [log2(c) for c in found if not c.contains_zero()]
            missing = max(map(error, found)) - max(sizes) + accuracy - _LOSS if sizes else bits
            if missing <= 0 or self.start.may_vanish:
                return found
            bits += math.ceil(min(missing, bits)) + _LOSS
        raise ArithmeticError(f"the initial values at {self.at} are unstable: choose another at=")

    def reduce(self) -> IntegralGerm:
        """Find the least order. A proper factor must hold at a precision where no term can hide."""
        L, accuracy = self.start.telescoper, FIRST_BITS
        to_find, to_confirm = _BUDGETS[self.integral.is_multiple]
        while True:
            coordinates, self.evidence = self._sharp_coordinates(accuracy), accuracy - _LOSS
            self.series, _ = components(self._basis, coordinates).least(self.integral.options)
            if self.series.operator.order() == L.order():
                needed: float = min(bits_to_find(L._flat_), to_find)
            else:
                needed = self._bits_to_trust(coordinates)
            if accuracy >= needed:
                break
            if needed > to_confirm:
                warn(
                    "the integral is very near a solution of an ODE of lower order, but its "
                    "formula has terms of such different sizes that the order is not reduced"
                )
                self.series, self.evidence = self._basis, 0
                break
            accuracy = math.ceil(needed)
        first = self._combined(coordinates, max(self.series.initial) + 1, accuracy)
        self.initial = {n: first[n] for n in self.series.initial}
        return self

    def _bits_to_trust(self, coordinates: Sequence[Ball]) -> float:
        """More than the scales of the ODE, of the formula and of the function itself."""
        equation, base = self.solution(64, set()).equation, self.start.base
        length = max(float(abs(base)), min(equation.distance(base), 1))
        scale = max(2 * equation.rate(base) * length, self.integral.hidden_bits(base))
        sizes = [abs(log2(c)) for c in coordinates if not c.contains_zero()]
        return 96 + 2 * scale + math.ceil(min(sizes, default=0))

    def _combined(self, coordinates: Sequence[Ball], stop: int, bits: int) -> list[Ball]:
        symbolic, total = self._basis.operator.domain.symbolic, [ComplexBallField(bits)(0)] * stop
        for c, column in zip(coordinates, self._basis.coefficients(stop)):
            for n, a in enumerate(column):
                total[n] += c * (QQ(a) if a in QQ else ball_value(symbolic(a), {}, bits))
        return total

    def coefficients(self, stop: int, bits: int) -> Sequence[Scalar]:
        return accurate(lambda more: self._combined(self._coordinates(more), stop, more), bits)

    def initial_values(self) -> dict[int, Scalar]:
        return self.initial

    def guarantees(self) -> dict[str, str]:
        evidence = f"numerical evidence to {math.floor(self.evidence * math.log10(2))} digits"
        ode = "proved" if self.proved else "confirmed at random primes"
        if self.series.operator.order() < self.start.telescoper.order():
            ode = f"a factor of the telescoper, by {evidence}"
        return {
            "ODE": ode,
            "least order": evidence if self.evidence else "not established",
            "initial values": "numerical evidence" if self.start.doubts else "certified",
        }

    def approach(self, point: Location, bits: int, doubts: set[Doubt]) -> Solution:
        """On the real line the function is the integral, and is compared with it where in doubt."""
        if (end := on_the_line(point)) is None:
            return super().approach(point, bits, doubts)
        solution, start = self.solution(bits, doubts), RealPoint.of(self.start.base)
        if not (side := compare(end, start)) or self.integral.is_smooth(start, end):
            return solution
        doubts.add(Doubt.UNBROKEN)
        suspects, near = self.integral.breaks_from(start, end), small_rational(point)
        passed = [p for p in suspects if compare(p, end)]
        if (is_singular := solution.equation.singular(point) is not None) or near is None:
            if passed != suspects and not is_singular:
                raise ValueError(
                    f"{self.name} = {short(point)} is an end of the interval on which the ODE "
                    "gives the integral: path=[] gives the limit there"
                )
            near, _ = ordinary_point(solution.equation, *([start, *passed][-1], end)[::side])
        try:
            direct = self.integral.value(near, bits if suspects else 64, set())
        except (ArithmeticError, ValueError) as failure:
            if suspects or not isinstance(failure, (ArithmeticError, LimitError)):
                raise self._outside(point, suspects, f" ({failure})") from None
            return solution
        first, *others = (moved := solution.at(near)).values or [0 * direct]
        if not direct.overlaps(first):
            raise self._outside(point, suspects)
        if not (suspects and moved.values):
            return solution
        # The two may yet differ below their radii, and by more further on.
        first = widened(first, log2(direct - first) + 16 * (near is not point))
        return replace(moved, values=[first, *others])

    def _outside(self, point: Location, ends: Sequence[RealPoint], reason: str = "") -> ValueError:
        where = ", which ends at " + " or ".join(map(short, ends[:4])) if ends else ""
        return ValueError(
            f"{self.name} = {short(point)} is outside the interval around {self.at} on which the "
            f"ODE gives the integral{where}{reason}: start there with at=, or continue the "
            "function analytically with path="
        )

    def is_smooth(self, solution: Solution, root: Location) -> bool:
        if solution.point is not self.start.base or (end := on_the_line(root)) is None:
            return super().is_smooth(solution, root)
        return self.integral.is_smooth(RealPoint.of(self.start.base), end)

    def interval(self) -> tuple[float | Rational, float | Rational]:
        low, high = (float(p.ball(64).mid()) for p in self.integral.around(RealPoint.of(self.at)))
        return (self.at if self.start.side > 0 else low), (self.at if self.start.side < 0 else high)

    def state(self) -> tuple[object, ...]:
        start = {f.name: getattr(self.start, f.name) for f in fields(self.start)}
        start["integral"] = self.integral.state()
        start["doubts"] = sorted(doubt.name for doubt in self.start.doubts)
        return "integral", stored(self.series), start, self.evidence, self.initial

    @classmethod
    def restored(
        cls, series: SeriesSolutions, start: dict[str, Any], evidence: int, initial: dict[int, Ball]
    ) -> IntegralGerm:
        start["integral"] = Parametric.restored(*start["integral"])
        start["doubts"] = {Doubt[name] for name in start["doubts"]}
        self = cls(InitialValues(**start))
        self.series, self.evidence, self.initial = series, evidence, initial
        return self
