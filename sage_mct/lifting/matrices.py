"""From images modulo primes, each known up to a factor, to a matrix of integers."""

from __future__ import annotations

import logging
import math
import random
from collections.abc import Iterable
from typing import Callable

import numpy as np

from ..kernels import Integers, Remainders, check, engine
from ..runtime import Image, Jobs

_log = logging.getLogger(__name__)
#: A number counts as found when it is this many bits shorter than the modulus.
MARGIN = 20
WITNESSES_A_BAND = 3


def denominator_of(value: int, modulus: int) -> int | None:
    """The denominator of a fraction that is ``value`` modulo ``modulus``, and remarkably short.

    The numerator and the denominator need not be of equal size: Euclid's algorithm runs until a
    quotient is too large to be chance.
    """
    threshold = MARGIN + 2 * modulus.bit_length().bit_length()
    a, b, previous, current = modulus, value % modulus, 0, 1
    while b:
        quotient, remainder = divmod(a, b)
        # A multiple of one of the primes is no denominator: it only erases that prime's image.
        if quotient >> threshold and math.gcd(current, modulus) == 1:
            return abs(current)
        a, b, previous, current = b, remainder, current, previous - quotient * current
    return None


class _Chain:
    """Finds the integer scale from one end of the last row, where coefficients tend to be short.

    The witnesses are random combinations of ever wider bands of columns, divided by the entry at
    that end. The first ones reveal the scale early. From then on a witness is found as soon as the
    modulus passes its own size, which takes half the primes of a rational reconstruction.
    """

    def __init__(self, shape: tuple[int, int], column: int, direction: int) -> None:
        self.column, rng = column, random.Random(0)
        distances = direction * (np.arange(shape[1]) - column)
        widths = [0, *(1 << k for k in range((shape[1] - 1).bit_length() + 1))]
        bands = distances[:, None] <= np.array(widths)

        def draw(count: int) -> np.ndarray:
            # Importing numpy.random takes longer than a small lift.
            return np.frombuffer(rng.randbytes(count), np.uint8).astype(np.uint64) % 127 + 1

        self.row_weights = draw(WITNESSES_A_BAND * shape[0]).reshape(WITNESSES_A_BAND, -1)
        self.column_weights = bands * draw(shape[1])[:, None]
        self.witnesses = [0] * (WITNESSES_A_BAND * len(widths))
        self.scale, self.modulus, self.count, self.next_try = 1, 1, 0, 0
        self.units: dict[int, int] = {}

    def add(self, p: int, matrix: np.ndarray) -> None:
        if not matrix[-1, self.column]:
            return
        unit = self.units[p] = pow(int(matrix[-1, self.column]), -1, p)
        mixed = engine.multiply(
            p, engine.multiply(p, self.row_weights, matrix), self.column_weights
        )
        step = pow(self.modulus % p, -1, p)
        for i, residue in enumerate(mixed.T.ravel().tolist()):
            w = self.witnesses[i]
            self.witnesses[i] = w + (residue * unit - w % p) * step % p * self.modulus
        self.modulus *= p

    def is_short(self, value: int) -> bool:
        value %= self.modulus
        return min(value, self.modulus - value) << MARGIN < self.modulus

    def is_complete(self) -> bool:
        # The last witnesses are always tested again, in case a denominator was found by chance.
        self.count = min(self.count, len(self.witnesses) - WITNESSES_A_BAND)
        for witness in self.witnesses[self.count :]:
            value = self.scale * witness
            if not self.is_short(value):
                # Euclid's algorithm is quadratic: on long numbers, try it only now and then.
                if len(self.units) < self.next_try or not self.rescale(value):
                    self.next_try = max(self.next_try, self._patience())
                    return False
                self.next_try = 0
            self.count += 1
        return self.is_short(self.scale)

    def _patience(self) -> int:
        primes = len(self.units)
        return self.next_try if primes < self.next_try else primes + 1 + primes // 12

    def rescale(self, value: int) -> bool:
        check()
        denominator = denominator_of(value, self.modulus)
        self.scale *= denominator or 1
        return denominator is not None and denominator > 1


class Lifter:
    """Collects the images with the largest tag."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self.tag: tuple[int, ...] = ()
        self.images: dict[int, np.ndarray] = {}
        self.chains: list[_Chain] = []

    def add(self, p: int, image: Image) -> None:
        if image.tag < self.tag:
            _log.info("the prime %d is unlucky", p)
            return
        if image.tag > self.tag:
            if self.images:
                _log.info("the first %d primes were unlucky", len(self.images))
            ends = np.flatnonzero(image.matrix[-1])
            shape = image.matrix.shape
            self.tag, self.images = image.tag, {}
            self.chains = [_Chain(shape, int(ends[-1]), -1), _Chain(shape, int(ends[0]), 1)]
        self.images[p] = image.matrix
        for chain in self.chains:
            chain.add(p, image.matrix)

    def candidate(self) -> list[Integers] | None:
        """Blocks of rows of an integer matrix that fits all images, if there are enough primes."""
        for chain in self.chains:
            while chain.is_complete():
                blocks = self._combine(chain)
                room = chain.modulus.bit_length() - MARGIN
                missed = next(filter(None, (b.first_longer_than(room) for b in blocks)), None)
                if missed is None:
                    return blocks
                if not chain.rescale(missed):
                    break
        return None

    def _combine(self, chain: _Chain) -> list[Integers]:
        primes = list(chain.units)
        remainders = Remainders(primes, [chain.scale * chain.units[p] % p for p in primes])
        images = [self.images[p] for p in primes]
        rows, columns = images[0].shape
        step = max(1, 2**22 // (columns * len(primes) * (len(primes) + 16)))
        return self.jobs.map(
            lambda i: remainders([image[i : i + step] for image in images]), range(0, rows, step)
        )


def lift(
    images: Iterable[tuple[int, Image]],
    confirm: Callable[[tuple[int, ...], Callable[[int], np.ndarray]], bool],
    jobs: Jobs,
) -> tuple[tuple[int, ...], list[Integers]]:
    """The tag and the blocks of rows of the first lift that ``confirm`` accepts.

    ``confirm`` receives the tag and a function that reduces the lift modulo a prime.
    """
    lifter = Lifter(jobs)
    for p, image in images:
        lifter.add(p, image)
        jobs.progress.advance()
        blocks = lifter.candidate()
        if blocks is None:
            continue

        def reduced(p: int, blocks: list[Integers] = blocks) -> np.ndarray:
            return np.vstack(jobs.map(lambda block: block % p, blocks))

        if confirm(lifter.tag, reduced):
            _log.info("lifted from %d primes", len(lifter.images))
            return lifter.tag, blocks
        _log.info("a lift from %d primes failed at a fresh prime", len(lifter.images))
    raise ArithmeticError("the primes ran out before the lift was confirmed")
