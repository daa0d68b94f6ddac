"""From the arguments of a call to a module, and advice where they may not say what was meant."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from sage.all import SR, assumptions, parent
from sage.structure.element import Expression

from ..aliases import Formula, Ranges, Variables
from ..operators import Result
from ..runtime import Options, warn
from .cycles import nothing, over_cycles
from .definite import Mode, Reading, read, scope_of
from .divergence import require_convergence
from .presentations import presented
from .ranges import Integral, integrals_of, read_ranges
from .reading import PIECEWISE, split_constant
from .region import Region
from .results import solved
from .rewriting import function_names, subexpressions
from .ring import Ratio, factors
from .scope import Scope
from .signs import NotPlain, Unreadable
from .special import TABLE
from .stokes import StokesWriter
from .summands import Summand, summands
from .symbols import CIRCULAR, as_formula, function_name, is_integer, read_names, symbols_of
from .walls import Walls
from .writer import Integrand, direct_sum

ADVICE = "give bounds, as in over=[(x, -oo, oo)]"


class Formulation(NamedTuple):
    """The module of the integrals, and what it was made from."""

    scope: Scope
    integrand: Integrand
    integrals: list[Integral]
    #: How the regions were treated. A plain integrand over cycles has none.
    readings: list[Reading]
    #: Those of a plain integrand.
    summands: Sequence[Summand] = ()

    def telescoper(self, options: Options) -> Result:
        """The operator, from the cheapest presentation. The least is that of the plain one."""
        problem = self.integrand.problem
        if self.summands and not options.minimal:
            problem = presented(self.scope, self.summands, problem, options)
        return solved(problem, str(self.scope.spare), options)

    def walls(self) -> list[Walls]:
        return [walls for reading in self.readings for walls, _ in reading.parts]

    def suspects(self, given: Sequence[Integral]) -> list[Integral]:
        """The forms of the ``given`` integrals to look for a divergence in."""
        if not any(w.hard or w.transparent or w.region.unbounded() for w in self.walls()):
            return []
        # A change of variable may show a pole that the formula hides.
        changed = [r.integral for r in self.readings if r.integral.exact]
        return [*given, *(new for new in changed if all(new.ranges is not g.ranges for g in given))]

    def runs_over_cycles(self) -> bool:
        """Whether the module serves only cycles and natural boundaries, in some variable."""
        if not self.readings:
            return any(r.ranges and not r.ranges[0].bounds for r in self.integrals)
        regions = ([walls.region for walls, _ in reading.parts] for reading in self.readings)
        return any(group and all(region.cycles for region in group) for group in regions)


def read_call(f: Formula, t: Variables, over: Ranges | None) -> tuple[list[Integral], list[str]]:
    """The integrals and the parameters, from the checked arguments of :func:`telescoper`."""
    if not (parameters := read_names(t, "a parameter")):
        raise ValueError("there must be a parameter")
    return read_integrals(f, over, parameters), parameters


def read_integrals(f: Formula, over: Ranges | None, parameters: Sequence[str]) -> list[Integral]:
    """The integrals that a user's formula and ranges stand for."""
    ranges = read_ranges(over)
    for name in set(parameters) & {r.name for r in ranges}:
        raise ValueError(f"the parameter {name} cannot be among the variables of integration, over")
    given = integrals_of(as_formula(f), ranges, parameters)
    if over is None and not any(integral.ranges for integral in given):
        raise TypeError("say with over= what to integrate over, or give an integral with hold=True")
    return given


def formulate(given: Sequence[Integral], parameters: Sequence[str], mode: Mode) -> Formulation:
    """The module of a user's integrals, which are checked for divergence and for slips."""
    found = module_of_integrals(given, parameters, mode)
    for integral in found.suspects(given):
        require_convergence(integral)
    _advise(found, parameters)
    return found


def module_of_integrals(
    given: Sequence[Integral], parameters: Sequence[str], mode: Mode
) -> Formulation:
    """The module of a sum of integrals."""
    integrals = []
    for integral in given:
        factor, f = split_constant(integral.f, {*parameters, *(r.name for r in integral.ranges)})
        integrals.append(integral._replace(f=f, factor=factor))
    (f, ranges, *_), *others = integrals
    names = function_names(f) if parent(f) is SR else set()
    if not (others or names & PIECEWISE or any(r.bounds for r in ranges)):
        scope = scope_of(integrals, parameters, *[SR.I()] * bool(names & set(CIRCULAR)))
        with suppress(NotPlain, Unreadable):
            parts = summands(scope, f)
            return Formulation(scope, over_cycles(scope, parts), integrals, [], parts)
    try:
        return module_in_regions(integrals, parameters, mode)
    except Unreadable as reason:
        raise ValueError(str(reason)) from None


def module_in_regions(
    integrals: list[Integral], parameters: Sequence[str], mode: Mode
) -> Formulation:
    """The module from the construction that serves all integrals, plain or not."""
    scope, readings = read(integrals, parameters, mode)
    writers = [StokesWriter(*pair) for reading in readings for pair in reading.parts]
    return Formulation(scope, direct_sum(scope, writers or [nothing(scope)]), integrals, readings)


def _advise(found: Formulation, parameters: Sequence[str]) -> None:
    formulas = [g for integral in found.integrals for g in integral.formulas()]
    for name in parameters:
        if not any(_occurs(name, g, found.scope) for g in formulas):
            warn(f"the parameter {name} does not occur in the integrand")
    bare = {r.name for integral in found.integrals for r in integral.ranges if not r.bounds}
    for fact in assumptions():
        if isinstance(fact, Expression) and (names := bare & set(map(str, fact.variables()))):
            warn(
                f"the assumption {fact} sets no bounds for {min(names)}, and Sage may have used it "
                f"to delete a step from the integrand: {ADVICE}"
            )
    if bare and parent(formulas[0]) is SR and not found.readings:
        for g in subexpressions(formulas[0]):
            if _has_kink(found.scope, g):
                warn(f"{g} has a kink on the real line, which a cycle does not see: {ADVICE}")


def _occurs(name: str, f: Formula, scope: Scope) -> bool:
    if parent(f) is SR:
        return name in symbols_of(f)
    return any(p.degree(scope.ring.gens_dict()[name]) > 0 for p in Ratio.of(scope.rational(f)))


def _has_kink(scope: Scope, e: Expression) -> bool:
    """Whether an argument touches a branch point without crossing it."""
    square = TABLE[name].slope_squared if (name := function_name(e)) in TABLE else None
    root = e.operator() is operator.pow and not is_integer(e.operands()[1])
    if not (root or square) or not scope.is_active(e.operands()[0]):
        return False
    if (z := scope.rational(e.operands()[0])) is None:
        return False
    touching = factors(Ratio.of(square(z)).denominator if square else Ratio.of(z).numerator)
    space = Region(scope, scope.variables)
    even = (p for p, k in touching if k % 2 == 0 and scope.has_variables(p) and scope.is_real(p))
    return any(not space.sign(p, strict=True) for p in even)
