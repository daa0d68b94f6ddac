"""Word-size primes, without PARI, which only the main thread may call."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

#: The vector kernels are exact for primes below 2^VECTOR_BITS.
VECTOR_BITS = 46
_ROOTS_OF_UNITY = 2**12
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_SMALL_PRIMES = math.prod(_WITNESSES)


def is_prime(n: int) -> bool:
    """Miller-Rabin with witnesses that decide every ``n`` below 2^64."""
    if n < 2 or math.gcd(n, _SMALL_PRIMES) > 1:
        return n in _WITNESSES
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    # Seven witnesses decide below 341550071728321 (Jaeschke).
    for a in _WITNESSES[:7] if n < 2**48 else _WITNESSES:
        x = pow(a, (n - 1) >> twos, n)
        if x == 1:
            continue
        for _ in range(twos):
            if x == n - 1:
                break
            x = x * x % n
        else:
            return False
    return True


def descending_primes() -> Iterator[int]:
    """The primes that the vector kernels like best, largest first."""
    return filter(is_prime, range(2**VECTOR_BITS - _ROOTS_OF_UNITY + 1, 0, -_ROOTS_OF_UNITY))


def is_lifting_prime(n: int) -> bool:
    """Whether ``n`` is one of the large :func:`descending_primes`."""
    return n.bit_length() == VECTOR_BITS and n % _ROOTS_OF_UNITY == 1 and is_prime(n)


def random_primes(rng: random.Random) -> Iterator[int]:
    """Random primes for confirmations, below any that :func:`descending_primes` reaches."""
    top = 2**VECTOR_BITS // _ROOTS_OF_UNITY
    while True:
        n = rng.randrange(top // 2, top * 7 // 8) * _ROOTS_OF_UNITY + 1
        if is_prime(n):
            yield n
