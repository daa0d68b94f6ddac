"""Exact arithmetic of operators in derivations and shifts, as plain data."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from typing import Callable, TypeVar

from sage.all import QQ, ZZ, parent

from ..aliases import Exponents, Number, Polynomial, RationalFunction
from ..kernels import check
from ..runtime import limits
from .domain import Domain, degrevlex
from .towers import substitute, terms_of

T = TypeVar("T")


class FlatOperator:
    """``sum(terms[m] * symbols^m) / denominator``, with the denominator on the left.

    The terms are non-zero, in the flat ring of the domain. The denominator is prime to their
    content and its leading coefficient is 1. Nothing is ever changed in place. The two operands
    of an operation have one domain.
    """

    def __init__(
        self, domain: Domain, terms: dict[Exponents, Polynomial], denominator: Polynomial = None
    ) -> None:
        terms = {m: c for m, c in terms.items() if c}
        if denominator is None:
            denominator = domain.ring.one()
        elif not denominator.is_one():
            common = domain.content([denominator, *terms.values()])
            common *= domain.leading_term(domain.quotient(denominator, common))[1]
            terms = {m: domain.quotient(c, common) for m, c in terms.items()}
            denominator = domain.quotient(denominator, common)
        self.domain, self.terms, self.denominator = domain, terms, denominator

    @classmethod
    def scalar(cls, domain: Domain, value: Polynomial) -> FlatOperator:
        numerator, denominator = domain.fraction(value)
        return cls(domain, {(0,) * len(domain.variables): numerator}, denominator)

    @classmethod
    def symbol(cls, domain: Domain, variable: str) -> FlatOperator:
        """The derivation or the shift in one variable."""
        return cls(domain, {tuple(int(v == variable) for v in domain.variables): domain.ring.one()})

    @classmethod
    def of_list(cls, domain: Domain, coefficients: Iterable[RationalFunction]) -> FlatOperator:
        """The operator in one variable with these coefficients, lowest order first."""
        numerators, denominator = domain.clear(coefficients)
        return cls(domain, {(i,): c for i, c in enumerate(numerators)}, denominator)

    def moved(self, domain: Domain) -> FlatOperator:
        """The same operator over a larger domain, whose variables may be more, in any order."""
        if domain == self.domain:
            return self

        def placed(m: Exponents) -> Exponents:
            orders = dict(zip(self.domain.variables, m))
            return tuple(orders.get(name, 0) for name in domain.variables)

        terms = {placed(m): domain.polynomial(c) for m, c in self.terms.items()}
        return FlatOperator(domain, terms, domain.polynomial(self.denominator))

    def translated(self, offset: Number) -> FlatOperator:
        """The operator of f(t + offset), from one of f(t) in one variable with no denominator."""
        *constants, t = self.domain.ring.gens()
        terms = {m: c(*constants, t + offset) for m, c in self.terms.items()}
        return FlatOperator(self.domain, terms)

    def normalised(self, common: Polynomial | None = None) -> FlatOperator:
        """The normal form. Only the factor ``common`` is cancelled, if it is given."""
        orders = self.orders()
        coefficients = self.domain.primitive([self.terms[m] for m in orders], common)
        return FlatOperator(self.domain, dict(zip(orders, coefficients)))

    def tidied(self) -> FlatOperator:
        """As normal as it can be made without losing a solution, which a recurrence could."""
        domain = self.domain
        if len(domain.variables) > 1 or not domain.shifts:
            return self.normalised()
        if not domain.constants:
            return self.normalised(domain.ring.one())
        parts = (c for p in self.terms.values() for c in domain.by_power(p).values())
        return self.normalised(domain.content(parts))

    def modulo(self, p: int) -> FlatOperator:
        """The tidied image of an operator over the rationals."""
        ours, domain = self.domain, self.domain.modulo(p)
        integral = ours.primitive(list(self.terms.values()), ours.ring.one())
        return FlatOperator(
            domain, dict(zip(self.terms, map(domain.polynomial, integral)))
        ).tidied()

    def over_the_rationals(self) -> FlatOperator | None:
        """The tidied multiple with rational numbers only, if it has one."""
        if self.domain.ground is QQ:
            return self
        if self.domain.ground.characteristic():
            return None
        parts = {m: terms_of(c) for m, c in self.terms.items()}
        unit = next(c for part in parts.values() for c in part.values())
        if not all(c / unit in QQ for part in parts.values() for c in part.values()):
            return None
        domain = replace(self.domain, ground=QQ)
        parts = {m: {e: QQ(c / unit) for e, c in part.items()} for m, part in parts.items()}
        return FlatOperator(domain, {m: domain.from_terms(p) for m, p in parts.items()}).tidied()

    def specialised(self, values: Mapping[str, RationalFunction]) -> FlatOperator:
        """The operator with values, free of the variables, for some constants."""
        domain = self.domain.without(values)
        for value in values.values():
            domain = domain.joined(ZZ if value in ZZ else parent(value))
        ring = domain.ring
        images = dict(ring.gens_dict())
        for name, value in values.items():
            a, b = domain.fraction(value)
            if domain.degree(a) > 0 or domain.degree(b) > 0:
                raise ValueError(
                    f"the value of the constant {name} must be constant, unlike {value}"
                )
            images[name] = domain.quotient(a, b) if b.is_constant() else a / b
        given = (self.denominator, *self.terms.values())
        (denominator, *numerators), _ = domain.clear(substitute(c, images, ring) for c in given)
        if not denominator:
            raise ZeroDivisionError("the operator has a pole at these values")
        return FlatOperator(domain, dict(zip(self.terms, numerators)), denominator)

    def support(self) -> Iterable[Exponents]:
        """The exponents of the symbols. This and the next methods load no stored operator whole."""
        return self.terms

    def numerator(self, orders: Exponents) -> Polynomial:
        return self.terms.get(orders, self.domain.ring.zero())

    def numerators(self) -> Iterator[Polynomial]:
        return map(self.numerator, self.orders())

    def degree(self) -> int:
        return max(map(self.domain.degree, self.terms.values()), default=-1)

    def orders(self) -> list[Exponents]:
        """The exponents of the symbols, the leading one last."""
        return sorted(self.support(), key=degrevlex)

    def is_scalar(self) -> bool:
        return not any(map(any, self.support()))

    def __add__(self, other: FlatOperator) -> FlatOperator:
        domain, denominator = self.domain, self.denominator
        terms, more = dict(self.terms), other.terms
        if denominator != other.denominator:
            common = domain.gcd(denominator, other.denominator)
            ours, theirs = (domain.quotient(x.denominator, common) for x in (other, self))
            terms = {m: c * ours for m, c in terms.items()}
            more, denominator = {m: c * theirs for m, c in more.items()}, denominator * ours
        for m, c in more.items():
            terms[m] = terms[m] + c if m in terms else c
        return FlatOperator(domain, terms, denominator)

    def _scaled(self, numerator: Polynomial, denominator: Polynomial) -> FlatOperator:
        check()
        terms = {m: numerator * c for m, c in self.terms.items()}
        return FlatOperator(self.domain, terms, denominator * self.denominator)

    def _raised(self, orders: Exponents) -> FlatOperator:
        """The product by ``symbols^orders`` on the right."""
        terms = {tuple(map(operator.add, m, orders)): c for m, c in self.terms.items()}
        return FlatOperator(self.domain, terms, self.denominator)

    def after_symbol(self, index: int) -> FlatOperator:
        """The product by one symbol on the left."""
        domain, d = self.domain, self.denominator
        name = domain.variables[index]
        raised = self._raised(tuple(int(v == name) for v in domain.variables))
        if name in domain.shifts:
            terms = {m: domain.shifted(c, name) for m, c in raised.terms.items()}
            return FlatOperator(domain, terms, domain.shifted(d, name))
        t = domain.gen(name)
        terms = {m: c.derivative(t) * d - c * d.derivative(t) for m, c in self.terms.items()}
        return raised + FlatOperator(domain, terms, d * d)

    def _total(self, parts: Iterator[FlatOperator]) -> FlatOperator:
        total = next(parts, None)
        return (
            FlatOperator(self.domain, {}) if total is None else reduce(operator.add, parts, total)
        )

    def commutative_product(self, other: FlatOperator) -> FlatOperator:
        """The product if the symbols of ``self`` did not act on the coefficients of ``other``."""
        d = self.denominator
        return self._total(other._raised(m)._scaled(c, d) for m, c in self.terms.items())

    def __mul__(self, other: FlatOperator) -> FlatOperator:
        if all(c.is_constant() for c in (other.denominator, *other.terms.values())):
            return self.commutative_product(other)
        multiples, d = images(other, self.orders(), FlatOperator.after_symbol), self.denominator
        return self._total(multiple._scaled(self.terms[m], d) for m, multiple in multiples)

    def __invert__(self) -> FlatOperator:
        if not self.is_scalar():
            raise ValueError("cannot divide by an operator of positive order")
        if not self.terms:
            raise ZeroDivisionError("division by the zero operator")
        ((m, c),) = self.terms.items()
        return FlatOperator(self.domain, {m: self.denominator}, c)

    def __neg__(self) -> FlatOperator:
        return FlatOperator(self.domain, {m: -c for m, c in self.terms.items()}, self.denominator)

    def __pow__(self, n: int) -> FlatOperator:
        base, n = (~self, -n) if n < 0 else (self, n)
        if n and base.is_scalar():
            terms = {m: c**n for m, c in base.terms.items()}
            return FlatOperator(self.domain, terms, base.denominator**n)
        limits.require("exponent", n, "the exponent of an operator")
        power = self.scalar(self.domain, 1)
        for _ in range(n):
            check()
            power = base * power
        return power

    def order(self) -> int:
        return max(map(sum, self.support()), default=-1)

    def quo_rem(self, divisor: FlatOperator) -> tuple[FlatOperator, FlatOperator]:
        """Right division, in one variable."""
        if not divisor:
            raise ZeroDivisionError("division by the zero operator")
        multiples, quotient, rest = [divisor], FlatOperator(self.domain, {}), self
        for _ in range(self.order() - divisor.order()):
            multiples.append(multiples[-1].after_symbol(0))
        while rest.order() >= divisor.order():
            gap, top = rest.order() - divisor.order(), (rest.order(),)
            multiple = multiples[gap]
            a, b = rest.terms[top] * multiple.denominator, rest.denominator * multiple.terms[top]
            quotient += FlatOperator(self.domain, {(gap,): a}, b)
            rest += multiple._scaled(-a, b)
        return quotient, rest

    def __bool__(self) -> bool:
        return bool(self.support())


def images(
    start: T, orders: list[Exponents], step: Callable[[T, int], T]
) -> Iterator[tuple[Exponents, T]]:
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
