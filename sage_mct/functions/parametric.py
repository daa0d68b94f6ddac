"""An integral with one parameter: its telescoper, its break points and its direct values."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from sage.all import Rational, oo, unit_step
from sage.structure.element import Expression

from ..aliases import Ball
from ..integrands import (
    Integral,
    Mode,
    Range,
    formulate,
    function_name,
    mapped,
    symbolic,
)
from ..numerics import (
    Breaks,
    Doubt,
    Integrator,
    RealPoint,
    break_points,
    compare,
    definite,
    distinct,
    is_analytic,
    renamed,
    with_value,
)
from ..operators import ODE, make_operator
from ..runtime import Options
from .scales import hidden_bits


class Parametric:
    """A sum of integrals, as a function of the symbol ``name``."""

    def __init__(self, given: Sequence[Integral], name: str, options: Options) -> None:
        self._given, self.name, self.options = given, name, options
        self._integrals, (self._symbol,) = definite(given, [name])
        self.is_multiple = any(len(integral.ranges) > 1 for integral in self._integrals)

    def telescoper(self) -> ODE:
        L = formulate(self._integrals, [self._symbol], Mode()).telescoper(self.options)
        return make_operator(renamed(L._flat_, self.name), L.is_proved())

    def at(self, point: Rational) -> list[Integral]:
        return [with_value(integral, self._symbol, point) for integral in self._integrals]

    def value(self, point: Rational, bits: int, doubts: set[Doubt]) -> Ball:
        try:
            return Integrator(self.options, doubts).sum(self.at(point), bits)
        except (ValueError, ZeroDivisionError) as failure:
            failure.args = (f"for {self.name} = {point}, {failure}",)
            raise

    def hidden_bits(self, point: Rational) -> float:
        return max(hidden_bits(integral, self._symbol, point) for integral in self._integrals)

    @cached_property
    def breaks(self) -> Breaks:
        points, complete = [], True
        for integral in self._integrals:
            found = break_points(integral, self._symbol)
            complete &= found.complete
            for point in found.points:
                if not is_analytic(integral, {self._symbol: point.ball(64)}):
                    points.append(point)
        return Breaks(distinct(points), complete)

    def breaks_from(self, start: RealPoint, end: RealPoint) -> list[RealPoint]:
        """The break points of a closed interval, in order from its start."""
        inside = [p for p in self.breaks.points if compare(start, p) * compare(p, end) >= 0]
        return inside[:: compare(end, start) or 1]

    def is_smooth(self, start: RealPoint, end: RealPoint) -> bool:
        """Whether it is proved to be analytic on a closed interval, if it has a value there."""
        return self.breaks.complete and not self.breaks_from(start, end)

    def around(self, point: RealPoint) -> tuple[RealPoint, RealPoint]:
        """The nearest other break points on either side."""
        points = [RealPoint.of(-oo), *self.breaks.points, RealPoint.of(oo)]
        return (
            next(p for p in reversed(points) if compare(p, point) < 0),
            next(p for p in points if compare(p, point) > 0),
        )

    def state(self) -> tuple[object, ...]:
        """For a pickle. Sage would evaluate a held integral as it loads, so there is none in it."""
        integrals = [
            (_plain(symbolic(g.f)), [(x, tuple(map(_plain, bounds))) for x, bounds in g.ranges])
            for g in self._given
        ]
        return integrals, self.name, self.options.proof

    @classmethod
    def restored(cls, integrals: Sequence[tuple], name: str, proof: bool) -> Parametric:
        given = [Integral(f, tuple(Range(*r) for r in ranges)) for f, ranges in integrals]
        return cls(given, name, Options.parse({"proof": proof}))


def _plain(e: Expression) -> Expression:
    """With Sage's own functions only."""
    e = mapped(e, _plain)
    return 1 - unit_step(-e.operands()[0]) if function_name(e) == "step_" else e
