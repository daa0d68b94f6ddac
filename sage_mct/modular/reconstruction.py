"""Stage 1: the reduced forms of the element and of the images of the basis, over the field."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
from sage.all import QQ, PolynomialRing

from ..aliases import Field, Number, Polynomial
from ..kernels import Integers, check, engine
from ..lifting import (
    BATCH,
    Interpolator,
    Residues,
    SparseVector,
    Support,
    Unlucky,
    descending_primes,
    lift,
    monomial_values,
    odd_entries,
)
from ..operators import dense_polynomial, from_integers, prime_field
from ..runtime import Checkpoint, Image, Jobs, fingerprint
from .euler_form import Tabulated
from .problem import Unsuitable
from .tracer import Learnt, random_specialisation

_log = logging.getLogger(__name__)
#: After this many failures in a row the trace is to blame, not the prime or the points.
ATTEMPTS = 3


@dataclass(frozen=True)
class Reductions:
    """For each target in turn, its coordinates on the basis and then any cofactors of the rows."""

    learnt: Learnt
    numerators: list[Polynomial]
    denominator: Polynomial


class _Replayed:
    """The trace replayed modulo a prime, with a root for the generator of the number field."""

    def __init__(self, learnt: Learnt, p: int, cofactors: bool, jobs: Jobs) -> None:
        self.encoding, self.p, self.jobs = learnt.encoding, p, jobs
        self.replay = learnt.replay(p, cofactors)
        self.root, self.is_slow = 1, True

    def __call__(self, points: Sequence[Residues]) -> np.ndarray:
        values = monomial_values([[*x, self.root] for x in points], self.encoding.monomials, self.p)
        if not self.is_slow:
            return self.replay(values)
        start, batches = time.perf_counter(), -(-len(points) // BATCH)
        step = -(-batches // self.jobs.options.threads) * BATCH
        chunks = [values[i : i + step] for i in range(0, len(points), step)]
        result = np.vstack(self.jobs.map(self.replay, chunks))
        self.is_slow = time.perf_counter() - start > 1e-3
        return result


class Reconstruction:
    """Evaluation, interpolation and lifting along one trace."""

    def __init__(self, learnt: Learnt, cofactors: bool, jobs: Jobs) -> None:
        self.learnt, self.cofactors, self.jobs = learnt, cofactors, jobs
        self.encoding = encoding = learnt.encoding
        self.nvars, self._points = len(encoding.active), 0
        self._odd: np.ndarray | None = None
        self._latest: _Replayed | None = None
        self.is_empty = not learnt.basis and not (cofactors and learnt.rows())

    def identity(self) -> list[object]:
        """What the result depends on, as plain data."""
        encoding, learnt = self.encoding, self.learnt
        polynomial = encoding.numbers.polynomial
        problem = [encoding.rows, encoding.scalars.words, encoding.monomials, str(polynomial)]
        problem += [tuple(vars(encoding.filtration).values()), learnt.basis]
        problem += [len(encoding.problem.relations), 1]
        return [*problem, learnt.identity(self.cofactors)]

    @cached_property
    def checkpoint(self) -> Checkpoint:
        folder = self.jobs.options.checkpoint
        return Checkpoint(folder, "system", fingerprint(*self.identity()) if folder else "")

    def modulo(self, p: int, recheck: bool = True) -> Reductions:
        """The result over GF(p), for a field whose numbers are rational or residues.

        Spare points always confirm it. With ``recheck``, so does a further replay.
        """
        if self.is_empty:
            return Reductions(self.learnt, [], self.encoding.domain.modulo(p).ring.one())
        if not self._points:
            self._find_parities(p)
        for _ in range(ATTEMPTS):
            image = self._image(p)
            if image is not None and (not recheck or self._holds(image.tag, image.matrix, p)):
                return self._from_integers(image.tag, [Integers(image.matrix[:, :, None])], p)
        raise Unlucky

    def lifted(self) -> Reductions:
        self._find_parities(None)
        tag, blocks = lift(self._images(), self._confirm, self.jobs)
        if self.encoding.domain.ground is QQ:
            return self._from_integers(tag, blocks, 0)
        rows = self.encoding.numbers.joined(blocks)
        return self._polynomials(tag, rows, self.encoding.domain.ground)

    def _box(self, p: int) -> _Replayed:
        if self._latest is None or self._latest.p != p:
            self._latest = _Replayed(self.learnt, p, self.cofactors, self.jobs)
        return self._latest

    def _find_parities(self, p: int | None) -> None:
        """Over the rationals a random prime decides, since any fixed one could be unlucky."""
        if self.nvars == 1 == self.encoding.numbers.degree:
            p = p or random_specialisation(self.encoding, self.jobs)[0]
            box = self._box(p)
            (box.root,) = self.encoding.numbers.roots(p)
            self._odd = odd_entries(box, p, self.jobs.random)

    def _images(self) -> Iterator[tuple[int, Image]]:
        failures = 0
        for p in filter(self.encoding.numbers.roots, descending_primes()):
            image = self.checkpoint.load(p)
            if image is None and (image := self._image(p)) is not None:
                self.checkpoint.save(p, image)
            if image is not None:
                failures = 0
                yield p, image
            # The input can be made to vanish at any fixed primes: ask a random one.
            elif (failures := failures + 1) % ATTEMPTS == 0 and not self._trace_works():
                raise Unlucky

    def _trace_works(self) -> bool:
        p, point = random_specialisation(self.encoding, self.jobs)
        box = _Replayed(self.learnt, p, False, self.jobs)
        box.root = point.pop()
        return bool(box([point])[0, -1])

    def _image(self, p: int) -> Image | None:
        """The coefficients on each power of the field's generator, the highest power first."""
        box, found = self._box(p), []
        roots = self.encoding.numbers.roots(p)
        for box.root in roots:  # noqa: B020
            try:
                found.append(self._fractions(box, p))
            except Unlucky:
                _log.info("the trace fails modulo %d", p)
                return None
        support = found[0][0]
        if any(other != support for other, _ in found):
            return None
        matrix = self.encoding.numbers.by_powers(p, roots, [m for _, m in found])
        leading = support[int(np.flatnonzero(matrix[-1])[-1])]
        return Image((*leading, len(support), *(e for m in support for e in m)), matrix)

    def _fractions(self, box: _Replayed, p: int) -> tuple[Support, np.ndarray]:
        """The monomials that occur, and a column of coefficients for each."""
        if self.nvars > 1:
            vector = SparseVector(lambda x: box(x.tolist()), self.nvars, p, self.jobs.random)
            return list(map(tuple, vector.support.tolist())), vector.first
        interpolator = Interpolator(box, p, self.jobs.random, self._points)
        coefficients = (
            interpolator.fractions() if self._odd is None else interpolator.graded(self._odd)
        )
        self._points = interpolator.points
        return [(e,) for e in range(coefficients.shape[1])], coefficients

    def _support(self, tag: Sequence[int]) -> Support:
        n = self.nvars
        return [tuple(tag[i : i + n]) for i in range(n + 1, len(tag), n)]

    def _confirm(self, tag: Sequence[int], reduced: Callable[[int], np.ndarray]) -> bool:
        p, _ = random_specialisation(self.encoding, self.jobs)
        return self._holds(tag, reduced(p), p)

    def _holds(self, tag: Sequence[int], matrix: np.ndarray, p: int) -> bool:
        """Compare with the replay at fresh points."""
        box = self._box(p)
        roots, rng = self.encoding.numbers.roots(p), self.jobs.random
        box.root = rng.choice(roots)
        matrix = self.encoding.numbers.at_root(p, box.root, matrix)
        count = BATCH if p >> 24 else 4 * BATCH
        points = [[rng.randrange(1, p) for _ in range(self.nvars)] for _ in range(count)]
        predicted = engine.multiply(p, matrix, monomial_values(points, self._support(tag), p).T).T
        pairs = [(a, b) for a, b in zip(predicted, box(points)) if a[-1] and b[-1]]
        return 2 * len(pairs) >= count and all(
            np.array_equal(a, engine.multiply(p, [a[-1:]], [b])[0]) for a, b in pairs
        )

    def _from_integers(self, tag: Sequence[int], blocks: list[Integers], p: int) -> Reductions:
        ground, names = prime_field(p) if p else QQ, self.encoding.domain.names
        words = np.concatenate([block.words for block in blocks])
        rows = (
            row
            for part in np.array_split(words, len(words) // 256 + 1)
            for row in Integers(part).rows()
        )
        if len(names) > 1:
            return self._polynomials(tag, rows, ground)
        *numerators, denominator = map(from_integers(PolynomialRing(ground, names)), rows)
        return Reductions(self.learnt, Tabulated(numerators, words[:-1]), denominator)

    def _polynomials(
        self, tag: Sequence[int], rows: Iterable[list[Number]], ground: Field
    ) -> Reductions:
        names = self.encoding.domain.names
        ring = PolynomialRing(ground, names)
        exponents = []
        for monomial in self._support(tag):
            given = dict(zip(self.encoding.active, monomial))
            exponents.append(tuple(given.get(i, 0) for i in range(len(names))))
        polynomials = []
        for row in rows:
            check()
            if len(names) > 1:
                polynomials.append(ring({m: ground(c) for m, c in zip(exponents, row) if c}))
            else:
                polynomials.append(dense_polynomial(ring, row))
        return Reductions(self.learnt, polynomials[:-1], polynomials[-1])


def reductions(
    learn: Callable[[], Learnt], jobs: Jobs, cofactors: bool, prime: int | None
) -> Reductions:
    """Learn a trace and reconstruct along it, modulo ``prime`` if that is given and serves."""
    for _ in range(ATTEMPTS):
        learnt = learn()
        characteristic = learnt.encoding.numbers.characteristic
        jobs.progress.stage("first-order system")
        reconstruction = Reconstruction(learnt, cofactors, jobs)
        if reconstruction.is_empty:
            return Reductions(learnt, [], learnt.encoding.domain.ring.one())
        for p in dict.fromkeys([characteristic or prime, characteristic or None]):
            try:
                return reconstruction.modulo(p) if p else reconstruction.lifted()
            except Unlucky:
                _log.info("the trace does not serve in characteristic %d", p or 0)
    if characteristic:
        raise Unsuitable(f"the characteristic {characteristic} is too small to interpolate in")
    raise ArithmeticError("no trace could be replayed; please report this input")
