"""A first-order system over the integers, as the task that a worker receives for one prime."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import engine
from .integers import Integers


@dataclass(frozen=True)
class Forecast:
    """What one image of the operator predicts about the others."""

    order: int = 0
    length: int = 0
    wronskian: tuple[int, ...] = ()


def _value(coefficients: Sequence[int], point: int, p: int) -> int:
    value = 0
    for c in reversed(coefficients):
        value = (value * point + c) % p
    return value


@dataclass(frozen=True)
class EulerForm:
    """With ``s = t^q``, the system ``t dI/dt = N(s)/d(s) I`` and an element ``a(s)/b(s) . I``.

    ``d`` is ``content`` times the ``factors`` to the ``multiplicities``; ``b`` is their product to
    the ``element_poles``. The first axis of ``numerator`` and ``element`` is the degree.
    """

    q: int
    numerator: Integers
    content: int
    factors: tuple[tuple[int, ...], ...]
    multiplicities: tuple[int, ...]
    element: Integers
    element_poles: tuple[int, ...]

    @property
    def size(self) -> int:
        return self.element.words.shape[1]

    @property
    def nbytes(self) -> int:
        return self.numerator.words.nbytes

    @cached_property
    def _workspaces(self) -> list[engine.Workspace]:
        """Those that no thread is using."""
        return []

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_workspaces"}

    def modulo(self, p: int) -> engine.EulerSystem | None:
        """The system modulo ``p``, or ``None`` if ``p`` divides its denominator."""
        unit, factors, kept = self.content % p, [], []
        for j, factor in enumerate(self.factors):
            residues = [c % p for c in factor]
            while not residues[-1]:
                residues.pop()
            unit = unit * pow(residues[-1], self.multiplicities[j], p) % p
            if len(residues) > 1:
                inverse = pow(residues[-1], -1, p)
                factors.append([c * inverse % p for c in residues])
                kept.append(j)
        if not unit:
            return None
        numerator = self.numerator % p
        scaled = engine.multiply(p, [[pow(unit, -1, p)]], numerator.reshape(1, -1))
        return engine.EulerSystem(
            p,
            self.q,
            scaled.reshape(numerator.shape),
            factors,
            [self.multiplicities[j] for j in kept],
            self.element % p,
            [self.element_poles[j] for j in kept],
        )

    def image(self, p: int, shape: Forecast, seed: int, threads: int = 1) -> np.ndarray | None:
        """The coefficients of the operator in ``t^i (d/dt)^i``, or ``None`` if ``p`` is no use."""
        system = self.modulo(p)
        if system is None:
            return None
        try:
            memory = self._workspaces.pop()
        except IndexError:
            memory = engine.Workspace()
        image = system.eliminate(shape.order, shape.length, shape.wronskian, seed, threads, memory)
        self._workspaces.append(memory)
        return image if image.size else None

    def shape(self, p: int, image: np.ndarray) -> Forecast:
        """The shape of an image, with the Wronskian's spurious factors if they divide ``d``.

        The Wronskian is ``c_r h``. By Liouville's formula, with ``theta = t d/dt``,
        ``theta(h)/h = r(r-1)/2 - tr(N)/d - (c_(r-1) + theta(c_r))/c_r``. A few points give the
        exponents in ``h``, and two more confirm them.
        """
        order, length = image.shape[0] - 1, image.shape[1]
        if order != self.size:
            return Forecast(order, length)

        def theta(c: Sequence[int]) -> list[int]:
            return [self.q * e * a for e, a in enumerate(c)]

        diagonal = Integers(self.numerator.words[:, range(order), range(order)]) % p
        trace = [sum(row) for row in diagonal.tolist()]
        leading = image[-1].tolist()
        next_to_it = [a + b for a, b in zip(image[-2].tolist(), theta(leading))]
        rng, equations = random.Random(p), []
        for _ in range(len(self.factors) + 2):
            s = rng.randrange(p)
            values = [_value(f, s, p) for f in self.factors]
            d, c = self.content, _value(leading, s, p)
            for value, m in zip(values, self.multiplicities):
                d = d * pow(value, m, p) % p
            if d and c:
                row = [_value(theta(f), s, p) * pow(v, -1, p) for f, v in zip(self.factors, values)]
                right = order * (order - 1) // 2 - _value(trace, s, p) * pow(d, -1, p)
                right -= _value(next_to_it, s, p) * pow(c, -1, p)
                equations.append([a % p for a in (*row, right)])
        solved = engine.echelon_form(p, equations)[:, -1].tolist() if equations else []
        exponents = tuple(e if 2 * e < p else e - p for e in solved)
        if len(exponents) != len(self.factors) or any(abs(e) > 2**24 for e in exponents):
            return Forecast(order, length)
        return Forecast(order, length, exponents)
