"""A module filtered by weights: its b-function, its restriction and its integral.

Each variable has an integer weight, and its derivation has the opposite one. The variables of
positive weight are integrated, and those of negative weight are put to 0. The method is that of
Oaku and Takayama, *Algorithms for D-modules: restriction, tensor product, localization, and local
cohomology groups*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import perm
from operator import mul

from sage.all import PolynomialRing, lcm

from ..aliases import Exponents, Field, Polynomial, Scalar
from ..kernels import check
from ..operators import named_generators
from ..runtime import limits
from ..weyl import Monomial, Terms, accumulate
from .projection import first_components
from .roots import integer_roots
from .space import TermSpace, reverse_rows
from .staircase import dimension
from .steps import Steps, lifted_result

_NOT_HOLONOMIC = (
    "the module is not holonomic, so it need have no b-function; add relations, or take their "
    "weyl_closure()"
)


def require_characteristic_zero(field: Field, what: str) -> None:
    if p := field.characteristic():
        raise ValueError(f"{what} needs characteristic zero, and the characteristic is {p}")
    if not field.is_exact():
        raise ValueError(f"{what} needs an exact field, not {field}")


class Filtered:
    """W^r/S with a *standard basis*: generators of S whose initial forms generate all the others.

    The weights are no term order, so the basis is found in the algebra where d x - x d is a power
    of one more variable h. There the generators are made homogeneous, and the degree comes first.
    """

    def __init__(
        self, steps: Steps, space: TermSpace, generators: list[Terms], weights: Sequence[int]
    ) -> None:
        n, self._steps, self._generators = space.n, steps, generators
        self._weights = (*weights, *(-w for w in weights))
        degrees = tuple(abs(w) or 1 for w in self._weights)
        rows = [(degrees, (0,) * space.rank)]
        position = ((0,) * (2 * n), tuple(range(space.rank)))
        rows += [*reverse_rows(n, space.rank, range(2 * n)), position]
        self.space = TermSpace(space.field, n, space.rank, tuple(rows), degrees=degrees)
        found = steps.groebner(self._with_h(), [self._homogenised(g) for g in generators if g])
        self._wide_leads = [next(iter(g)) for g in found] if steps.prime else []
        self.basis = [{(k, e[:n] + e[n + 1 : -1]): c for (k, e), c in g.items()} for g in found]

    def _with_h(self) -> TermSpace:
        space, n, level = self.space, self.space.n, (0,) * self.space.rank

        def widened(row: Exponents, h: int = 0, dh: int = 0) -> Exponents:
            return (*row[:n], h, *row[n:], dh)

        # The derivation in h never occurs.
        degrees = widened(space.degrees, 1, 1)
        rows = [(degrees, level), (widened(self._weights), level)]
        rows += [(widened(row), offsets) for row, offsets in space.rows]
        commutators = tuple(widened((0,) * (2 * n), 2 * d) for d in degrees[: n + 1])
        return replace(space, n=n + 1, rows=tuple(rows), degrees=degrees, commutators=commutators)

    def _homogenised(self, g: Terms) -> Terms:
        n, degree = self.space.n, self.space.degree
        top = max(map(degree, g))
        return {(k, (*e[:n], top - degree((k, e)), *e[n:], 0)): c for (k, e), c in g.items()}

    def weight(self, monomial: Monomial) -> int:
        return sum(map(mul, self._weights, monomial[1]))

    @cached_property
    def _initial_forms(self) -> list[Terms]:
        """A Gröbner basis of the graded module, for the order of ``space``."""
        forms = []
        for g in self.basis:
            check()
            weights = list(map(self.weight, g))
            top = max(weights)
            forms.append({m: c for (m, c), w in zip(g.items(), weights) if w == top})
        if (
            dimension(list(map(self.space.lead, forms)), self.space.n, self.space.rank)
            > self.space.n
        ):
            raise ValueError(_NOT_HOLONOMIC)
        return forms

    def require_holonomic(self) -> None:
        """The graded module may be holonomic where the module is not."""
        n, rank = self.space.n, self.space.rank
        graded = TermSpace.graded(self.space.field, n, rank)

        def is_holonomic(steps: Steps) -> bool:
            # Each of h and its derivation adds a dimension, and what h annihilates may add more.
            if self._wide_leads and dimension(self._wide_leads, n + 1, rank) <= n + 2:
                return True
            basis = steps.groebner(graded, self._generators)
            return dimension(list(map(graded.lead, basis)), n, rank) <= n

        if not self._steps.decided(is_holonomic):
            raise ValueError(_NOT_HOLONOMIC)

    def b_functions(self, constant: int = 0) -> list[list[Scalar]]:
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
            polynomials = self.b_functions(-sum(w for w in self._weights[: self.space.n] if w > 0))
            return max((j for b in polynomials for j in integer_roots(b, steps.prime)), default=-1)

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
        powers = sorted(self._powers(level, 0), key=self._weight)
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

    def image(self, g: Terms, m: Exponents | None = None) -> Terms:
        """The class of ``g``, or of its product on the left with the rising generators^m."""
        n, result = self._n, []
        m = m or (0,) * len(self._rising)
        for (k, e), c in g.items():
            factor, powers = 1, []
            for i, a in zip(self._rising, m):
                if i < n:  # x^a x^b d^c, integrated by parts
                    lost = e[n + i]
                    factor *= perm(a + e[i], lost) * (-1) ** lost
                else:  # d^a x^b d^c at x = 0
                    lost = e[i - n]
                    factor *= perm(a, lost)
                powers.append(a + e[i] - lost)
            if factor:
                kept = tuple([e[i] for i in self._kept])
                result.append(((self._index[k, tuple(powers)], kept), c * factor))
        return accumulate({}, result)

    def relations(self) -> list[Terms]:
        rows = []
        for g in self._module.basis:
            room = self._level - max(map(self._module.weight, g))
            rows += [self.image(g, m) for m in self._powers(room, 0)]
            limits.require("columns", len(rows), "the number of relations of the quotient")
        return rows


def eliminated(steps: Steps, module: Filtered) -> list[Terms]:
    """The graded basis of the relations, in the quotient, between the classes of e_1, ..., e_r."""
    quotient = Quotient(module, max(module.depth, 0))
    small = replace(quotient.space, rank=module.space.rank)
    return first_components(small, quotient.relations(), quotient.space.rank, steps.groebner)


def eliminating(
    space: TermSpace, weights: Sequence[int], steps: Steps, generators: list[Terms]
) -> list[Terms]:
    """The scheme of a restriction or an integral."""
    module = Filtered(steps, space, generators, weights)
    module.require_holonomic()
    return eliminated(steps, module)


def b_function(
    space: TermSpace, generators: list[Terms], weights: Sequence[int], proof: bool
) -> Polynomial:
    """The least monic polynomial in -sum(w_i x_i d_i) that annihilates the graded generators."""

    def scheme(steps: Steps, given: list[Terms]) -> list[Terms]:
        module = Filtered(steps, space, given, weights)
        module.require_holonomic()
        return [
            {(0, (j,)): c for j, c in reversed([*enumerate(b)]) if c} for b in module.b_functions()
        ]

    name = "s"
    while name in named_generators(space.field):
        name += "_"
    ring = PolynomialRing(space.field, name)
    parts = lifted_result(scheme, space.field, generators, proof)
    return lcm([ring({e: c for (_, (e,)), c in b.items()}) for b in parts]).monic()
