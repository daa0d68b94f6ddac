"""From bounds and assumptions to a region, and to the places that hold its faces."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sage.all import QQ, QQbar, Rational, assumptions
from sage.structure.element import Expression

from ..aliases import Number, Polynomial
from ..runtime import require_main_thread
from .algebraic import graph_of, is_algebraic, minimal_polynomial, variables_of
from .cells import Signs
from .places import Analysis, Places
from .ranges import Range
from .reading import FormulaReader
from .region import Interval, Region
from .scope import Scope
from .shapes import Argument, add, as_argument, as_sum, scaled, term
from .signs import refusal
from .symbols import is_rational, looks_algebraic

_SIDES = {operator.gt: 1, operator.ge: 1, operator.lt: -1, operator.le: -1}


class Face(NamedTuple):
    """A finite bound of the range with this index, and the places that hold it."""

    index_: int
    end: int
    places: Places
    #: Whether it is one algebraic function, with no pole.
    is_smooth: bool


def assumed(scope: Scope) -> dict[Polynomial, Interval]:
    """What assumptions such as t > 0 say of the parameters and constants."""
    symbols = {scope.name(x): x for x in scope.ring.gens()[len(scope.variables) :]}
    sides = {}
    for fact in assumptions():
        if isinstance(fact, Expression) and fact.operator() in _SIDES:
            sign = _SIDES[fact.operator()]
            for a, b, side in ((fact.lhs(), fact.rhs(), sign), (fact.rhs(), fact.lhs(), -sign)):
                if a.is_symbol() and str(a) in symbols and is_rational(b):
                    sides[symbols[str(a)] - QQ(b.pyobject())] = side
    return dict(Region(scope, tuple(symbols.values())).within(sides).box)


def bounded(region: Region, k: int, own: Range) -> tuple[Region, list[Face]]:
    """The region with the bounds of its variable of index ``k``, given those of the outer ones."""
    scope, x, analysis = region.scope, region.variables[k], Analysis(region)
    faces, needs, values = [], set(), []
    for end, bound in enumerate(own.bounds):
        if bound.is_infinity():
            needs.add(x)
            continue
        places, is_smooth = set(), True
        if looks_algebraic(bound):
            places = analysis.places([_real_number(bound).minpoly()(x)])
        else:
            for count, (signs, z) in enumerate(_values(region, bound)):
                poles = analysis.poles(minimal_polynomial(z))
                places |= analysis.places([graph_of(z, x)]) | poles | analysis.of_signs(signs)
                needs |= variables_of(z) & set(scope.variables) | ({x} if poles else set())
                is_smooth = not (count or signs or poles)
                values.append(z)
        faces.append(Face(k, end, places, is_smooth))
    if not own.bounds:
        return region, []
    box = {**region.box, x: _interval(region, own.bounds, values)}
    return replace(region, box=box, finite_with={**region.finite_with, x: needs}), faces


def _real_number(bound: Expression) -> Number:
    if bound.is_numeric() and bound.pyobject() in QQ:
        return QQ(bound.pyobject())
    require_main_thread("algebraic numbers")
    if (value := QQbar(bound)).imag():
        raise ValueError(f"the bound {bound} is not real")
    return value


def _values(region: Region, bound: Expression) -> Iterator[tuple[Signs, Argument]]:
    for signs, value in FormulaReader(region).regions(bound):
        if not is_algebraic(value):
            raise refusal(bound, "this bound is not algebraic")
        z = as_argument(value, region.scope.ring.zero())
        if not region.is_real(z, roots_too=False):
            raise ValueError(f"the bound {bound} is not real")
        yield signs, z


def _interval(region: Region, bounds: Sequence[Expression], values: Sequence[Argument]) -> Interval:
    """Rational numbers around the range, where they can be found."""
    lows: list[Rational | None] = []
    highs: list[Rational | None] = []
    moving = [b for b in bounds if b.variables()]
    for bound in bounds:
        if bound.is_infinity():
            (highs if bound.is_positive_infinity() else lows).append(None)
        elif bound.is_numeric():
            lows.append(QQ(bound.pyobject()))
            highs.append(lows[-1])
        elif not bound.variables():
            value = bound.n(200).real().exact_rational()
            lows.append((64 * value - QQ((1, 2))).floor() / 64)
            highs.append((64 * value + QQ((1, 2))).ceil() / 64)

    def end(ends: list[Rational | None], sign: int) -> Rational | None:
        if not ends or None in ends:
            return None
        best = sign * min(sign * QQ(e) for e in ends)
        gaps = (
            scaled(sign, add([as_sum(z), term(-best * region.scope.ring.one())])) for z in values
        )
        zero = region.scope.ring.zero()
        fits = not moving or all(
            not gap or region.is_positive(as_argument(gap, zero)) for gap in gaps
        )
        return best if fits else None

    return end(lows, 1), end(highs, -1)
