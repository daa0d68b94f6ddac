"""The walls of an integral and the cells that it lives on, without weights or a module."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from sage.structure.element import Expression

from ..aliases import Polynomial
from .definite import scope_of
from .faces import bounded
from .places import Analysis, Places
from .ranges import Integral, Range
from .reading import FormulaReader
from .region import Interval, Region
from .rewriting import subexpressions
from .ring import Ratio
from .shapes import as_rational
from .signs import Unreadable, refusal
from .substitution import with_algebraic_bounds, without_periods
from .symbols import is_integer

T = TypeVar("T")


class Arrangement:
    """An integral as its cells. Its symbol ``name``, if any, is one more variable, in ``span``.

    The ring has the constants of some ``more`` formulas too.
    """

    def __init__(
        self,
        integral: Integral,
        name: str | None = None,
        span: Interval = (None, None),
        more: Sequence[Expression] = (),
    ) -> None:
        ranges = (*integral.ranges, *([Range(name)] if name else []))
        self.integral, self.name, self.span = integral, name, span
        self.scope = scope_of([integral._replace(ranges=ranges)], [], *more)
        #: The innermost comes first, and the symbol last.
        self.variables = tuple(self.scope.atom(r.symbol) for r in ranges)
        self.inner = self.variables[: len(integral.ranges)]
        region = Region(self.scope, self.variables, {self.variables[-1]: span} if name else {})
        self.faces: Places = set()
        for k in reversed(range(len(self.inner))):
            region, own = bounded(region, k, ranges[k])
            self.faces.update(*(face.places for face in own))
        self.region = region
        #: The variables that a bound, a sign, a jump or a delta shows to be real.
        self.real = {x for p in self.faces for x in self.scope.support(p)}
        try:
            cells = FormulaReader(region, real=self.real).regions(integral.f)
            #: Where the integrand is not zero: the signs, the region and the value.
            self.cells = [(signs, region.within(signs), f) for signs, f in cells if f]
        except ZeroDivisionError:
            raise refusal(integral.f, "it is singular for some choice of its roots") from None

    def walls(self) -> Places:
        """Irreducible polynomials, off whose real zeros the integrand is analytic or absent."""
        found, whole = set(self.faces), Analysis(self.region)
        # A bound may cease to be real even where the integrand is 0.
        for bound in filter(lambda b: b.variables(), self.integral.formulas()[1:]):
            for _, f in FormulaReader(self.region).regions(bound):
                found.update(*map(whole.of_shape, f))
        for signs, region, f in self.cells:
            analysis = Analysis(region)
            found.update(analysis.of_signs(signs), analysis.poles(f.values()))
            found.update(*map(analysis.of_shape, f))
            deltas = (g for shape in f for g in shape.calls() if g.is_delta())
            found |= analysis.places(g.rational.numerator for g in deltas)
        return found | whole.places(self._cancelled())

    def _cancelled(self) -> Iterator[Polynomial]:
        """Denominators in the symbol alone. The formula has no value there even if they cancel."""
        inner = [r.symbol for r in self.integral.ranges]
        for g in subexpressions(self.integral.f):
            if g.operator() is operator.pow and is_integer(k := g.operands()[1]) and k < 0:
                base: Expression = g.operands()[0]
                if not any(map(base.has, inner)) and (z := self.scope.rational(base)):
                    yield Ratio.of(z).numerator

    def unbounded(self) -> list[Polynomial]:
        """The variables of integration that are not seen to stay finite in every cell."""
        groups = [replace(region, variables=self.inner).unbounded() for _, region, _ in self.cells]
        return [x for x in self.inner if any(x in group for group in groups)]

    def is_polynomial(self) -> bool:
        """Whether the integrand is a polynomial on each cell."""
        values = (as_rational(f, 0) for _, _, f in self.cells)
        return all(c and not self.scope.has_variables(Ratio.of(c).denominator) for c in values)


def forms(integral: Integral, parameters: set[str]) -> Iterator[list[Integral]]:
    """The integral as it is, then in more and more new variables. Each list has the same sum."""
    yield [integral]
    if (scaled := with_algebraic_bounds(integral, parameters)) is not integral:
        yield [scaled]
    if (changed := without_periods(integral, parameters))[0] is not integral:
        yield changed
        yield [with_algebraic_bounds(part, parameters) for part in changed]


def first_readable(candidates: Iterator[list[Integral]], read: Callable[[Integral], T]) -> list[T]:
    """The readings of the first list that has them all. Else the first failure is raised."""
    failures = []
    for parts in candidates:
        try:
            return list(map(read, parts))
        except Unreadable as failure:
            failures.append(failure)
    raise failures[0]
