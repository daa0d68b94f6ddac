"""Gröbner bases in W_{t,x}(t)^s, where d_t acts on the coefficients (section 4.3 of the paper)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sage.all import PolynomialRing, lcm, prod

from ..aliases import Exponents, Number, Variable
from ..operators import flattened, ground, indeterminates, moved, terms_of
from ..weyl import (
    Ambient,
    FreeWeylModule,
    Monomial,
    Terms,
    accumulate,
    algebra_named,
    algebra_of,
    order_without,
)
from .basis import reduced_basis
from .compiled import is_word_field
from .division import first_divisor, interreduce, remainder
from .multimodular import can_lift
from .premises import Premise
from .space import Divisor, TermSpace


class TwistedBasis:
    """A reduced basis for an order that eliminates d_t; see :func:`twisted_groebner_basis`."""

    def __init__(self, space: TermSpace, generators: list[Terms], algorithm: str | None) -> None:
        self._space = space
        given = [self._inward(g) for g in generators if g]
        basis = _basis(space, given, algorithm)
        self.premises = (Premise(space, given, basis),)
        self._choose = first_divisor([Divisor(space, g) for g in basis])
        self.elements = [self._outward(g) for g in basis]

    def index(self, terms: Terms) -> int:
        """The degree in d_t, which the paper calls ind; 0 for zero."""
        return max((k // self._space.rank for k, _ in terms), default=0)

    def derive(self, terms: Terms) -> Terms:
        """The product of d_t and ``terms``."""
        return self._outward(self._space.derive(0, self._inward(terms)))

    def remainder(self, terms: Terms) -> Terms:
        """LRem of ``terms`` by this basis."""
        return self._outward(remainder(self._space, self._inward(terms), self._choose))

    def _inward(self, terms: Terms) -> Terms:
        n, s = self._space.n - 1, self._space.rank
        return {(k % s, (0, *e[:n], k // s, *e[n:])): c for (k, e), c in terms.items()}

    def _outward(self, terms: Terms) -> Terms:
        n, s = self._space.n, self._space.rank
        return {(e[n] * s + k, e[1:n] + e[n + 1 :]): c for (k, e), c in terms.items()}


class Inversion:
    """The way from ``ambient``, which is W_{t,x}^s, to W_{t,x}(t)^s and back.

    ``W`` is W_x(t), ``free`` is its module of rank s, and ``t`` is the generator of its field.
    """

    def __init__(self, ambient: Ambient, t: Variable) -> None:
        is_module = isinstance(ambient, FreeWeylModule)
        H = algebra_of(ambient)
        names, n = H.variable_names(), H.ngens() // 2
        if str(t) not in names[:n]:
            raise ValueError(f"{t} is not one of the variables {', '.join(names[:n])}")
        self._constants, self._n, self._i = H.base_ring(), n, names.index(str(t))
        field = flattened(self._constants, str(t))
        order = order_without(H.term_order(), {self._i, n + self._i})
        self.W = algebra_named(field, self._others(names), order)
        self.free = self.W.free_module(ambient.rank(), ambient._order_) if is_module else self.W**1
        self.t = indeterminates(field)[str(t)]

    def _others(self, entries: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(a for j, a in enumerate(entries) if j % self._n != self._i)

    def basis(self, generators: list[Terms], algorithm: str | None = None) -> TwistedBasis:
        """The basis of what these elements of ``ambient`` generate once t is inverted."""
        field, s, i, n = self.W.base_ring(), self.free.rank(), self._i, self._n

        def extended(g: Terms) -> Terms:
            terms = (
                ((e[n + i] * s + k, self._others(e)), c * self.t ** e[i])
                for (k, e), c in moved(g, field).items()
            )
            return accumulate({}, terms)

        return twisted_groebner_basis(list(map(extended, generators)), self.free, self.t, algorithm)

    def cleared(self, g: Terms) -> Terms:
        """An element of the basis times its denominator, over ``ambient``."""
        s, i, n = self.free.rank(), self._i, self._n
        constants = indeterminates(self._constants).values()
        result: Terms = {}
        for (j, e), (*powers, degree), number in _numerator_terms(g):
            c = prod(map(pow, constants, powers), self._constants(number))
            exponents = (*e[:i], degree, *e[i : n + i - 1], j // s, *e[n + i - 1 :])
            accumulate(result, [((j % s, exponents), c)])
        return result


def _numerator_terms(g: Terms) -> Iterator[tuple[Monomial, Exponents, Number]]:
    """Over a common denominator: each monomial, with each term of its numerator."""
    common = lcm([c.denominator() for c in g.values()])
    for m, c in g.items():
        for powers, number in terms_of(c.numerator() * (common // c.denominator())).items():
            yield m, powers, number


def twisted_groebner_basis(
    generators: list[Terms], ambient: Ambient, t: Variable, algorithm: str | None = None
) -> TwistedBasis:
    """The reduced basis of the submodule of W_{t,x}(t)^s with these generators.

    ``ambient`` is W_x(t) or W_x(t)^s, and ``t`` is a generator of its field. In the generators and
    in all results, the monomial ``(k*s + i, (a, b))`` is x^a d^b d_t^k e_i. The order compares k,
    then follows ``ambient``.
    """
    plain = TermSpace.of(ambient)
    n, s = plain.n, plain.rank
    index = ((0,) * (n + 1) + (1,) + (0,) * n, (0,) * s)
    rows = [((0, *w[:n], 0, *w[n:]), offsets) for w, offsets in plain.rows]
    space = TermSpace(plain.field, n + 1, s, (index, *rows), twist=(t,))
    return TwistedBasis(space, generators, algorithm)


def _basis(space: TermSpace, generators: list[Terms], algorithm: str | None) -> list[Terms]:
    """Where the kernel can serve, t becomes a variable again, the last that the order looks at.

    A Gröbner basis for such an order stays one when t is inverted.
    """
    (t,) = space.twist
    others = [name for name in indeterminates(space.field) if name != str(t)]
    constants = ground(space.field).fraction_field()
    if others:
        constants = PolynomialRing(constants, others).fraction_field()
    if not (is_word_field(constants) or can_lift(constants)):
        return reduced_basis(space, generators, algorithm)
    field = flattened(constants, str(t))
    names = indeterminates(field)

    def spread(terms: Terms) -> Terms:
        result: Terms = {}
        for (k, e), powers, number in _numerator_terms(moved(terms, field)):
            scalar = constants(number) * (constants.gen() ** powers[0] if others else 1)
            accumulate(result, [((k, (powers[-1], *e[1:])), scalar)])
        return result

    def gathered(terms: Terms) -> Terms:
        parts = moved(terms, field).items()
        total = accumulate(
            {}, (((k, (0, *e[1:])), c * names[str(t)] ** e[0]) for (k, e), c in parts)
        )
        return moved(total, space.field)

    last = ((1,) + (0,) * (2 * space.n - 1), (0,) * space.rank)
    plain = TermSpace(constants, space.n, space.rank, (*space.rows, last))
    basis = reduced_basis(plain, list(map(spread, generators)), algorithm)
    return interreduce(space, [Divisor(space, gathered(g)) for g in basis])
