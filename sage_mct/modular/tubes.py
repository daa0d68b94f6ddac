"""Where to look for the reduction of an element of high degree.

The levels up to degree m have about m^n monomials. If the element lies along one ray, a tube around
that ray often holds all that its reduction needs. Any rows give true relations, so a tube that is
too narrow only fails to close.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..weyl import Terms
from .encoding import Encoding

#: A tube is worth a trial if it is so many times longer than wide.
_SLENDER = 4


class Tube(NamedTuple):
    """At the level l, exponent i is within ``radii[i]`` of ``l * slope[i]``."""

    slope: list[float]
    radii: list[float]


def tubes(encoding: Encoding) -> list[Tube]:
    """Ever wider ones around the elements; none if those are not slender."""
    filtration, n = encoding.filtration, encoding.problem.space.n
    relations, actions, elements = encoding.parts(encoding.operators)
    if n < 2 or filtration.symmetries or not any(elements):
        return []

    def moves(operators: Iterable[Terms]) -> np.ndarray:
        exponents = np.array([e for a in operators for _, e in a]).reshape(-1, 2 * n)
        return exponents[:, :n] - exponents[:, n:]

    points = moves(elements)
    levels = (points @ np.array(filtration.forms).T).max(axis=1) / filtration.step
    if levels.max() <= _SLENDER:
        return []
    tip = points[levels.argmax()]
    slope = tip / levels.max()
    spread = np.abs(points - levels[:, None] * slope).max(axis=0)
    slack = np.abs(slope) * (1 + max(map(abs, filtration.offsets)) / filtration.step)
    steps = moves([*relations, *(row for action in actions for row in action)])
    extent = np.abs(steps).max(axis=0, initial=1)
    radii = (spread + slack + width * extent for width in (2, 4, 8))
    return [Tube(slope.tolist(), r.tolist()) for r in radii if _SLENDER * r.min() < abs(tip).max()]
