"""The exact saturation by a polynomial, through the localisation of Oaku, Takayama and Walther.

With a new variable v, the module M[1/f] is the integral in v of M times delta(v - 1/f), in which
v^j stands for 1/f^j. A b-function tells how many powers of v the integral needs.
"""

from __future__ import annotations

from math import perm
from typing import Callable

from ..aliases import Exponents, Scalar
from ..runtime import limits
from ..weyl import Monomial, Terms, accumulate, left_multiple
from .basis import normal_form, reduced_basis
from .projection import first_components
from .roots import integer_roots
from .space import TermSpace


def saturation(space: TermSpace, generators: list[Terms], f: Terms) -> tuple[list[Terms], int]:
    """The graded basis of the kernel of M -> M[1/f], and a k such that 1/f^k generates M[1/f].

    M is the quotient by the generators, and must be holonomic where f is not zero.
    """
    wide = _Wide(space)
    basis = wide.standard_basis(wide.times_delta(generators, f))
    initial = reduced_basis(wide.space, [wide.initial_form(g) for g in basis])
    roots = [j for k in range(space.rank) for j in integer_roots(wide.b_function(initial, k))]
    depth = max([0, *roots])
    limits.require("exponent", depth, "an integer exponent of the solutions")
    relations = [wide.integrated(j, g) for g in basis for j in range(depth - wide.order(g) + 1)]
    return first_components(space, relations, space.rank * (depth + 1)), depth


class _Wide:
    """The Weyl algebra with two more variables: v, and h, which only serves to homogenise.

    The weight of v is 1 and that of d_v is -1.
    """

    def __init__(self, space: TermSpace) -> None:
        n = self.n = space.n
        self.v, self.h, self.dv = n, n + 1, 2 * n + 2
        self.space = TermSpace.graded(space.field, n + 2, space.rank)

    def _monomial(self, powers: dict[int, int], component: int = 0) -> Terms:
        exponents = tuple(powers.get(i, 0) for i in range(2 * self.space.n))
        return {(component, exponents): self.space.field(1)}

    def _widened(self, terms: Terms) -> Terms:
        """Terms that have no derivation."""
        padding = (0,) * (self.n + 4)
        return {(k, e[: self.n] + padding): c for (k, e), c in terms.items()}

    def _weight(self, exponents: Exponents) -> int:
        return exponents[self.v] - exponents[self.dv]

    def order(self, terms: Terms) -> int:
        return max(self._weight(e) for _, e in terms)

    def initial_form(self, terms: Terms) -> Terms:
        top = self.order(terms)
        return {m: c for m, c in terms.items() if self._weight(m[1]) == top}

    def times_delta(self, generators: list[Terms], f: Terms) -> list[Terms]:
        """The relations of M times delta(v - 1/f): there d_i acts as d_i - (df/dx_i) d_v v^2."""
        n = self.n
        f = self._widened(f)
        flow = left_multiple(self._monomial({self.dv: 1}), self._monomial({self.v: 2}))
        derivations = []
        for i in range(n):
            slope = {m: -c for m, c in self.space.derive(i, f).items() if not m[1][n + 2 + i]}
            derivations.append({**self._monomial({n + 2 + i: 1}), **left_multiple(slope, flow)})
        powers = {(0,) * n: self._monomial({})}

        def power(orders: Exponents) -> Terms:
            reached = [0] * n
            for i in (i for i, order in enumerate(orders) for _ in range(order)):
                before = powers[tuple(reached)]
                reached[i] += 1
                if tuple(reached) not in powers:
                    powers[tuple(reached)] = left_multiple(derivations[i], before)
            return powers[orders]

        pole = {**left_multiple(f, self._monomial({self.v: 1})), **_negated(self._monomial({}))}
        relations = [{(k, e): c for (_, e), c in pole.items()} for k in range(self.space.rank)]
        for g in generators:
            relations.append({})
            for (k, e), c in g.items():
                image = left_multiple(self._widened({(0, e): c}), power(e[n:]))
                accumulate(relations[-1], (((k, m), b) for (_, m), b in image.items()))
        return relations

    def standard_basis(self, generators: list[Terms]) -> list[Terms]:
        """Generators whose initial forms generate those of the whole submodule."""
        space, h = self.space, self.h

        def with_h(terms: Terms, power: Callable[[Exponents], int]) -> Terms:
            return {(k, (*e[:h], power(e), *e[h + 1 :])): c for (k, e), c in terms.items()}

        def homogenised(terms: Terms) -> Terms:
            least = min(self._weight(e) for _, e in terms)
            return with_h(terms, lambda e: self._weight(e) - least)

        row = (tuple(int(i == h) for i in range(2 * space.n)), (0,) * space.rank)
        h_first = TermSpace.graded(space.field, space.n, space.rank, [row])
        basis = reduced_basis(h_first, list(map(homogenised, generators)))
        return [with_h(g, lambda _: 0) for g in basis]

    def b_function(self, initial: list[Terms], component: int) -> list[Scalar]:
        """The minimal polynomial of -d_v v on a generator of the graded module, constant first.

        As v^j (-d_v v) integrates like j v^j, only its integer roots j count in the integral.
        """
        space, zero = self.space, self.space.field(0)
        theta = _negated(left_multiple(self._monomial({self.dv: 1}), self._monomial({self.v: 1})))
        echelon: list[tuple[Monomial, Terms, list[Scalar]]] = []
        row, polynomial = self._monomial({}, component), [space.field(1)]
        while True:
            row = normal_form(space, row, initial)
            for pivot, earlier, lower in echelon:
                c = row.get(pivot, zero) / earlier[pivot]
                accumulate(row, ((m, -c * b) for m, b in earlier.items()))
                polynomial[: len(lower)] = [a - c * b for a, b in zip(polynomial, lower)]
            if not row:
                return polynomial
            echelon.append((next(iter(row)), row, polynomial))
            row, polynomial = left_multiple(theta, row), [zero, *polynomial]

    def integrated(self, j: int, terms: Terms) -> Terms:
        """v^j times the terms, modulo d_v on the left, with v^l e_k as component l*rank + k."""
        n, v, dv, rank = self.n, self.v, self.dv, self.space.rank
        signs = (1, -1)
        images = (
            (
                ((e[v] + j - e[dv]) * rank + k, e[:n] + e[n + 2 : dv]),
                c * (signs[e[dv] % 2] * perm(e[v] + j, e[dv])) if e[dv] else c,
            )
            for (k, e), c in terms.items()
            if e[v] + j >= e[dv]
        )
        return accumulate({}, images)


def _negated(terms: Terms) -> Terms:
    return {m: -c for m, c in terms.items()}
