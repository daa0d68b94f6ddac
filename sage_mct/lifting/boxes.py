"""Black boxes that eliminate at given points. They pickle, and their work is all in the kernels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..kernels import EulerForm, Forecast, engine
from ..runtime import own_threads
from .frames import Box, Frame, Table
from .interpolation import monomial_values


@dataclass(frozen=True)
class ReplayBox:
    """From the constants and t, to the element, the matrix of d/dt and their denominator."""

    replay: engine.Replay
    size: int
    root: int
    #: The exponents of the constants, t and the root in the monomials that the replay reads.
    monomials: np.ndarray
    #: A factor for each of the three parts.
    scales: Table

    def __call__(self, points: np.ndarray) -> np.ndarray:
        p, roots = self.scales.p, np.full((len(points), 1), self.root, dtype=np.uint64)
        values = self.replay.run(monomial_values(np.hstack([points, roots]), self.monomials, p))
        factors = np.repeat(self.scales(points), [self.size, self.size**2, 1], axis=1)
        return engine.times(p, values, factors)


@dataclass(frozen=True)
class FittedBox:
    """From the constants, to the coefficients in t of a box that takes both, by degree."""

    box: Box
    frame: Frame

    def __call__(self, points: np.ndarray) -> np.ndarray:
        nodes, degrees = self.frame.points[:, -1:], self.frame.stage.support[:, -1]
        both = np.hstack([np.repeat(points, len(nodes), axis=0), np.tile(nodes, (len(points), 1))])
        found = self.frame.fit(self.box(both).reshape(len(points), len(nodes), -1))
        table = np.zeros((len(points), degrees[-1] + 1, found.shape[2]), dtype=np.uint64)
        table[:, degrees] = found
        return table.reshape(len(points), -1)


@dataclass(frozen=True)
class OperatorBox:
    """From the constants, to the coefficient of each ``t^(i + j) (d/dt)^i`` in an ODE."""

    p: int
    #: By powers of t: the element, the matrix of d/dt and their denominator.
    systems: Box
    size: int
    #: By i and j, the coefficients that are not zero. The box fails on an ODE that has others.
    used: np.ndarray
    seed: int
    #: Whether its tasks come one at a time, so that each may use all threads.
    is_alone: bool = False

    def __call__(self, points: np.ndarray) -> np.ndarray:
        (rows, length), tables = self.used.shape, self.systems(points)
        threads = own_threads() if self.is_alone else 1
        found = engine.eliminate_each(
            self.p, tables, self.size, rows - 1, length, self.seed, threads
        )
        blank = np.zeros(self.used.shape, dtype=np.uint64)
        odes = np.array([ode if ode.shape == blank.shape else blank for ode in found])
        return odes[:, self.used] * ~odes[:, ~self.used].any(axis=1, keepdims=True)

    def confirms(self, point: np.ndarray, values: np.ndarray) -> bool:
        """A test of the values at one point, which costs far less than they do."""
        ode = np.zeros(self.used.shape, dtype=np.uint64)
        ode[self.used] = values
        table = self.systems(point[None])
        return bool(values[-1]) and engine.is_ode_of(self.p, table, self.size, ode, self.seed)


def lone_image(form: EulerForm, p: int, seed: int) -> np.ndarray | None:
    """The ODE modulo the one prime that is wanted, on all threads."""
    return form.image(p, Forecast(), seed, own_threads())


@dataclass(frozen=True)
class RelationBox:
    """The relation among vectors of fractions, of which all but the last are independent."""

    #: Each has its numerators, and then their denominator.
    vectors: list[Table]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return _relations(self.vectors[0].p, np.dstack([vector(points) for vector in self.vectors]))


@dataclass(frozen=True)
class RecurrenceBox:
    """From the constants and n, to the relation among the first shifts of a system's element.

    The shifts are products of matrices of numbers. As polynomials they would be far larger than
    the system.
    """

    #: The element, its denominator, the entries of the matrix and their denominator.
    system: Table
    #: The row of each entry, and where each column starts. None is empty.
    rows: np.ndarray
    starts: np.ndarray
    order: int

    def shifts(self, points: np.ndarray) -> np.ndarray:
        """By point and by shift, the numerators and then their denominator."""
        p, width = self.system.p, len(self.starts)
        step = np.arange(points.shape[1]) == points.shape[1] - 1
        found = np.zeros((len(points), 0, width), dtype=np.uint64)
        for i in reversed(range(self.order + 1)):
            values = self.system((points + step * np.uint64(i)) % np.uint64(p))[:, None]
            products = engine.times(p, found[:, :, self.rows], values[:, :, width:])
            found = np.add.reduceat(products, self.starts, axis=2) % np.uint64(p)
            found = np.hstack([values[:, :, :width], found])
        return found

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return _relations(self.system.p, self.shifts(points).swapaxes(1, 2))


def _relations(p: int, values: np.ndarray) -> np.ndarray:
    """At each point, that among the columns of a matrix whose last row holds their denominators."""
    found = engine.first_relations(p, values[:, :-1].reshape(len(values), -1), values.shape[2])
    return engine.times(p, found * (found[:, -1:] != 0), values[:, -1])
