"""The rational roots of a b-function. Sage would call PARI for them, which threads must not."""

from __future__ import annotations

import random

from sage.all import QQ, ZZ, PolynomialRing

from ..aliases import Number, Polynomial, Scalar
from ..kernels import check
from ..lifting import descending_primes
from ..operators import dense_polynomial, prime_field
from ..runtime import require_main_thread

#: Modulo a prime of 62 bits, a fraction whose two parts have a product below this is no chance.
_SHORT = 2**32


def integer_roots(coefficients: list[Scalar]) -> list[int]:
    """The roots 0, 1, 2, ... of a monic polynomial in characteristic zero."""
    if not all(c in QQ for c in coefficients):
        require_main_thread("the roots of a b-function")
        roots = PolynomialRing(coefficients[0].parent(), "s_")(coefficients).roots()
        return [int(ZZ(root)) for root, _ in roots if root in ZZ and ZZ(root) >= 0]
    b = QQ["s"](list(map(QQ, coefficients)))
    f = (b // b.gcd(b.derivative())).numerator()
    slope, found = f.derivative(), []
    images = ((p, _image([int(c % p) for c in f], p)) for p in descending_primes())
    p, image = next((p, g) for p, g in images if g and g.gcd(g.derivative()).is_one())
    for root in map(ZZ, _residues(image)):
        modulus = ZZ(p)
        while modulus <= 2 * max(map(abs, f)):  # Newton's method, up to the size of any root.
            modulus *= modulus
            root = (root - f(root) * slope(root).inverse_mod(modulus)) % modulus
        found += [] if f(root) else [int(root)]
    return found


def evident_integer_roots(coefficients: list[int], prime: int) -> list[int] | None:
    """The same from an image; ``None`` if a root is no short fraction: it may be a long integer."""
    fractions = [_fraction(root, prime) for root in _residues(_image(coefficients, prime))]
    if any(a is None or abs(a.numerator()) * a.denominator() > _SHORT for a in fractions):
        return None
    return [int(a) for a in fractions if a in ZZ and a >= 0]


def split_over_the_rationals(coefficients: list[Scalar], prime: int) -> Polynomial:
    """A monic polynomial whose roots are short fractions, from its coefficients or its image."""
    ring = QQ["s"]
    if not prime:
        return ring(list(map(QQ, coefficients)))
    rest, result = _image(coefficients, prime), ring.one()
    for root in _residues(rest):
        factor = rest.parent().gen() - root
        while not rest % factor:
            rest //= factor
            result *= ring.gen() - _fraction(root, prime)
    if rest.degree():
        raise ArithmeticError("a b-function has an irrational root; please report this input")
    return result


def _fraction(residue: int, prime: int) -> Number:
    try:
        return ZZ(residue).rational_reconstruction(ZZ(prime))
    except ArithmeticError:
        return None


def _image(coefficients: list[int], prime: int) -> Polynomial:
    return dense_polynomial(prime_field(prime)["s"], coefficients)


def _residues(f: Polynomial) -> list[int]:
    """The distinct roots in a prime field, by the method of Cantor and Zassenhaus."""
    s, prime, roots = f.parent().gen(), int(f.base_ring().characteristic()), []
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
