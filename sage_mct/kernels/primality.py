"""A test of word-size primes without PARI, which only the main thread may call."""

from __future__ import annotations

import math

_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_SMALL_PRIMES = [n for n in range(2, 500) if all(n % k for k in range(2, min(n, 23)))]
_PRODUCT = math.prod(_SMALL_PRIMES)


def is_prime(n: int) -> bool:
    """Miller-Rabin with witnesses that decide every ``n`` below 2^64."""
    if n < 2 or math.gcd(n, _PRODUCT) > 1:
        return n in _SMALL_PRIMES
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
