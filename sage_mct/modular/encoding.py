"""A presentation with its denominators cleared, as the integers that the kernels read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from sage.all import GF, QQ, ZZ, lcm

from .._limits import limits
from ..kernels import engine
from ..kernels.integers import Integers
from ..kernels.interrupt import check
from ..operators._domain import terms_of
from ..weyl.product import Terms
from .filtration import Filtration, Form, good_weights
from .lattice import congruences
from .presentation import Presentation


def monomial_values(points: Any, monomials: Sequence[Sequence[int]], p: int) -> np.ndarray:
    """One row for each point, one column for each monomial."""
    coordinates = np.array(points, dtype=object).reshape(len(points), -1)
    values = np.ones((len(points), len(monomials)), dtype=object)
    for x, exponents in zip(coordinates.T, zip(*monomials)):
        check()
        powers, power, reached = {}, np.ones(len(points), dtype=object), 0
        for e in sorted(set(exponents)):
            step = x if e == reached + 1 else np.array([pow(a, e - reached, p) for a in x], object)
            powers[e], reached = (power := power * step % p), e
        values = values * np.array([powers[e] for e in exponents]).T % p
    return values.astype(np.uint64)


class Numbers:
    """The ground field as vectors of rationals, and its embeddings modulo primes."""

    def __init__(self, field: Any, rational: bool) -> None:
        self.field, self.characteristic = field, int(field.characteristic())
        self.degree, self.polynomial = 1, None
        if not rational:
            self._absolute = field.absolute_field("alpha")
            self._back, self._into = self._absolute.structure()
            self.degree = int(self._absolute.degree())
            self.polynomial = self._absolute.polynomial().numerator()

    def coordinates(self, c: Any) -> list[Any]:
        if self.polynomial is not None:
            return list(self._into(c).list())
        return [ZZ(c.lift()) if self.characteristic else QQ(c)]

    def number(self, coordinates: Sequence[int]) -> Any:
        if self.polynomial is None:
            return self.field(coordinates[0])
        return self._back(self._absolute(list(coordinates)))

    def roots(self, p: int) -> list[int]:
        """The images of the generator modulo ``p``; none unless they all exist."""
        if self.polynomial is None:
            return [1]
        roots = self.polynomial.change_ring(GF((p, 1))).roots(multiplicities=False)
        return sorted(map(int, roots)) if len(roots) == self.degree else []


class Encoding:
    """The operators are the relations, the rows of each action and the elements, in this order.

    Each is ``denominator`` times the given one; the rows of an action share theirs, as do the
    elements. A point lists the ``active`` variables, then the generator of a number field.
    """

    def __init__(self, presentation: Presentation, elements: Sequence[Terms]) -> None:
        self.presentation, self.elements = presentation, elements
        self.domain = presentation.domain
        groups = [[relation] for relation in presentation.relations]
        groups += [*map(list, presentation.actions.values()), list(elements)]
        values = [self.domain.clear(c for a in group for c in a.values()) for group in groups]
        ground = self.domain.ground
        self.numbers = Numbers(
            ground,
            ground is QQ
            or bool(ground.characteristic())
            or all(c in QQ for group, _ in values for f in group for c in f.coefficients()),
        )
        self.operators: list[Terms] = []
        self.denominators: list[Any] = []
        self._terms: list[list[tuple[Any, Form, int]]] = []
        for group, (numerators, denominator) in zip(groups, values):
            self._add_group(group, numerators, denominator)
        monomials = sorted({m for terms in self._terms for _, m, _ in terms})
        count = len(self.domain.names)
        self.active = [i for i in range(count) if any(m[i] for m in monomials)] or [count - 1]
        self.monomials = [tuple(m[i] for i in (*self.active, count)) for m in monomials]
        self.scalars = Integers.pack([c for terms in self._terms for _, _, c in terms])
        largest = max((abs(e) for a in self.operators for _, m in a for e in m), default=0)
        limits.require("exponent", largest, "an exponent in the presentation")
        self.filtration = presentation.filtration or self._weighted()
        numbering = {m: i for i, m in enumerate(monomials)}
        self.rows = [[(k, numbering[m], *e) for (k, e), m, _ in terms] for terms in self._terms]
        relations, actions, targets = self.parts(self.rows)
        self.problem = engine.Problem(
            self.filtration, self._congruences(), relations, actions, targets
        )

    def parts(self, operators: Sequence[Any]) -> tuple[Any, list[Any], Any]:
        """Split a list with an entry for each operator into relations, actions and elements."""
        rank, first = self.presentation.rank, len(self.presentation.relations)
        last = len(operators) - len(self.elements)
        actions = [operators[i : i + rank] for i in range(first, last, rank)]
        return operators[:first], actions, operators[last:]

    @cached_property
    def spans(self) -> list[int]:
        """For each operator, the most levels by which it moves a monomial."""
        return [self.filtration.span([e for _, e in a]) for a in self.operators]

    def _add_group(self, group: Sequence[Terms], numerators: Sequence[Any], common: Any) -> None:
        check()
        expanded = [
            [
                ((*m, k), a)
                for m, c in terms_of(f).items()
                for k, a in enumerate(self.numbers.coordinates(c))
                if a
            ]
            for f in numerators
        ]
        scale = lcm(list({a.denominator() for terms in expanded for _, a in terms}))
        remaining = iter(zip(numerators, expanded))
        for operator in group:
            parts = list(zip(operator, remaining))
            self.operators.append({key: f * scale for key, (f, _) in parts})
            self._terms.append([(key, m, int(a * scale)) for key, (_, f) in parts for m, a in f])
        self.denominators.append(common * scale)

    def _weighted(self) -> Filtration:
        relations, actions, _ = self.parts(self.operators)
        operators = [[e for _, e in a] for a in relations]
        operators.append([e for action in actions for row in action for _, e in row])
        weights = good_weights(operators, self.presentation.nvars)
        return Filtration.weighted(weights, self.presentation.rank)

    def _congruences(self) -> list[list[int]]:
        """Conditions that hold on all monomials that the elements are connected with."""
        n, rank = self.presentation.nvars, self.presentation.rank

        def shifts(operator: Terms) -> list[Form]:
            moves = ((k, [a - b for a, b in zip(e[:n], e[n:])]) for k, e in operator)
            return sorted({(*move, *(int(i == k) for i in range(rank))) for k, move in moves})

        def differences(vectors: Iterable[Form], origin: Sequence[int]) -> Iterator[list[int]]:
            return ([a - b for a, b in zip(v, origin)] for v in vectors)

        relations, actions, elements = self.parts([shifts(a) for a in self.operators])
        start = [v for element in elements for v in element]
        if not start:
            return []
        moves = [v for group in (*relations, start) if group for v in differences(group, group[0])]
        for action in actions:
            for k, row in enumerate(action):
                moves += differences(row, [int(i == n + k) for i in range(n + rank)])
        found = []
        for form, modulus in congruences(moves, n + rank):
            value = sum(a * b for a, b in zip(form, start[0]))
            row = [*form[:n], *(a - value for a in form[n:]), modulus]
            # Dropping a condition is always safe, and the kernels compute in 64 bits.
            if any(row[:-1]) and max(map(abs, row)) < 2**31:
                found.append(row)
        return found
