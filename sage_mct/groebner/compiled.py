"""The way to the compiled kernel, and to the prime fields where it works."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from typing import Any

from sage.all import QQ, ZZ
from sage.rings.finite_rings.integer_mod_ring import IntegerModRing_generic

from ..kernels import groebner as kernel  # type: ignore[attr-defined]
from ..kernels.interrupt import check
from ..kernels.primes import is_prime
from ..weyl.towers import ground, indeterminates, is_polynomial_ring, is_transcendental, polynomial_terms
from .space import Terms, TermSpace

_PRIME_BOUND = 2**62
#: Below this characteristic, too many values of a parameter are unlucky.
_LARGE = 2**14


def shape(space: TermSpace) -> tuple[int, int, list[tuple[int, ...]]]:
    return space.n, space.rank, [weights + offsets for weights, offsets in space.rows]


def is_word_field(field: Any) -> bool:
    """Whether this is GF(p) or Zmod(p), for a prime that the kernel takes."""
    return isinstance(field, IntegerModRing_generic) and field.characteristic() < _PRIME_BOUND


def can_specialise(field: Any) -> bool:
    """Whether the field is made of rational functions over QQ, or over a large GF(p)."""
    numbers = ground(field)
    return numbers in (QQ, ZZ) or (is_word_field(numbers) and numbers.characteristic() > _LARGE)


def _integers(elements: list[Terms]) -> list[Terms]:
    return [{m: int(c) for m, c in g.items()} for g in elements]


def residues(field: Any, elements: list[Terms]) -> list[Terms]:
    result = []
    for g in elements:
        check()
        result.append(dict(zip(g, map(field, g.values()))))
    return result


def prime_basis(space: TermSpace, generators: list[Terms], algorithm: str) -> list[Terms]:
    """The reduced basis over GF(p)."""
    p = int(space.field.characteristic())
    basis = kernel.reduced_basis(shape(space), p, _integers(generators), algorithm)
    return residues(space.field, basis)


def prime_remainder(space: TermSpace, terms: Terms, basis: list[Terms]) -> Terms:
    """LRem over GF(p)."""
    p = int(space.field.characteristic())
    rests = kernel.remainders(shape(space), p, _integers(basis), _integers([terms]))
    return residues(space.field, rests)[0]


def _primes_for(field: Any, rng: random.Random) -> Iterator[int]:
    """Random primes of 62 bits, or the characteristic again and again."""
    while True:
        candidate = int(field.characteristic()) or rng.randrange(
            _PRIME_BOUND // 2 + 1, _PRIME_BOUND, 2
        )
        if is_prime(candidate):
            yield candidate


def specialise(c: Any, prime: int, point: Mapping[str, int]) -> int:
    """The value of ``c`` at the point, modulo the prime. ``ZeroDivisionError`` on a pole."""
    ring = c.parent()
    if is_polynomial_ring(ring):
        values = [point[name] for name in ring.variable_names()]
        if not is_transcendental(ring.base_ring()):
            return specialise(ring.base_ring()(c(*map(ring.base_ring(), values))), prime, point)
        total = 0
        for exponents, coefficient in polynomial_terms(c):
            term = specialise(coefficient, prime, point)
            for value, e in zip(values, exponents):
                term = term * pow(value, e, prime) % prime
            total += term
        return total % prime
    if ring is not QQ and not is_transcendental(ring):
        return int(c) % prime
    denominator = specialise(c.denominator(), prime, point)
    if not denominator:
        raise ZeroDivisionError
    return specialise(c.numerator(), prime, point) * pow(denominator, -1, prime) % prime


def specialise_all(elements: list[Terms], prime: int, point: Mapping[str, int]) -> list[Terms]:
    """The images of the elements. A coefficient that vanishes stays, as a zero."""
    images = []
    for g in elements:
        check()
        images.append({m: specialise(c, prime, point) for m, c in g.items()})
    return images


class Places:
    """Random primes and points, and the generators there."""

    def __init__(self, field: Any, generators: list[Terms], rng: random.Random) -> None:
        self.rng, self.primes = rng, _primes_for(field, rng)
        self._generators, self._names = generators, list(indeterminates(field))
        # Small fields make up in number of checks what they lack in size.
        self.checks = -(-48 // int(field.characteristic() or 2**62).bit_length())

    def __iter__(self) -> Iterator[tuple[int, dict[str, int], list[Terms]]]:
        for prime in self.primes:
            check()
            point = {name: self.rng.randrange(prime) for name in self._names}
            try:
                images = specialise_all(self._generators, prime, point)
            except ZeroDivisionError:
                continue
            yield prime, point, images


