"""The limit at s = 0 of the ODE of a first-order system over K(s, t), without finding that ODE.

Let L be the ODE, of order r and without content, and v the integral. Take a lattice, over the
functions that are regular at s = 0, which contains v and is stable under d/dt. Then L at s = 0
annihilates v modulo s. If the derivatives of v modulo s span r dimensions, it is the least operator
to do so. If they span fewer, their span gives a smaller lattice, and that cannot go on for ever.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence

from sage.all import QQ, PolynomialRing
from sage.structure.element import Element

from ..aliases import Field, Number, RationalFunction
from ..kernels import check, engine
from ..lifting import random_primes
from ..operators import Domain, FlatSystem, Fractions, prime_field, terms_of

#: The non-zero entries of a vector over K(t).
SparseRow = dict[int, RationalFunction]
#: A basis in reduced echelon form, by pivot.
Span = dict[int, SparseRow]


def _add(row: SparseRow, c: RationalFunction, other: SparseRow) -> None:
    check()
    for j, a in other.items():
        row[j] = row[j] + c * a if j in row else c * a
        if not row[j]:
            del row[j]


def _span(rows: Iterable[SparseRow], matrix: Sequence[SparseRow] = ()) -> Span:
    """The span of the rows, and of their derivatives if the system's ``matrix`` is given."""
    basis: Span = {}
    pending = list(map(dict, rows))
    while pending:
        row = pending.pop()
        for j in row.keys() & basis.keys():
            _add(row, -row[j], basis[j])
        if not row:
            continue
        pivot = min(row, key=lambda j: (row[j].numerator().degree(), j))
        row = {j: a / row[pivot] for j, a in row.items()}
        for other in basis.values():
            if pivot in other:
                _add(other, -other[pivot], row)
        basis[pivot] = row
        if matrix:
            pending.append({j: slope for j, a in row.items() if (slope := a.derivative())})
            for j, a in row.items():
                _add(pending[-1], a, matrix[j])
    return basis


class _Lattice:
    """The system in a basis: ``rows`` over ``denominator``, and ``start``, all by powers of s."""

    def __init__(self, system: FlatSystem) -> None:
        domain, self.size = system.domain, len(system.basis)
        self.ring = PolynomialRing(domain.ground, domain.variables[0])
        (entries, denominator), (start, scale) = system.matrices[0], system.coordinates
        self.rows = [
            self._row(entries[i : i + self.size]) for i in range(0, len(entries), self.size)
        ]
        self.denominator = {k: row[0] for k, row in self._row([denominator]).items()}
        self.start, scales = self._row(start), self._row([scale])
        self.scale = scales[min(scales)][0]

    def _row(self, entries: Sequence[RationalFunction]) -> dict[int, SparseRow]:
        parts: dict[tuple[int, int], dict[int, Number]] = {}
        for j, f in enumerate(entries):
            for (k, e), c in terms_of(f).items():
                parts.setdefault((k, j), {})[e] = c
        result: dict[int, SparseRow] = {}
        for (k, j), terms in parts.items():
            result.setdefault(k, {})[j] = self.ring.fraction_field()(self.ring(terms))
        return result

    def at(self, k: int) -> list[SparseRow]:
        """The coefficient of s^k in the numerator, over the lowest one of the denominator."""
        unit = ~self.denominator[min(self.denominator)]
        return [{j: a * unit for j, a in row.get(k, {}).items()} for row in self.rows]

    def shrink(self, basis: Span) -> None:
        """Keep the vectors of ``basis``, and multiply the other unit vectors by s."""
        tails = {i: {j: a for j, a in row.items() if j != i} for i, row in basis.items()}

        def rewritten(series: dict[int, SparseRow], shift: int) -> dict[int, SparseRow]:
            result: dict[int, SparseRow] = {}
            for k, row in series.items():
                for i in row.keys() & tails.keys():
                    _add(row, -row[i], tails[i])
                for j, a in row.items():
                    result.setdefault(k + shift - (j not in basis), {})[j] = a
            return result

        for i, tail in tails.items():
            slopes = {j: slope for j, a in tail.items() if (slope := a.derivative())}
            for k, d in self.denominator.items():
                _add(self.rows[i].setdefault(k, {}), d, slopes)
            for j, a in tail.items():
                for k, row in self.rows[j].items():
                    _add(self.rows[i].setdefault(k, {}), a, row)
        self.rows = [rewritten(row, i not in basis) for i, row in enumerate(self.rows)]
        self.start = rewritten(self.start, 0)


