"""A plain integrand as a list of summands, each of which gets its own part of the module."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby, permutations, product
from typing import TypeVar, cast

from sage.all import SR, parent

from ..aliases import Formula, Polynomial, RationalFunction
from ..runtime import limits
from .reading import FormulaReader
from .region import Region
from .ring import Ratio, factors, power, terms_of_power, valuation
from .scope import Scope
from .shapes import Function, Shape, Sum, blended, integer_part, ordered
from .symbols import multiplicands

#: Rational coefficients, by a product of primitives and the order of derivation of each function.
Multiplier = dict[tuple[tuple[Function, ...], tuple[int, ...]], RationalFunction]
T = TypeVar("T")
#: A denominator with more terms takes longer to expand and to factor than a small integral. In one
#: variable its degree is then higher, and its coefficients are longer.
_MOST_TERMS = 100, 1000


@dataclass
class Summand:
    """``element`` times ``exp(exponential)``, powers of irreducible polynomials, and functions.

    A constant factor does not change its annihilator, so none is kept.
    """

    exponential: RationalFunction
    #: No exponent is an integer.
    powers: dict[Polynomial, RationalFunction]
    functions: tuple[Function, ...]
    element: Multiplier
    #: The summand is still to be divided by these powers, which would be costly to expand.
    deferred: dict[Polynomial, int] = field(default_factory=dict)

    def primitives(self) -> tuple[Function, ...]:
        return ordered({g for monomial, _ in self.element for g in monomial})

    def involves(self, x: Polynomial) -> bool:
        arguments = [g.rational for g in (*self.functions, *self.primitives())]
        values = [self.exponential, *self.element.values(), *self.powers, *self.deferred]
        return any(p.degree(x) > 0 for r in (*arguments, *map(Ratio.of, values)) for p in r)

    def inverted(self) -> list[Polynomial]:
        """The denominators inside the exponential and the functions."""
        inner = [Ratio.of(self.exponential), *(g.rational for g in self.functions)]
        return [r.denominator for r in inner]

    def split(
        self, poles: Iterable[Polynomial]
    ) -> tuple[dict[Polynomial, RationalFunction], Multiplier]:
        """The whole exponent of each of these polynomials, and the element without them."""
        exponents, element = {}, self.element
        for p in poles:
            k = min(valuation(p, c) for c in element.values())
            element = {key: Ratio.of(c * p**-k).value for key, c in element.items()}
            exponents[p] = self.powers.get(p, 0 * p) + k - self.deferred.get(p, 0)
        return exponents, element

    def inner_poles(self, scope: Scope) -> set[Polynomial]:
        """The irreducible denominators of :meth:`inverted`, and of the primitives' derivatives."""
        found = self.inverted()
        for g in self.primitives():
            slopes = (g.rational.value.derivative(x) for x in scope.variables + scope.parameters)
            found += [Ratio.of(g.slope(g.rational.value) * slope).denominator for slope in slopes]
        return {p for d in set(found) for p, _ in factors(d)}

    def poles(self, scope: Scope) -> tuple[Polynomial, ...]:
        """The irreducible polynomials in the variables by which the module lets one divide."""
        below = {Ratio.of(c).denominator for c in self.element.values()}
        found = {*self.powers, *self.deferred, *(p for d in below for p, _ in factors(d))}
        return ordered(filter(scope.has_variables, found | self.inner_poles(scope)))


def summands(scope: Scope, f: Formula) -> list[Summand]:
    """Summands such that an operator that annihilates all their integrals does so for ``f``."""
    f, deferred = _without_large_powers(scope, f)
    kinds = _by_kind(blended(FormulaReader(Region(scope, scope.variables), plain=True).read(f)))
    found = (_summand(scope, kind, kinds[kind]) for kind in ordered(kinds))
    return [replace(summand, deferred=deferred) for summand in found]


def _without_large_powers(scope: Scope, f: Formula) -> tuple[Formula, dict[Polynomial, int]]:
    """A multiple of ``f`` with lower powers in its denominator, and the factors that it lacks."""
    if parent(f) is not SR:
        return f, {}
    deferred: dict[Polynomial, int] = {}
    operands = multiplicands(f)
    for i, g in enumerate(operands):
        if g.operator() is not operator.pow or scope.is_active(g.operands()[1]):
            continue
        base, exponent = g.operands()
        p = scope.rational(base) if scope.is_active(base) else None
        if p is None or not Ratio.of(p).denominator.is_one():
            continue
        p, order = Ratio.of(p).numerator, -integer_part(Ratio.of(scope.rational(exponent)))
        limits.require("exponent", order, "an exponent")
        if order > 1 and terms_of_power(p, order) > _MOST_TERMS[len(scope.support(p)) > 1]:
            parts = [(q, k) for q, k in factors(p) if not scope.is_constant(q)]
            if all(scope.has_variables(q) for q, _ in parts):
                operands[i] = base ** (exponent + order - 1)
                deferred.update({q: deferred.get(q, 0) + k * (order - 1) for q, k in parts})
    return SR.one().mul(*operands) if deferred else f, deferred


def _by_kind(value: Sum) -> dict[Shape, Multiplier]:
    """The terms, grouped by the module that they lie in."""
    elements: dict[Shape, Multiplier] = {}
    for shape, c in value.items():
        kind = shape._replace(functions=tuple((g, 0) for g, _ in shape.functions), primitives=())
        element, arrangements = elements.setdefault(kind, {}), _arrangements(shape)
        for orders in arrangements:
            element[shape.primitives, orders] = c / len(arrangements)
    return elements


def _arrangements(shape: Shape) -> list[tuple[int, ...]]:
    """The ways to share out the derivatives among equal factors.

    Their mean lies in the symmetric power, which is smaller than the tensor power.
    """
    choices = []
    for _, group in groupby(shape.functions, key=lambda factor: factor[0]):
        orders = tuple(k for _, k in group)
        if any(orders):
            limits.require("terms", 10 ** len(orders), "ten to the number of equal factors")
        choices.append(sorted(set(permutations(orders))) if any(orders) else [orders])
    return [sum(choice, ()) for choice in product(*choices)]


def _summand(scope: Scope, kind: Shape, element: Multiplier) -> Summand:
    exponents: dict[Polynomial, RationalFunction] = {}
    for base, s in kind.powers:
        for side, direction in zip(cast(Ratio, base), (1, -1)):
            for p, multiplicity in factors(side):
                exponents[p] = exponents.get(p, 0) + direction * multiplicity * s.value
    scale, powers = scope.ring.one(), {}
    for p, s in exponents.items():
        if not scope.is_constant(p):
            k = integer_part(Ratio.of(s))
            scale *= power(p, k)
            if s != k:
                powers[p] = s - k
    element = without_content(scope, {key: element[key] * scale for key in ordered(element)})
    functions = tuple(g for g, _ in kind.functions)
    return Summand(kind.exponential.value, powers, functions, element)


def without_content(scope: Scope, element: dict[T, RationalFunction]) -> dict[T, RationalFunction]:
    """The element over the constant factor of its first coefficient."""
    top, bottom = (_constant_content(scope, p) for p in Ratio.of(next(iter(element.values()))))
    return {key: Ratio.of(c * bottom / top).value for key, c in element.items()}


def _constant_content(scope: Scope, p: Polynomial) -> Polynomial:
    """The largest constant, free of the index, that divides ``p`` and leaves it monic."""
    content = scope.ring(p.lc())
    if any(scope.is_constant(x) for x in p.variables()):
        for q, multiplicity in factors(p):
            content *= q**multiplicity if scope.is_constant(q) and not scope.has_index(q) else 1
    return content
