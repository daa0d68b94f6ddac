"""First-order systems as plain data: the form in which the solver's two stages meet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..aliases import Field, Polynomial
from ..kernels import check
from .domain import Domain


class Fractions(NamedTuple):
    """A vector, or a matrix row after row, as flat polynomials over a common denominator."""

    numerators: list[Polynomial]
    denominator: Polynomial

    def moved(self, domain: Domain) -> Fractions:
        numerators = [domain.polynomial(p) for p in self.numerators]
        return Fractions(numerators, domain.polynomial(self.denominator))

    def in_lowest_terms(self, domain: Domain) -> Fractions:
        common = self.denominator
        for f in filter(None, self.numerators):
            if common.is_constant():
                break
            check()
            common = domain.gcd(common, f)
        if common.is_constant():
            return self
        numerators = [domain.quotient(f, common) for f in self.numerators]
        return Fractions(numerators, domain.quotient(self.denominator, common))


@dataclass(frozen=True, eq=False)
class FlatSystem:
    """A matrix for each variable of the domain, and the coordinates of one integral."""

    #: A label for each unknown. The solver's are pairs of a component and exponents.
    basis: Sequence[Any]
    domain: Domain
    matrices: Sequence[Fractions]
    coordinates: Fractions
    proved: bool = False
    #: Where users see the entries, if not among the fractions of the flat ring.
    field: Field | None = None

    def restricted(self, name: str) -> FlatSystem:
        """The system in one of its variables. The others become constants."""
        ours = self.domain
        rings = [ours.ring if self.field is None else self.field]
        domain = Domain.of(rings, [name], ours.shifts & {name}, ours.meanings)
        matrix = self.matrices[ours.variables.index(name)].moved(domain)
        coordinates = self.coordinates.moved(domain)
        return replace(self, domain=domain, matrices=[matrix], coordinates=coordinates)

    def modulo(self, p: int) -> FlatSystem | None:
        """The image of a system over the rationals; ``None`` if ``p`` divides a denominator."""
        domain, images = self.domain.modulo(p), []
        for given, common in (*self.matrices, self.coordinates):
            *numerators, denominator = map(domain.ring, self.domain.primitive([*given, common]))
            if not denominator:
                return None
            images.append(Fractions(numerators, denominator).in_lowest_terms(domain))
        return FlatSystem(self.basis, domain, images[:-1], images[-1], self.proved)
