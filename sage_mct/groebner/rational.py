"""Operators with rational coefficients, brought into a Weyl algebra by clearing denominators."""

from __future__ import annotations

from functools import cache

from sage.all import PolynomialRing, lcm

from ..aliases import Exponents, OreOperator, Polynomial, RationalFunction, Scalar
from ..formats import parse
from ..operators import (
    Domain,
    ground,
    indeterminates,
    is_ore_operator,
    named_generators,
    substitute,
    terms_of,
    twist_of,
)
from ..runtime import limits, pari_explained
from ..weyl import Terms, WeylAlgebra, WeylElement, WeylInput, accumulate, add_multiple
from .space import Multiples, TermSpace


class Coefficients:
    """K(x), as the fractions of one polynomial ring in the x and in the indeterminates of K.

    Sage has quick and sound gcds in such a ring, which it lacks in towers like Q(t)[x, y].
    """

    def __init__(self, W: WeylAlgebra) -> None:
        self._field, self.n = W.base_ring(), W.ngens() // 2
        self._constants = indeterminates(self._field)
        names = [*W.variable_names()[: self.n], *self._constants]
        self.ring = PolynomialRing(ground(self._field).fraction_field(), names, len(names))
        self.fractions = self.ring.fraction_field()

    def fraction(self, f: Polynomial) -> RationalFunction:
        """An element of any tower of polynomials and fractions, its variables read by name."""
        return self.fractions(substitute(f, self.ring.gens_dict(), self.ring))

    def gathered(self, terms: Terms) -> Terms:
        """The same vector, with its x's moved into the coefficients."""
        n, padding = self.n, (0,) * len(self._constants)
        scalar = self.fraction if self._constants else self.ring
        parts = (
            ((k, (0,) * n + e[n:]), scalar(c) * self.ring({e[:n] + padding: 1}))
            for (k, e), c in terms.items()
        )
        return {m: self.fractions(f) for m, f in accumulate({}, parts).items()}

    def _numerators(self, values: list[RationalFunction]) -> list[Polynomial]:
        if not hasattr(self.ring.one(), "lcm"):  # As over QQbar, which Singular lacks.
            return Domain.of([self.ring], self.ring.variable_names()).clear(values)[0]
        common = self.ring(lcm([f.denominator() for f in values]))
        return [f.numerator() * (common // f.denominator()) for f in values]

    def cleared(self, gathered: Terms) -> Terms:
        """The vector, times the common denominator of its coefficients, over the Weyl algebra."""
        n = self.n
        result: Terms = {}
        for (k, orders), f in zip(gathered, self._numerators(list(gathered.values()))):
            for e, number in terms_of(f).items():
                c = self._field(number)
                for constant, power in zip(self._constants.values(), e[n:]):
                    c *= constant**power
                accumulate(result, [((k, e[:n] + orders[n:]), c)])
        return result


class _RationalOperator:
    """An element of K(x)<d>, with the arithmetic that the parser needs."""

    def __init__(self, space: TermSpace, terms: Terms) -> None:
        self.space, self.terms = space, terms

    def scalar(self, c: Scalar) -> _RationalOperator:
        one = (0, (0,) * (2 * self.space.n))
        return _RationalOperator(self.space, {one: self.space.field(c)} if c else {})

    def __add__(self, other: _RationalOperator) -> _RationalOperator:
        return _RationalOperator(self.space, accumulate(dict(self.terms), other.terms.items()))

    def __neg__(self) -> _RationalOperator:
        return self.scalar(-1) * self

    def __sub__(self, other: _RationalOperator) -> _RationalOperator:
        return self + -other

    def __mul__(self, other: _RationalOperator) -> _RationalOperator:
        multiples = Multiples(self.space, other.terms)
        total: Terms = {}
        for (_, shift), c in self.terms.items():
            add_multiple(total, c, multiples.times(shift))
        return _RationalOperator(self.space, total)

    def __truediv__(self, other: _RationalOperator) -> _RationalOperator:
        if not other.terms:
            raise ZeroDivisionError("division by zero")
        if any(any(e) for _, e in other.terms):
            raise ValueError("a derivation cannot be in a denominator")
        (c,) = other.terms.values()
        return self * self.scalar(1 / c)

    def __pow__(self, exponent: int) -> _RationalOperator:
        if isinstance(exponent, _RationalOperator):
            raise ValueError("an exponent must be an integer")
        limits.require("exponent", abs(exponent), "the exponent")
        base, result = self if exponent >= 0 else self.scalar(1) / self, self.scalar(1)
        for _ in range(abs(exponent)):
            result = base * result
        return result


def _from_text(W: WeylAlgebra, coefficients: Coefficients, text: str) -> Terms:
    n, field = coefficients.n, coefficients.fractions
    zero = _RationalOperator(TermSpace(field, n, 1, (), twist=field.gens()[:n]), {})
    names = {name: zero.scalar(c) for name, c in named_generators(field).items()}
    for name, generator in zip(W.variable_names(), W.gens()):
        names[name] = _RationalOperator(zero.space, coefficients.gathered(generator._terms_()))
    return parse(text, names, zero.scalar).terms


def _from_ore_operator(W: WeylAlgebra, coefficients: Coefficients, operator: OreOperator) -> Terms:
    algebra, n = operator.parent(), coefficients.n
    variables = W.variable_names()[:n]

    @cache
    def place(i: int) -> int:
        d = algebra.gen(i)
        x, is_shift, scale = twist_of(d, algebra.base_ring(), algebra.sigma(i), algebra.delta(i))
        if is_shift or scale != 1:
            raise ValueError(f"{d} is not a derivation d/dx, so it is not in {W}")
        if x not in variables:
            raise ValueError(f"{d} derives in {x}, which is not a variable of {W}")
        return variables.index(x)

    def exponents(orders: Exponents) -> Exponents:
        placed = {n + place(i): int(order) for i, order in enumerate(orders) if order}
        return tuple(placed.get(i, 0) for i in range(2 * n))

    terms = terms_of(operator.polynomial()).items()
    return {(0, exponents(orders)): coefficients.fraction(c) for orders, c in terms if c}


@pari_explained()
def cleared_vector(W: WeylAlgebra, entries: list[WeylInput]) -> list[WeylElement]:
    """The entries as elements of ``W``, after a product on the left with their common denominator.

    They may be operators of ore_algebra, or text that divides by polynomials in the variables.
    """
    if not any(map(is_ore_operator, entries)):
        try:
            return [W(a) for a in entries]
        except (ArithmeticError, ValueError):
            if not any(isinstance(a, str) and ("/" in a or "-" in a) for a in entries):
                raise
    coefficients, vector = Coefficients(W), {}
    for k, a in enumerate(entries):
        if is_ore_operator(a):
            terms = _from_ore_operator(W, coefficients, a)
        elif isinstance(a, str):
            terms = _from_text(W, coefficients, a)
        else:
            terms = coefficients.gathered(W(a)._terms_())
        vector.update({(k, e): c for (_, e), c in terms.items()})
    return list(W.free_module(len(entries))._from_terms_(coefficients.cleared(vector)))
