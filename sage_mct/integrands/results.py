"""The operator that a user gets from a module: without the weight, and over the smallest field."""

from __future__ import annotations

from dataclasses import replace

from sage.all import ZZ

from ..dmodules import eliminate, solve, system, without_the_system
from ..modular import Problem, runs_on_the_engine
from ..operators import FlatOperator, Result, flat_operators, make_operator, make_result
from ..runtime import Jobs, Options, refuse_minimal, warn
from .limit import limit


def solved(problem: Problem, spare: str, options: Options) -> Result:
    """The telescoper, at the value 0 of the constant ``spare`` if the problem has it."""
    if spare in problem.domain.constants:
        refuse_minimal(options, "the ODE of this integral, which is a limit of telescopers,")
        return _at_zero(problem, spare, options)
    return simplest(solve(problem, options))


def solved_by_the_engine(problem: Problem | None, options: Options) -> Result | None:
    """The telescoper of a problem that has no form for Gröbner bases, if the options allow it."""
    if problem is None or not runs_on_the_engine(problem, options):
        return None

    def no_other_form() -> Problem:
        raise ValueError("the engine failed on this integral; use algorithm='direct'")

    return simplest(solve(replace(problem, polynomial_form=no_other_form), options))


def _at_zero(problem: Problem, spare: str, options: Options) -> Result:
    """The limit of the telescoper of a deformed integrand, as the constant ``spare`` tends to 0."""
    exact = options.without_prime()
    domain = problem.domain
    is_ode = len(domain.variables) == 1 and len(domain.constants) > 1
    deformed = solve(problem, exact) if is_ode else without_the_system(problem, exact, False)
    if deformed is not None:
        return simplest(make_result(_limits(deformed, spare), deformed.is_proved()))
    found = system(problem, exact)
    # Elimination with a constant is slower, but the limit of a system is found at random.
    plain = len(domain.names) == 2 and not (found.proved or domain.ground.characteristic())
    plain = plain and any(found.coordinates.numerators)
    if plain:
        with Jobs(options) as jobs:
            limiting = limit(found, jobs)
        if limiting is not None:
            return simplest(eliminate(limiting, options))
    deformed = eliminate(found, exact)
    operators = _limits(deformed, spare)
    leads = [[L.orders()[-1] for L in side] for side in (operators, flat_operators(deformed))]
    if len(domain.variables) > 1 and leads[0] != leads[1]:
        # The limits of the generators need not be of finite rank, but with these ODEs they are.
        for name in domain.variables:
            (L,) = _limits(eliminate(found.restricted(name), exact), spare)
            operators.append(L.moved(operators[0].domain).normalised())
    distinct = dict.fromkeys(map(make_operator, operators))
    return simplest(make_result([L._flat_ for L in distinct], found.proved))


def _limits(deformed: Result, spare: str) -> list[FlatOperator]:
    return [L.specialised({spare: ZZ(0)}).normalised() for L in flat_operators(deformed)]


def warn_if_trivial(result: Result, advice: str) -> None:
    """For the telescoper over the cycles of an integrand that is not 0."""
    if flat_operators(result)[0].is_scalar():
        warn(f"the result is 1, as the integral over every cycle is 0; {advice}")


def simplest(result: Result) -> Result:
    """The result over the rationals, if its algebraic numbers have cancelled."""
    operators = [L for given in flat_operators(result) if (L := given.over_the_rationals())]
    if len(operators) < len(flat_operators(result)):
        return result
    return make_result(operators, result.is_proved(), result.is_minimal())
