"""The hypotheses of the integration algorithms, checked on a user's module."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from ..groebner.basis import leading_monomials, reduced_basis
from ..groebner.division import first_divisor, remainder
from ..groebner.space import Divisor, TermSpace
from ..groebner.staircase import dimension
from ..weyl.product import Terms, add_multiple
from .actions import Action, entries, left_multiple
from .specialisation import at_random_point


def require_holonomic(space: TermSpace, relations: Sequence[Terms]) -> None:
    """Raise unless W^r/S is holonomic. Only termination depends on it, so a point is enough."""
    graded = TermSpace.graded(space.field, space.n, space.rank)
    found = dimension(leading_monomials(graded, list(relations), False), space.n, space.rank)
    if found > space.n:
        raise ValueError(
            f"the module is not holonomic: its dimension is {found}, more than the number of "
            f"variables, {space.n}; add relations, take their weyl_closure(), or pass check=False"
        )


def require_compatible(
    space: TermSpace, relations: Sequence[Terms], actions: Sequence[Action], exact: bool
) -> None:
    """Raise unless the actions preserve S and commute modulo S.

    What the generators alone do not settle needs a Gröbner basis: over the field itself if
    ``exact``, and otherwise at a random point modulo a prime.
    """
    space = TermSpace.graded(space.field, space.n, space.rank)
    generators = first_divisor([Divisor(space, g) for g in relations])
    doubts = [
        (residue, complaint)
        for residue, complaint in _residues(space, relations, actions)
        if remainder(space, residue, generators)
    ]
    if not doubts:
        return
    vectors = [*(residue for residue, _ in doubts), *relations]
    field, vectors = (not exact and at_random_point(space.field, vectors)) or (space.field, vectors)
    space = TermSpace.graded(field, space.n, space.rank)
    G = reduced_basis(space, vectors[len(doubts) :], proof=exact)
    basis = first_divisor([Divisor(space, g) for g in G])
    for residue, (_, complaint) in zip(vectors, doubts):
        if remainder(space, residue, basis):
            raise ValueError(complaint)


def _residues(
    space: TermSpace, relations: Sequence[Terms], actions: Sequence[Action]
) -> Iterator[tuple[Terms, str]]:
    """The elements that must lie in S, each with what to say if it does not."""
    for L in actions:
        for i, g in enumerate(relations):
            residue = L(g)
            if space.rank == 1 and L.rows[0] and not L.is_shift:
                # Lambda*g lies in S, and often it is all there is: the commutator vanishes.
                add_multiple(residue, -1, left_multiple(entries(L.rows[0])[0], g))
            yield (
                residue,
                f"{L} does not preserve the relations: it takes relation {i} outside them",
            )
    for first, second in combinations(actions, 2):
        for first_row, second_row in zip(first.rows, second.rows):
            residue = first(second_row)
            add_multiple(residue, -1, second(first_row))
            yield residue, f"{first} and {second} do not commute"
