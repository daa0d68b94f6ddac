"""Buchberger's algorithm over any field."""

from __future__ import annotations

from itertools import chain

from ..weyl import Terms
from .division import interreduce, remainder
from .pairs import Pairs, degree
from .space import TermSpace


def buchberger(space: TermSpace, generators: list[Terms]) -> list[Terms]:
    """The reduced basis."""
    return interreduce(space, completed(space, generators).basis())


def completed(space: TermSpace, generators: list[Terms]) -> Pairs:
    """The state after reducing one S-polynomial at a time, in order of sugar."""
    pairs = Pairs(space)

    def consider(terms: Terms, sugar: int) -> None:
        rest = remainder(space, terms, pairs.divisor)
        if rest:
            pairs.insert(rest, sugar)

    for g in sorted(generators, key=lambda g: space.key(space.lead(g))):
        consider(g, degree(space, g))
    while pairs.pending:
        pair = pairs.take_one()
        consider(pairs.difference(pair), pair.sugar)
    return pairs


def is_basis_around(space: TermSpace, basis: list[Terms], generators: list[Terms]) -> bool:
    """Whether this is a Gröbner basis, of a submodule that contains the generators."""
    pairs = Pairs(space)
    for g in basis:
        pairs.insert(g, 0)
    if len(pairs.basis()) < len(basis):
        return False
    tests = chain(generators, map(pairs.difference, pairs.pending))
    return not any(remainder(space, g, pairs.divisor) for g in tests)