class _Expansions:
    """Expansions at a random value of t modulo a random prime, which show ranks cheaply."""

    def __init__(self, ground: Field, precision: int, rng: random.Random) -> None:
        for self.p in random_primes(rng):  # noqa: B020
            numbers = prime_field(self.p)
            if roots := [1] if ground is QQ else ground.polynomial().roots(numbers, False):
                break
        self.ring, self.root, self.precision = numbers["z"], roots[0], precision
        self.t = self.ring.gen() + rng.randrange(self.p)

    def _expanded(self, f: RationalFunction) -> Element:
        parts = [f.numerator().list(), f.denominator().list()]
        if f.base_ring() is not QQ:
            parts = [[self.ring(c.list())(self.root) for c in part] for part in parts]
        a, b = (self.ring(part)(self.t) for part in parts)
        return (a * b.inverse_series_trunc(self.precision)).truncate(self.precision)

    def _value(self, series: dict[int, SparseRow], s: int, lowest: int) -> SparseRow:
        total: SparseRow = {}
        for k, row in series.items():
            if weight := pow(s, k - lowest, self.p):
                _add(total, weight, {j: self._expanded(a) for j, a in row.items()})
        return total

    def order(self, lattice: _Lattice, s: int) -> int:
        """How many derivatives of the integral are independent at this value of s."""
        lowest, zero = min(lattice.denominator), self.ring.zero()
        matrix = [self._value(row, s, lowest) for row in lattice.rows]
        (d,) = self._value({k: {0: d} for k, d in lattice.denominator.items()}, s, lowest).values()
        row, values = self._value(lattice.start, s, min(lattice.start)), []
        for left in reversed(range(lattice.size)):
            values.append([int(row.get(j, zero)[0]) for j in range(lattice.size)])
            # Multiples of the derivatives by powers of d span as much as they do.
            image = {j: d * a.derivative() for j, a in row.items()}
            for j, a in row.items():
                _add(image, a, matrix[j])
            row = {j: a.truncate(left) for j, a in image.items()}
        return len(engine.echelon_form(self.p, values))


def _reached(start: SparseRow, matrix: Sequence[SparseRow]) -> set[int]:
    """The coordinates that occur in some derivative, if nothing cancels."""
    found = set(start)
    while new := {j for i in found for j in matrix[i]} - found:
        found |= new
    return found


def limit(system: FlatSystem, rng: random.Random) -> FlatSystem | None:
    """A system over K(t) with the limit for its ODE; ``None`` if no stable lattice turns up."""
    lattice, size = _Lattice(system), len(system.basis)
    point, regular = _Expansions(system.domain.ground, size, rng), min(lattice.denominator)
    order = point.order(lattice, rng.randrange(1, point.p))
    for _ in range(8 * size):
        lowest = min((k for row in lattice.rows for k in row), default=regular)
        if lowest < regular:
            lattice.shrink(_span(lattice.at(lowest)))
            continue
        matrix, start = lattice.at(regular), lattice.start[min(lattice.start)]
        if len(reached := _reached(start, matrix)) < order:
            lattice.shrink({j: {} for j in reached})
            continue
        if point.order(lattice, 0) < order:
            lattice.shrink(_span([start], matrix))
            continue
        domain, zero = Domain.of([lattice.ring], system.domain.variables), lattice.scale * 0
        entries = domain.clear(row.get(j, zero) for row in matrix for j in range(size))
        coordinates = domain.clear(start.get(j, zero) / lattice.scale for j in range(size))
        return FlatSystem(system.basis, domain, [Fractions(*entries)], Fractions(*coordinates))
    return None
