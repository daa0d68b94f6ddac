"""Left and right division: LRem and RRem of section 2.3 of the paper."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from heapq import heapify, heappop, heappush

from ..weyl import Monomial, Terms, WeylElement, WeylInput, WeylRow, algebra_of
from .space import Divisor, TermSpace, cofactor, divides

Chooser = Callable[[Monomial], "Divisor | None"]


def first_divisor(divisors: Sequence[Divisor]) -> Chooser:
    return lambda monomial: next((g for g in divisors if divides(g.lead, monomial)), None)


def remainder(
    space: TermSpace, terms: Terms, choose: Chooser, quotients: dict[Divisor, Terms] | None = None
) -> Terms:
    """Cancel, from the top down, each monomial for which ``choose`` gives a divisor."""
    pending, rest = dict(terms), {}
    heap = [(-space.key(m), m) for m in pending]
    heapify(heap)
    while heap:
        top = heappop(heap)[1]
        c = pending.pop(top)
        if not c:
            continue
        divisor = choose(top)
        if divisor is None:
            rest[top] = c
            continue
        if quotients is not None:
            quotients[divisor][0, cofactor(top, divisor.lead)] = c * divisor.scale
        c = -c
        for m, b in divisor.lifted(top).items():
            if m in pending:
                pending[m] += c * b
            elif m != top:
                pending[m] = c * b
                heappush(heap, (-space.key(m), m))
    return rest


def interreduce(space: TermSpace, basis: Iterable[Divisor]) -> list[Terms]:
    """The reduced Gröbner basis, by increasing leading monomial, from any Gröbner basis."""
    reduced: list[Divisor] = []
    choose = first_divisor(reduced)
    for g in sorted(basis, key=lambda g: space.key(g.lead)):
        if choose(g.lead) is None:
            reduced.append(Divisor(space, remainder(space, g.terms, choose)))
    return [g.terms for g in reduced]


def _mirror(terms: Terms) -> Terms:
    """Exchanging each x with its d reverses products, and takes monomials to monomials."""
    return {(k, e[len(e) // 2 :] + e[: len(e) // 2]): c for (k, e), c in terms.items()}


def _divide(
    a: WeylRow, divisors: Iterable[WeylInput], right: bool
) -> tuple[list[WeylElement], WeylRow]:
    if not hasattr(a, "_terms_"):
        raise TypeError(f"{a!r} is not in a Weyl algebra or in a free module over one")
    parent = a.parent()
    algebra = algebra_of(parent)
    space = TermSpace.of(parent)
    view: Callable[[Terms], Terms] = _mirror if right else dict
    if right:
        n = space.n
        space = replace(space, rows=tuple((w[n:] + w[:n], rest) for w, rest in space.rows))
    given = [view(parent(g)._terms_()) for g in divisors]
    if not all(given):
        raise ZeroDivisionError("one of the divisors is zero")
    monic = [Divisor(space, g) for g in given]
    quotients: dict[Divisor, Terms] = {g: {} for g in monic}
    rest = remainder(space, view(a._terms_()), first_divisor(monic), quotients)
    return [algebra._from_terms_(view(quotients[g])) for g in monic], parent._from_terms_(
        view(rest)
    )


def left_division(a: WeylRow, divisors: Iterable[WeylInput]) -> tuple[list[WeylElement], WeylRow]:
    r"""
    Return ``(q, r)`` with `a = \sum_i q_i g_i + r`, where the `g_i` are the divisors.

    No leading monomial of a `g_i` divides a monomial of `r`, and no `q_i g_i` has a larger
    leading monomial than `a`.

    EXAMPLES::

        sage: from sage_mct import WeylAlgebra
        sage: from sage_mct.groebner import left_division
        sage: W.<x,dx> = WeylAlgebra(QQ)
        sage: left_division(x*dx + 2, [x])
        ([dx], 1)
    """
    return _divide(a, divisors, right=False)


def right_division(a: WeylRow, divisors: Iterable[WeylInput]) -> tuple[list[WeylElement], WeylRow]:
    r"""
    Return ``(q, r)`` with `a = \sum_i g_i q_i + r`, the mirror image of :func:`left_division`.

    EXAMPLES::

        sage: from sage_mct import WeylAlgebra
        sage: from sage_mct.groebner import right_division
        sage: W.<x,dx> = WeylAlgebra(QQ)
        sage: right_division(x*dx + 3, [dx])
        ([x], 2)
    """
    return _divide(a, divisors, right=True)


def left_remainder(a: WeylRow, basis: Iterable[WeylInput]) -> WeylRow:
    r"""
    LRem(a, G): the normal form of ``a`` modulo the left module with Gröbner basis ``basis``.

    EXAMPLES::

        sage: from sage_mct import WeylAlgebra
        sage: from sage_mct.groebner import left_remainder
        sage: W.<x,dx> = WeylAlgebra(QQ)
        sage: left_remainder(dx*x^2, [dx])
        2*x
    """
    return left_division(a, basis)[1]


def right_remainder(a: WeylRow, basis: Iterable[WeylInput]) -> WeylRow:
    r"""
    RRem(a, G): the normal form of ``a`` modulo the right module with Gröbner basis ``basis``.

    EXAMPLES::

        sage: from sage_mct import WeylAlgebra
        sage: from sage_mct.groebner import right_remainder
        sage: W.<x,dx> = WeylAlgebra(QQ)
        sage: right_remainder(x^2*dx, [dx])
        -2*x
    """
    return right_division(a, basis)[1]
