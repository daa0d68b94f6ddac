"""Multivariate gcd and exact division through one variable, for fields where Sage has neither."""

from __future__ import annotations

import itertools
import math
import random

from sage.all import PolynomialRing

from ..aliases import Polynomial
from ..kernels import check


class _Substitution:
    """Kronecker's substitution, which is one to one on the divisors of the given polynomials."""

    def __init__(self, *polynomials: Polynomial) -> None:
        self.ring = polynomials[0].parent()
        self.sizes = [int(max(ds)) + 1 for ds in zip(*(p.degrees() for p in polynomials))]
        self.steps = [math.prod(self.sizes[:i]) for i in range(len(self.sizes))]

    def pack(self, p: Polynomial) -> Polynomial:
        terms = {sum(e * s for e, s in zip(es, self.steps)): c for es, c in p.dict().items()}
        return PolynomialRing(self.ring.base_ring(), "x")(terms)

    def unpack(self, p: Polynomial) -> Polynomial:
        digits = list(zip(self.steps, self.sizes))
        return self.ring({tuple(e // s % n for s, n in digits): c for e, c in p.dict().items()})


def quotient(a: Polynomial, b: Polynomial) -> Polynomial:
    """The quotient of ``a`` by ``b``, if ``b`` divides it."""
    substitution = _Substitution(a, b)
    return substitution.unpack(substitution.pack(a) // substitution.pack(b))


def gcd(a: Polynomial, b: Polynomial) -> Polynomial:
    """A greatest common divisor.

    The gcd of the images is a multiple of the image of the gcd, so it is right if it comes from a
    common divisor. In a large field it does after almost any translation of the variables.
    """
    ring, rng = a.parent(), random.Random(0)
    field, gens = ring.base_ring(), ring.gens()
    for attempt in itertools.count():
        check()
        digits = range(field.degree() if field.is_finite() else 1)
        offsets = [
            sum(rng.randint(0, 9**attempt - 1) * field.gen() ** k for k in digits) for _ in gens
        ]
        moved = [ring(p([x + r for x, r in zip(gens, offsets)])) for p in (a, b)]
        substitution = _Substitution(*moved)
        common = substitution.unpack(substitution.pack(moved[0]).gcd(substitution.pack(moved[1])))
        if common.is_constant() or all(quotient(p, common) * common == p for p in moved):
            return ring(common([x - r for x, r in zip(gens, offsets)]))
