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
from .schemes import BasisSteps, agreed_result, lifted_result
from .space import TermSpace
from .staircase import dimension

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
    #: Which way to homogenise goes on when the race is over; see :class:`Filtered`.
    by_weight_first: bool = False

    def lifted(self, task: Callable[[Filtered], list[Terms]], proof: bool) -> list[Terms]:
        """The result of a task that gives monic elements."""
        return lifted_result(partial(self._scheme, task), self.space.field, self.generators, proof)

    def agreed(self, task: Callable[[Filtered], T], proof: bool) -> T:
        """The result of a task that gives the very same at all lucky places."""
        return agreed_result(partial(self._scheme, task), self.space.field, self.generators, proof)

    def _scheme(
        self, task: Callable[[Filtered], T], steps: BasisSteps, generators: list[Terms]
    ) -> T:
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
        ring = PolynomialRing(self.space.field, name)
        return lcm([ring(b) for b in self._b_functions(0, checked=True, proof=proof)]).monic()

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
        special = replace(self, space=replace(self.space, field=QQ), generators=given)
        polynomials = special._b_functions(self.offset, checked=False, proof=False)
        return [j for b in polynomials for j in integer_roots(b)]

    @property
    def offset(self) -> int:
        """What to add to -sum(w_i x_i d_i), so as to have -d_i x_i where the weight is positive."""
        return -sum(w for w in self.weights if w > 0)


class Filtered:
    """W^r/S with a *standard basis*: generators of S whose initial forms generate all the others.

    The weights are no term order, so the generators are made homogeneous with one more variable h.

    - *By degree*: d x - x d becomes a power of h for each x that has a weight, and the order looks
      first at the degree in these x, d and h, then at the weight. To count the other variables in
      that degree too would often make the basis ten times longer.
    - *By weight*: h is central, has the weight -1, and comes first in the order.

    Either way, and each way to break ties, is at times a hundred times quicker than the next.
    """

    def __init__(self, steps: BasisSteps, source: Weighted, generators: list[Terms]) -> None:
        space, weights = source.space, source.weights
        self.steps, self._source, self._generators = steps, source, generators
        #: Those of the variables, then those of the derivations.
        self.weights = (*weights, *(-w for w in weights))
        grading, level = tuple(map(abs, self.weights)), (0,) * space.rank
        degrees = tuple(d or 1 for d in grading)
        others = (*[0] * space.n, *(int(not w) for w in weights))
        last = TermSpace.graded(space.field, space.n, space.rank).rows[1:]
        ways: list[tuple[bool, list[Exponents]]] = [(False, [])]
        if any(others):
            ways += [(False, [others]), (False, [grading])]
            ways.insert(0 if source.by_weight_first else len(ways), (True, []))
        narrow, variants = {}, {}
        for by_weight, ties in ways:
            rows = (*((row, level) for row in (*ties, degrees)), *last)
            plain = TermSpace(space.field, space.n, space.rank, rows, degrees=degrees)
            wide = _with_h(plain, self.weights, by_weight)
            measure = tuple(-w for w in self.weights) if by_weight else grading
            narrow[wide], variants[wide] = plain, partial(_homogenised, generators, measure)
        #: The standard basis, still with h. Its terms come by decreasing weight.
        wide, self.homogeneous = steps.any_groebner(variants)
        self.space = narrow[wide]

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

        def is_holonomic(steps: BasisSteps) -> bool:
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

        def largest_root(steps: BasisSteps) -> int:
            roots: list[int] = []
            for b in self.b_functions(self._source.offset):
                found = evident_integer_roots(b, steps.prime) if steps.prime else integer_roots(b)
                roots += self._source.lifted_roots if found is None else found
            return max(roots, default=-1)

        depth = self.steps.decided(largest_root)
        limits.require("exponent", depth, "an integer root of the b-function")
        return depth


def _with_h(space: TermSpace, weights: Exponents, by_weight: bool) -> TermSpace:
    n, level = space.n, (0,) * space.rank
    grading = (0,) * (2 * n) if by_weight else tuple(map(abs, weights))

    def widened(row: Exponents, h: int = 0) -> Exponents:
        """The derivation in h never occurs."""
        return (*row[:n], h, *row[n:], h)

    rows = [(widened(grading, 1), level), (widened(weights), level)]
    rows += [(widened(row), offsets) for row, offsets in space.rows]
    powers = (*grading[:n], 1)
    return replace(
        space,
        n=n + 1,
        rows=tuple(rows),
        degrees=widened(space.degrees, 1),
        commutators=() if by_weight else tuple((*[0] * n, 2 * d, *[0] * (n + 1)) for d in powers),
    )


def _homogenised(generators: list[Terms], measure: Exponents) -> list[Terms]:
    """Each term gets the power of h that brings this measure of it up to the largest."""
    n, result = len(measure) // 2, []
    for g in filter(None, generators):
        sizes = {m: sum(map(mul, measure, m[1])) for m in g}
        top = max(sizes.values())
        result.append({(k, (*e[:n], top - sizes[k, e], *e[n:], 0)): c for (k, e), c in g.items()})
    return result
