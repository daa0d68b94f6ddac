"""The integer roots of a b-function. Sage finds roots through PARI, which threads must not call."""

from __future__ import annotations

import random

from sage.all import ZZ, PolynomialRing

from ..aliases import Scalar
from ..kernels import check
from ..runtime import require_main_thread

#: Modulo a prime of 62 bits, a root below this bound is an integer, not a chance residue.
_INTEGER_BOUND = 2**31

DensePolynomial = list[int]


def integer_roots(coefficients: list[Scalar]) -> list[int]:
    """The roots 0, 1, 2, ... of a monic polynomial, in characteristic 0 or modulo a large prime."""
    field = coefficients[0].parent()
    p = int(field.characteristic())
    if not p:
        require_main_thread("the roots of a b-function")
        roots = PolynomialRing(field, "s_")(coefficients).roots(multiplicities=False)
        return [int(ZZ(root)) for root in roots if root in ZZ and ZZ(root) >= 0]
    f = list(map(int, coefficients))
    split = _gcd(f, _minus_power(_power([0, 1], p, f, p), 1, p), p)
    return [root for root in _roots(split, p) if root < _INTEGER_BOUND]


def _roots(f: DensePolynomial, p: int) -> list[int]:
    """Cantor and Zassenhaus, for a product of distinct linear factors."""
    if len(f) <= 2:
        return [-f[0] * pow(f[1], -1, p) % p] if len(f) == 2 else []
    while True:
        character = _power([random.randrange(p), 1], p // 2, f, p)
        part = _gcd(f, _minus_power(character, 0, p), p)
        if 1 < len(part) < len(f):
            return _roots(part, p) + _roots(_divide(f, part, p)[0], p)


def _minus_power(f: DensePolynomial, degree: int, p: int) -> DensePolynomial:
    padded = f + [0] * (degree + 1 - len(f))
    return _trimmed([c - (i == degree) for i, c in enumerate(padded)], p)


def _trimmed(f: DensePolynomial, p: int) -> DensePolynomial:
    f = [c % p for c in f]
    while f and not f[-1]:
        f.pop()
    return f


def _divide(
    f: DensePolynomial, g: DensePolynomial, p: int
) -> tuple[DensePolynomial, DensePolynomial]:
    rest, quotient, inverse = list(f), [], pow(g[-1], -1, p)
    for i in reversed(range(len(f) - len(g) + 1)):
        c = rest[i + len(g) - 1] * inverse % p
        rest[i : i + len(g)] = [a - c * b for a, b in zip(rest[i:], g)]
        quotient.append(c)
    return quotient[::-1], _trimmed(rest, p)


def _gcd(f: DensePolynomial, g: DensePolynomial, p: int) -> DensePolynomial:
    while g:
        f, g = g, _divide(f, g, p)[1]
    return f


def _power(f: DensePolynomial, exponent: int, modulus: DensePolynomial, p: int) -> DensePolynomial:
    def times(g: DensePolynomial, h: DensePolynomial) -> DensePolynomial:
        product = [0] * (len(g) + len(h))
        for i, a in enumerate(g):
            product[i : i + len(h)] = [c + a * b for c, b in zip(product[i:], h)]
        return _divide(product, modulus, p)[1]

    result = [1]
    for bit in bin(exponent)[2:]:
        check()
        result = times(result, result)
        if bit == "1":
            result = times(f, result)
    return result
