"""Certificates: the g_i with P*f = sum_i d_i g_i in M."""

from __future__ import annotations

from math import perm
from typing import Any

from .._options import Options
from ..groebner.space import accumulate
from ..kernels.interrupt import check as check_interrupt
from ..operators import Operator
from ..weyl.product import Terms, add_multiple
from .actions import left_multiple
from .candidates import actions_of, applied, require_same_field
from .confinement import Confiner


def certificates(M: Any, P: Operator, f: Terms, check: bool | None, options: Options) -> list[Any]:
    """Certificates in W^r, verified; a ``ValueError`` if the reductions do not reach zero."""
    actions = actions_of(M, P)
    require_same_field(P, M._space.field)
    M._require_hypotheses(check, exact=True)
    reduction = M._reducer(any_order=options.algorithm is None)
    confiner = Confiner(reduction, [f], actions)
    if applied(P, actions, f, confiner.settled().echelon.reduced_form):
        raise ValueError("the operator is not a telescoper of this element: it has no certificates")
    target = applied(P, actions, f, reduction.left_remainder)
    # Unlike the steps towards it, P*f is not confined: it may need a larger eta.
    echelon = confiner.vanishing(target)
    rest = dict(target)
    add_multiple(rest, -1, echelon.preimage(reduction.reduced_form(target)))
    derivatives: Terms = {}
    reduction.reduced_form(rest, derivatives)
    parts = antiderivatives(derivatives, reduction.space.n)
    g = [reduction.left_remainder(part) for part in parts]
    error = dict(target)
    for i, g_i in enumerate(g):
        d_i = {tuple(int(j == len(g) + i) for j in range(2 * len(g))): reduction.space.field(1)}
        add_multiple(error, -1, left_multiple(d_i, g_i))
    if reduction.left_remainder(error):
        raise ArithmeticError("the certificates failed their check; please report this input")
    return list(map(M._vector, g))


def antiderivatives(a: Terms, n: int) -> list[Terms]:
    """The g_i with a = RRem(a) + sum_i d_i g_i in W^r."""
    parts = []
    for i in range(n):
        part: Terms = {}
        rest: Terms = {}
        for (k, e), c in a.items():
            check_interrupt()
            power, order = e[i], e[n + i]
            # x^p d^q = sum_j (-1)^j p!/(p-j)! d x^(p-j) d^(q-1-j), over j < q, and the term j = q.
            for j in range(min(power, order) + 1):
                exponents = list(e)
                exponents[i], exponents[n + i] = power - j, max(order - 1 - j, 0)
                term = (k, tuple(exponents)), c * ((-1) ** j * perm(power, j))
                accumulate(part if j < order else rest, [term])
        parts.append(part)
        a = rest
    return parts
