"""From images modulo primes, each known up to a factor, to a matrix of integers."""

from __future__ import annotations

import logging
import random
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from typing import Callable, TypeVar

import numpy as np

from ..kernels import Integers, Remainders, engine
from ..runtime import Image, Jobs
from .shelf import Shelf
from .vectors import MARGIN, RationalVector

_log = logging.getLogger(__name__)
T = TypeVar("T")
WITNESSES_A_BAND = 3
#: One task of Chinese remaindering takes at least so many products, and at most so many residues.
_PRODUCTS, _RESIDUES = 2**22, 2**21
#: After so many lifts that the witnesses vouch for in vain, the images on disk are not theirs.
_FAILURES = 16


class Premature(Exception):
    """An entry of a candidate is as long as the modulus: more primes are needed."""


def _draw(rng: random.Random, count: int) -> np.ndarray:
    # Importing numpy.random takes longer than a small lift.
    return np.frombuffer(rng.randbytes(count), np.uint8).astype(np.uint64) % 127 + 1


class _Chain:
    """Finds the integer scale from one end of the last row, where coefficients tend to be short.

    The witnesses are random combinations of ever wider bands of columns, divided by the entry at
    that end. The first ones reveal the scale early. From then on a witness is found as soon as the
    modulus passes its own size, which takes half the primes of a rational reconstruction.
    """

    def __init__(self, length: int, column: int, direction: int, rng: random.Random) -> None:
        self.column = column
        distances = direction * (np.arange(length) - column)
        widths = [0, *(1 << k for k in range((length - 1).bit_length() + 1))]
        bands = distances[:, None] <= np.array(widths)
        self.column_weights = bands * _draw(rng, length)[:, None]
        self.witnesses = RationalVector(WITNESSES_A_BAND * len(widths))
        self.units: dict[int, int] = {}

    def add(self, p: int, matrix: np.ndarray, mixed_rows: np.ndarray) -> None:
        if not matrix[-1, self.column]:
            return
        unit = self.units[p] = pow(int(matrix[-1, self.column]), -1, p)
        mixed = engine.multiply(p, mixed_rows, self.column_weights)
        self.witnesses.add(p, [residue * unit for residue in mixed.T.ravel().tolist()])


