"""A module filtered by weights: its b-function, its restriction and its integral.

Each variable has an integer weight, and its derivation has the opposite one. The variables of
positive weight are integrated, and those of negative weight are put to 0. The method is that of
Oaku and Takayama, *Algorithms for D-modules: restriction, tensor product, localization, and local
cohomology groups*.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby
from math import perm
from operator import mul
from typing import TypeVar

from sage.all import QQ, PolynomialRing, lcm

from ..aliases import Exponents, Field, Polynomial, Scalar
from ..kernels import check
from ..operators import indeterminates, named_generators, substitute
from ..runtime import limits
from ..weyl import Monomial, Terms, accumulate
from .projection import first_components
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
        """The least monic polynomial in -sum(w_i x_i d_i) that annihilates the graded generators."""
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
    which d x - x d is a power of h for each x that has a weight. The generators are made homogeneous
    in these x, d and h, and that degree comes first. To count the other variables in it too would
    make the basis ten times longer.
    """

    def __init__(self, steps: Steps, source: Weighted, generators: list[Terms]) -> None:
        space, weights = source.space, source.weights
        n, level = space.n, (0,) * space.rank
        self._steps, self._source, self._generators = steps, source, generators
        self._weights = (*weights, *(-w for w in weights))
        self._grading = tuple(map(abs, self._weights))
        degrees = tuple(d or 1 for d in self._grading)
        others = (*[0] * n, *(int(not w) for w in weights))
        ties = TermSpace.graded(space.field, n, space.rank).rows[1:]
        # Each of these ways to break ties is at times a hundred times quicker than the next.
        firsts = [[], [others], [self._grading]] if any(others) else [[]]
        orders = [(*((row, level) for row in (*first, degrees)), *ties) for first in firsts]
        self.space = TermSpace(space.field, n, space.rank, orders[0], degrees=degrees)
        spaces = {self._with_h(rows): replace(self.space, rows=rows) for rows in orders}
        homogeneous = [self._homogenised(g) for g in generators if g]
        wide, self._wide = steps.any_groebner(list(spaces), homogeneous)
        self.space = spaces[wide]

    def _with_h(self, ties: Sequence[Row]) -> TermSpace:
        space, n, level = self.space, self.space.n, (0,) * self.space.rank

        def widened(row: Exponents, h: int = 0) -> Exponents:
            """The derivation in h never occurs."""
            return (*row[:n], h, *row[n:], h)

        rows = [(widened(self._grading, 1), level), (widened(self._weights), level)]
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

    def _narrow(self, monomial: Monomial) -> Monomial:
        (k, e), n = monomial, self.space.n
        return k, e[:n] + e[n + 1 : -1]

    def weight(self, monomial: Monomial) -> int:
        return sum(map(mul, self._weights, monomial[1]))

    @cached_property
    def _initial_forms(self) -> list[Terms]:
        """A Gröbner basis of the graded module, for the order of ``space``."""
        space, forms = self.space, []
        for g in self._wide:
            check()
            terms = ((self._narrow(m), c) for m, c in g.items())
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
            if dimension([next(iter(g)) for g in self._wide], n + 1, rank) <= n + 2:
                return True
            basis = steps.groebner(graded, self._generators)
            return dimension(list(map(graded.lead, basis)), n, rank) <= n

        if not self._steps.decided(is_holonomic):
            raise ValueError(_NOT_HOLONOMIC)

    def b_functions(self, constant: int) -> list[list[Scalar]]:
        """The minimal polynomials of ``constant`` - sum(w_i x_i d_i) on the graded generators."""
        space, n = self.space, self.space.n
        theta = {space.unit(i, n + i): -w for i, w in enumerate(self._weights[:n]) if w}
        accumulate(theta, [(space.unit(), constant)])
        units = (space.unit(component=k) for k in range(space.rank))
        return [self._steps.minimal_polynomial(space, self._initial_forms, theta, e) for e in units]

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

        depth = self._steps.decided(largest_root)
        limits.require("exponent", depth, "an integer root of the b-function")
        return depth


