"""Certificates: the g_i with P*f = sum_i d_i g_i in M."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import perm
from typing import Callable

from ..kernels import check
from ..modular import Encoding, Problem, Row, vanishing_combination
from ..operators import FlatOperator, images, indeterminates, substitute
from ..runtime import Options
from ..weyl import Terms, accumulate, add_multiple
from .candidates import acted_on_by, require_same_field
from .checks import require_hypotheses
from .confinement import Confiner
from .reduction import modulo_derivatives, reduction_of


def _applied(P: FlatOperator, problem: Problem, tidy: Callable[[Terms], Terms]) -> Terms:
    """P*f, where each derivative or shift of the element f goes through ``tidy``."""
    field = problem.space.field
    names = indeterminates(field)
    scale = ~substitute(P.denominator, names, field)
    total: Terms = {}
    for m, a in images(tidy(problem.element), P.orders(), lambda a, i: tidy(problem.actions[i](a))):
        add_multiple(total, scale * substitute(P.terms[m], names, field), a)
    return total


def certificates(P: FlatOperator, problem: Problem, any_order: bool) -> list[Terms]:
    """Certificates in W^r, verified; a ``ValueError`` if the reductions do not reach zero."""
    problem = acted_on_by(P, problem)
    require_same_field(P, problem.space.field)
    require_hypotheses(problem, exact=True, strict=False)
    reduction = reduction_of(problem, any_order)
    confiner = Confiner(reduction, [problem.element], problem.actions)
    if _applied(P, problem, confiner.settled().echelon.reduced_form):
        raise ValueError("the operator is not a telescoper of this element: it has no certificates")
    target = _applied(P, problem, reduction.left_remainder)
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
        add_multiple(error, -1, reduction.space.derive(i, g_i))
    if reduction.left_remainder(error):
        raise ArithmeticError("the certificates failed their check; please report this input")
    return g


def combination_of_relations(
    P: FlatOperator, problem: Problem, options: Options
) -> list[Row] | None:
    """P*f as a verified sum of monomials times relations, modulo derivatives, if one is found."""
    target = _applied(P, acted_on_by(P, problem), partial(modulo_derivatives, n=problem.space.n))
    if not target:
        return []
    return vanishing_combination(Encoding(replace(problem, element=target, memory={})), options)


def antiderivatives(a: Terms, n: int) -> list[Terms]:
    """The g_i with a = RRem(a) + sum_i d_i g_i in W^r."""
    parts = []
    for i in range(n):
        part: Terms = {}
        rest: Terms = {}
        for (k, e), c in a.items():
            check()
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
