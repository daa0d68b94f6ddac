"""The symmetry and the homogeneity of a vector of polynomials, read from its black box.

Both are found at a random point. Whatever is interpolated with their help must be checked at a
point that does not respect them.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice

import numpy as np

from ..kernels import engine
from .frames import Box, Stage, Table, inverses, random_points
from .interpolation import Interpolator, Unlucky, monomial_values

#: The most monomials in a block of symmetric variables. The work is cubic in their number.
DENSE = 4000
#: The largest weight of a variable that homogeneity removes, and the largest of any other degree.
_PIVOT, _DEGREE = 60, 2**14


def normalised(p: int, values: np.ndarray) -> np.ndarray:
    """Each row divided by its last entry, or zero."""
    return engine.times(p, values, inverses(p, values[:, -1])[:, None])


def on_line(
    box: Box, p: int, origin: np.ndarray, direction: np.ndarray, rng: random.Random, points: int = 0
) -> np.ndarray:
    """The primitive vector at ``origin + z direction``, with a row for each power of ``z``."""

    seen: list[Sequence[int]] = []

    def along(nodes: Sequence[Sequence[int]]) -> np.ndarray:
        values = normalised(p, box((origin + engine.times(p, nodes, direction)) % np.uint64(p)))
        seen.extend(z for z, last in zip(nodes, values[:, -1]) if last)
        return values

    rows = Interpolator(along, p, rng, points, batch=2).fractions().T
    # A wrong value is fitted too, by a common factor that vanishes there.
    powers = monomial_values(seen, np.arange(len(rows))[:, None], p)
    if not engine.multiply(p, powers, rows[:, -1:]).all():
        raise Unlucky
    return rows


def on_axis(
    box: Box, p: int, point: np.ndarray, k: int, rng: random.Random, points: int = 0
) -> Table:
    """The primitive vector in the variable ``k``, with the others at ``point``."""
    axis = np.arange(len(point)) == k
    rows = on_line(box, p, point * ~axis, axis, rng, points)
    return Table(p, np.outer(np.arange(len(rows)), axis), rows).pruned()


@dataclass(frozen=True)
class Grading:
    """Each entry is homogeneous for ``weights``, of its ``degrees`` plus a constant.

    The exponent of the variable ``pivot`` follows from the others.
    """

    pivot: int
    weights: np.ndarray
    degrees: np.ndarray


@dataclass(frozen=True)
class Structure:
    """The vector is symmetric in the variables of ``block``, and has only their ``stride``-th
    powers. In the *coordinates*, the elementary symmetric functions of these take their places.
    """

    block: list[int] = field(default_factory=list)
    stride: int = 1
    #: In the coordinates. None has a weight at the pivot of another.
    gradings: list[Grading] = field(default_factory=list)

    def coordinates(self, p: int, points: np.ndarray) -> np.ndarray:
        e = np.zeros((len(points), len(self.block) + 1), dtype=np.uint64)
        e[:, 0], result = 1, points.copy()
        for k in self.block:
            power = monomial_values(points[:, k, None], [[self.stride]], p)
            e[:, 1:] = (e[:, 1:] + engine.times(p, e[:, :-1], power)) % np.uint64(p)
        result[:, self.block] = e[:, 1:]
        return result

    def chart(self, p: int, points: np.ndarray) -> np.ndarray:
        """The coordinates, after the scaling that makes the first of the block 1, if it may."""
        result = self.coordinates(p, points)
        for grading in self._of_the_block():
            factors = self._scaling(p, points, grading.weights)
            result = engine.times(p, result, factors)
        return result

    def in_chart(self, p: int, points: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The values after that scaling."""
        for grading in self._of_the_block():
            values = engine.times(p, values, self._scaling(p, points, grading.degrees))
        return values

    def _of_the_block(self) -> list[Grading]:
        return [grading for grading in self.gradings if grading.pivot in self.block]

    def _scaling(self, p: int, points: np.ndarray, degrees: np.ndarray) -> np.ndarray:
        unit = inverses(p, self.coordinates(p, points)[:, self.block[0]])
        return monomial_values(unit[:, None], degrees[:, None] // self.stride, p)


def survey(
    box: Box, point: np.ndarray, axes: list[Table], offsets: np.ndarray, rng: random.Random
) -> tuple[Structure, list[Stage]]:
    """The structure of a vector that is known on the axes through a point; the stage of its block.

    The degrees of the entries are looked for among the combinations of the columns of ``offsets``.
    """
    slopes = np.hstack([_slopes(axis, point, k) for k, axis in enumerate(axes)])
    if not (live := np.any([axis.coefficients.any(axis=0) for axis in axes], axis=0)).all():
        slopes, offsets = (np.where(live[:, None], a, a[-1]) for a in (slopes, offsets))
    p, block = axes[0].p, _block(box, point, axes)
    # Homogeneity removes the first variables that it can, so those with most exponents lead.
    order = sorted(range(len(axes)), key=lambda k: -len(axes[k].support))
    plain = Structure(gradings=list(_gradings(p, slopes, offsets, [[k] for k in order], 1)))
    if len(block) < 2:
        return plain, []
    stride = int(np.gcd.reduce(axes[block[0]].support[:, block[0]]))
    groups = [*([k] for k in order if k not in block), block]
    symmetric = Structure(block, stride, list(_gradings(p, slopes, offsets, groups, stride)))
    if len(symmetric.gradings) < len(plain.gradings):
        return plain, []
    stage = _block_stage(box, point, axes[block[0]], symmetric, rng)
    return (symmetric, [stage]) if len(stage.support) <= DENSE else (plain, [])


def _block(box: Box, point: np.ndarray, axes: list[Table]) -> list[int]:
    """A largest set of variables that the box does not tell apart.

    A swap can only change the sign of the primitive vector, and it does not: if it did, the
    difference of the two variables would divide each entry.
    """
    p, outlines = axes[0].p, [axis.coefficients != 0 for axis in axes]
    pairs = [
        (i, k)
        for i, k in combinations(range(len(axes)), 2)
        if len(outlines[i]) > 1 and np.array_equal(outlines[i], outlines[k])
    ]
    if not pairs:
        return []
    swapped = np.tile(point, (len(pairs), 1))
    for row, (i, k) in zip(swapped, pairs):
        row[i], row[k] = row[k], row[i]
    same = (normalised(p, box(swapped)) == normalised(p, axes[0](point[None]))).all(axis=1)
    blocks = {i: [i] for i, _ in pairs}
    for (i, k), is_same in zip(pairs, same):
        blocks[i] += [k] * bool(is_same)
    return max(blocks.values(), key=len)


def _slopes(axis: Table, point: np.ndarray, k: int) -> np.ndarray:
    """The column of the ``x f'(x)/f(x)`` at the point, for its variable ``k``."""
    p, weighted = axis.p, engine.times(axis.p, axis.coefficients, axis.support[:, k, None])
    derivatives = Table(p, axis.support, weighted)(point[None])
    return engine.times(p, derivatives, inverses(p, axis(point[None])[0])).T


def _gradings(
    p: int, slopes: np.ndarray, offsets: np.ndarray, groups: list[list[int]], stride: int
) -> Iterator[Grading]:
    """Solves Euler's identity for weights that are equal within each group of variables.

    A solution counts if it is made of small numbers, which a chance one is not.
    """
    members = np.array([[k in group for group in groups] for k in range(slopes.shape[1])])
    sums = engine.multiply(p, slopes, members)
    equations = np.hstack([sums, (offsets % p).astype(np.uint64)])
    equations = (equations + (np.uint64(p) - equations[-1])) % np.uint64(p)
    form = engine.echelon_form(p, equations)
    rank, unknowns = form.shape
    both = engine.echelon_form(p, np.hstack([form.T, np.eye(unknowns, dtype=np.uint64)]))
    for solution in both[rank:, rank : rank + len(groups)]:
        if not solution.any():
            return
        degrees = engine.multiply(p, equations[:, : len(groups)], solution[:, None])[:, 0]
        multiples = engine.times(p, np.arange(1, _PIVOT + 1)[:, None], [*solution, *degrees])
        centred = (multiples.astype(np.int64) + p // 2) % p - p // 2
        for small in centred[(abs(centred) < _DEGREE).all(axis=1)][:1]:
            weights, degrees = members @ small[: len(groups)], small[len(groups) :]
            weights[groups[-1]] *= stride * np.arange(1, len(groups[-1]) + 1)
            pivot = groups[np.flatnonzero(solution)[0]][0]
            yield Grading(pivot, weights, degrees - degrees.min())


def _block_stage(
    box: Box, point: np.ndarray, axis: Table, structure: Structure, rng: random.Random
) -> Stage:
    """The i-th elementary function has the degree 1 in each variable, and i in all."""
    p, block, n = axis.p, structure.block, len(point)
    direction = random_points(p, rng, 1, n)[0] * np.isin(np.arange(n), block)
    used = on_line(box, p, point, direction, rng) != 0
    totals = (used * np.arange(len(used))[:, None]).max(axis=0)
    partials = ((axis.coefficients != 0) * axis.support[:, block[0], None]).max(axis=0)
    if not np.array_equal(used.any(axis=0), axis.coefficients.any(axis=0)):
        raise Unlucky
    is_graded = any(grading.pivot in block for grading in structure.gradings)

    def exponents(i: int, total: int, partial: int) -> Iterator[tuple[int, ...]]:
        if i > len(block):
            yield ()
            return
        for a in range(1 if i == 1 and is_graded else min(partial, total // i) + 1):
            yield from ((a, *rest) for rest in exponents(i + 1, total - a * i, partial - a))

    def support(total: int, partial: int) -> np.ndarray:
        found = exponents(1, total // structure.stride, partial // structure.stride)
        return np.array(list(islice(found, DENSE + 1))) @ np.eye(n, dtype=np.int64)[block]

    entry = int(np.where(used.any(axis=0), totals, len(used)).argmin())
    few = support(totals[entry], partials[entry])
    return Stage(block, support(totals.max(), partials.max()), entry, few)
