"""Faugère's F4 over any field."""

from __future__ import annotations

from ..kernels import check
from ..weyl import Monomial, Terms, accumulate
from .division import interreduce
from .pairs import Pairs
from .space import Divisor, TermSpace


def f4(space: TermSpace, generators: list[Terms]) -> list[Terms]:
    """The reduced basis, by reducing all the pairs of least sugar in one sparse matrix."""
    pairs = Pairs(space)
    rows, sugar = generators, 0
    pivots: dict[Monomial, Terms] = {}
    while True:
        columns = _symbolic_preprocessing(pairs, rows, pivots)
        for row in _new_pivots(space, columns, rows, pivots):
            pairs.insert(row, sugar)
        if not pairs.pending:
            return interreduce(space, pairs.basis())
        lowest = pairs.take_lowest()
        rows, pivots, sugar = [], {}, lowest[0].sugar
        for top, i in sorted({(p.lcm, i) for p in lowest for i in (p.first, p.second)}):
            row = pairs.elements[i].lifted(top)
            if top in pivots:
                rows.append(row)
            else:
                pivots[top] = row


def _symbolic_preprocessing(
    pairs: Pairs, rows: list[Terms], pivots: dict[Monomial, Terms]
) -> list[Monomial]:
    """Give each reducible monomial of the matrix a pivot row. Return the columns, largest first."""
    columns = set().union(*rows, *pivots.values())
    unseen = columns - set(pivots)
    while unseen:
        check()
        monomial = unseen.pop()
        divisor = pairs.divisor(monomial)
        if divisor is not None:
            row = pivots[monomial] = divisor.lifted(monomial)
            unseen.update(m for m in row if m not in columns)
            columns.update(row)
    return sorted(columns, key=pairs.space.key, reverse=True)


def _new_pivots(
    space: TermSpace, columns: list[Monomial], rows: list[Terms], pivots: dict[Monomial, Terms]
) -> list[Terms]:
    """Gaussian elimination. Return the rows that lead in a new column, largest first."""
    found = []
    for given in rows:
        row = dict(given)
        for column in columns:
            if column in row and column in pivots:
                check()
                factor = -row[column]
                accumulate(row, ((m, factor * c) for m, c in pivots[column].items()))
        if row:
            found.append(Divisor(space, row))
            pivots[found[-1].lead] = found[-1].terms
    return [g.terms for g in sorted(found, key=lambda g: space.key(g.lead), reverse=True)]
