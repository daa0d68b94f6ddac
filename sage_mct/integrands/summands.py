"""A plain integrand as a list of summands, each of which gets its own part of the module."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby, permutations, product
from typing import TypeVar, cast

from ..aliases import Formula, Polynomial, RationalFunction
from ..runtime import limits
from .reading import FormulaReader
from .region import Region
from .ring import Ratio, factors, power
from .scope import Scope
from .shapes import Function, Shape, Sum, blended, integer_part, ordered

#: Rational coefficients, by a product of primitives and the order of derivation of each function.
Multiplier = dict[tuple[tuple[Function, ...], tuple[int, ...]], RationalFunction]
T = TypeVar("T")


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

    def primitives(self) -> tuple[Function, ...]:
        return ordered({g for monomial, _ in self.element for g in monomial})

    def involves(self, x: Polynomial) -> bool:
        arguments = [g.rational for g in (*self.functions, *self.primitives())]
        values = [self.exponential, *self.element.values(), *self.powers]
        return any(p.degree(x) > 0 for r in (*arguments, *map(Ratio.of, values)) for p in r)

    def inverted(self) -> list[Polynomial]:
        """The denominators inside the exponential and the functions."""
        inner = [Ratio.of(self.exponential), *(g.rational for g in self.functions)]
        return [r.denominator for r in inner]

    def poles(self, scope: Scope) -> tuple[Polynomial, ...]:
        """The irreducible polynomials in the variables by which the module lets one divide."""
        found = [*self.inverted(), *(Ratio.of(c).denominator for c in self.element.values())]
        for g in self.primitives():
            slopes = (g.rational.value.derivative(x) for x in scope.variables + scope.parameters)
            found += [Ratio.of(g.slope(g.rational.value) * slope).denominator for slope in slopes]
        irreducible = {*self.powers, *(p for d in set(found) for p, _ in factors(d))}
        return ordered(filter(scope.has_variables, irreducible))


def summands(scope: Scope, f: Formula) -> list[Summand]:
    """Summands such that an operator that annihilates all their integrals does so for ``f``."""
    kinds = _by_kind(blended(FormulaReader(Region(scope, scope.variables), plain=True).read(f)))
    return [_summand(scope, kind, kinds[kind]) for kind in ordered(kinds)]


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
    """The largest constant that divides ``p``, scaled so that the quotient is monic."""
    content = scope.ring(p.lc())
    if any(scope.is_constant(x) for x in p.variables()):
        for q, multiplicity in factors(p):
            content *= q**multiplicity if scope.is_constant(q) else 1
    return content
