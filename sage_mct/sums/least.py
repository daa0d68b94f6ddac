"""From any recurrence of a sequence to the one of least order that holds for every n >= 0."""

from __future__ import annotations

from collections.abc import Iterable

from sage.all import ZZ, prod

from ..kernels import check
from ..modular import natural_roots
from ..operators import FlatOperator, Recurrence, make_operator
from ..runtime import Options, current_progress
from .guessing import least_factor
from .sequence import Recursive
from .unrolling import Unrolled


def finished(sequence: Recursive, options: Options) -> Recurrence:
    """A recurrence for every n >= 0. It is reduced, and checked, if the terms are known."""
    if sequence.terms is None:
        L, exceptions = _lowered(sequence.operator, sequence.exceptions)
        failures = exceptions - natural_roots(L.domain.content(L.terms.values()))
    else:
        current_progress().stage("least order", "")
        u = Unrolled(sequence.operator, sequence.exceptions, sequence.terms)
        window = [u[n] for n in range(u.start, u.start + u.operator.order())]
        L = least_factor(u.operator, u.start, window, options)
        failures = _failures(L, u)
    result = make_operator(plainest(_vanishing_at(failures, L)), sequence.proved)
    assert isinstance(result, Recurrence)
    return result


def _lowered(L: FlatOperator, exceptions: frozenset[int]) -> tuple[FlatOperator, frozenset[int]]:
    """The operator without a power of the shift on its left, and its exceptions."""
    (low,) = min(L.terms)
    M = FlatOperator(L.domain, {(i - low,): c for (i,), c in L.terms.items()}).translated(-low)
    return M, frozenset({*range(low), *(e + low for e in exceptions)})


def _failures(M: FlatOperator, u: Unrolled) -> frozenset[int]:
    """The indices at which a right factor M of the operator L of u fails, with a proof of the rest.

    Let q be the difference of the orders, and let M be regular and hold at q indices from m on,
    past all the singular indices of L. Continue the terms at m to a solution of M on m + h + N,
    for an indeterminate h. It solves L too, so it has no pole at h = 0, and its value there is u.
    So M holds from m on, even where its leading coefficient vanishes.
    """
    gap, m = u.operator.order() - M.order(), u.start
    for e in sorted(natural_roots(M.terms[(M.order(),)])):
        if m <= e < m + gap:
            m = e + 1
    failures = u.failures(M, range(m + gap))
    if max(failures, default=-1) >= m or not divides(M, u.operator):
        raise ArithmeticError("the least recurrence failed its proof; please report this input")
    return failures


def divides(M: FlatOperator, L: FlatOperator) -> bool:
    """Whether M is a right factor of L. Neither has a denominator.

    Each coefficient of the remainder keeps its own: a common one would cost far more in gcds.
    """
    field, multiples = L.domain.ring.fraction_field(), [M]
    for _ in range(L.order() - M.order()):
        check()
        multiples.append(multiples[-1].after_symbol(0))
    rest = {m: field(c) for m, c in L.terms.items()}
    for multiple in reversed(multiples):
        top = max(multiple.terms)
        quotient = rest.get(top, 0) / field(multiple.terms[top])
        for m, c in multiple.terms.items():
            check()
            rest[m] = rest.get(m, 0) - quotient * c
    return not any(rest.values())


def _vanishing_at(indices: Iterable[int], L: FlatOperator) -> FlatOperator:
    n = L.domain.ring.gens()[-1]
    factor = prod((n - e for e in indices), L.domain.ring.one())
    return FlatOperator(L.domain, {m: factor * c for m, c in L.terms.items()})


def plainest(L: FlatOperator) -> FlatOperator:
    """Without the constants and the algebraic numbers that do not occur."""
    L, domain = L.tidied(), L.domain
    absent = {
        name: ZZ.zero()
        for name in domain.constants
        if not any(c.degree(domain.gen(name)) for c in L.terms.values())
    }
    L = L.specialised(absent) if absent else L
    return L.over_the_rationals() or L