class Quotient:
    """The part up to a weight of the restriction or integral, as a module in the other variables.

    Its generators are the ``monomials`` in the generators of positive weight, lowest first. From
    the ``depth`` of the module on, the ``relations`` are all that there are.
    """

    def __init__(self, module: Filtered, level: int) -> None:
        self._module, n, rank = module, module.space.n, module.space.rank
        self._kept = [i for i, w in enumerate(module._weights) if not w]
        self._rising = [i for i, w in enumerate(module._weights) if w > 0]
        self._level, self._n = level, n
        powers = []
        for m in self._powers(level, 0):
            powers.append(m)
            limits.require("columns", rank * len(powers), "the number of monomials of the quotient")
        powers.sort(key=self._weight)
        self.monomials = [(k, m) for m in powers for k in range(rank)]
        self._index = {m: i for i, m in enumerate(self.monomials)}
        self.space = TermSpace.graded(module.space.field, len(self._kept) // 2, len(self.monomials))

    def _weight(self, m: Exponents) -> int:
        return sum(self._module._weights[i] * a for i, a in zip(self._rising, m))

    def _powers(self, level: int, start: int) -> Iterator[Exponents]:
        """The exponents, of the rising generators from ``start`` on, up to this weight."""
        if level >= 0 and start == len(self._rising):
            yield ()
        elif level >= 0:
            w = self._module._weights[self._rising[start]]
            for a in range(level // w + 1):
                check()
                yield from ((a, *rest) for rest in self._powers(level - a * w, start + 1))

    def number(self, component: int, powers: Exponents) -> Monomial:
        """The generator that stands for a monomial in the rising generators."""
        return self.space.unit(component=self._index[component, powers])

    def _product(self, m: Exponents, component: int, e: Exponents) -> tuple[int, int]:
        """The rising generators^m times a monomial, as a generator and a factor."""
        n, factor, powers = self._n, 1, []
        for i, a in zip(self._rising, m):
            if i < n:  # x^a x^b d^c, integrated by parts
                lost = e[n + i]
                factor *= perm(a + e[i], lost) * (-1) ** lost
            else:  # d^a x^b d^c at x = 0
                lost = e[i - n]
                factor *= perm(a, lost)
            powers.append(a + e[i] - lost)
        return (self._index[component, tuple(powers)], factor) if factor else (0, 0)

    def _rules(self) -> Iterator[tuple[int, list[tuple[Monomial, int]]]]:
        module, size = self._module, 0
        for i, g in enumerate(module._wide):
            room = self._level - module.weight(module._narrow(next(iter(g))))
            heads: dict[Monomial, int] = {}
            terms = []
            for k, e in map(module._narrow, g if room >= 0 else ()):
                head = k, tuple([a if w else 0 for a, w in zip(e, module._weights)])
                terms.append(
                    (heads.setdefault(head, len(heads)), tuple([e[j] for j in self._kept]))
                )
            for m in self._powers(room, 0):
                size += len(terms)
                limits.require("entries", size, "the size of the relations of the quotient")
                products = [self._product(m, *head) for head in heads]
                yield i, [((products[j][0], kept), products[j][1]) for j, kept in terms]

    def relations(self) -> list[Terms]:
        """The multiples of the standard basis, up to the weight."""
        return self._module._steps.images(self._module._wide, self._rules)

    def basis(self) -> list[Terms]:
        """The Gröbner basis of the relations."""
        return self._module._steps.groebner(self.space, self.relations())


def relations_of_the_generators(module: Filtered) -> list[Terms]:
    """The graded basis of the relations, in the quotient, between the classes of e_1, ..., e_r."""
    quotient = Quotient(module, max(module.depth, 0))
    small = replace(quotient.space, rank=module.space.rank)
    return first_components(
        small, quotient.relations(), quotient.space.rank, module._steps.groebner
    )


def restricted(module: Filtered) -> list[Terms]:
    """The same for a user's module, which must be holonomic."""
    module.require_holonomic()
    return relations_of_the_generators(module)
