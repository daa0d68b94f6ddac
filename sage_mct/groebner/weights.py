"""A module filtered by weights: its standard basis and its b-function.

Each variable has an integer weight, and its derivation has the opposite one.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby
from operator import mul
from typing import TypeVar

from sage.all import QQ, PolynomialRing, lcm

from ..aliases import Exponents, Field, Polynomial, Scalar
from ..kernels import check
from ..operators import indeterminates, named_generators, substitute
from ..runtime import limits
from ..weyl import Monomial, Terms, accumulate
from .roots import evident_integer_roots, integer_roots
from .space import Row, TermSpace
from .staircase import dimension
from .steps import Steps, agreed_result, lifted_result

T = TypeVar("T")
_NOT_HOLONOMIC = (
    "the module is not holonomic, so it need have no b-function; add relations, or take their "
    "weyl_closure()"
)


def require_characteristic_zero(field: Field, what: str) -> None:
    if p := field.characteristic():
        raise ValueError(f"{what} needs characteristic zero, and the characteristic is {p}")
    if not field.is_exact():
        raise ValueError(f"{what} needs an exact field, not {field}")


@dataclass(frozen=True, eq=False)
class Weighted:
    """The generators of a submodule S over its own field, and a weight for each variable."""

    space: TermSpace
    generators: list[Terms]
    weights: Sequence[int]

    def lifted(self, task: Callable[[Filtered], list[Terms]], proof: bool) -> list[Terms]:
        """The result of a task that gives monic elements."""
        return lifted_result(partial(self._scheme, task), self.space.field, self.generators, proof)

    def agreed(self, task: Callable[[Filtered], T], proof: bool) -> T:
        """The result of a task that gives the very same at all lucky places."""
        return agreed_result(partial(self._scheme, task), self.space.field, self.generators, proof)

    def _scheme(self, task: Callable[[Filtered], T], steps: Steps, generators: list[Terms]) -> T:
        return task(Filtered(steps, self, generators))

    def _b_functions(self, constant: int, checked: bool, proof: bool) -> list[list[Scalar]]:
        def as_elements(module: Filtered) -> list[Terms]:
            if checked:
                module.require_holonomic()
            pairs = (reversed([*enumerate(b)]) for b in module.b_functions(constant))
            return [{(0, (j,)): c for j, c in terms if c} for terms in pairs]

        zero, found = self.space.field.zero(), self.lifted(as_elements, proof)
        return [[b.get((0, (j,)), zero) for j in range(max(b)[1][0] + 1)] for b in found]

    def b_function(self, proof: bool) -> Polynomial:
        """The least monic polynomial in -sum(w_i x_i d_i) that is 0 on the graded generators."""
        name = "s"
        while name in named_generators(self.space.field):
            name += "_"
        return lcm(
            list(map(PolynomialRing(self.space.field, name), self._b_functions(0, True, proof)))
        ).monic()

    @cached_property
    def lifted_roots(self) -> list[int]:
        """The integer roots that give the depth, however long. Constants get random fractions."""
        rng = random.Random()
        point = {
            name: QQ((rng.getrandbits(48), rng.getrandbits(48) + 1))
            for name in indeterminates(self.space.field)
        }
        given = [
            {m: substitute(self.space.field(c), point, QQ) for m, c in g.items()}
            for g in self.generators
        ]
        special = Weighted(replace(self.space, field=QQ), given, self.weights)
        return [
            j for b in special._b_functions(self.offset, False, False) for j in integer_roots(b)
        ]

    @property
    def offset(self) -> int:
        """What to add to -sum(w_i x_i d_i), so as to have -d_i x_i where the weight is positive."""
        return -sum(w for w in self.weights if w > 0)


class Filtered:
    """W^r/S with a *standard basis*: generators of S whose initial forms generate all the others.

    The weights are no term order, so the basis is found in an algebra with one more variable h, in
    which d x - x d is a power of h for each x that has a weight. The generators are made
    homogeneous in these x, d and h, and that degree comes first. To count the other variables in it
    too would often make the basis ten times longer.
    """

    def __init__(self, steps: Steps, source: Weighted, generators: list[Terms]) -> None:
        space, weights = source.space, source.weights
        n, level = space.n, (0,) * space.rank
        self.steps, self._source, self._generators = steps, source, generators
        #: Those of the variables, then those of the derivations.
        self.weights = (*weights, *(-w for w in weights))
        self._grading = tuple(map(abs, self.weights))
        degrees = tuple(d or 1 for d in self._grading)
        others = (*[0] * n, *(int(not w) for w in weights))
        ties = TermSpace.graded(space.field, n, space.rank).rows[1:]
        # Each of these ways to break ties is at times a hundred times quicker than the next.
        firsts = [[], [others], [self._grading]] if any(others) else [[]]
        orders = [(*((row, level) for row in (*first, degrees)), *ties) for first in firsts]
        self.space = TermSpace(space.field, n, space.rank, orders[0], degrees=degrees)
        spaces = {self._with_h(rows): replace(self.space, rows=rows) for rows in orders}
        homogeneous = [self._homogenised(g) for g in generators if g]
        #: The standard basis, still with h. The first term of an element has its highest weight.
        wide, self.homogeneous = steps.any_groebner(list(spaces), homogeneous)
        self.space = spaces[wide]

    def _with_h(self, ties: Sequence[Row]) -> TermSpace:
        space, n, level = self.space, self.space.n, (0,) * self.space.rank

        def widened(row: Exponents, h: int = 0) -> Exponents:
            """The derivation in h never occurs."""
            return (*row[:n], h, *row[n:], h)

        rows = [(widened(self._grading, 1), level), (widened(self.weights), level)]
        rows += [(widened(row), offsets) for row, offsets in ties]
        powers = (*self._grading[:n], 1)
        return replace(
            space,
            n=n + 1,
            rows=tuple(rows),
            degrees=widened(space.degrees, 1),
            commutators=tuple((*[0] * n, 2 * d, *[0] * (n + 1)) for d in powers),
        )

    def _homogenised(self, g: Terms) -> Terms:
        n, degrees = self.space.n, {m: sum(map(mul, self._grading, m[1])) for m in g}
        top = max(degrees.values())
        return {(k, (*e[:n], top - degrees[k, e], *e[n:], 0)): c for (k, e), c in g.items()}

    def without_h(self, monomial: Monomial) -> Monomial:
        (k, e), n = monomial, self.space.n
        return k, e[:n] + e[n + 1 : -1]

    def weight(self, monomial: Monomial) -> int:
        return sum(map(mul, self.weights, monomial[1]))

    @cached_property
    def _initial_forms(self) -> list[Terms]:
        """A Gröbner basis of the graded module, for the order of ``space``."""
        space, forms = self.space, []
        for g in self.homogeneous:
            check()
            terms = ((self.without_h(m), c) for m, c in g.items())
            forms.append(dict(next(groupby(terms, lambda term: self.weight(term[0])))[1]))
        if dimension([next(iter(g)) for g in forms], space.n, space.rank) > space.n:
            raise ValueError(_NOT_HOLONOMIC)
        return forms

    def require_holonomic(self) -> None:
        """The graded module may be holonomic where the module is not."""
        n, rank = self.space.n, self.space.rank
        graded = TermSpace.graded(self.space.field, n, rank)

        def is_holonomic(steps: Steps) -> bool:
            # Each of h and its derivation adds a dimension, and what h annihilates may add more.
            if dimension([next(iter(g)) for g in self.homogeneous], n + 1, rank) <= n + 2:
                return True
            basis = steps.groebner(graded, self._generators)
            return dimension(list(map(graded.lead, basis)), n, rank) <= n

        if not self.steps.decided(is_holonomic):
            raise ValueError(_NOT_HOLONOMIC)

    def b_functions(self, constant: int) -> list[list[Scalar]]:
        """The minimal polynomials of ``constant`` - sum(w_i x_i d_i) on the graded generators."""
        space, n = self.space, self.space.n
        theta = {space.unit(i, n + i): -w for i, w in enumerate(self.weights[:n]) if w}
        accumulate(theta, [(space.unit(), constant)])
        units = (space.unit(component=k) for k in range(space.rank))
        return [self.steps.minimal_polynomial(space, self._initial_forms, theta, e) for e in units]

    @cached_property
    def depth(self) -> int:
        """A weight past which the quotient gains no element and no relation; -1 if it is zero.

        The operator that is -d_i x_i for an integral, and x_i d_i for a restriction, multiplies the
        monomials of the quotient by their weight. So only the roots of its b-function count.
        """

        def largest_root(steps: Steps) -> int:
            roots: list[int] = []
            for b in self.b_functions(self._source.offset):
                found = evident_integer_roots(b, steps.prime) if steps.prime else integer_roots(b)
                roots += self._source.lifted_roots if found is None else found
            return max(roots, default=-1)

        depth = self.steps.decided(largest_root)
        limits.require("exponent", depth, "an integer root of the b-function")
        return depth
