"""A field of numbers, and its embeddings modulo primes."""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import QQ, ZZ

from ..aliases import Field, Number
from ..operators import prime_field


class Numbers:
    """The ground field as vectors of rationals, and its embeddings modulo primes."""

    def __init__(self, field: Field, rational: bool) -> None:
        self.field, self.characteristic = field, int(field.characteristic())
        self.degree, self.polynomial = 1, None
        if not rational:
            self._absolute = field.absolute_field("alpha")
            self._back, self._into = self._absolute.structure()
            self.degree = int(self._absolute.degree())
            self.polynomial = self._absolute.polynomial().numerator()

    def coordinates(self, c: Number) -> list[Number]:
        if self.polynomial is not None:
            return list(self._into(c).list())
        return [ZZ(c.lift()) if self.characteristic else QQ(c)]

    def number(self, coordinates: Sequence[int]) -> Number:
        if self.polynomial is None:
            return self.field(coordinates[0])
        return self._back(self._absolute(list(coordinates)))

    def roots(self, p: int) -> list[int]:
        """The images of the generator modulo ``p``; none unless they all exist."""
        if self.polynomial is None:
            return [1]
        roots = self.polynomial.change_ring(prime_field(p)).roots(multiplicities=False)
        return sorted(map(int, roots)) if len(roots) == self.degree else []
