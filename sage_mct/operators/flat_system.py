"""First-order systems as plain data: the form in which the solver's two stages meet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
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
        common, given = self.denominator, self.numerators
        # Often only a few entries of a large matrix have some pole. Their sum has it too.
        for f in filter(
            None, [sum(given), *given] if len(domain.names) == 1 < len(given) else given
        ):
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


def direct_sum(systems: Sequence[FlatSystem], domain: Domain | None = None) -> FlatSystem:
    """The system of the sum of the integrals, over a domain that contains theirs and ``domain``.

    They have the same variables. A label is the number of a system, with a label of that system.
    """
    first = systems[0].domain if domain is None else domain
    joined = reduce(Domain.joined, (system.domain for system in systems), first)
    basis = [(i, label) for i, system in enumerate(systems) for label in system.basis]
    size, matrices = len(basis), []
    for k in range(len(joined.variables)):
        blocks, common = _over_one_denominator([s.matrices[k] for s in systems], joined)
        entries, corner = [joined.ring.zero()] * size**2, 0
        for system, block in zip(systems, blocks):
            width = len(system.basis)
            for place, f in enumerate(block):
                entries[corner + place // width * size + place % width] = f
            corner += width * (size + 1)
        matrices.append(Fractions(entries, common))
    blocks, common = _over_one_denominator([system.coordinates for system in systems], joined)
    coordinates = Fractions([f for block in blocks for f in block], common)
    return FlatSystem(basis, joined, matrices, coordinates, all(s.proved for s in systems))


def _over_one_denominator(
    parts: Sequence[Fractions], domain: Domain
) -> tuple[list[list[Polynomial]], Polynomial]:
    parts, common = [part.moved(domain) for part in parts], domain.ring.one()
    for _, d in parts:
        common *= domain.quotient(d, domain.gcd(common, d))
    scales = [domain.quotient(common, d) for _, d in parts]
    return [[f * scale for f in part.numerators] for part, scale in zip(parts, scales)], common
