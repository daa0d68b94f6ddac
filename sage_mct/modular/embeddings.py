"""A field of numbers, and its embeddings modulo primes."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence

import numpy as np
from sage.all import QQ, ZZ

from ..aliases import Field, Number, Polynomial
from ..kernels import Integers, engine
from ..lifting import random_primes
from ..operators import prime_field


class Numbers:
    """The ground field as vectors of rationals, and its embeddings modulo primes."""

    def __init__(self, field: Field, rational: bool) -> None:
        self.field, self.characteristic = field, int(field.characteristic())
        self.degree, self.polynomial = 1, None
        if not rational:
            # Even a change of the generator's name would cost more than the arithmetic.
            self._absolute, self._back, self._into = field, field, field
            if not field.is_absolute():
                self._absolute = field.absolute_field("alpha")
                self._back, self._into = self._absolute.structure()
            self.degree = int(self._absolute.degree())
            self.polynomial = self._absolute.polynomial().numerator()

    @classmethod
    def of(cls, field: Field, polynomials: Iterable[Polynomial]) -> Numbers:
        """The field, or just the rationals if these polynomials need no more."""
        scalars = (c for f in polynomials for c in f.coefficients())
        is_prime = field is QQ or bool(field.characteristic())
        return cls(field, is_prime or all(c in QQ for c in scalars))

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

    def random_embedding(self, rng: random.Random) -> tuple[int, int]:
        """A fresh prime, unless the field has its own, and a root modulo it."""
        p = self.characteristic or next(filter(self.roots, random_primes(rng)))
        return p, rng.choice(self.roots(p))

    def at_root(self, p: int, root: int, matrix: np.ndarray) -> np.ndarray:
        """The inverse of :meth:`by_powers`, for one root."""
        powers = [[pow(root, k, p) for k in reversed(range(self.degree))]]
        image = engine.multiply(p, powers, matrix.reshape(self.degree, -1))
        return image.reshape(-1, matrix.shape[1])

    def by_powers(self, p: int, roots: list[int], images: Sequence[np.ndarray]) -> np.ndarray:
        """From a matrix at each root, those of the powers of the generator, the highest on top."""
        if len(images) == 1:
            return images[0]
        powers = engine.interpolate(p, roots, [m.ravel() for m in images]).T
        padding = np.zeros((len(images) - len(powers), images[0].size), dtype=np.uint64)
        return np.vstack([padding, powers[::-1]]).reshape(-1, images[0].shape[1])

    def joined(self, blocks: Sequence[Integers]) -> list[list[Number]]:
        """The rows of numbers, from a lift of the matrices of :meth:`by_powers`."""
        rows = [row for block in blocks for row in block.rows()]
        if self.degree == 1:
            return rows
        count = len(rows) // self.degree
        return [[self.number(c[::-1]) for c in zip(*rows[i::count])] for i in range(count)]
