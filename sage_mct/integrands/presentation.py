"""A holonomic module that contains the integrand, found without a Weyl closure.

Modulo derivatives, the module of a summand is a ring of polynomials K[x, u, y]. A variable u stands
for the inverse of a polynomial. A monomial y^k stands for the k-th derivative of a function g(F):
the equation of g, with F - d_y for its variable and y for its derivation, is then a relation. The
other relations say that total derivatives vanish. Products of primitives index the components.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Callable, NamedTuple

from sage.all import QQ, PolynomialRing

from ..aliases import Field, Number, Polynomial, RationalFunction, Scalar
from ..dmodules import DModule, module_of
from ..groebner import TermSpace
from ..kernels import check
from ..modular import Problem
from ..weyl import Action, Terms, add_multiple, algebra_named, multiply_monomials
from .layout import Layout, split_off
from .polytopes import Point, newton_filtration
from .ring import Ratio, Scope, fresh
from .shapes import Primitive
from .special import Function
from .summands import Summand


class _Builder:
    """The relations, derivations and element of one summand, among ``size`` variables."""

    def __init__(self, scope: Scope, layout: Layout, first: int, slots: tuple[int, int]) -> None:
        self.scope, self.layout = scope, layout
        self.n = len(scope.variables)
        self.first_y = self.n + slots[0]
        self.size = self.first_y + slots[1]
        self.index = {monomial: first + i for i, monomial in enumerate(layout.components)}
        self.coefficients = PolynomialRing(
            scope.numbers, scope.ring.ngens() - self.n, scope.ring.variable_names()[self.n :]
        )

    def _unit(self, position: int, exponent: int = 1) -> Point:
        return tuple(exponent * (i == position) for i in range(2 * self.size))

    def _polynomial(self, f: RationalFunction) -> dict[Point, Scalar]:
        """A rational function as a polynomial in x and u."""
        numerator, denominator = Ratio.of(f * self.scope.ring.one())
        orders = []
        for group in self.layout.inverses:
            found = {}
            for p in group:
                found[p], denominator = split_off(p, denominator)
            orders.append(max(found.values()))
            numerator *= math.prod(p ** (orders[-1] - e) for p, e in found.items())
        tail = (*orders, *[0] * (2 * self.size - self.n - len(orders)))
        (scale,) = self._split(denominator).values()
        return {(*m, *tail): c / scale for m, c in self._split(numerator).items()}

    def _split(self, p: Polynomial) -> dict[Point, Scalar]:
        groups: dict[Point, dict[Point, Number]] = {}
        for exponents, c in p.dict().items():
            m = tuple(exponents)
            groups.setdefault(m[: self.n], {})[m[self.n :]] = c
        return {m: self.coefficients(part) for m, part in groups.items()}

    def _add(self, total: Terms, component: int, f: RationalFunction, *monomials: Point) -> None:
        """Add the product of the monomials, then of the rational function ``f``, to ``total``."""
        check()
        left = [(self._unit(0, 0), 1)]
        for monomial in monomials:
            left = [(e, c * k) for m, c in left for e, k in multiply_monomials(m, monomial)]
        for m, c in self._polynomial(f).items():
            products = ((e, k * j) for w, k in left for e, j in multiply_monomials(w, m))
            for exponents, k in products:
                add_multiple(total, k, {(component, exponents): c})

    def _derivative(
        self, v: Polynomial, monomial: tuple[Primitive, ...], scale: RationalFunction
    ) -> Terms:
        """The total derivative in ``v``, but for the part that differentiates ``v`` itself."""
        total: Terms = {}
        component = self.index[monomial]
        self._add(total, component, scale * self.layout.exponential.derivative(v))
        for p, s in self.layout.powers.items():
            self._add(total, component, scale * s * p.derivative(v) / p)
        for j, p in enumerate(self.layout.products, self.n):
            u, du = self._unit(j, 2), self._unit(self.size + j)
            self._add(total, component, scale * p.derivative(v), du, u)
        for j, g in enumerate(self.layout.functions, self.first_y):
            self._add(total, component, scale * g.argument.value.derivative(v), self._unit(j))
        for j, h in enumerate(monomial):
            slope = h.derivative.value * h.argument.value.derivative(v)
            self._add(total, self.index[monomial[:j] + monomial[j + 1 :]], scale * slope)
        return total

    def relations(self) -> Iterator[Terms]:
        for monomial, component in self.index.items():
            for i, x in enumerate(self.scope.variables):
                scale = self.layout.scales[x]
                relation = self._derivative(x, monomial, -scale)
                self._add(relation, component, scale, self._unit(self.size + i))
                self._add(relation, component, -scale.derivative(x))
                yield relation
            for j, p in enumerate(self.layout.products, self.n):
                relation = {}
                self._add(relation, component, p, self._unit(j))
                self._add(relation, component, -1)
                yield relation
            for j, g in enumerate(self.layout.functions, self.first_y):
                yield self._equation(g, j, component)
            used = [*range(self.n + len(self.layout.inverses))]
            used += range(self.first_y, self.first_y + len(self.layout.functions))
            for j in set(range(self.size)) - set(used):
                relation = {}
                self._add(relation, component, 1, self._unit(j))
                yield relation

    def _equation(self, g: Function, y: int, component: int) -> Terms:
        relation: Terms = {}
        for (i, j), c in g.equation:
            for k in range(i + 1):
                f = (-1) ** k * math.comb(i, k) * c.value * g.argument.value ** (i - k)
                self._add(relation, component, f, self._unit(self.size + y, k), self._unit(y, j))
        return relation

    def derivation(self, t: Polynomial) -> list[Terms]:
        return [self._derivative(t, monomial, 1) for monomial in self.index]

    def vector(self) -> Terms:
        total: Terms = {}
        for (monomial, orders), c in self.layout.element.items():
            derivatives = (self._unit(j, k) for j, k in enumerate(orders, self.first_y))
            self._add(total, self.index[monomial], c, *derivatives)
        return total

    def phase(self) -> Iterator[Point]:
        """The exponents of Q + sum(u p) + sum(y F), and the growth of each function's transform."""
        parts = [(self.layout.exponential, self._unit(0, 0))]
        parts += [(p, self._unit(j)) for j, p in enumerate(self.layout.products, self.n)]
        for j, g in enumerate(self.layout.functions, self.first_y):
            parts.append((g.argument.value, self._unit(j)))
            yield self._unit(j, _growth(g))[: self.size]
        for f, shift in parts:
            for m in self._polynomial(f):
                yield tuple(a + b for a, b in zip(m[: self.size], shift))


