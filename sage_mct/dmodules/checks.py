"""The hypotheses of the integration algorithms, checked on a user's module."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Callable

from ..groebner import (
    Divisor,
    TermSpace,
    dimension,
    first_divisor,
    leading_monomials,
    reduced_basis,
    remainder,
)
from ..modular import Problem
from ..weyl import Action, Terms, accumulate, add_multiple, left_multiple
from .principal_symbols import holonomic_order
from .specialisation import random_point


def require_hypotheses(problem: Problem, exact: bool, strict: bool = True) -> bool:
    """Raise unless the hypotheses hold. Return whether all that a proof relies on is verified.

    Only ``exact`` verifies it, and then even what the user said to assume. Unless ``strict``, a
    false assumption is no error.
    """
    if exact and not all(premise.holds for premise in problem.premises):
        raise ArithmeticError(
            "a Gröbner basis behind this module failed its proof; please report this input"
        )
    if problem.hypotheses == "checked":
        problem.remembered(
            "holonomic", partial(require_holonomic, problem.space, problem.relations)
        )
    if problem.hypotheses == "checked" or (problem.hypotheses == "assumed" and exact):
        key = ("compatible", exact, *(L.name for L in problem.actions))
        if complaint := problem.remembered(key, partial(incompatibility, problem, exact)):
            if strict or problem.hypotheses == "checked":
                raise ValueError(complaint)
            return False
    return exact


def require_holonomic(space: TermSpace, relations: Sequence[Terms]) -> None:
    """Raise unless W^r/S is holonomic. Only termination depends on it, so a point is enough."""
    if holonomic_order(space, relations):
        return
    graded = TermSpace.graded(space.field, space.n, space.rank)
    found = dimension(leading_monomials(graded, list(relations), False), space.n, space.rank)
    if found > space.n:
        raise ValueError(
            f"the module is not holonomic: its dimension is {found}, more than the number of "
            f"variables, {space.n}; add relations, take their weyl_closure(), or pass check=False"
        )


def incompatibility(problem: Problem, exact: bool) -> str | None:
    """What is wrong, unless the actions preserve S and commute modulo S.

    Unless ``exact``, a module over the rationals is tested at a random point modulo a prime.
    """
    space, relations, actions = problem.space, problem.relations, problem.actions
    while True:
        field, at = (not exact and random_point(space.field)) or (space.field, dict)
        try:
            generators = [g for g in map(at, relations) if g]
            tests = list(residues(space.rank, relations, actions, at))
        except ZeroDivisionError:
            if field is space.field:
                raise
        else:
            break
    space = TermSpace.graded(field, space.n, space.rank)

    def undivided(basis: list[Terms]) -> list[tuple[Terms, str]]:
        divisors = first_divisor([Divisor(space, g) for g in basis])
        return [pair for pair in tests if remainder(space, pair[0], divisors)]

    # As few relations as can be are close to a Gröbner basis, in an order that fits their symbols.
    if len(generators) <= space.n * space.rank:
        space = holonomic_order(space, generators) or space
    # The generators alone often settle it, with no Gröbner basis.
    tests = undivided(generators)
    if tests and (failures := undivided(reduced_basis(space, generators, proof=exact))):
        return failures[0][1]
    return None


def residues(
    rank: int, relations: Sequence[Terms], actions: Sequence[Action], at: Callable[[Terms], Terms]
) -> Iterator[tuple[Terms, str]]:
    """The images by ``at`` of what must lie in S, each with what to say if it does not."""
    linear = {L.name: replace(L, rows=tuple(map(at, L.rows))).linear for L in actions}

    def image(L: Action, a: Terms) -> Terms:
        changed = at(L.on_coefficients(a))
        if L.is_shift:
            return linear[L.name](changed)
        return accumulate(linear[L.name](at(a)), changed.items())

    for L in actions:
        for i, g in enumerate(relations):
            residue = image(L, g)
            if rank == 1 and not L.is_shift:
                # Lambda*g lies in S, and often it is all there is: the commutator vanishes.
                add_multiple(residue, -1, left_multiple(at(L.rows[0]), at(g)))
            yield (
                residue,
                f"{L} does not preserve the relations: it maps relation {i} out of the submodule",
            )
    for first, second in combinations(actions, 2):
        for first_row, second_row in zip(first.rows, second.rows):
            residue = image(first, second_row)
            add_multiple(residue, -1, image(second, first_row))
            yield residue, f"{first} and {second} do not commute"
