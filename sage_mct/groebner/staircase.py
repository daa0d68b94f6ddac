"""What the leading monomials of a Gröbner basis say of the quotient."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from ..aliases import Exponents
from ..kernels import check
from ..weyl import Monomial


def dimension(leads: Sequence[Monomial], n: int, rank: int) -> int:
    """The degree of growth of the monomials outside the staircase; -1 if there is none.

    For any term order this is the Bernstein dimension of the quotient: on a finite basis the order
    agrees with some positive weights, and all positive weights give the same degree of growth.
    """

    @cache
    def cover(supports: frozenset[frozenset[int]]) -> int:
        """The fewest generators that meet all the supports."""
        check()
        if not supports:
            return 0
        branches = (frozenset(s for s in supports if v not in s) for v in min(supports, key=len))
        return 1 + min(map(cover, branches), default=2 * n)

    def supports(k: int) -> frozenset[frozenset[int]]:
        return frozenset(frozenset(i for i, a in enumerate(e) if a) for j, e in leads if j == k)

    return max((2 * n - cover(supports(k)) for k in range(rank)), default=-1)


def count_outside(corners: Sequence[Exponents], variables: int) -> int | None:
    """The number of monomials that no corner divides; ``None`` if it is infinite."""
    check()
    if not all(map(any, corners)):
        return 0
    if variables == 0:
        return 1
    # Between two consecutive exponents of the first variable, the slices are all alike.
    steps = sorted({0, *(e[0] for e in corners)})
    sizes = [count_outside([e[1:] for e in corners if e[0] <= low], variables - 1) for low in steps]
    if None in sizes or sizes[-1]:
        return None
    return sum((high - low) * (size or 0) for low, high, size in zip(steps, steps[1:], sizes))
