"""The module of integrals with bounds, steps or algebraic arguments."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sage.all import QQ, QQbar, Rational, assumptions
from sage.structure.element import Expression

from ..aliases import Number, Polynomial
from ..runtime import require_main_thread
from .algebraic import is_algebraic, minimal_polynomial, variables_of
from .cells import Signs
from .connection import Connection, Part, parts, without_twins
from .cycles import absent
from .places import Analysis, Places
from .ranges import Integral, Range
from .reading import FormulaReader
from .region import Interval, Region
from .rewriting import function_names
from .ring import Ratio, Scope, is_rational, looks_algebraic, valuation
from .shapes import Argument, Compound, add, as_argument, as_sum, scaled, term
from .signs import Unreadable, refusal
from .special import TABLE
from .substitution import with_algebraic_bounds, without_periods
from .walls import Walls, Weight, common_weight

_SIDES = {operator.gt: 1, operator.ge: 1, operator.lt: -1, operator.le: -1}


class Face(NamedTuple):
    """A finite bound of the range with this index, and the places that hold it."""

    index_: int
    end: int
    places: Places
    #: Whether it is one algebraic function, with no pole.
    is_smooth: bool


class Reading(NamedTuple):
    """One integral, with the treatment and the weight of each of its parts."""

    integral: Integral
    faces: list[Face]
    parts: list[tuple[Walls, Weight]]


class Mode(NamedTuple):
    """How to read integrals."""

    #: Whether a criterion may spare a wall the weight. Without, the construction is the plain one.
    shortcuts: bool = True
    #: Whether the module is to give the value of each term, and not only its equations.
    exact: bool = False
    #: Whether a kink shows that a bare variable is real.
    real: bool = True


def scope_of(integrals: Sequence[Integral], parameters: Sequence[str], *more: Expression) -> Scope:
    """The ring for some integrals. An algebraic number that is only a bound stays out of it."""
    # Sorted, so that the order of bare variables cannot matter.
    variables = sorted({r.name for integral in integrals for r in integral.ranges})
    first, *others = (
        g
        for integral in integrals
        for k, g in enumerate(integral.formulas())
        if not (k and looks_algebraic(g))
    )
    names = {
        name for g in (first, *others) if isinstance(g, Expression) for name in function_names(g)
    }
    hidden = [c for name in sorted(names & TABLE.keys()) for c in TABLE[name].constants]
    return Scope(first, variables, parameters, [*others, *hidden, *more])


def read(
    integrals: Sequence[Integral], parameters: Sequence[str], mode: Mode
) -> tuple[Scope, list[Reading]]:
    """The integrals as they are or, failing that, after a change of variable."""

    def attempt(given: Sequence[Integral]) -> tuple[Scope, list[Reading]]:
        given = [with_algebraic_bounds(integral, set(parameters)) for integral in given]
        connection = Connection(scope := scope_of(given, parameters))
        return scope, [_reading(connection, integral, mode) for integral in given]

    try:
        return attempt(integrals)
    except Unreadable as refusal:
        changed = [new for old in integrals for new in without_periods(old, set(parameters))]
        try:
            if any(new is not old for new, old in zip(changed, integrals)):
                return attempt(changed)
        except Unreadable:
            pass
        raise ValueError(str(refusal)) from None


def _reading(connection: Connection, integral: Integral, mode: Mode) -> Reading:
    scope = connection.scope
    variables = tuple(scope.atom(r.symbol) for r in integral.ranges)
    region, faces = Region(scope, variables, _assumed(scope)), []
    for k in reversed(range(len(variables))):
        region, own = _bounded(region, k, integral.ranges[k])
        faces += own
    places = set().union(*(face.places for face in faces))
    real = {x for x, r in zip(variables, integral.ranges) if r.bounds}
    real |= {x for p in places for x in scope.support(p)}
    try:
        found = list(
            parts(
                connection,
                FormulaReader(region, real=real if mode.real else set()).regions(integral.f),
            )
        )
    except ZeroDivisionError:
        raise refusal(integral.f, "an argument is singular for some choice of its roots") from None
    used = {x for part in found for x in variables_of(Compound(part.element))}
    for x, r in zip(variables, integral.ranges):
        if found and x not in used | real:
            raise absent(r.name)
    found = found if mode.exact else without_twins(region, found)
    cycles = tuple(x for x in variables if x not in real)
    partly = replace(region, variables=tuple(x for x in variables if x in real), cycles=cycles)
    if not real or any(_has_residue(part, x) for part in found for x in cycles):
        return Reading(integral, faces, _weighted(partly, found, places, mode.shortcuts))
    treated = _weighted(region, found, places, mode.shortcuts)
    # A bare variable may run over the real line or over a cycle, which has no use for a weight.
    if any(p.degree(x) for _, weight in treated for p in weight for x in cycles):
        treated += _weighted(partly, found, places, mode.shortcuts)
    return Reading(integral, faces, treated)


def _assumed(scope: Scope) -> dict[Polynomial, Interval]:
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


def _has_residue(part: Part, x: Polynomial) -> bool:
    """Whether the part has a pole at x = 0 that rules out the real line."""
    shape, *others = part.components
    if others or shape.calls() or shape.powers or part.deltas():
        return False
    exponent = shape.exponential.denominator
    return valuation(x, part.element[shape]) < 0 and valuation(x, exponent) < 2


def _weighted(
    region: Region, found: Sequence[Part], faces: Places, shortcuts: bool
) -> list[tuple[Walls, Weight]]:
    sorted_ = [Walls(region, part, faces, shortcuts) for part in found]
    weight: Weight = {}
    while True:
        needy = [walls for walls in sorted_ if walls.motions and walls.hard or walls.is_open]
        if not needy or {p for walls in needy for p in walls.hard} <= weight.keys() and weight:
            return [(walls, weight if walls in needy else {}) for walls in sorted_]
        weight = common_weight(needy)
        for walls in needy:
            walls.take(weight)


def _bounded(region: Region, k: int, own: Range) -> tuple[Region, list[Face]]:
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
                coefficients = minimal_polynomial(z)
                wall = Ratio.of(sum(c * x**j for j, c in enumerate(coefficients))).numerator
                poles = analysis.poles(coefficients)
                places |= analysis.places([wall]) | poles | analysis.of_signs(signs)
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
