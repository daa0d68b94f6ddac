"""Arrays of large integers, in a form that the kernels read and write."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import engine
from .interrupt import check

#: The vector kernels are exact for primes below 2^VECTOR_BITS.
VECTOR_BITS = 46


@dataclass(frozen=True)
class Integers:
    """The last axis of ``words`` runs over the 64-bit words of a two's complement number."""

    words: np.ndarray

    @classmethod
    def pack(cls, values: Sequence[int], *shape: int) -> Integers:
        size = max(map(int.bit_length, values), default=0) // 64 + 1
        if size == 1:
            words = np.array(values, dtype=np.int64).view(np.uint64)
        else:
            data = b"".join([v.to_bytes(8 * size, "little", signed=True) for v in values])
            words = np.frombuffer(data, dtype=np.uint64)
        return cls(words.reshape(*(shape or (len(values),)), size))

    def _flat(self) -> np.ndarray:
        return self.words.reshape(-1, self.words.shape[-1])

    def __mod__(self, p: int) -> np.ndarray:
        return engine.reduce_integers(self._flat(), p).reshape(self.words.shape[:-1])

    def unpack(self) -> list[int]:
        """All the integers, in one list."""
        if self.words.shape[-1] == 1:
            return self.words.view(np.int64).ravel().tolist()
        return engine.unpack_integers(self._flat())

    def rows(self) -> list[list[int]]:
        """The integers of a matrix."""
        check()
        values, width = self.unpack(), self.words.shape[1]
        return [values[i : i + width] for i in range(0, len(values), width)]

    def widened(self, size: int) -> Integers:
        """The same integers, in at least ``size`` words each."""
        signs = (self.words[..., -1:].view(np.int64) >> 63).view(np.uint64)
        padding = [signs] * (size - self.words.shape[-1])
        return Integers(np.concatenate([self.words, *padding], axis=-1)) if padding else self

    def shortened(self) -> Integers:
        """The same integers, in the words that :meth:`pack` would give them."""
        words = self.words
        while words.shape[-1] > 1:
            top, below = words[..., -1].view(np.int64), words[..., -2].view(np.int64)
            # The most negative number of a size is packed in one more word.
            least = (below == -(2**63)) & ~words[..., :-2].any(axis=-1)
            if (top != below >> 63).any() or least.any():
                break
            words = words[..., :-1]
        return Integers(np.ascontiguousarray(words))

    def first_longer_than(self, bits: int) -> int | None:
        """One of the integers that do not fit ``bits`` bits and a sign, if there is any."""
        words = self._flat().view(np.int64)
        index, shift = divmod(max(bits, 0), 64)
        signs = words[:, -1] >> 63
        longer = (words[:, index] >> shift) != signs
        longer |= (words[:, index + 1 :] != signs[:, None]).any(axis=1)
        return Integers(self._flat()[longer.argmax()]).unpack()[0] if longer.any() else None


def _centred_limbs(values: Sequence[int], count: int) -> np.ndarray:
    """The digits of non-negative integers in base 2^VECTOR_BITS, centred on zero."""
    half = 1 << (VECTOR_BITS - 1)
    bias = half * ((1 << VECTOR_BITS * count) - 1) // (2 * half - 1)
    size = VECTOR_BITS * count // 8 + 1
    places = 1 << np.arange(VECTOR_BITS, dtype=np.int64)
    limbs = np.empty((len(values), count), dtype=np.int64)
    for row, value in zip(limbs, values):
        data = np.frombuffer((value + bias).to_bytes(size, "little"), dtype=np.uint8)
        bits = np.unpackbits(data, bitorder="little")[: VECTOR_BITS * count]
        row[:] = bits.reshape(count, VECTOR_BITS) @ places - half
    return limbs


class Remainders:
    """Chinese remaindering of whole arrays, each image first multiplied by its own scale."""

    def __init__(self, primes: Sequence[int], scales: Sequence[int]) -> None:
        self.primes = list(primes)
        self.modulus = math.prod(primes)
        cofactors = [self.modulus // p for p in primes]
        self._weights = [s * pow(c % p, -1, p) % p for p, s, c in zip(primes, scales, cofactors)]
        self._limbs = _centred_limbs([*cofactors, self.modulus], len(primes) + 1)

    def __call__(self, images: Sequence[np.ndarray]) -> Integers:
        words = engine.chinese_remainder(self.primes, self._weights, images, self._limbs)
        return Integers(words.reshape(*images[0].shape, -1))
