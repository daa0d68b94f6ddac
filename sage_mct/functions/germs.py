"""A function near one point: its least ODE, and what singles it out among the solutions."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from sage.all import QQ, SR, Rational

from ..aliases import Ball, Scalar
from ..integrands import ball_value
from ..numerics import BallODE, Doubt, Location, Solution, power, shifted, short, small_rational
from ..operators import ODE, make_operator
from ..sums import plainest
from .series import SeriesSolutions


class Germ(ABC):
    """The function is a combination of the exact ``series`` in the distance from ``at``."""

    at: Rational
    series: SeriesSolutions

    @property
    def name(self) -> str:
        return self.series.operator.domain.variables[0]

    @cached_property
    def ode(self) -> ODE:
        L = plainest(shifted(self.series.operator, -self.at)).normalised()
        return make_operator(L, self.proved)

    @property
    @abstractmethod
    def proved(self) -> bool:
        """Whether it is proved that the operator of the series annihilates the function."""

    @abstractmethod
    def guarantees(self) -> dict[str, str]:
        """What the ODE, its order and the initial values rest on."""

    @abstractmethod
    def initial_values(self) -> dict[int, Scalar]:
        """The coefficients that the least ODE leaves free, by exponent."""

    @abstractmethod
    def coefficients(self, stop: int, bits: int) -> Sequence[Scalar]:
        """Those from the lowest exponent of the series on."""

    @abstractmethod
    def solution(self, bits: int, doubts: set[Doubt]) -> Solution:
        """The function in balls. Its equation may be a multiple of the least one."""

    @abstractmethod
    def interval(self) -> tuple[float, float]:
        """One that reaches ``at``, on which the function is analytic."""

    @abstractmethod
    def state(self) -> tuple[object, ...]:
        """The kind and the content of a pickle."""

    def approach(self, point: Location, bits: int, doubts: set[Doubt]) -> Solution:
        """The function at some place from which a segment leads to the point."""
        return self.along([], point, bits, doubts)

    def along(
        self, path: Sequence[Location], point: Location, bits: int, doubts: set[Doubt]
    ) -> Solution:
        """The analytic continuation to the last vertex before the point."""
        solution = self.solution(bits, doubts).at(self.at)
        equation = solution.equation
        for k, vertex in enumerate([*path, point]):
            for root in equation.crossed(solution.point, vertex):
                if not solution.is_single_valued(root):
                    raise ValueError(
                        f"the way to {short(vertex)} meets {self.name} = {short(root)}, a singular "
                        "point of the function: choose a branch with path=, as in path=[I]"
                    )
            if k < len(path):
                if equation.singular(vertex) is not None:
                    raise ValueError(f"the vertex {short(vertex)} is singular for the ODE: move it")
                solution = solution.at(vertex)
        return solution

    def value(self, solution: Solution, point: Location, is_limit: bool) -> Ball:
        """At the end of a segment: the value if the function is analytic there, or the limit."""
        equation, place = solution.equation, f"{self.name} = {short(point)}"
        if (root := equation.singular(point)) is None:
            return solution.at(point).limit()
        if equation.monomials(root) is None:
            raise ValueError(f"{place} is an irregular singular point of the ODE")
        is_known = self.is_smooth(solution, root)
        value = solution.at(root).limit(None if is_known else Doubt.SMOOTH)
        if value is None:
            raise ValueError(f"{place} is a singular point of the function, with no finite limit")
        if not (is_limit or is_known or solution.is_single_valued(root)):
            raise ValueError(
                f"{place} is a singular point of the function; limit() gives its limit"
            )
        return value

    def is_smooth(self, solution: Solution, root: Location) -> bool:
        """Whether it is known that a solution has no branch point at the end of a segment."""
        return solution.point is self.at and self.at == small_rational(root)


class ExactGerm(Germ):
    """One exact series at the origin."""

    def __init__(self, series: SeriesSolutions, proved: bool, is_least: bool) -> None:
        self.at, self.series, self._proved, self.is_least = QQ.zero(), series, proved, is_least

    @property
    def proved(self) -> bool:
        return self._proved

    def guarantees(self) -> dict[str, str]:
        least = "proved" if self.proved else "proved, given the ODE"
        return {
            "ODE": "proved" if self.proved else "confirmed at random primes",
            "least order": least if self.is_least else "the least that a finite search found",
            "initial values": "exact",
        }

    def initial_values(self) -> dict[int, Scalar]:
        return {n: c for n, (c,) in self.series.initial.items()}

    def coefficients(self, stop: int, bits: int) -> Sequence[Scalar]:
        return self.series.coefficients(stop)[0]

    def solution(self, bits: int, doubts: set[Doubt]) -> Solution:
        domain = self.series.operator.domain
        symbolic = {n: domain.symbolic(c) for n, c in self.initial_values().items()}
        for e in (*self.ode.constants().values(), *symbolic.values()):
            for name in SR(e).variables():
                raise ValueError(f"the constant {name} is free: give it a value in the formula")
        doubts.update([] if self.proved else [Doubt.CONFIRMED])
        equation = BallODE(self.ode._flat_, bits, doubts)
        given: dict[Rational, Ball] = {
            n: equation.field(ball_value(c, {}, bits)) for n, c in symbolic.items()
        }
        # The ODE of a diagonal has only regular singular points.
        monomials, zero = equation.monomials(self.at) or [], equation.field.zero()
        values = [given.get(power(monomial), zero) for monomial in monomials]
        is_real = equation.is_real and all(c.imag().is_zero() for c in values)
        return Solution(equation, self.at, values, is_real)

    def interval(self) -> tuple[float, float]:
        roots = map(complex, self.solution(64, set()).equation.singularities)
        real = [z.real for z in roots if abs(z.imag) < abs(z) * 1e-12]
        low = max((x for x in real if x < 0), default=-math.inf)
        high = min((x for x in real if x > 0), default=math.inf)
        return (0 if min(self.series.initial) < 0 else low), high

    def state(self) -> tuple[object, ...]:
        return "series", stored(self.series), self.proved, self.is_least


def stored(series: SeriesSolutions) -> tuple[object, ...]:
    return make_operator(series.operator), series.initial, series.low


def restored(L: ODE, initial: dict[int, list[Scalar]], low: int) -> SeriesSolutions:
    return SeriesSolutions.of_initial_terms(L._flat_, initial, low)
