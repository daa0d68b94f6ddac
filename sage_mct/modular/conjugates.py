"""Polynomials over the ground field, to and from their values at each root modulo primes."""

from __future__ import annotations

import logging
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Callable

import numpy as np
from sage.all import lcm

from ..aliases import Exponents, Number, Polynomial
from ..kernels import Integers, check
from ..lifting import (
    Box,
    Sampler,
    SparseVector,
    Table,
    Unlucky,
    by_orbits,
    lift,
    random_primes,
    whole_orbits,
)
from ..operators import Domain, terms_of
from ..runtime import Checkpoint, Image, Jobs, collection_paused, fingerprint
from .embeddings import Numbers
from .problem import Unsuitable
from .reconstruction import ATTEMPTS

_log = logging.getLogger(__name__)
#: Sparse interpolation needs a prime far above the square of the number of terms.
ROOMY_PRIME = 2**28


class Polynomials:
    """A multiple of some polynomials, ready to be mapped modulo primes.

    If ``by_degree``, they stand for their coefficients in the last variable, lowest degree first.
    """

    def __init__(self, numbers: Numbers, given: Sequence[Polynomial], by_degree: bool) -> None:
        self.numbers = numbers
        rows: dict[Exponents, int] = {}
        places, values = [], []
        for i, f in enumerate(given):
            check()
            for m, c in terms_of(f).items():
                row = rows.setdefault(m[:-1] if by_degree else m, len(rows))
                for k, a in enumerate(numbers.coordinates(c)):
                    places.append((k, row, i + len(given) * m[-1] * by_degree))
                    values.append(a)
        scale = lcm(list({a.denominator() for a in values}))
        self.values = Integers.pack([int(a * scale) for a in values])
        self.support, self.places = np.array(list(rows), dtype=np.int64), np.array(places).T
        length = self.places[2].max() // len(given) + 1
        self.shape = numbers.degree, len(rows), length * len(given)
        self.identity = [str(numbers.polynomial), self.support, self.places, self.values.words]

    def modulo(self, p: int, root: int) -> Table:
        table = np.zeros(self.shape, dtype=np.uint64)
        table[tuple(self.places)] = self.values % p
        stacked = table[::-1].reshape(-1, self.shape[2])
        return Table(p, self.support, self.numbers.at_root(p, root, stacked))


@dataclass(frozen=True)
class Unknowns:
    """Polynomials with no common factor, whose coefficients in the last variables a box gives."""

    domain: Domain
    numbers: Numbers
    #: From a prime and a root. A point of the box gives the variables other than those last.
    boxes: Callable[[int, int], Box]
    #: For each entry of the box, the number of its polynomial and its exponents in the last,
    #: up to a common shift.
    places: np.ndarray
    #: For each entry, numbers that its degree in any grading should be an affine function of.
    offsets: np.ndarray
    #: What the values depend on, as plain data.
    identity: Sequence[object]

    def found(self, jobs: Jobs, prime: int | None = None) -> list[Polynomial]:
        """The polynomials in normal form, or their images modulo ``prime``."""
        p, folder = self.numbers.characteristic or prime, jobs.options.checkpoint
        problem = fingerprint(self.places, *self.identity) if folder else ""
        nvars = len(self.domain.names) + 1 - self.places.shape[1]
        sampler = Sampler(jobs, Checkpoint(folder, "points", problem), nvars, len(self.places))
        # A resumed call must ask for the same points, whatever its seed.
        rng, attempt = random.Random(problem or jobs.seed()), 0
        # The last attempt does without symmetry and homogeneity, in case they were at fault.
        while attempt < ATTEMPTS:
            start = rng.getstate()
            with suppress(Unlucky):
                search = _Search(self, sampler, rng, p, attempt < ATTEMPTS - 1)
                rows = search.vector.first.tolist() if p else search.lifted()
                with collection_paused():  # Sage makes an object for each coefficient.
                    return self._polynomials(search.vector, rows, p)
            if sampler.finds_wrong_values():
                rng.setstate(start)
            else:
                attempt += 1
        raise Unsuitable("the interpolation failed at too many points")

    def _polynomials(
        self, vector: SparseVector, rows: list[list[Number]], p: int | None
    ) -> list[Polynomial]:
        domain, places = self.domain.modulo(p) if p else self.domain, self.places[vector.entries]
        terms: list[dict[Exponents, Number]] = [{} for _ in range(self.places[-1, 0] + 1)]
        last = places[:, 1:] - places[:, 1:].min(axis=0)
        exponents = np.hstack([vector.exponents, last]).tolist()
        columns = (a.tolist() for a in (places[:, 0], vector.entries, vector.columns))
        for m, i, entry, column in zip(exponents, *columns):
            terms[i][tuple(m)] = rows[entry][column]
        if block := vector.structure.block:
            ranked = sorted(block, key=lambda k: k < len(domain.constants))
            terms = by_orbits(terms, block, vector.structure.stride, ranked)

        def built(part: dict[Exponents, Number]) -> Polynomial:
            check()
            return domain.from_terms({m: domain.ground(c) for m, c in part.items()})

        # The term that names an orbit leads it, so these terms alone decide the normal form.
        normal = domain.primitive(list(map(built, terms)), domain.ring.one())
        if not block:
            return normal
        return [domain.from_terms(whole_orbits(terms_of(f), block)) for f in normal]


