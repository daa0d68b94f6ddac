"""Rational functions in several variables: their factors, powers and valuations."""

from __future__ import annotations

import math
from typing import NamedTuple

from sage.all import ZZ

from ..aliases import Polynomial, RationalFunction
from ..kernels import check
from ..runtime import limits


class Ratio(NamedTuple):
    """A rational function in lowest terms with a monic denominator, which makes it a safe key."""

    numerator: Polynomial
    denominator: Polynomial

    @staticmethod
    def of(f: RationalFunction) -> Ratio:
        if not hasattr(f.parent(), "ring"):
            return Ratio(f, f.parent().one())
        unit = ~f.denominator().lc()
        return Ratio(f.numerator() * unit, f.denominator() * unit)

    @property
    def value(self) -> RationalFunction:
        return self.numerator if self.denominator.is_one() else self.numerator / self.denominator


def terms_of_power(p: Polynomial, exponent: int) -> int:
    """A bound on the number of terms of a power."""
    count, dense = p.number_of_terms(), math.prod(d * exponent + 1 for d in p.degrees())
    return min(dense, math.comb(count - 1 + exponent, count - 1)) if count > 1 else 1


def power(f: RationalFunction, exponent: int) -> RationalFunction:
    """A power of a rational function, unless it is too large to expand."""
    limits.require("exponent", abs(exponent), "an exponent")
    for p in Ratio.of(f):
        limits.require("terms", terms_of_power(p, abs(exponent)), "the number of terms of a power")
        limits.require("exponent", max(p.degrees()) * abs(exponent), "an exponent")
    if exponent < 0 and not f:
        raise ValueError("the formula divides by zero")
    return f**exponent


def factors(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic irreducible factors of a polynomial, with their multiplicities."""
    check()
    if p.is_constant():
        return []
    if p.base_ring().characteristic() >= 2**29:
        raise ValueError(
            "Sage cannot factor in so large a characteristic: work over QQ and pass prime="
        )
    return [(q * ~q.lc(), int(e)) for q, e in p.factor()]


def split_off(p: Polynomial, f: Polynomial) -> tuple[int, Polynomial]:
    """The multiplicity of ``p`` in the non-zero polynomial ``f``, and what is left."""
    if not p.divides(f):
        return 0, f
    pairs, f = split_off(p * p, f // p)
    return (2 * pairs + 2, f // p) if p.divides(f) else (2 * pairs + 1, f)


def valuation(p: Polynomial, f: RationalFunction) -> int:
    """The multiplicity of the irreducible ``p`` in the non-zero rational function ``f``."""
    return split_off(p, f.numerator() * p.parent().one())[0] - split_off(p, Ratio.of(f)[1])[0]


def at_value(f: RationalFunction, x: Polynomial, value: Polynomial | int) -> RationalFunction:
    """A rational function with a value for one indeterminate."""
    ring = x.parent()
    top, bottom = (ring(p.subs({x: ring(value)})) for p in Ratio.of(f))
    return Ratio.of(top / bottom).value


def by_powers(f: RationalFunction, x: Polynomial) -> list[RationalFunction]:
    """The coefficients of a polynomial in ``x``, lowest first."""
    p, below = Ratio.of(f)
    parts = [p.coefficient({x: k}) for k in range(p.degree(x) + 1)]
    return parts if below.is_one() else [c / below for c in parts]


def as_integer(c: RationalFunction) -> int | None:
    """The parameter of a special function as an integer, if it is one."""
    numerator, denominator = Ratio.of(c)
    if denominator.is_one() and numerator.is_constant() and numerator.constant_coefficient() in ZZ:
        n = int(ZZ(numerator.constant_coefficient()))
        limits.require("exponent", abs(n), "the order of a special function")
        return n
    return None
