"""Chinese remaindering and rational reconstruction, one prime at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..kernels import check, engine

#: A number counts as found when it is this many bits shorter than the modulus.
MARGIN = 20


def denominator_of(value: int, modulus: int) -> int | None:
    """The denominator of a fraction that is ``value`` modulo ``modulus``, and remarkably short.

    The numerator and the denominator need not be of equal size: Euclid's algorithm runs until a
    quotient is too large to be chance.
    """
    threshold = MARGIN + 2 * modulus.bit_length().bit_length()
    a, b, previous, current = modulus, value % modulus, 0, 1
    while b:
        shift = max(a.bit_length() - 62, 0)
        p, q, r, s = engine.euclid_steps(a >> shift, b >> shift, 1 << MARGIN)
        if q:
            a, b = p * a + q * b, r * a + s * b
            previous, current = p * previous + q * current, r * previous + s * current
            continue
        quotient, remainder = divmod(a, b)
        # A multiple of one of the primes is no denominator: it only erases that prime's image.
        if quotient >> threshold and math.gcd(current, modulus) == 1:
            return abs(current)
        a, b, previous, current = b, remainder, current, previous - quotient * current
    return None


class RationalVector:
    """Rational numbers modulo a growing product of primes, and a common denominator, ``scale``.

    Each entry is tried after multiplication by the denominators of those before it, so most are
    found as soon as the modulus passes the size of their numerators.
    """

    def __init__(self, size: int) -> None:
        self.residues, self.modulus, self.scale = [0] * size, 1, 1
        self._primes, self._found, self._next_try = 0, 0, 0

    def add(self, p: int, image: Iterable[int]) -> None:
        """Take in the image modulo one more prime."""
        check()
        modulus = self.modulus
        if modulus % p:
            step = pow(modulus % p, -1, p)
            pairs = zip(self.residues, image)
            self.residues = [x + (y - x % p) * step % p * modulus for x, y in pairs]
            self.modulus, self._primes = modulus * p, self._primes + 1

    def _is_short(self, value: int) -> bool:
        value %= self.modulus
        return min(value, self.modulus - value) << MARGIN < self.modulus

    def rescale(self, value: int) -> bool:
        """Multiply the scale by the denominator of this residue, if one shows."""
        check()
        denominator = denominator_of(value, self.modulus) or 1
        self.scale *= denominator
        return denominator > 1

    def is_recognised(self, doubted: int) -> bool:
        """Whether each entry has been found. The last ``doubted`` are always tested again."""
        self._found = min(self._found, len(self.residues) - doubted)
        for residue in self.residues[self._found :]:
            value = self.scale * residue
            if not self._is_short(value):
                # Euclid's algorithm is quadratic: on long numbers, try it only now and then.
                if self._primes < self._next_try:
                    return False
                if not self.rescale(value):
                    self._next_try = self._primes + 1 + self._primes // 12
                    return False
                self._next_try = 0
            self._found += 1
        return self._is_short(self.scale)

    def integers(self) -> list[int] | None:
        """The vector times its scale, if there are enough primes."""
        if not self.is_recognised(0):
            return None
        modulus, half, scale = self.modulus, self.modulus // 2, self.scale
        values = [(x * scale + half) % modulus - half for x in self.residues]
        if max(map(abs, values)) << MARGIN < modulus:
            return values
        self._found = 0
        return None
