"""Rational functions of one variable modulo a prime, from their values."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import Any, Callable

import numpy as np

from ..kernels import engine

Residues = Sequence[int]
Support = list[tuple[int, ...]]
#: Maps points to rows of values that end in 1, or to rows of zeros where it has no value.
BlackBox = Callable[[Sequence[Residues]], np.ndarray]
#: The kernels take this many points at the price of one.
BATCH = 8


def monomial_values(points: Any, monomials: Any, p: int) -> np.ndarray:
    """One row for each point, one column for each monomial."""
    exponents = monomials if len(monomials) else np.zeros((0, 0))
    return engine.monomial_values(p, points, exponents)


class Unlucky(Exception):
    """The black box fails at too many points, or a random choice proved special."""


def odd_entries(box: BlackBox, p: int, rng: random.Random) -> np.ndarray | None:
    """Which values of the box are odd functions, if all others are even and the field is large."""
    if p < 2**30:
        return None
    nodes = [rng.randrange(1, p) for _ in range(BATCH // 2)]
    ours, theirs = np.split(box([[z] for z in (*nodes, *(p - z for z in nodes))]), 2)
    odd = (ours != theirs).any(axis=0)
    is_graded = ours[:, -1].all() and not ((ours + theirs)[:, odd] % np.uint64(p)).any()
    return odd[:-1] if is_graded else None


class Interpolator:
    """Finds numerators and, in the last row, their monic common denominator."""

    def __init__(
        self, box: BlackBox, p: int, rng: random.Random, points: int = 0, batch: int = BATCH
    ) -> None:
        self.box, self.p, self.rng, self.batch = box, p, rng, batch
        #: How many points it took last time.
        self.points = points
        self.spare = 2 + 64 // p.bit_length()

    def fractions(self) -> np.ndarray:
        """A column of coefficients for each power of the variable."""
        fits = (self._fit(*sample) for sample in self._samples())
        return next(found for found in fits if found.size)

    def graded(self, odd: np.ndarray) -> np.ndarray:
        """The :meth:`fractions` from half the points, by way of the square of the variable."""
        for nodes, values in self._samples(self.p // 2):
            values[:, odd] = engine.times(
                self.p, values[:, odd], [[pow(z, -1, self.p)] for z in nodes]
            )
            if (found := self._fit([z * z % self.p for z in nodes], values)).size:
                break
        result = np.zeros((len(found), 2 * found.shape[1]), dtype=np.uint64)
        rows = np.append(odd, False)
        result[~rows, ::2], result[rows, 1::2] = found[~rows], found[rows]
        used = np.flatnonzero(result.any(axis=0))
        return np.ascontiguousarray(result[:, used[0] : used[-1] + 1])

    def blocks(self, sizes: Sequence[int], needs: dict[int, int]) -> list[np.ndarray]:
        """Fractions in consecutive blocks that each have their own denominator.

        ``needs`` keeps, from one prime to the next, how many points each block took.
        """
        found: dict[int, np.ndarray] = {}
        ends = np.cumsum([0, *sizes])
        self.points = max(needs.values(), default=0)
        samples = self._samples()
        while len(found) < len(sizes):
            nodes, values = next(samples)
            for i in set(range(len(sizes))) - set(found):
                count = needs.pop(i, len(nodes))
                block = self._fit(nodes[:count], values[:count, ends[i] : ends[i + 1]])
                if block.size:
                    found[i], needs[i] = block, self.points
        return [found[i] for i in range(len(sizes))]

    def _fit(self, nodes: list[int], values: np.ndarray) -> np.ndarray:
        """Padé interpolation. The result is empty unless spare points confirm it."""
        found = engine.interpolate(self.p, nodes, values, self.spare, self.rng.getrandbits(63))
        if found.size:
            self.points = found.shape[1] + int(np.flatnonzero(found[-1])[-1]) + self.spare
        return found

    def _samples(self, largest: int = 0) -> Iterator[tuple[list[int], np.ndarray]]:
        """Ever more nodes below ``largest``, with their values, until too many fail."""
        tried: set[int] = set()
        nodes: list[int] = []
        rows, wanted, batch = [], max(self.points, 2 * self.spare), self.batch
        while len(tried) < self.p - 1:
            count = min(-(-max(wanted - len(nodes), 1) // batch) * batch, self.p - 1)
            fresh = [
                z for z in self.rng.sample(range(1, largest or self.p), count) if z not in tried
            ]
            if not fresh:
                continue
            tried.update(fresh)
            values = self.box([[z] for z in fresh])
            good = values[:, -1] != 0
            nodes += [z for z, ok in zip(fresh, good) if ok]
            rows.append(values[:, :-1] if good.all() else values[good, :-1])
            if len(tried) >= 2 * len(nodes) + BATCH:
                break
            if nodes:
                yield nodes, np.vstack(rows)
            wanted = len(nodes) + max(2 * batch, len(nodes) // 3)
        raise Unlucky
