"""Diagonals and generating series of constant terms, as solutions of their ODEs."""

from __future__ import annotations

import math
from typing import Callable

from ..aliases import Formula, RationalFunction, Variable, Variables
from ..integrands import ConstantTerms, Diagonal, Scope, factors
from ..operators import Domain, Result, flat_operators, indeterminates, substitute
from ..runtime import Options
from ..sums import LazyExpansion, joined
from .algebraic_series import algebraic_terms
from .series import SeriesSolutions


def constant_term_series(
    P: Formula, over: Variables | None, t: Variable, options: Options
) -> tuple[SeriesSolutions, bool]:
    """The series of the constant terms of the powers of ``P``, and whether its ODE is proved."""
    given = ConstantTerms(P, over, t)
    scope, numerator = given.scope, given.numerator
    parts = [(p, e) for p, e in factors(numerator) if scope.has_variables(p)]
    ratio = numerator // math.prod((p**e for p, e in parts), start=scope.ring.one()) / given.scale
    expansion = LazyExpansion(scope, scope.variables, [p for p, _ in parts])
    product = math.prod((expansion.letter(p) ** e for p, e in parts), start=expansion.ring.one())

    def term(n: int) -> RationalFunction:
        wanted = {x: n * k for x, k in zip(scope.variables, given.shift)}
        return expansion.coefficient(product**n, wanted) * ratio**n

    return _solution(given.ode(options), scope, term, 0)


def diagonal_series(
    F: Formula, over: Variables | None, t: Variable, options: Options
) -> tuple[SeriesSolutions, bool]:
    """The diagonal of ``F``, and whether its ODE is proved."""
    given = Diagonal(F, over, t)
    ode = given.ode(options)
    if given.is_rational:
        return _solution(ode, given.scope, _rational_terms(given), -min(given.shift))
    return _solution(ode, *algebraic_terms(given.formula, given.scope))


def _rational_terms(given: Diagonal) -> Callable[[int], RationalFunction]:
    """By the binomial series of (c - G)^-q, where G vanishes at the origin."""
    scope, q = given.scope, given.q
    terms = scope.coefficients(given.base)
    c = terms[(0,) * len(scope.variables)]
    G, valuation = c - given.base, min(filter(None, map(sum, terms)), default=1)
    expansion = LazyExpansion(scope, scope.variables, [G] if G else [])
    numerator, letter, unit = (
        expansion.lifted(given.numerator),
        expansion.letter(G),
        expansion.lifted(c),
    )

    def term(n: int) -> RationalFunction:
        wanted = {x: n + k for x, k in zip(scope.variables, given.shift)}
        last = sum(wanted.values()) // valuation
        total = sum(
            math.comb(q + k - 1, k) * unit ** (last - k) * letter**k for k in range(last + 1)
        )
        return expansion.coefficient(numerator * total, wanted) / (given.scale * c ** (q + last))

    return term


def _solution(
    ode: Result, scope: Scope, term: Callable[[int], RationalFunction], low: int
) -> tuple[SeriesSolutions, bool]:
    (L,) = flat_operators(ode)
    names = scope.ring.variable_names()[len(scope.variables) : scope.ring.gens().index(scope.z)]
    own = Domain(scope.numbers, names, L.domain.variables, meanings=scope.meanings)
    domain = joined(L.domain, own)
    field = domain.nested.base_ring()
    images = indeterminates(field)

    def terms(n: int) -> list[RationalFunction]:
        return [substitute(term(n), images, lambda c: field(domain.ground(c)))]

    return SeriesSolutions(L.moved(domain), terms, low), ode.is_proved()
