"""Regions given by the signs of polynomials: which are empty, and which walls they can do without.

Every monomial counts as an unknown of its own, so the answers are exact for flat walls, and on the
safe side for others.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import TypeVar, Union

import ppl
from sage.all import QQ, lcm

from ..aliases import Polynomial
from ..kernels import check
from .shapes import Compound, ordered

#: The signs of some irreducible polynomials and sums of roots, the walls of a region.
Signs = dict[Union[Polynomial, Compound], int]
Side = tuple[Union[Polynomial, Compound], int]
T = TypeVar("T")


def is_empty(sides: Collection[Side]) -> bool:
    """True only if no point has all these signs."""
    check()
    plain = (sign * p for p, sign in sides if not isinstance(p, Compound))
    rows = [p.dict() for p in plain if all(c in QQ for c in p.coefficients())]
    if len(rows) < 2:
        return False
    monomials = list({m for row in rows for m in row if any(m)})
    polyhedron = ppl.NNC_Polyhedron(len(monomials), "universe")
    for row in rows:
        scale = lcm([QQ(c).denominator() for c in row.values()])
        constant = sum(int(QQ(c) * scale) for m, c in row.items() if not any(m))
        slopes = [int(QQ(row.get(m, 0)) * scale) for m in monomials]
        polyhedron.add_constraint(ppl.Linear_Expression(slopes, constant) > 0)
    return bool(polyhedron.is_empty())


def _implies(cell: frozenset[Side], side: Side) -> bool:
    return side in cell or is_empty(cell | {(side[0], -side[1])})


def _essential(cell: frozenset[Side]) -> frozenset[Side]:
    for side in ordered(cell):
        if _implies(cell - {side}, side):
            cell -= {side}
    return cell


def _union(a: frozenset[Side], b: frozenset[Side]) -> frozenset[Side] | None:
    """The region that two make up, if one wall parts them and each respects the other's walls."""
    for p, sign in a:
        if (p, -sign) in b:
            ours, theirs = a - {(p, sign)}, b - {(p, -sign)}
            fits = all(_implies(b, s) for s in ours) and all(_implies(a, s) for s in theirs)
            return _essential(ours | theirs) if fits else None
    return None


def merged(pieces: Iterable[tuple[Signs, T]]) -> list[tuple[Signs, T]]:
    """Disjoint regions with values, without the walls that have the same value on both sides."""
    cells = {_essential(frozenset(signs.items())): value for signs, value in pieces}
    while True:
        for a, b in combinations(cells, 2):
            check()
            if cells[a] == cells[b] and (union := _union(a, b)) is not None:
                del cells[a]
                cells[union] = cells.pop(b)
                break
        else:
            return [(dict(ordered(cell)), value) for cell, value in cells.items()]
