"""The primes that results are lifted from, and those that confirm them."""

from __future__ import annotations

import random
from collections.abc import Iterator

from ..kernels import VECTOR_BITS, is_prime

_ROOTS_OF_UNITY = 2**12


def descending_primes() -> Iterator[int]:
    """The primes that the vector kernels like best, largest first."""
    return filter(is_prime, range(2**VECTOR_BITS - _ROOTS_OF_UNITY + 1, 0, -_ROOTS_OF_UNITY))


def is_lifting_prime(n: int) -> bool:
    """Whether ``n`` is one of the large :func:`descending_primes`."""
    return n.bit_length() == VECTOR_BITS and n % _ROOTS_OF_UNITY == 1 and is_prime(n)


def random_primes(rng: random.Random, bits: int = VECTOR_BITS) -> Iterator[int]:
    """Random primes for confirmations, below any that :func:`descending_primes` reaches."""
    step = _ROOTS_OF_UNITY if bits == VECTOR_BITS else 2
    top = 2**bits // step
    while True:
        n = rng.randrange(top // 2, top * 7 // 8) * step + 1
        if is_prime(n):
            yield n
