"""Inhomogeneous equations: the terms that a telescoper leaves on the faces of the region.

The relations may have a flux through the faces along which the integrand is analytic. The
telescoper, applied to the integrand, is a combination of relations, and so the right-hand side is
the same combination of fluxes.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import SR, heaviside
from sage.structure.element import Expression
from sage.symbolic.integration.integral import definite_integral

from ..dmodules import combination_of_relations, solve
from ..modular import Row
from ..operators import Result, flat_operators, substitute
from ..runtime import Options
from .definite import Reading
from .faces import Face
from .ranges import Integral
from .results import simplest
from .scope import Scope
from .shapes import Compound
from .stokes import StokesWriter
from .symbolic import NoFormula, in_lowest_terms, shape_expression, sum_expression
from .walls import Walls
from .writer import direct_sum


def with_boundary_terms(
    scope: Scope, readings: Sequence[Reading], options: Options
) -> tuple[Result, list[Expression]] | None:
    """The telescoper and the image of the integral by each operator, if a face can be opened."""
    parts = [(reading, *pair) for reading in readings for pair in reading.parts]
    faces = [_open_faces(reading, walls) for reading, walls, _ in parts]
    if not any(faces) or any(weight for _, _, weight in parts):
        return None
    writers = [
        StokesWriter(walls, {}, {p for face in own for p in face.places})
        for (_, walls, _), own in zip(parts, faces)
    ]
    problem = direct_sum(scope, writers).problem
    result, sides = simplest(solve(problem, options)), []
    for L in flat_operators(result):
        if (found := combination_of_relations(L, problem, options)) is None:
            return None
        rows = [(j, m, substitute(c, scope.ring.gens_dict(), scope.ring)) for j, m, c in found]
        sides.append(SR.zero())
        for (reading, _, _), writer, own in zip(parts, writers, faces):
            count = len(writer.sources)
            if own:
                ours = [row for row in rows if row[0] < count]
                sides[-1] += _on_faces(reading.integral, writer, own, ours)
            rows = [(j - count, m, c) for j, m, c in rows if j >= count]
    return result, sides


def _open_faces(reading: Reading, walls: Walls) -> list[Face]:
    """The faces on which the fluxes of a part have a formula."""
    integral = reading.integral
    if walls.deltas or not (integral.exact and all(r.bounds for r in integral.ranges)):
        return []
    try:
        for shape in walls.part.components:
            shape_expression(walls.scope, shape)
    except NoFormula:
        return []
    closed = walls.sides | walls.branches | walls.poles
    for face in reading.faces:
        if not face.is_smooth or len(face.places) > 1:
            closed |= face.places
    free = walls.soft.keys() - closed
    return [face for face in reading.faces if face.places <= free]


def _on_faces(
    integral: Integral, writer: StokesWriter, faces: Sequence[Face], rows: Sequence[Row]
) -> Expression:
    """The integral of a combination of monomials times relations, which are given by index."""
    scope, field = writer.scope, writer.flux(rows)
    flux = {scope.name(x): f for x, f in field.items()}
    inside = SR.one()
    for side, sign in writer.part.signs.items():
        value = (
            sum_expression(scope, side.terms)
            if isinstance(side, Compound)
            else scope.expression(side)
        )
        inside *= heaviside(sign * value, hold=True)
    total = SR.zero()
    for face in faces:
        own, outer = integral.ranges[face.index_], integral.ranges[face.index_ + 1 :]
        point = {own.symbol: own.bounds[face.end]}
        normal = {own.name: 1, **{r.name: -point[own.symbol].diff(r.symbol) for r in outer}}
        value = SR.zero()
        for shape in writer.part.components:
            c = sum(
                a * scope.expression(flux[x][shape]) for x, a in normal.items() if shape in flux[x]
            )
            value += in_lowest_terms(SR(c).subs(point)) * (
                inside * shape_expression(scope, shape)
            ).subs(point)
        for r in integral.ranges:
            if r is not own and not value.is_trivial_zero():
                a, b = (end if end.is_infinity() else end.subs(point) for end in r.bounds)
                empty = not (a.is_infinity() or b.is_infinity()) and (a - b).is_trivial_zero()
                value = SR.zero() if empty else definite_integral(value, r.symbol, a, b, hold=True)
        total += value if face.end else -value
    return integral.factor * total
