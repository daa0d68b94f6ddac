"""Buchberger's algorithm over any field."""

from __future__ import annotations

from ..weyl import Terms, accumulate
from .division import interreduce, remainder
from .pairs import Pairs, degree
from .space import TermSpace


def buchberger(space: TermSpace, generators: list[Terms]) -> list[Terms]:
    """The reduced basis, by reducing one S-polynomial at a time, in order of sugar."""
    pairs = Pairs(space)

    def consider(terms: Terms, sugar: int) -> None:
        rest = remainder(space, terms, pairs.divisor)
        if rest:
            pairs.insert(rest, sugar)

    for g in sorted(generators, key=lambda g: space.key(space.lead(g))):
        consider(g, degree(g))
    while pairs.pending:
        pair = pairs.take_one()
        first, second = (pairs.elements[i].lifted(pair.lcm) for i in (pair.first, pair.second))
        consider(accumulate(dict(first), ((m, -c) for m, c in second.items())), pair.sugar)
    return interreduce(space, pairs.basis())
