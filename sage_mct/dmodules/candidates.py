"""Operators from anywhere, tried as telescopers."""

from __future__ import annotations

from dataclasses import replace

from sage.all import SR
from sage.structure.element import parent

from ..aliases import Field, Variable
from ..modular import Problem, annihilates
from ..operators import (
    FlatOperator,
    as_flat,
    from_coefficients,
    ground,
    indeterminates,
    make_operator,
)
from ..runtime import Options
from ..weyl import WeylAlgebra
from .checks import require_hypotheses
from .solver import system
from .specialisation import problem_modulo


def as_candidate(
    given: object, problem: Problem, parameter: Variable | None, W: WeylAlgebra
) -> FlatOperator:
    """An operator of any package, or the one with these coefficients, lowest order first."""
    if (P := as_flat(given)) is not None:
        return P
    if not isinstance(given, (list, tuple)):
        raise TypeError(
            f"expected an ODE, a recurrence, an ore_algebra operator or a list, not {given!r}"
        )
    L, *others = problem.acting(parameter).actions
    if others:
        raise ValueError("say with parameter= which parameter the list of coefficients acts on")
    # Text and expressions are read by the algebra, which evaluates nothing.
    coefficients = [W(c)._scalar_() if isinstance(c, str) or parent(c) is SR else c for c in given]
    return from_coefficients(coefficients, L.name, L.is_shift)


def acted_on_by(P: FlatOperator, problem: Problem) -> Problem:
    """The problem with the actions that the derivations and shifts of ``P`` stand for."""
    actions = tuple(problem.acting(name).actions[0] for name in P.domain.variables)
    for L in actions:
        if L.is_shift != (L.name in P.domain.shifts):
            raise ValueError(f"the module has {L}, but the operator acts on {L.name} otherwise")
    return replace(problem, actions=actions)


def is_telescoper(P: FlatOperator, problem: Problem, options: Options) -> bool:
    """Whether the operator is not zero and annihilates the integral in its first-order system."""
    problem = acted_on_by(P, problem)
    if options.prime is not None and not P.domain.ground.characteristic():
        P = make_operator(P).modulo(options.prime)._flat_
    if (p := int(P.domain.ground.characteristic())) and not problem.space.field.characteristic():
        require_hypotheses(problem, options.proof)
        problem, options = problem_modulo(problem, p), replace(options, prime=p)
    require_same_field(P, problem.space.field)
    return bool(P) and annihilates(P, system(problem, options))


def require_same_field(P: FlatOperator, field: Field) -> None:
    ring = P.domain.nested
    if not (
        field.has_coerce_map_from(ground(ring))
        or (field.characteristic() and not ring.characteristic())
    ) or not set(indeterminates(ring)) <= set(indeterminates(field)):
        raise ValueError(f"the coefficients of the operator are in {ring}, not in {field}")
