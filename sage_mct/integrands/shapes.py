"""Sums of products of transcendental factors, with rational functions for coefficients."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from sage.all import QQ

from ..aliases import RationalFunction
from ..kernels import check
from ..runtime import limits
from .ring import Ratio, power
from .special import Function


class Primitive(NamedTuple):
    """A function with a rational derivative, such as log or arctan, at ``argument``."""

    name: str
    argument: Ratio
    derivative: Ratio


class Shape(NamedTuple):
    """The product of ``exp(exponential)``, of powers, of derivatives of functions and primitives.

    The bases of the powers are not factored, because that would choose between branches. For the
    same reason ``branches`` names the locally constant factors that were left out of the product.
    """

    exponential: Ratio
    powers: tuple[tuple[Ratio, Ratio], ...] = ()
    branches: tuple[str, ...] = ()
    functions: tuple[tuple[Function, int], ...] = ()
    primitives: tuple[Primitive, ...] = ()


Sum = dict[Shape, RationalFunction]


def ordered(items: Iterable[Any]) -> tuple[Any, ...]:
    """The items in an order that does not depend on how they came."""
    found = tuple(items)
    return tuple(sorted(found, key=str)) if len(found) > 1 else found


def unit_shape(f: RationalFunction) -> Shape:
    """The empty product, over the ring of the rational function ``f``."""
    return Shape(Ratio.of(0 * Ratio.of(f).numerator))


def term(coefficient: RationalFunction, **factors: Any) -> Sum:
    return {unit_shape(coefficient)._replace(**factors): coefficient} if coefficient else {}


def add(sums: Iterable[Sum]) -> Sum:
    total: Sum = {}
    for part in sums:
        for shape, c in part.items():
            total[shape] = total[shape] + c if shape in total else c
    limits.require("terms", 100 * len(total), "a hundred times the number of kinds of terms")
    return {shape: c for shape, c in total.items() if c}


def integer_part(exponent: Ratio) -> int:
    """An integer that grows by one when the exponent does."""
    quotient = exponent.numerator.quo_rem(exponent.denominator)[0]
    return int(QQ(quotient.constant_coefficient().list()[0]).floor())


def with_powers(
    shape: Shape, coefficient: RationalFunction, powers: Iterable[tuple[Ratio, RationalFunction]]
) -> Sum:
    """The term with these powers in place of its own; their integer parts are rational."""
    exponents: dict[Ratio, RationalFunction] = {}
    for base, s in powers:
        exponents[base] = exponents.get(base, 0) + s
    kept = []
    for base, s in exponents.items():
        k = integer_part(Ratio.of(s))
        coefficient *= power(base.value, k)
        if s != k:
            kept.append((base, Ratio.of(s - k)))
    return {shape._replace(powers=ordered(kept)): coefficient}


def times(left: Sum, right: Sum) -> Sum:
    return add(_product(a, b, c * d) for a, c in left.items() for b, d in right.items())


def _product(a: Shape, b: Shape, coefficient: RationalFunction) -> Sum:
    check()
    shape = Shape(
        Ratio.of(a.exponential.value + b.exponential.value),
        branches=ordered(a.branches + b.branches),
        functions=ordered(a.functions + b.functions),
        primitives=ordered(a.primitives + b.primitives),
    )
    return with_powers(shape, coefficient, ((base, s.value) for base, s in a.powers + b.powers))


def as_rational(f: Sum, zero: RationalFunction) -> RationalFunction | None:
    """The sum as a rational function, or ``None`` if it is not one."""
    return f.get(unit_shape(zero), zero) if set(f) <= {unit_shape(zero)} else None
