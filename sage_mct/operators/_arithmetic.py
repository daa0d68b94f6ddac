"""Exact arithmetic of operators in derivations and shifts."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from functools import reduce
from typing import Any, Callable, TypeVar

from sage.all import SageObject, parent

from .._limits import limits
from ..kernels.interrupt import check
from ._domain import Domain, Exponents, degrevlex, from_symbolic, is_rational_function

Self = TypeVar("Self", bound="Arithmetic")


class Arithmetic(SageObject):
    """``sum(terms[m] * symbols^m) / denominator``, with the denominator on the left.

    The terms are non-zero, in the flat ring of the domain. The denominator is prime to their
    content and its leading coefficient is 1. Nothing is ever changed in place.
    """

    _domain: Domain
    _terms: dict[Exponents, Any]
    _denominator: Any
    _proved: bool = False

    @classmethod
    def _make(
        cls: type[Self], domain: Domain, terms: dict[Exponents, Any], denominator: Any = None
    ) -> Self:
        self = cls.__new__(cls)
        self._set(domain, terms, denominator)
        return self

    def _set(self, domain: Domain, terms: dict[Exponents, Any], denominator: Any = None) -> None:
        terms = {m: c for m, c in terms.items() if c}
        if denominator is None:
            denominator = domain.ring.one()
        elif not denominator.is_one():
            common = domain.content([denominator, *terms.values()])
            common *= domain.leading_term(domain.quotient(denominator, common))[1]
            terms = {m: domain.quotient(c, common) for m, c in terms.items()}
            denominator = domain.quotient(denominator, common)
        self._domain, self._terms, self._denominator = domain, terms, denominator

    @classmethod
    def _scalar(cls: type[Self], domain: Domain, value: Any) -> Self:
        numerator, denominator = domain.fraction(value)
        return cls._make(domain, {(0,) * len(domain.variables): numerator}, denominator)

    def _moved(self: Self, domain: Domain) -> Self:
        """The same operator over a larger domain with the same variables, in any order."""
        if domain == self._domain:
            return self
        places = [self._domain.variables.index(name) for name in domain.variables]
        terms = {tuple(m[i] for i in places): domain.polynomial(c) for m, c in self._terms.items()}
        return self._make(domain, terms, domain.polynomial(self._denominator))

    def _orders(self) -> list[Exponents]:
        """The exponents of the symbols, the leading one last."""
        return sorted(self._terms, key=degrevlex)

    def _is_scalar(self) -> bool:
        return not any(map(any, self._terms))

    def _with(self, other: Any, function: Callable[[Any, Any], Any]) -> Any:
        """Apply ``function`` to the two operands, once they have the same domain."""
        ours = self._domain
        if isinstance(other, Arithmetic):
            theirs = other._domain
            if theirs == ours:
                return function(self, other)
            if set(theirs.symbols) != set(ours.symbols):
                symbols = (", ".join(domain.symbols) for domain in (ours, theirs))
                raise TypeError("cannot combine operators in {} and in {}".format(*symbols))
            domain = Domain.of([ours.ring, theirs.ring], ours.variables, ours.shifts)
            return function(self._moved(domain), other._moved(domain))
        other = from_symbolic(other)
        if not is_rational_function(other):
            return NotImplemented
        domain = Domain.of([ours.ring, parent(other)], ours.variables, ours.shifts)
        return function(self._moved(domain), self._scalar(domain, other))

    def _sum(self: Self, other: Self) -> Self:
        domain, denominator = self._domain, self._denominator
        terms, more = dict(self._terms), other._terms
        if denominator != other._denominator:
            common = domain.gcd(denominator, other._denominator)
            ours, theirs = (domain.quotient(x._denominator, common) for x in (other, self))
            terms = {m: c * ours for m, c in terms.items()}
            more, denominator = {m: c * theirs for m, c in more.items()}, denominator * ours
        for m, c in more.items():
            terms[m] = terms[m] + c if m in terms else c
        return self._make(domain, terms, denominator)

    def _scaled(self: Self, numerator: Any, denominator: Any) -> Self:
        check()
        terms = {m: numerator * c for m, c in self._terms.items()}
        return self._make(self._domain, terms, denominator * self._denominator)

    def _raised(self: Self, orders: Exponents) -> Self:
        """The product by ``symbols^orders`` on the right."""
        terms = {tuple(map(operator.add, m, orders)): c for m, c in self._terms.items()}
        return self._make(self._domain, terms, self._denominator)

    def _after_symbol(self: Self, index: int) -> Self:
        """The product by one symbol on the left."""
        domain, d = self._domain, self._denominator
        name = domain.variables[index]
        raised = self._raised(tuple(int(v == name) for v in domain.variables))
        if name in domain.shifts:
            terms = {m: domain.shifted(c, name) for m, c in raised._terms.items()}
            return self._make(domain, terms, domain.shifted(d, name))
        t = domain.gen(name)
        terms = {m: c.derivative(t) * d - c * d.derivative(t) for m, c in self._terms.items()}
        return raised._sum(self._make(domain, terms, d * d))

    def _total(self: Self, parts: Iterator[Self]) -> Self:
        total = next(parts, None)
        return (
            self._make(self._domain, {}) if total is None else reduce(Arithmetic._sum, parts, total)
        )

    def _commutative_product(self: Self, other: Self) -> Self:
        """The product if the symbols of ``self`` did not act on the coefficients of ``other``."""
        d = self._denominator
        return self._total(other._raised(m)._scaled(c, d) for m, c in self._terms.items())

    def _product(self: Self, other: Self) -> Self:
        if all(c.is_constant() for c in (other._denominator, *other._terms.values())):
            return self._commutative_product(other)
        multiples, d = images(other, self._orders(), Arithmetic._after_symbol), self._denominator
        return self._total(multiple._scaled(self._terms[m], d) for m, multiple in multiples)

    def _inverse(self: Self) -> Self:
        if not self._is_scalar():
            raise ValueError("cannot divide by an operator of positive order")
        if not self._terms:
            raise ZeroDivisionError("division by the zero operator")
        ((m, c),) = self._terms.items()
        return self._make(self._domain, {m: self._denominator}, c)

    def _equals(self, other: Arithmetic) -> bool:
        return self._denominator == other._denominator and self._terms == other._terms

    def __add__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: a._sum(b))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: a._sum(-b))

    def __rsub__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: b._sum(-a))

    def __mul__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: a._product(b))

    def __rmul__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: b._product(a))

    def __truediv__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: a._product(b._inverse()))

    def __neg__(self: Self) -> Self:
        return self._make(self._domain, {m: -c for m, c in self._terms.items()}, self._denominator)

    def __pos__(self: Self) -> Self:
        return self

    def __pow__(self: Self, exponent: Any) -> Self:
        try:
            n = operator.index(exponent)
        except TypeError:
            raise TypeError(f"the exponent must be an integer, not {exponent}") from None
        base, n = (self._inverse(), -n) if n < 0 else (self, n)
        if n and base._is_scalar():
            terms = {m: c**n for m, c in base._terms.items()}
            return self._make(self._domain, terms, base._denominator**n)
        limits.require("exponent", n, "the exponent of an operator")
        power = self._scalar(self._domain, 1)
        for _ in range(n):
            check()
            power = base._product(power)
        return power

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __eq__(self, other: object) -> bool:
        try:
            return self._with(other, Arithmetic._equals)
        except TypeError:
            return False

    def __hash__(self) -> int:
        # Equal operators may lie over different fields, so only their shape is safe to hash.
        if self._is_scalar():
            return hash(sum(self._terms.values()))
        symbols, degree = self._domain.symbols, self._domain.degree
        return hash(
            frozenset((degree(c), *sorted(zip(symbols, m))) for m, c in self._terms.items())
        )


def images(
    start: Any, orders: list[Exponents], step: Callable[[Any, int], Any]
) -> Iterator[tuple[Exponents, Any]]:
    """The images of ``start`` by ``symbols^m`` for m in ``orders``; ``step`` applies one symbol."""
    reached: Exponents = ()
    value = start
    for m in sorted(orders):
        if not reached or any(a < b for a, b in zip(m, reached)):
            reached, value = (0,) * len(m), start
        for index, (goal, done) in enumerate(zip(m, reached)):
            for _ in range(goal - done):
                check()
                value = step(value, index)
        reached = m
        yield m, value
