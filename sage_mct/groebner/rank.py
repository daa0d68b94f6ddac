"""The module over K(x): its rank."""

from __future__ import annotations

from ..weyl import Monomial, Terms
from .basis import leading_monomials
from .space import TermSpace, reverse_rows
from .staircase import count_outside


def derivations_first(space: TermSpace) -> TermSpace:
    """An order whose bases stay Gröbner bases when the x's join the coefficients."""
    n, rank = space.n, space.rank
    order = ((0,) * n + (1,) * n, (0,) * rank)
    position = ((0,) * (2 * n), tuple(range(rank)))
    first = [order, *reverse_rows(n, rank, range(n, 2 * n)), position]
    return TermSpace.graded(space.field, n, rank, first)


def rank_from_leads(space: TermSpace, leads: list[Monomial]) -> int | None:
    """The rank, from the leading monomials for :func:`derivations_first`; ``None`` if infinite."""
    n = space.n
    sizes = [count_outside([e[n:] for j, e in leads if j == k], n) for k in range(space.rank)]
    return None if None in sizes else sum(filter(None, sizes))


def holonomic_rank(space: TermSpace, generators: list[Terms], proof: bool) -> int | None:
    return rank_from_leads(space, leading_monomials(derivations_first(space), generators, proof))
