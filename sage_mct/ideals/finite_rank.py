"""A left ideal of derivations and shifts over the rational functions, and its finite quotient."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from ..aliases import Exponents, RationalFunction
from ..groebner import TermSpace, completed, count_outside, divides, remainder
from ..modular import natural_roots
from ..operators import Domain, FlatOperator
from ..weyl import Terms

#: The coordinates of an element of the quotient.
Vector = list[RationalFunction]


class FiniteRank:
    """The vector space, over the rational functions, of the derivatives and shifts of f."""

    def __init__(self, operators: Sequence[FlatOperator]) -> None:
        self.domain = domain = operators[0].domain
        self.field, n = domain.ring.fraction_field(), len(domain.variables)
        self._space = replace(
            TermSpace.graded(self.field, n, 1),
            twist=tuple(self.field(domain.gen(name)) for name in domain.variables),
            shifts=tuple(domain.shifts),
        )
        self._operators = [L for L in operators if L]
        self._pairs = completed(self._space, [self._terms(L.terms) for L in self._operators])
        leads = [g.lead for g in self._pairs.basis()]
        if count_outside([e[n:] for _, e in leads], n) is None:
            raise ValueError(
                "the ideal is not holonomic: its rank is infinite, so its solutions are not "
                f"D-finite in all of {', '.join(domain.variables)}"
            )
        box = product(
            *(range(max(column)) for column in zip(*(e for _, e in leads)) if any(column))
        )
        monomials = ((0, (*[0] * n, *m)) for m in box) if all(any(e) for _, e in leads) else ()
        standard = (m for m in monomials if not any(divides(lead, m) for lead in leads))
        self._basis = sorted(standard, key=self._space.key)
        #: The orders of the derivatives and shifts that are a basis. The first is f itself.
        self.basis = [e[n:] for _, e in self._basis]
        self._reduced: dict[Exponents, Terms] = {}

    def _terms(self, coefficients: dict[Exponents, RationalFunction]) -> Terms:
        return {(0, (*[0] * len(m), *m)): self.field(c) for m, c in coefficients.items()}

    def _normal_form(self, orders: Exponents) -> Terms:
        if orders not in self._reduced:
            terms = self._terms({orders: 1})
            for i in (i for i, order in enumerate(orders) if order):
                before = self._normal_form((*orders[:i], orders[i] - 1, *orders[i + 1 :]))
                terms = self._space.derive(i, before)
                break
            self._reduced[orders] = remainder(self._space, terms, self._pairs.divisor)
        return self._reduced[orders]

    def coordinates(self, orders: Exponents) -> Vector:
        """Those of a derivative or shift of f."""
        terms = self._normal_form(orders)
        return [terms.get(m, self.field.zero()) for m in self._basis]

    def matrix(self, name: str) -> list[Vector]:
        """The images of the basis by the derivation or the shift in this variable."""
        step = [v == name for v in self.domain.variables]
        return [self.coordinates(tuple(map(sum, zip(m, step)))) for m in self.basis]

    def failures(self, index: str) -> frozenset[int]:
        """The values n >= 0 of an index at which these equations may not follow from those given.

        A division by n - e spoils an equation at e, and its shifts at the indices below.
        """
        ours = self.domain
        last = Domain.of([ours.ring], [index])
        divisors = [g.scale.denominator() for g in self._pairs.elements]
        divisors += [L.denominator for L in self._operators]
        roots = (e for f in divisors for e in natural_roots(last.polynomial(f)))
        return frozenset(range(max(roots, default=-1) + 1))
