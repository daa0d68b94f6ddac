"""Rational functions modulo a prime, from their values: one variable, or several and sparse."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import Any, Callable

import numpy as np

from ..kernels import check, engine

Residues = Sequence[int]
Support = list[tuple[int, ...]]
#: Maps points to rows of values that end in 1, or to rows of zeros where it has no value.
BlackBox = Callable[[Sequence[Residues]], np.ndarray]
#: The kernels take this many points at the price of one.
BATCH = 8


def monomial_values(points: Any, monomials: Sequence[Sequence[int]], p: int) -> np.ndarray:
    """One row for each point, one column for each monomial."""
    coordinates = np.array(points, dtype=object).reshape(len(points), -1)
    values = np.ones((len(points), len(monomials)), dtype=object)
    for x, exponents in zip(coordinates.T, zip(*monomials)):
        check()
        powers, power, reached = {}, np.ones(len(points), dtype=object), 0
        for e in sorted(set(exponents)):
            step = x if e == reached + 1 else np.array([pow(a, e - reached, p) for a in x], object)
            powers[e], reached = (power := power * step % p), e
        values = values * np.array([powers[e] for e in exponents]).T % p
    return values.astype(np.uint64)


class Unlucky(Exception):
    """The black box fails at too many points, or a random choice proved special."""


class Interpolator:
    """Finds numerators and, in the last row, their monic common denominator."""

    def __init__(
        self,
        box: BlackBox,
        nvars: int,
        p: int,
        rng: random.Random,
        points: int = 0,
        batch: int = BATCH,
    ) -> None:
        self.box, self.nvars, self.p, self.rng, self.batch = box, nvars, p, rng, batch
        #: How many points a line took last time.
        self.points = points
        self.spare = 2 + 64 // p.bit_length()

    def fractions(self) -> tuple[Support, np.ndarray]:
        """The monomials that occur, and a column of coefficients for each."""
        if self.nvars == 1:
            coefficients = self._on_line(self.box, [0], [1])
            return [(e,) for e in range(coefficients.shape[1])], coefficients
        return self._sparse_fractions()

    def blocks(self, sizes: Sequence[int], needs: dict[int, int]) -> list[np.ndarray]:
        """Fractions in one variable, in consecutive blocks that each have their own denominator.

        ``needs`` keeps, from one prime to the next, how many points each block took.
        """
        found: dict[int, np.ndarray] = {}
        ends = np.cumsum([0, *sizes])
        self.points = max(needs.values(), default=0)
        samples = self._samples(self.box, [0], [1])
        while len(found) < len(sizes):
            nodes, values = next(samples)
            for i in set(range(len(sizes))) - set(found):
                count = needs.pop(i, len(nodes))
                block = self._fit(nodes[:count], values[:count, ends[i] : ends[i + 1]])
                if block.size:
                    found[i], needs[i] = block, self.points
        return [found[i] for i in range(len(sizes))]

    def _random(self, count: int) -> list[int]:
        return [self.rng.randrange(1, self.p) for _ in range(count)]

    def _distinct(self, count: int) -> list[int]:
        if count >= self.p:
            raise Unlucky
        return self.rng.sample(range(1, self.p), count)

    def _on_line(self, box: BlackBox, origin: Residues, direction: Residues) -> np.ndarray:
        """The fractions in ``z`` at ``origin + z direction``."""
        fits = (self._fit(*sample) for sample in self._samples(box, origin, direction))
        return next(found for found in fits if found.size)

    def _fit(self, nodes: list[int], values: np.ndarray) -> np.ndarray:
        """Padé interpolation. The result is empty unless spare points confirm it."""
        found = engine.interpolate(self.p, nodes, values, self.spare, self.rng.getrandbits(63))
        if found.size:
            self.points = found.shape[1] + int(np.flatnonzero(found[-1])[-1]) + self.spare
        return found

    def _samples(
        self, box: BlackBox, origin: Residues, direction: Residues
    ) -> Iterator[tuple[list[int], np.ndarray]]:
        """Ever more values of ``z``, with those of the box on the line, until too many fail."""
        tried: set[int] = set()
        nodes: list[int] = []
        rows, wanted, batch = [], max(self.points, 2 * self.spare), self.batch
        while len(tried) < self.p - 1:
            count = min(-(-max(wanted - len(nodes), 1) // batch) * batch, self.p - 1)
            fresh = [z for z in self._distinct(count) if z not in tried]
            if not fresh:
                continue
            tried.update(fresh)
            values = box([[(a + z * b) % self.p for a, b in zip(origin, direction)] for z in fresh])
            good = values[:, -1] != 0
            nodes += [z for z, ok in zip(fresh, good) if ok]
            rows.append(values[good, :-1])
            if len(tried) >= 2 * len(nodes) + BATCH:
                break
            if nodes:
                yield nodes, np.vstack(rows)
            wanted = len(nodes) + max(2 * batch, len(nodes) // 3)
        raise Unlucky

    def _sparse_fractions(self) -> tuple[Support, np.ndarray]:
        """First the denominator, from one mixed function along lines; then the numerators."""
        p, origin = self.p, self._random(self.nvars)
        weights = np.array([self._random(self._strict([origin]).shape[1])], dtype=np.uint64).T

        def mixed(points: Sequence[Residues]) -> np.ndarray:
            values = self.box(points)
            return np.hstack([engine.multiply(p, values, weights), values[:, -1:]])

        axes = []
        for k in range(self.nvars):
            self.points = 0
            axes.append(self._on_line(mixed, origin, [int(i == k) for i in range(self.nvars)]))

        def denominator(points: Sequence[Residues]) -> np.ndarray:
            """``d(point)/d(origin)``, read off the line through both."""
            values = []
            for point in points:
                d = self._on_line(mixed, origin, [a - b for a, b in zip(point, origin)])[
                    -1
                ].tolist()
                if not d[0]:
                    raise Unlucky
                values.append([sum(d) * pow(d[0], -1, p) % p])
            return np.array(values, dtype=np.uint64)

        monomials, d = self._sparse(denominator, [int(np.flatnonzero(a[-1])[-1]) for a in axes])
        d = engine.multiply(p, [[pow(int(d[0, -1]), -1, p)]], d)

        def numerators(points: Sequence[Residues]) -> np.ndarray:
            scales = engine.multiply(p, monomial_values(points, monomials, p), d.T)
            return (self._strict(points).astype(object) * scales.astype(object) % p).astype(
                np.uint64
            )

        return self._sparse(numerators, [a.shape[1] - 1 for a in axes])

    def _strict(self, points: Sequence[Residues]) -> np.ndarray:
        values = self.box(points)
        if not values[:, -1].all():
            raise Unlucky
        return values

    def _sparse(self, box: BlackBox, degrees: Sequence[int]) -> tuple[Support, np.ndarray]:
        """Zippel's interpolation of polynomials of these partial degrees, a variable at a time."""
        p, anchor = self.p, self._random(self.nvars)
        support: Support = [()]
        coefficients = box([anchor]).T
        for k, degree in enumerate(degrees):
            if not degree:
                support = [(*m, 0) for m in support]
                continue
            # At the powers of one point, the values are a transposed Vandermonde system.
            base, size = self._random(k), len(support)
            nodes = monomial_values([base], support, p)[0]
            if len(set(nodes.tolist())) < size:
                raise Unlucky
            solver = engine.interpolate(p, nodes, np.eye(size, dtype=np.uint64))
            heads = [[pow(b, j, p) for b in base] for j in range(1, size + 1)]
            units = np.array([[pow(int(a), -1, p)] for a in nodes], dtype=object)
            solver = (solver.astype(object) * units % p).astype(np.uint64)
            abscissae = self._distinct(degree + 1)
            slices = [
                engine.multiply(p, solver, box([[*h, z, *anchor[k + 1 :]] for h in heads])).ravel()
                for z in abscissae
            ]
            found = engine.interpolate(p, abscissae, slices)
            table = found.reshape(size, -1, found.shape[1]).transpose(1, 0, 2)
            used = table.any(axis=0)
            support = [(*support[i], int(e)) for i, e in zip(*np.nonzero(used))]
            coefficients = table[:, used]
        point = [self._random(self.nvars)]
        predicted = engine.multiply(p, monomial_values(point, support, p), coefficients.T)
        if not support or not np.array_equal(predicted, box(point)):
            raise Unlucky
        return support, coefficients
