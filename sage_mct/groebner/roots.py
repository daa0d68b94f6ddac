"""The rational roots of a b-function. Sage would call PARI for them, which threads must not."""

from __future__ import annotations

import random

from sage.all import QQ, ZZ, PolynomialRing

from ..aliases import Number, Polynomial, Scalar
from ..kernels import check
from ..operators import dense_polynomial, prime_field
from ..runtime import require_main_thread

#: Modulo a prime of 62 bits, a root below this bound is an integer, not a chance residue.
_INTEGER_BOUND = 2**31


def integer_roots(coefficients: list[Scalar], prime: int = 0) -> list[int]:
    """The roots 0, 1, 2, ... of a monic polynomial, in characteristic 0 or modulo a large prime."""
    if prime:
        return [root for root in _residues(coefficients, prime) if root < _INTEGER_BOUND]
    require_main_thread("the roots of a b-function")
    roots = PolynomialRing(coefficients[0].parent(), "s_")(coefficients).roots(multiplicities=False)
    return [int(ZZ(root)) for root in roots if root in ZZ and ZZ(root) >= 0]


def split_over_the_rationals(coefficients: list[Scalar], prime: int) -> Polynomial:
    """A monic polynomial whose roots are short fractions, from its coefficients or its image."""
    ring = QQ["s"]
    if not prime:
        return ring(list(map(QQ, coefficients)))
    rest, result = _image(coefficients, prime), ring.one()
    for root in _residues(coefficients, prime):
        factor = rest.parent().gen() - root
        while not rest % factor:
            rest //= factor
            result *= ring.gen() - _fraction(root, prime)
    if rest.degree():
        raise ArithmeticError("a b-function has an irrational root; please report this input")
    return result


def _fraction(residue: int, prime: int) -> Number:
    return ZZ(residue).rational_reconstruction(ZZ(prime))


def _image(coefficients: list[int], prime: int) -> Polynomial:
    return dense_polynomial(prime_field(prime)["s"], coefficients)


def _residues(coefficients: list[int], prime: int) -> list[int]:
    """The distinct roots modulo the prime, by the method of Cantor and Zassenhaus."""
    f = _image(coefficients, prime)
    s, roots = f.parent().gen(), []
    pending = [f.gcd(pow(s, prime, f) - s)] if f.degree() else []
    while pending:
        check()
        f = pending.pop()
        if f.degree() == 1:
            roots.append(int(-f[0] / f[1]))
        elif f.degree():
            part = f.gcd(pow(s + random.randrange(prime), prime // 2, f) - 1)
            pending += [part, f // part]
    return roots
