"""Gröbner bases over QQ, Q(t) and GF(p)(t), from their images over prime fields."""

from __future__ import annotations

import logging
import random
from collections.abc import Sequence
from itertools import islice
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, lcm

from ..kernels import check
from ..operators import ground, indeterminates
from ..weyl import Monomial, Terms
from .compiled import Planner
from .lifting import Lift
from .places import Places, can_specialise, specialise
from .space import TermSpace

_log = logging.getLogger(__name__)

_ATTEMPTS = 8


def can_lift(field: Any, generators: Sequence[Terms] = ()) -> bool:
    return len(indeterminates(field)) <= 1 and can_specialise(field, generators)


def probable_leads(space: TermSpace, generators: list[Terms], rng: random.Random) -> list[Monomial]:
    """The leading monomials of the basis: the first that enough random places agree on."""
    places, planner = Places(space.field, generators, rng), Planner(space, None)
    seen: list[list[Monomial]] = []
    while not seen or seen.count(seen[-1]) <= places.checks:
        prime, _, images = next(places)
        seen.append([next(iter(g)) for g in planner.basis(prime, images)])
    return seen[-1]


def multimodular_basis(
    space: TermSpace, generators: list[Terms], algorithm: str | None, rng: random.Random
) -> list[Terms] | None:
    """The reduced basis; ``None`` if each attempt met an unlucky place, as small fields may.

    One full computation leaves a trace, which gives the images at other places. Whatever is lifted
    from these must equal the result of a full computation at a fresh place.
    """
    coefficients = _Rationals() if space.field is QQ else _Functions(space.field, rng)
    generators = [coefficients.cleared(g) for g in generators]
    places, planner = Places(space.field, generators, rng), Planner(space, algorithm)
    for prime, _, images in islice(places, _ATTEMPTS):
        traced = planner.traced_basis(prime, images)
        vectors = _lift(traced, coefficients, generators, places)
        if vectors is not None:
            basis = [coefficients.element(g, v) for g, v in zip(traced.basis, vectors)]
            if _confirmed(basis, planner, places):
                return basis
        _log.debug("an unlucky prime or point: the Gröbner basis starts again")
    return None


def _lift(
    traced: Any, coefficients: Any, generators: list[Terms], places: Places
) -> list[list[int]] | None:
    """For each element of the basis, a vector of integers. ``None`` if the trace is unlucky."""
    given = [coefficients.integers(c) for g in generators for c in g.values()]
    if coefficients.characteristic:
        return coefficients.images(traced, places.prime(), given)
    lifts = [Lift() for _ in traced.basis]
    credit = 2
    while any(lift.integers is None for lift in lifts):
        prime = places.prime()
        images = coefficients.images(traced, prime, given)
        credit += -1 if images is None else 1
        if not credit:
            return None
        for lift, image in zip(lifts, images or ()):
            lift.add(prime, image)
    return [lift.integers or [] for lift in lifts]


def _confirmed(basis: list[Terms], planner: Planner, places: Places) -> bool:
    for prime, point, images in islice(places, places.checks):
        try:
            ours = [{m: c for m, c in g.items() if c} for g in specialise(basis, prime, point)]
        except ZeroDivisionError:
            return False
        if ours != planner.basis(prime, images):
            return False
    return True


class _Rationals:
    """Coefficients in QQ. An element is the vector of its coefficients."""

    characteristic = 0

    def cleared(self, terms: Terms) -> Terms:
        scale = lcm([c.denominator() for c in terms.values()])
        return {m: c * scale for m, c in terms.items()}

    def integers(self, c: Any) -> Any:
        return int(c)

    def images(self, traced: Any, prime: int, given: list[Any]) -> list[list[int]] | None:
        values = traced.replay(prime, [c % prime for c in given])
        if values is None:
            return None
        stream = iter(values)
        return [list(islice(stream, len(g))) for g in traced.basis]

    def element(self, support: Terms, vector: list[int]) -> Terms:
        check()
        lead = ZZ(vector[0])
        return {m: ZZ(c) / lead for m, c in zip(support, vector) if c}


class _Functions:
    """Coefficients in Q(t) or GF(p)(t). An element is its numerators, put end to end."""

    def __init__(self, field: Any, rng: random.Random) -> None:
        self.characteristic = int(field.characteristic())
        self._field, self._rng = field, rng
        (name,) = indeterminates(field)
        self._over_field = PolynomialRing(ground(field).fraction_field(), name)
        self._integral = self._over_field if self.characteristic else PolynomialRing(ZZ, name)

    def cleared(self, terms: Terms) -> Terms:
        """A multiple with coefficients in ZZ[t] or GF(p)[t]."""
        ring = self._over_field
        parts = {m: (ring(c.numerator()), ring(c.denominator())) for m, c in terms.items()}
        common = lcm([denominator for _, denominator in parts.values()])
        whole = {m: above * (common // below) for m, (above, below) in parts.items()}
        scale = lcm([f.denominator() for f in whole.values()])
        return {m: self._integral(f * scale) for m, f in whole.items()}

    def integers(self, c: Any) -> Any:
        return list(map(int, c.list()))

    def images(self, traced: Any, prime: int, given: list[Any]) -> list[list[int]] | None:
        polynomials = [[c % prime for c in f] for f in given]
        return traced.interpolate(prime, polynomials, self._rng.getrandbits(64))

    def element(self, support: Terms, vector: list[int]) -> Terms:
        length, ring = len(vector) // len(support), self._field.ring()
        lead = ring(self._integral(vector[:length]))
        result = {}
        for i, m in enumerate(support):
            check()
            result[m] = ring(self._integral(vector[i * length : (i + 1) * length])) / lead
        return {m: c for m, c in result.items() if c}
