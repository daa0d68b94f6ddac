"""Filtrations of K[x]^r, and the choice of one from the relations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

Form = tuple[int, ...]


@dataclass(frozen=True)
class Filtration:
    """The degree of ``x^m e_i`` is ``max(form . m) + offsets[i]``; a level spans ``step`` degrees.

    Exponent ``j`` lies between ``lower[j]`` and ``upper[j]`` times ``max(form . m)``. A row
    ``(a, c)`` of ``domain`` restricts all monomials to ``a . m + c >= 0``. The ``symmetries`` act
    on exponents; they must preserve the degree, the relations, the actions and each monomial's
    integral. The forms in ``order`` break ties.
    """

    forms: tuple[Form, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    step: int = 1
    offsets: Form = (0,)
    domain: tuple[Form, ...] = ()
    symmetries: tuple[tuple[Form, ...], ...] = ()
    order: tuple[Form, ...] = ()

    def __post_init__(self) -> None:
        n = len(self.upper)
        rows = [self.lower, *self.forms, *self.order, *(a[1:] for a in self.domain)]
        rows += [row for g in self.symmetries for row in (g, *g)]  # type: ignore[misc]
        if not self.forms or not self.offsets or self.step < 1 or any(len(a) != n for a in rows):
            raise ValueError("the parts of the filtration do not match in size")
        if not self.order:
            reverse = tuple(tuple(-(i == j) for i in range(n)) for j in reversed(range(n)))
            object.__setattr__(self, "order", reverse)

    @classmethod
    def weighted(cls, weights: Sequence[int], rank: int = 1) -> Filtration:
        """The filtration by a weighted degree."""
        form = tuple(map(int, weights))
        return cls((form,), (0.0,) * len(form), tuple(1 / w for w in form), offsets=(0,) * rank)

    def span(self, exponents: Sequence[Form]) -> int:
        """The most levels by which a term ``x^a d^b`` with these exponents can move a monomial."""
        n = len(self.upper)
        if not exponents or not n:
            return 0
        terms = np.array(exponents)
        shifts = terms[:, :n] - terms[:, n:]
        return -(-int(np.abs(shifts @ np.array(self.forms).T).max()) // self.step)


def good_weights(operators: Sequence[Sequence[Form]], n: int) -> Form:
    """Weights that keep the linear system small, for operators given by their terms' exponents.

    If the leading forms are a regular sequence, the confinement closes near the degree
    ``D = sum(weight of an operator) - sum(w)``, below which there are about
    ``(D + sum(w)/2)^n / (n! prod(w))`` monomials. A smooth version of this count is minimised by
    multiplicative updates; then nearby integer weights compete on the count itself.
    """
    supports = [np.array(terms) for terms in operators if terms]
    supports = [np.unique(s[:, :n] + s[:, n:], axis=0) for s in supports if s.any()]
    if n < 2 or not supports:
        return (1,) * n
    terms = np.vstack(supports).astype(float)
    starts = np.cumsum([0, *map(len, supports[:-1])])
    owner = np.repeat(range(len(supports)), list(map(len, supports)))
    # A presentation with spare relations needs only about n of them, and one action.
    share = min(1.0, (n + 1) / len(supports))

    def cost(w: np.ndarray) -> float:
        total = share * np.maximum.reduceat(terms @ w, starts).sum()
        count = n * math.log(max(total - w.sum() / 2, w.sum() / 2)) - np.log(w).sum()
        return float(count + 0.02 * math.log(w.max()))

    w = np.ones(n)
    for sharpness in np.geomspace(2, 40, 120):
        weights = terms @ w
        softened = (weights / np.maximum.reduceat(weights, starts)[owner]) ** sharpness
        slope = (softened / np.add.reduceat(softened, starts)[owner]) @ terms + 0.25
        w = w * (slope * w) ** (-1 / max(4, sharpness))
        w /= w.min()
    best = min([np.ones(n), *(np.rint(w * s) for s in np.arange(1, 4.1, 0.25))], key=cost)
    while True:
        neighbours = [best + sign * e for e in np.eye(n) for sign in (1, -1)]
        better = min((v for v in neighbours if v.min() >= 1), key=cost)
        if cost(better) >= cost(best) - 1e-9:
            common = math.gcd(*map(int, best))
            return tuple(int(a) // common for a in best)
        best = better