class _Search:
    """The terms of the unknowns, learnt at a first prime; then their lift.

    The primes are random, so no input can make them unlucky.
    """

    def __init__(
        self, unknowns: Unknowns, sampler: Sampler, rng: random.Random, p: int | None, survey: bool
    ) -> None:
        self.unknowns, self.sampler, self.numbers = unknowns, sampler, unknowns.numbers
        self.primes, self.used = filter(self.numbers.roots, random_primes(rng)), set[int]()
        self.p = p or next(self.primes)
        box = self._box(self.p, self.numbers.roots(self.p)[0])
        offsets = unknowns.offsets if survey else None
        self.vector = SparseVector(box, sampler.nvars, self.p, rng, offsets)
        structure = self.vector.structure
        _log.info(
            "%d terms on %d monomials, with %d symmetric variables and %d gradings",
            *(len(self.vector.entries), len(self.vector.support)),
            *(len(structure.block), len(structure.gradings)),
        )

    def lifted(self) -> list[list[Number]]:
        # Without variables a prime has a single point, and costs less than a lift.
        is_dear = self.sampler.nvars > 0
        _, blocks = lift(self._images(), self._confirm, self.sampler.jobs, eager=is_dear)
        return self.numbers.joined(blocks)

    def _box(self, p: int, root: int) -> Box:
        return self.sampler.spread(self.unknowns.boxes(p, root), p, root)

    def _images(self) -> Iterator[tuple[int, Image]]:
        p, images, failures = self.p, [self.vector.first], 0
        while failures < ATTEMPTS:
            roots = self.numbers.roots(p)
            self.used.add(p)
            try:
                images += [self.vector.image(self._box(p, r), p) for r in roots[len(images) :]]
            except Unlucky:
                # The primes are random, so a wrong value is the likely cause.
                if self.sampler.has_foreign_values():
                    raise
                failures += 1
            else:
                failures = 0
                yield p, Image((0,), self.numbers.by_powers(p, roots, images))
            p, images = next(p for p in self.primes if p not in self.used), []
        raise Unlucky

    def _confirm(self, _: Sequence[int], reduced: Callable[[int], np.ndarray]) -> bool:
        rng = self.sampler.jobs.random
        p = next(p for p in random_primes(rng) if p not in self.used and self.numbers.roots(p))
        root = rng.choice(self.numbers.roots(p))
        image = self.numbers.at_root(p, root, reduced(p))
        return self.vector.holds(self.unknowns.boxes(p, root), p, image, rng)
