"""Diagonals and generating series of constant terms, as solutions of their ODEs."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Callable

from sage.all import AA, SR, QQbar

from ..aliases import Formula, Polynomial, RationalFunction, Variable, Variables
from ..integrands import ConstantTerms, Diagonal, Scope, factors
from ..operators import Domain, FlatOperator, Result, flat_operators, indeterminates, substitute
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

    return _solution(given.ode(options), scope, [numerator], term, 0)


def diagonal_series(
    F: Formula, over: Variables | None, t: Variable, options: Options
) -> tuple[SeriesSolutions, bool]:
    """The diagonal of ``F``, and whether its ODE is proved."""
    given = Diagonal(F, over, t)
    ode = given.ode(options)
    scope = given.scope
    if given.value is None:
        wider, terms, low = algebraic_terms(given.formula, scope)
        try:
            return _solution(ode, wider, [], terms, low)
        except ArithmeticError:
            # To the check, a root of a constant is unrelated to that constant.
            for meaning in wider.meanings - scope.meanings:
                raise ValueError(
                    f"cannot compute with {meaning.value}, the value of a root at the origin: "
                    "write the constant under that root as a power of a symbol"
                ) from None
            raise
    numerator, denominator = given.value
    below = [(p, e) for p, e in factors(denominator) if p not in scope.variables]
    poles = [p for p, _ in below if scope.has_variables(p)]
    expansion = LazyExpansion(scope, scope.variables, (), poles)

    def term(n: int) -> RationalFunction:
        wanted = {x: n + k for x, k in zip(scope.variables, given.shift)}
        return expansion.coefficient(expansion.lifted(numerator), wanted, below)

    return _solution(ode, scope, given.value, term, -min(given.shift))


def _solution(
    ode: Result,
    scope: Scope,
    polynomials: Iterable[Polynomial],
    term: Callable[[int], RationalFunction],
    low: int,
) -> tuple[SeriesSolutions, bool]:
    """The terms lie in the ring of the scope, and come from these polynomials."""
    (L,), numbers = flat_operators(ode), scope.numbers
    if numbers in (AA, QQbar):
        given = [SR(c) for p in polynomials for c in p.coefficients()]
        numbers = Scope(SR.zero(), [], L.domain.names, given).numbers
        domain = replace(L.domain, ground=numbers)
        L = FlatOperator(domain, {m: c.change_ring(numbers) for m, c in L.terms.items()})
    own = Domain(numbers, scope.constant_names, L.domain.variables, meanings=scope.meanings)
    domain = joined(L.domain, own)
    field = domain.nested.base_ring()
    images = indeterminates(field)

    def terms(n: int) -> list[RationalFunction]:
        return [substitute(term(n), images, lambda c: field(domain.ground(c)))]

    return SeriesSolutions(L.moved(domain), terms, low), ode.is_proved()