class _Sample:
    """Finds the integer scale from a few entries of each row, the rows with fewest entries first.

    Entries are shorter than their combinations, so this saves a prime or more. But it often
    proposes a lift too early, which suits only images that cost much more than their lift.
    """

    def __init__(self, matrix: np.ndarray) -> None:
        rows = [(i, np.flatnonzero(row)) for i, row in enumerate(matrix) if row.any()]
        rows.sort(key=lambda row: (len(row[1]), -row[0]))
        places = [(i, used[k]) for i, used in rows for k in (-1, 0, len(used) // 2)]
        self.places, self.witnesses = tuple(np.array(places).T), RationalVector(len(places))
        self.units: dict[int, int] = {}

    def add(self, p: int, matrix: np.ndarray, _: np.ndarray) -> None:
        residues = matrix[self.places].tolist()
        if residues[0]:
            unit = self.units[p] = pow(residues[0], -1, p)
            self.witnesses.add(p, [residue * unit for residue in residues])


class Candidate:
    """An integer matrix that fits all images. It is computed as it is read, and is not kept."""

    def __init__(self, lifter: Lifter, chain: _Chain | _Sample) -> None:
        self.tag, self.jobs, self.shelf = lifter.tag, lifter.jobs, lifter.shelf
        #: The entries that are not zero.
        self.support = lifter.support
        self.primes = list(chain.units)
        scales = [chain.witnesses.scale * chain.units[p] % p for p in self.primes]
        self._remainders = Remainders(self.primes, scales)
        #: An entry that proved too long.
        self.missed: int | None = None

    def entries(self, start: int, stop: int) -> Integers:
        """Some entries, counted row after row."""
        found = self._remainders([self.shelf.read(p, start, stop) for p in self.primes])
        missed = found.first_longer_than(self._remainders.modulus.bit_length() - MARGIN)
        if missed is not None:
            self.missed = missed
            raise Premature
        return found

    def blocks(self, p: int | None = None) -> Generator[tuple[Integers, np.ndarray], None, None]:
        """One block of rows after another, each with its residues if there is a prime ``p``."""
        (rows, columns), count = self.support.shape, len(self.primes)
        step = max(1, _PRODUCTS // (columns * count * (count + 16))) * columns
        most, size = max(_RESIDUES // count, count), rows * columns
        # A long row is cut into several tasks.
        cuts = -(-step // most) if step == columns else 1
        ends = [
            min(size, (k * step + cuts - 1) // cuts) for k in range(-(-size // step) * cuts + 1)
        ]

        def piece(k: int) -> tuple[np.ndarray, np.ndarray]:
            found = self.entries(ends[k], ends[k + 1])
            return found.words, found % p if p else np.zeros(0, np.uint64)

        with closing(self.jobs.in_order(piece, range(len(ends) - 1))) as pieces:
            for group in zip(*[pieces] * cuts):
                words, residues = map(np.concatenate, zip(*group)) if cuts > 1 else group[0]
                yield Integers(words.reshape(-1, columns, words.shape[-1])), residues


class Lifter:
    """Collects the images with the largest tag."""

    def __init__(self, jobs: Jobs, eager: bool = False) -> None:
        self.jobs, self.eager, self.shelf = jobs, eager, Shelf()
        self.tag: tuple[int, ...] = ()
        self.chains: list[_Chain | _Sample] = []
        self._failures = 0

    def add(self, p: int, image: Image) -> None:
        if image.tag < self.tag:
            _log.info("the prime %d is unlucky", p)
            return
        if image.tag > self.tag:
            if self.shelf:
                _log.info("the first %d primes were unlucky", len(self.shelf))
            self._start(image)
        self.shelf.keep(p, image)
        self.support |= image.matrix != 0
        mixed = image.matrix if self.eager else engine.multiply(p, self._weights, image.matrix)
        for chain in self.chains:
            chain.add(p, image.matrix, mixed)

    def _start(self, image: Image) -> None:
        self.shelf.close()
        self.tag, self.support = image.tag, image.matrix != 0
        (rows, length), rng = image.matrix.shape, random.Random(0)
        if self.eager:
            self.chains = [_Sample(image.matrix)]
            return
        self._weights = _draw(rng, WITNESSES_A_BAND * rows).reshape(WITNESSES_A_BAND, -1)
        ends = np.flatnonzero(image.matrix[-1])
        self.chains = [_Chain(length, int(ends[-1]), -1, rng), _Chain(length, int(ends[0]), 1, rng)]

    def candidates(self) -> Generator[Candidate, None, None]:
        """None until there are enough primes; then one for each scale that a reader brings out."""
        for chain in self.chains:
            # The widest band is tested again, in case a denominator was found by chance.
            while chain.witnesses.is_recognised(doubted=WITNESSES_A_BAND):
                yield (candidate := Candidate(self, chain))
                if candidate.missed is None:
                    _log.info("a lift from %d primes failed at a fresh prime", len(self.shelf))
                    return
                if not chain.witnesses.rescale(candidate.missed):
                    self._note_failure()
                    break

    def _note_failure(self) -> None:
        self._failures += not (self.eager or self.shelf.is_in_memory())
        if self._failures > _FAILURES:
            raise OSError("an image changed on disk during the run; repeat the call to resume")


def first_accepted(
    images: Iterable[tuple[int, Image]],
    accept: Callable[[Candidate], T | None],
    jobs: Jobs,
    eager: bool = False,
) -> T:
    """What ``accept`` makes of the first candidate that it does not refuse.

    An ``eager`` lift spends more work to spare primes.
    """
    lifter = Lifter(jobs, eager)
    with closing(lifter.shelf):
        for p, image in images:
            lifter.add(p, image)
            jobs.progress.advance()
            for candidate in lifter.candidates():
                with suppress(Premature):
                    if (result := accept(candidate)) is not None:
                        _log.info("lifted from %d primes", len(lifter.shelf))
                        return result
    raise ArithmeticError("the primes ran out before the lift was confirmed")


def lift(
    images: Iterable[tuple[int, Image]],
    confirm: Callable[[tuple[int, ...], Callable[[int], np.ndarray]], bool],
    jobs: Jobs,
    eager: bool = False,
) -> tuple[tuple[int, ...], list[Integers]]:
    """The tag and the blocks of rows of the first lift that ``confirm`` accepts.

    ``confirm`` receives the tag and a function that reduces the lift modulo a prime.
    """

    def accept(candidate: Candidate) -> tuple[tuple[int, ...], list[Integers]] | None:
        blocks = [block for block, _ in candidate.blocks()]

        def reduced(p: int) -> np.ndarray:
            return np.vstack(jobs.map(lambda block: block % p, blocks))

        return (candidate.tag, blocks) if confirm(candidate.tag, reduced) else None

    return first_accepted(images, accept, jobs, eager)