def _growth(g: Function) -> int:
    """The degree in y of the phase of g as a Laplace transform: 3 for Airy's, 2 for erf."""
    top, order = max(key for key, _ in g.equation)
    slopes = (-((order - j) // (top - i)) for (i, j), _ in g.equation if i < top)
    return 1 + max([0, *slopes])


class Integrand(NamedTuple):
    """A problem, and names for its Weyl algebra. Sage's parents take longer than a small integral,
    so the module is made only on request."""

    problem: Problem
    names: list[str]

    def module(self) -> DModule:
        space = self.problem.space
        W = algebra_named(space.field, self.names)
        return module_of(self.problem, W.free_module(space.rank) if space.rank > 1 else W)


def direct_sum(scope: Scope, summands: Sequence[Summand]) -> Integrand:
    """The sum of the summands, in the direct sum of their modules."""
    zero = scope.ring.zero()
    layouts = [
        Layout(scope, part) for part in summands or [Summand(zero, {}, (), {((), ()): zero})]
    ]
    inverses = max(len(layout.inverses) for layout in layouts)
    functions = max(len(layout.functions) for layout in layouts)
    slots = inverses, max(functions, not scope.variables and not inverses)
    relations: list[Terms] = []
    rows: dict[str, list[Terms]] = {str(t): [] for t in scope.parameters}
    element: Terms = {}
    points: set[Point] = set()
    rank = 0
    for layout in layouts:
        builder = _Builder(scope, layout, rank, slots)
        relations += builder.relations()
        for t in scope.parameters:
            rows[str(t)] += builder.derivation(t)
        element.update(builder.vector())
        points.update(builder.phase())
        rank += len(layout.components)
    everything = [*relations, *(row for matrix in rows.values() for row in matrix), element]
    field, convert = smallest_field(everything, list(rows))

    def vector(terms: Terms) -> Terms:
        return {m: convert(c) for m, c in terms.items()}

    names = _names(scope, field, slots)
    n = len(names) // 2
    problem = Problem(
        TermSpace.graded(field, n, rank),
        [vector(relation) for relation in relations if relation],
        tuple(Action(field, t, False, tuple(map(vector, matrix))) for t, matrix in rows.items()),
        vector(element),
        meanings=scope.meanings,
        filtration=newton_filtration(points, n, rank),
    )
    return Integrand(problem, names)


def smallest_field(
    vectors: Sequence[Terms], parameters: Sequence[str]
) -> tuple[Field, Callable[[Scalar], Scalar]]:
    """The field of the parameters and of the constants in use, and the map to it."""
    parts = {p for terms in vectors for c in terms.values() for p in Ratio.of(c)}
    source = next(iter(parts)).parent()
    used = {*parameters, *(str(x) for p in parts for x in p.variables())}
    places = [i for i, name in enumerate(source.variable_names()) if name in used]
    numbers = source.base_ring()
    if not numbers.characteristic() and all(c in QQ for p in parts for c in p.coefficients()):
        numbers = QQ
    ring = PolynomialRing(numbers, [source.variable_names()[i] for i in places])
    field = ring.fraction_field()

    def polynomial(p: Polynomial) -> Polynomial:
        key = (
            (lambda m: m[places[0]]) if len(places) == 1 else lambda m: tuple(m[i] for i in places)
        )
        return ring({key(m): numbers(c) for m, c in p.dict().items()})

    images = {p: polynomial(p) for p in parts}

    def convert(c: Scalar) -> Scalar:
        a, b = Ratio.of(c)
        return field(images[a]) if b.is_one() else images[a] / images[b]

    return field, convert


def _names(scope: Scope, field: Field, slots: tuple[int, int]) -> list[str]:
    """The generators of the Weyl algebra."""
    names = [str(x) for x in scope.variables]
    taken = {*scope.ring.variable_names(), *field.base_ring().variable_names()}
    for letter, count in zip("uy", slots):
        for j in range(count):
            names.append(fresh(f"{letter}{j + 1}", {*taken, *names}))
    for x in list(names):
        names.append(fresh("d" + x, {*taken, *names}))
    return names
