"""Critical pairs, under the criteria that hold in Weyl algebras."""

from __future__ import annotations

from typing import NamedTuple

from ..kernels import check
from ..weyl import Monomial, Terms, accumulate
from .space import Divisor, TermSpace, divides, lcm


class Pair(NamedTuple):
    sugar: int
    key: int
    lcm: Monomial
    first: int
    second: int


def degree(space: TermSpace, terms: Terms) -> int:
    return max(map(space.degree, terms))


class Pairs:
    """A growing basis and its pending pairs, updated as by Gebauer and Möller.

    The chain criterion holds as it stands. The product criterion needs elements that commute.
    """

    def __init__(self, space: TermSpace) -> None:
        self.space = space
        self.elements: list[Divisor] = []
        self.pending: list[Pair] = []
        self._minimal: list[int] = []
        self._excess: list[int] = []
        self._generators: list[set[int]] = []
        self._divisors: dict[Monomial, Divisor | None] = {}

    def divisor(self, monomial: Monomial) -> Divisor | None:
        """The shortest element that reduces the monomial."""
        if monomial not in self._divisors:
            found = [g for g in self.basis() if divides(g.lead, monomial)]
            self._divisors[monomial] = min(found, key=lambda g: len(g.terms), default=None)
        return self._divisors[monomial]

    def basis(self) -> list[Divisor]:
        return [self.elements[i] for i in self._minimal]

    def insert(self, terms: Terms, sugar: int) -> None:
        g, new = Divisor(self.space, terms), len(self.elements)
        self.elements.append(g)
        self._divisors.clear()
        self._excess.append(max(sugar, degree(self.space, terms)) - self.space.degree(g.lead))
        self._generators.append({i for _, e in terms for i, power in enumerate(e) if power})
        self.pending = [pair for pair in self.pending if not self._chained(pair, g.lead)]
        peers = [i for i in self._minimal if self.elements[i].lead[0] == g.lead[0]]
        candidates = [(self._pair(i, new), self._needless(i, new)) for i in peers]
        kept: list[Monomial] = []
        for pair, needless in sorted(candidates, key=lambda c: (c[0].key, not c[1], c[0].sugar)):
            check()
            if not any(divides(other, pair.lcm) for other in kept):
                kept.append(pair.lcm)
                if not needless:
                    self.pending.append(pair)
        self._minimal = [i for i in self._minimal if not divides(g.lead, self.elements[i].lead)]
        self._minimal.append(new)

    def difference(self, pair: Pair) -> Terms:
        """The S-polynomial."""
        first, second = (self.elements[i].lifted(pair.lcm) for i in (pair.first, pair.second))
        return accumulate(dict(first), ((m, -c) for m, c in second.items()))

    def take_one(self) -> Pair:
        pair = min(self.pending)
        self.pending.remove(pair)
        return pair

    def take_lowest(self) -> list[Pair]:
        """Remove and return all the pairs of least sugar."""
        sugar = min(self.pending).sugar
        lowest = [pair for pair in self.pending if pair.sugar == sugar]
        self.pending = [pair for pair in self.pending if pair.sugar > sugar]
        return lowest

    def _pair(self, i: int, j: int) -> Pair:
        top = lcm(self.elements[i].lead, self.elements[j].lead)
        sugar = self.space.degree(top) + max(self._excess[i], self._excess[j])
        return Pair(sugar, self.space.key(top), top, i, j)

    def _chained(self, pair: Pair, lead: Monomial) -> bool:
        ends = (self.elements[pair.first].lead, self.elements[pair.second].lead)
        return divides(lead, pair.lcm) and all(lcm(end, lead) != pair.lcm for end in ends)

    def _needless(self, i: int, j: int) -> bool:
        """Whether the leading monomials are coprime and the elements plainly commute."""
        n = self.space.n
        return (
            self.space.rank == 1
            and not self.space.twist
            and not any(map(min, self.elements[i].lead[1], self.elements[j].lead[1]))
            and all((v + n) % (2 * n) not in self._generators[j] for v in self._generators[i])
        )
