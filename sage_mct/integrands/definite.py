"""The module of integrals with bounds, steps or algebraic arguments."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sage.structure.element import Expression

from ..aliases import Polynomial
from .algebraic import variables_of
from .connection import Connection, Part, parts, without_twins
from .cycles import absent
from .faces import Face, assumed, bounded
from .ranges import Integral
from .reading import FormulaReader
from .region import Interval, Region
from .rewriting import function_names
from .ring import valuation
from .scope import Scope
from .shapes import Compound
from .signs import Unreadable, refusal
from .special import TABLE
from .substitution import with_algebraic_bounds, without_periods
from .symbols import looks_algebraic
from .walls import Walls, Weight
from .weights import weighted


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
    #: The index, if the integrals form a sequence.
    index_: str | None = None
    #: The interval of the parameter for which the equation is wanted, if not all.
    span: Interval | None = None


def scope_of(
    integrals: Sequence[Integral],
    parameters: Sequence[str],
    *more: Expression,
    index: str | None = None,
) -> Scope:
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
    return Scope(first, variables, parameters, [*others, *hidden, *more], index)


def read(
    integrals: Sequence[Integral], parameters: Sequence[str], mode: Mode
) -> tuple[Scope, list[Reading]]:
    """The integrals as they are or, failing that, after a change of variable."""

    def attempt(given: Sequence[Integral]) -> tuple[Scope, list[Reading]]:
        given = [with_algebraic_bounds(integral, set(parameters)) for integral in given]
        connection = Connection(scope := scope_of(given, parameters, index=mode.index_))
        return scope, [_reading(connection, integral, mode) for integral in given]

    try:
        return attempt(integrals)
    except Unreadable as first:
        changed = [new for old in integrals for new in without_periods(old, set(parameters))]
        try:
            if any(new is not old for new, old in zip(changed, integrals)):
                return attempt(changed)
        except Unreadable:
            pass
        raise first from None


def _reading(connection: Connection, integral: Integral, mode: Mode) -> Reading:
    scope = connection.scope
    variables = tuple(scope.atom(r.symbol) for r in integral.ranges)
    box = assumed(scope) | ({scope.parameters[0]: mode.span} if mode.span else {})
    region, faces = Region(scope, variables, box), []
    for k in reversed(range(len(variables))):
        region, own = bounded(region, k, integral.ranges[k])
        faces += own
    places = set().union(*(face.places for face in faces))
    real = {x for x, r in zip(variables, integral.ranges) if r.bounds}
    real |= {x for p in places for x in scope.support(p)}
    try:
        reader = FormulaReader(region, real=real if mode.real else set())
        found = list(parts(connection, reader.regions(integral.f)))
    except ZeroDivisionError:
        raise refusal(integral.f, "an argument is singular for some choice of its roots") from None
    used = {x for part in found for x in variables_of(Compound(part.element))}
    for x, r in zip(variables, integral.ranges):
        if found and x not in used | real:
            raise absent(r.name)
    found = found if mode.exact or mode.index_ else without_twins(region, found)
    cycles = tuple(x for x in variables if x not in real)
    partly = replace(region, variables=tuple(x for x in variables if x in real), cycles=cycles)
    if not real or any(_has_residue(part, x) for part in found for x in cycles):
        return Reading(integral, faces, weighted(partly, found, places, mode.shortcuts))
    treated = weighted(region, found, places, mode.shortcuts)
    # A bare variable may run over the real line or over a cycle, which has no use for a weight.
    if any(p.degree(x) for _, weight in treated for p in weight for x in cycles):
        treated += weighted(partly, found, places, mode.shortcuts)
    return Reading(integral, faces, treated)


def _has_residue(part: Part, x: Polynomial) -> bool:
    """Whether the part has a pole at x = 0 that rules out the real line."""
    shape, *others = part.components
    if others or shape.calls() or part.deltas() or valuation(x, shape.exponential.denominator) > 1:
        return False
    # A pole that deepens with the index outgrows every power.
    if any(valuation(x, c) < 0 for c in part.shift.values()):
        return True
    return not shape.powers and valuation(x, part.element[shape]) < 0
