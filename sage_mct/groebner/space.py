"""The setting of a Gröbner computation: a free module over a Weyl algebra, with an order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import add, le, mul, sub

from ..aliases import Exponents, Field, Scalar
from ..kernels import check
from ..weyl import Ambient, Monomial, Terms, accumulate, algebra_of, rank_of

#: One comparison of an order: the weights of the generators, then those of the components.
Row = tuple[tuple[int, ...], tuple[int, ...]]

# No computation reaches a degree of 2^_DEGREE_BITS, so the rows of a key cannot overlap.
_DEGREE_BITS = 64


def divides(small: Monomial, large: Monomial) -> bool:
    return small[0] == large[0] and all(map(le, small[1], large[1]))


def lcm(first: Monomial, second: Monomial) -> Monomial:
    return first[0], tuple(map(max, first[1], second[1]))


def cofactor(large: Monomial, small: Monomial) -> Exponents:
    return tuple(map(sub, large[1], small[1]))


def shifted(monomial: Monomial, shift: Exponents) -> Monomial:
    return monomial[0], tuple(map(add, monomial[1], shift))


@dataclass(frozen=True)
class TermSpace:
    """W^rank in ``n`` variables, ordered by comparing the weights of ``rows`` in turn.

    The first derivations also act on the coefficients, as d/dt for each t in ``twist``, or as the
    shift of t if it is among the ``shifts``.
    """

    field: Field
    n: int
    rank: int
    rows: tuple[Row, ...]
    twist: tuple[Scalar, ...] = ()
    #: What the user calls the order, for messages.
    name: str = ""
    shifts: tuple[str, ...] = ()
    #: The degree of each generator, if they are not all 1. It guides the choice of pairs.
    degrees: Exponents = ()
    #: The exponents of each d_i x_i - x_i d_i, if they are not all 1. It is central, or it is x_i.
    commutators: tuple[Exponents, ...] = ()

    @classmethod
    def of(cls, parent: Ambient) -> TermSpace:
        """The space of a Weyl algebra or of a free module over one."""
        algebra, rank = algebra_of(parent), rank_of(parent)
        n = int(algebra.ngens()) // 2
        terms = tuple((tuple(map(int, row)), (0,) * rank) for row in algebra._order_rows_())
        position = (((0,) * (2 * n), tuple(range(rank))),)
        if algebra is not parent and parent._position_first_():
            return cls(
                algebra.base_ring(), n, rank, position + terms, (), "pot (position over term)"
            )
        name = ",".join(f"{block.name()}({len(block)})" for block in algebra.term_order().blocks())
        return cls(algebra.base_ring(), n, rank, terms + position, (), name)

    @classmethod
    def graded(cls, field: Field, n: int, rank: int, first: Sequence[Row] = ()) -> TermSpace:
        """The space ordered by ``first``, then by degrevlex, term over position."""
        degree = ((1,) * (2 * n), (0,) * rank)
        position = ((0,) * (2 * n), tuple(range(rank)))
        return cls(field, n, rank, (*first, degree, *reverse_rows(n, rank, range(2 * n)), position))

    @cached_property
    def _weights(self) -> tuple[list[int], list[int]]:
        """All the rows folded into one, whose entries are long integers."""
        weights, offsets = [0] * (2 * self.n), [0] * self.rank
        for row, components in self.rows:
            bits = _DEGREE_BITS + max(map(abs, row + components), default=0).bit_length()
            weights = [(w << bits) + entry for w, entry in zip(weights, row)]
            offsets = [(w << bits) + entry for w, entry in zip(offsets, components)]
        return weights, offsets

    def key(self, monomial: Monomial) -> int:
        """An integer that grows with the monomial, and is affine in its exponents."""
        weights, offsets = self._weights
        return sum(map(mul, weights, monomial[1]), offsets[monomial[0]])

    def lead(self, terms: Terms) -> Monomial:
        return max(terms, key=self.key)

    def degree(self, monomial: Monomial) -> int:
        return sum(map(mul, self.degrees, monomial[1]) if self.degrees else monomial[1])

    def unit(self, *generators: int, component: int = 0) -> Monomial:
        """The product of the generators that have these indices."""
        return component, tuple(map(generators.count, range(2 * self.n)))

    def derive(self, i: int, terms: Terms) -> Terms:
        """The product of the i-th derivation and ``terms``."""
        check()
        t = self.twist[i] if i < len(self.twist) else None
        d = self.unit(self.n + i)[1]
        if str(t) in self.shifts:
            point = [g + (str(g) == str(t)) for g in self.field.ring().gens()]
            return {shifted(m, d): self.field(c(*point)) for m, c in terms.items()}
        commutator = self.commutators[i] if self.commutators else self.unit()[1]
        lowering = cofactor((0, commutator), self.unit(i))
        result = {shifted(m, d): c for m, c in terms.items()}
        accumulate(
            result, ((shifted(m, lowering), c * m[1][i]) for m, c in terms.items() if m[1][i])
        )
        if t is not None:
            accumulate(result, ((m, c.derivative(t)) for m, c in terms.items()))
        return result


def reverse_rows(n: int, rank: int, indices: Sequence[int]) -> list[Row]:
    """The rows that break ties in the reverse lexicographic way among these generators."""
    return [(tuple(-(i == j) for j in range(2 * n)), (0,) * rank) for i in reversed(indices)]


class Multiples:
    """An element and its left multiples. Its derivatives, which cost most, are kept."""

    def __init__(self, space: TermSpace, terms: Terms) -> None:
        self.space, self.terms = space, terms
        self._derivatives = {(0,) * space.n: terms}

    def times(self, shift: Exponents) -> Terms:
        """The product x^a d^b * self, for ``shift`` = (a, b). The caller must not change it."""
        check()
        n = self.space.n
        orders, missing = shift[n:], []
        while orders not in self._derivatives:
            i = next(i for i, order in enumerate(orders) if order)
            missing.append((i, orders))
            orders = (*orders[:i], orders[i] - 1, *orders[i + 1 :])
        terms = self._derivatives[orders]
        for i, orders in reversed(missing):
            terms = self._derivatives[orders] = self.space.derive(i, terms)
        if not any(shift[:n]):
            return terms
        powers = shift[:n] + (0,) * n
        return {(k, tuple(map(add, e, powers))): c for (k, e), c in terms.items()}


class Divisor(Multiples):
    """A non-zero element, made monic: ``terms`` is ``scale`` times what was given."""

    def __init__(self, space: TermSpace, terms: Terms) -> None:
        self.lead = space.lead(terms)
        self.scale = ~terms[self.lead]
        monic = terms if self.scale == 1 else {m: self.scale * c for m, c in terms.items()}
        super().__init__(space, monic)

    def lifted(self, monomial: Monomial) -> Terms:
        """The monic multiple that has this leading monomial."""
        return self.times(cofactor(monomial, self.lead))
