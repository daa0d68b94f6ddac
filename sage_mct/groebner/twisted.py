"""Gröbner bases in W_{t,x}(t)^s, where d_t acts on the coefficients (section 4.3 of the paper).

There may be several parameters t. They are the first variables of the space, and their own
exponents are always 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from sage.all import PolynomialRing, lcm, prod

from ..aliases import Exponents, Field, Number, Scalar, Variables
from ..operators import flattened, ground, indeterminates, moved, terms_of
from ..weyl import (
    Ambient,
    Monomial,
    Terms,
    accumulate,
    algebra_of,
    ambient_without,
    variable_indices,
)
from .basis import reduced_basis
from .compiled import is_word_field
from .division import first_divisor, interreduce, remainder
from .multimodular import can_lift
from .premises import Premise
from .space import Divisor, TermSpace, divides, reverse_rows


def twisted_space(
    ambient: Ambient, parameters: Sequence[Scalar], shifts: tuple[str, ...] = ()
) -> TermSpace:
    """W_{t,x}(t)^s, from W_x(t)^s. The order looks at the d_t first, then follows ``ambient``."""
    plain, p = TermSpace.of(ambient), len(parameters)
    n, s, none = plain.n, plain.rank, (0,) * p
    index = ((0,) * (n + p) + (1,) * p + (0,) * n, (0,) * s)
    ties = reverse_rows(n + p, s, range(n + p + 1, n + 2 * p))
    rows = [((*none, *w[:n], *none, *w[n:]), offsets) for w, offsets in plain.rows]
    return TermSpace(
        plain.field, n + p, s, (index, *ties, *rows), twist=tuple(parameters), shifts=shifts
    )


class TwistedBasis:
    """The reduced basis of a submodule of a :func:`twisted_space`."""

    def __init__(self, space: TermSpace, generators: list[Terms], algorithm: str | None) -> None:
        self.space, given = space, [g for g in generators if g]
        self.elements = _basis(space, given, algorithm)
        self.premises = (Premise(space, given, self.elements),)
        self.divisors = [Divisor(space, g) for g in self.elements]

    def remainder(self, terms: Terms) -> Terms:
        """LRem of ``terms`` by this basis."""
        return remainder(self.space, terms, first_divisor(self.divisors))

    def split(self, monomial: Monomial) -> tuple[Monomial, Exponents]:
        """The part d_t^k e_i of a monomial, and the exponents of the other generators."""
        (i, e), n, p = monomial, self.space.n, len(self.space.twist)
        return (i, (*e[:p], *[0] * (n - p), *e[n : n + p], *[0] * (n - p))), e[p:n] + e[n + p :]

    def standard_monomials(self) -> list[Monomial]:
        """Some d_t^k e_i that generate the quotient over W_x(t), the e_i first.

        They are those that are not divisible by a leading monomial of the same form. For one
        parameter, all the e_i then go up to the same k, as in the paper.
        """
        space, n, p = self.space, self.space.n, len(self.space.twist)
        corners = [g.lead for g in self.divisors if not any(self.split(g.lead)[1])]

        def height(i: int, j: int) -> int:
            powers = [e[n + j] for k, e in corners if k == i and sum(e) == e[n + j]]
            if not powers:
                raise ValueError(
                    "the module is not holonomic: no finite number of derivatives in the parameter "
                    f"{space.twist[j]} generates it; add relations, or take their weyl_closure()"
                )
            return min(powers)

        tops = [max(1, *(height(i, j) for i in range(space.rank))) for j in range(p)]
        boxed = (
            (i, (*[0] * n, *orders, *[0] * (n - p)))
            for orders in product(*map(range, tops))
            for i in range(space.rank)
        )
        kept = (
            m for m in boxed if p == 1 or not any(m[1]) or not any(divides(c, m) for c in corners)
        )
        return sorted(kept, key=lambda m: (space.key((0, m[1])), m[0]))


class Inversion:
    """The way from ``ambient``, which is W_{t,x}^s, to W_{t,x}(t)^s and back.

    ``W`` is W_x(t), and ``parameters`` are the generators t of its field.
    """

    def __init__(self, ambient: Ambient, t: Variables) -> None:
        H = algebra_of(ambient)
        n, chosen = H.ngens() // 2, variable_indices(H, t)
        if not chosen:
            raise ValueError("there must be a parameter")
        names = [H.variable_names()[i] for i in chosen]
        self._constants, field = H.base_ring(), flattened(H.base_ring(), *names)
        smaller = ambient_without(ambient, chosen, field)
        self.W, self.parameters = algebra_of(smaller), [indeterminates(field)[t] for t in names]
        self._space = twisted_space(smaller, self.parameters)
        first = [*chosen, *(i for i in range(n) if i not in chosen)]
        #: For each generator of the twisted space, its index in ``ambient``.
        self._places = [*first, *(n + i for i in first)]

    def basis(self, generators: list[Terms], algorithm: str | None = None) -> TwistedBasis:
        """The basis of what these elements of ``ambient`` generate once t is inverted."""

        def extended(g: Terms) -> Terms:
            placed = {(k, tuple(e[i] for i in self._places)): c for (k, e), c in g.items()}
            return _gathered(moved(placed, self._space.field), self.parameters)

        return TwistedBasis(self._space, list(map(extended, generators)), algorithm)

    def cleared(self, g: Terms) -> Terms:
        """An element of the twisted space times its denominator, over ``ambient``."""
        back = sorted(range(len(self._places)), key=self._places.__getitem__)
        terms = _spread(g, self._constants, len(self.parameters)).items()
        return {(k, tuple(e[i] for i in back)): c for (k, e), c in terms}


def _gathered(g: Terms, parameters: Sequence[Scalar]) -> Terms:
    """The same element, with the first variables moved into the coefficients."""
    p = len(parameters)
    terms = (((k, (*[0] * p, *e[p:])), prod(map(pow, parameters, e), c)) for (k, e), c in g.items())
    return accumulate({}, terms)


def _spread(g: Terms, constants: Field, p: int) -> Terms:
    """The element times its denominator, with the last ``p`` indeterminates as variables."""
    others = indeterminates(constants).values()
    terms = (
        ((k, (*powers[-p:], *e[p:])), prod(map(pow, others, powers), constants(number)))
        for (k, e), powers, number in _numerator_terms(g)
    )
    return accumulate({}, terms)


def _numerator_terms(g: Terms) -> Iterator[tuple[Monomial, Exponents, Number]]:
    """Over a common denominator: each monomial, with each term of its numerator."""
    common = lcm([c.denominator() for c in g.values()])
    for m, c in g.items():
        for powers, number in terms_of(c.numerator() * (common // c.denominator())).items():
            yield m, powers, number


def _basis(space: TermSpace, generators: list[Terms], algorithm: str | None) -> list[Terms]:
    """Where the kernel can serve, the t become variables again, the last that the order looks at.

    A Gröbner basis for such an order stays one when the t are inverted.
    """
    names, p = list(map(str, space.twist)), len(space.twist)
    others = [name for name in indeterminates(space.field) if name not in names]
    constants = ground(space.field).fraction_field()
    if others:
        constants = PolynomialRing(constants, others).fraction_field()
    if space.shifts or not (is_word_field(constants) or can_lift(constants)):
        return reduced_basis(space, generators, algorithm)
    field = flattened(constants, *names)
    last = ((1,) * p + (0,) * (2 * space.n - p), (0,) * space.rank)
    rows = (*space.rows, last, *reverse_rows(space.n, space.rank, range(1, p)))
    given = [_spread(moved(g, field), constants, p) for g in generators]
    basis = reduced_basis(TermSpace(constants, space.n, space.rank, rows), given, algorithm)
    gathered = (_gathered(moved(g, space.field), space.twist) for g in basis)
    return interreduce(space, [Divisor(space, g) for g in gathered])
