"""The module of a plain summand, for its integrals over cycles. It needs no Weyl closure.

A monomial y^k stands for the k-th derivative of a function g(F): the equation of g, with F - d_y
for its variable and y for its derivation, is then a relation. The other relations say that total
derivatives vanish. Products of primitives index the components.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby

from sage.all import QQ

from ..aliases import Polynomial, RationalFunction
from ..weyl import Terms
from .polytopes import Point
from .ring import Ratio, split_off
from .scope import Scope
from .shapes import Function, ordered
from .summands import Multiplier, Summand
from .writer import Integrand, SummandWriter, direct_sum

# A pole of high order gets a variable, or the relations that it brings at infinity come too late.
_MOST_ZEROS = 4


def over_cycles(scope: Scope, parts: Sequence[Summand]) -> Integrand:
    """The module of a plain formula, from its summands."""
    for x in scope.variables:
        if parts and not any(part.involves(x) for part in parts):
            raise absent(scope.name(x))
    return direct_sum(scope, [_CycleWriter(scope, part) for part in parts] or [nothing(scope)])


class Absent(ValueError):
    """A variable that runs over a cycle does not occur, so the integral is zero."""


def absent(name: str) -> Absent:
    return Absent(f"the variable of integration {name} does not occur in the integrand")


def nothing(scope: Scope) -> SummandWriter:
    """The module for an integrand that is zero."""
    zero = scope.ring.zero()
    return _CycleWriter(scope, Summand(zero, {}, (), {((), ()): zero}))


class _CycleWriter(SummandWriter):
    """The summand as ``element`` times a generator: the exponential, ``powers`` and ``calls``.

    A fixed polynomial in one variable x needs no other: its power is part of the generator, and the
    derivative in x is multiplied by it. ``scales`` holds these multipliers.
    """

    def __init__(self, scope: Scope, summand: Summand) -> None:
        self.exponential, self.powers = summand.exponential, dict(summand.powers)
        self.calls, self.element = _without_repeats(summand)
        self.scales = dict.fromkeys(scope.variables, scope.ring.one())
        self.deferred = dict(summand.deferred)
        inner, inverted = summand.inverted(), []
        for p in summand.poles(scope):
            x = scope.support(p)[0]
            if scope.is_fixed(p) and not any(map(p.divides, inner)) and self._absorb(p, x):
                self.scales[x] *= p
            else:
                inverted.append(p)
        monomials = {monomial for monomial, _ in self.element}
        divisors = {d for m in monomials for k in range(len(m) + 1) for d in combinations(m, k)}
        self.components = sorted(ordered(divisors), key=len)
        super().__init__(scope, inverted, len(self.calls), len(self.components))

    def _absorb(self, p: Polynomial, x: Polynomial) -> bool:
        """Move the power of ``p`` from the element to the generator, if that is wise."""
        parts = map(Ratio.of, self.element.values())
        k = min(split_off(p, a)[0] - split_off(p, b)[0] for a, b in parts)
        k -= self.deferred.get(p, 0)
        if p not in self.powers:
            k = min(k, -1)
        # A symbolic exponent in x leaves no late relation at infinity.
        generic = any(q.degree(x) and s not in QQ for q, s in self.powers.items())
        if k < -1 and -k * p.degree(x) > _MOST_ZEROS and p != x and not generic:
            return False
        self.powers[p] = self.powers.get(p, 0) + k
        k += self.deferred.pop(p, 0)
        self.element = {key: c * p**-k for key, c in self.element.items()}
        return True

    def _index(self, monomial: tuple[Function, ...]) -> int:
        return self.first + self.components.index(monomial)

    def _derivative(
        self, v: Polynomial, monomial: tuple[Function, ...], scale: RationalFunction
    ) -> Terms:
        """The total derivative in ``v``, but for the part that differentiates ``v`` itself."""
        total: Terms = {}
        component = self._index(monomial)
        self._add(total, component, scale * self.exponential.derivative(v))
        for p, s in self.powers.items():
            self._add(total, component, scale * s * p.derivative(v) / p)
        self._add_inverses(total, component, lambda p: scale * p.derivative(v))
        for j, g in enumerate(self.calls, self.first_y):
            self._add(total, component, scale * g.rational.value.derivative(v), self._unit(j))
        for j, h in enumerate(monomial):
            slope = h.slope(h.rational.value) * h.rational.value.derivative(v)
            self._add(total, self._index(monomial[:j] + monomial[j + 1 :]), scale * slope)
        return total

    def relations(self) -> Iterator[Terms]:
        for component, monomial in enumerate(self.components, self.first):
            for i, x in enumerate(self.scope.variables):
                scale = self.scales[x]
                relation = self._derivative(x, monomial, -scale)
                self._add(relation, component, scale, self._unit(self.size + i))
                self._add(relation, component, -scale.derivative(x))
                yield relation
            yield from self._inverting(component)
            for j, g in enumerate(self.calls, self.first_y):
                yield self._equation(g, j, component)
            yield from self._padding(component, self.scope.variables)

    def _equation(self, g: Function, y: int, component: int) -> Terms:
        relation: Terms = {}
        for (i, j), c in g.equation.terms.items():
            for k in range(i + 1):
                f = (-1) ** k * math.comb(i, k) * c * g.rational.value ** (i - k)
                self._add(relation, component, f, self._unit(self.size + y, k), self._unit(y, j))
        return relation

    def derivation(self, t: Polynomial) -> list[Terms]:
        return [self._derivative(t, monomial, 1) for monomial in self.components]

    def vector(self) -> Terms:
        total: Terms = {}
        for (monomial, orders), c in self.element.items():
            derivatives = (self._unit(j, k) for j, k in enumerate(orders, self.first_y))
            self._add(total, self._index(monomial), c, *derivatives, poles=self.deferred)
        return total

    def phase(self) -> Iterator[Point]:
        """The exponents of Q + sum(u p) + sum(y F), and the growth of each function's transform."""
        parts = [(self.exponential, self._unit(0, 0))]
        for j, g in enumerate(self.calls, self.first_y):
            parts.append((g.rational.value, self._unit(j)))
            yield self._unit(j, _growth(g))[: self.size]
        yield from self._exponents(parts)


def _growth(g: Function) -> int:
    """The degree in y of the phase of g as a Laplace transform: 3 for Airy's, 2 for erf."""
    top, order = max(g.equation.terms)
    slopes = (-((order - j) // (top - i)) for i, j in g.equation.terms if i < top)
    return 1 + max([0, *slopes])


def _without_repeats(summand: Summand) -> tuple[list[Function], Multiplier]:
    """The functions, with one for each power of a function whose equation can be trusted."""
    functions, kept = [], []
    for g, group in groupby(enumerate(summand.functions), key=lambda pair: pair[1]):
        places = [j for j, _ in group]
        plain = len(places) > 1 and not any(k[j] for _, k in summand.element for j in places)
        if plain and (power := g.equation.symmetric_power(len(places))):
            g, places = replace(g, equation=power), places[:1]
        functions += [g] * len(places)
        kept += places
    return functions, {(m, tuple(k[j] for j in kept)): c for (m, k), c in summand.element.items()}
