"""From residues modulo several primes to a vector of integers, known up to scale."""

from __future__ import annotations

from sage.all import ZZ

from ..kernels import check

#: A residue passes for a small number or fraction by chance about once in 2^_MARGIN.
_MARGIN = 28


class Lift:
    """A vector of rational numbers. Once it is recognised, ``integers`` is a multiple of it."""

    def __init__(self) -> None:
        self.integers: list[int] | None = None
        self._residues: list[int] = []
        self._modulus = 1
        self._next_try = 0

    def add(self, prime: int, image: list[int]) -> None:
        """Take in the image modulo one more prime.

        The vectors hold polynomials in t. At an unlucky prime these gain a common factor, and the
        image is shorter: only the longest images count.
        """
        check()
        if self.integers is not None or len(image) < len(self._residues):
            return
        modulus = self._modulus
        if len(image) > len(self._residues):
            self._residues, self._modulus = image, prime
        elif modulus % prime:
            inverse = pow(modulus, -1, prime)
            self._residues = [
                x + (y - x % prime) * inverse % prime * modulus
                for x, y in zip(self._residues, image)
            ]
            self._modulus *= prime
        if self._modulus.bit_length() >= self._next_try:
            self._next_try = self._modulus.bit_length() * 9 // 8
            self.integers = self._recognise()

    def _recognise(self) -> list[int] | None:
        """Grow a common denominator until it makes every residue small."""
        modulus, scale = self._modulus, 1
        small = modulus >> _MARGIN
        for x in self._residues:
            scaled = (x * scale + small) % modulus
            if scaled <= 2 * small:
                continue
            check()
            try:
                fraction = ZZ(scaled - small).rational_reconstruction(ZZ(modulus))
            except (ArithmeticError, ValueError):
                return None
            scale *= int(fraction.denominator())
            if abs(fraction.numerator()) * fraction.denominator() > small or scale > small:
                return None
        integers = [(x * scale + small) % modulus - small for x in self._residues]
        return integers if max(integers) <= small else None
