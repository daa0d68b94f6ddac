"""A signature algorithm of the F5 family over any field."""

from __future__ import annotations

from functools import partial
from heapq import heapify, heappop, heappush

from ..kernels import check
from ..weyl import Monomial, Terms
from .division import interreduce, remainder
from .space import Divisor, TermSpace, cofactor, divides, lcm, shifted

#: The signature m*e_j, as (key of m*lm(f_j), j, m*lm(f_j)): tuples compare in Schreyer's order.
Signature = tuple[int, int, Monomial]


class _Signed(Divisor):
    def __init__(self, space: TermSpace, terms: Terms, signature: Signature) -> None:
        super().__init__(space, terms)
        self.signature = signature
        # Of two multiples with one leading monomial, the lower ratio has the lower signature.
        self.ratio = (signature[0] - space.key(self.lead), signature[1])

    def signature_at(self, monomial: Monomial) -> Signature:
        """The signature of the multiple with this leading monomial."""
        image = shifted(self.signature[2], cofactor(monomial, self.lead))
        return self.space.key(image), self.signature[1], image


def _divides(small: Signature, large: Signature) -> bool:
    return small[1] == large[1] and divides(small[2], large[2])


def _regular_divisor(basis: list[_Signed], bound: Signature, monomial: Monomial) -> _Signed | None:
    """An element whose multiple at this monomial has a signature below the bound."""
    found = [g for g in basis if divides(g.lead, monomial)]
    best = min(found, key=lambda g: g.ratio, default=None)
    return best if best is not None and best.signature_at(monomial) < bound else None


def f5(space: TermSpace, generators: list[Terms]) -> list[Terms]:
    """The reduced basis, by at most one reduction for each signature, in increasing order."""
    basis: list[_Signed] = []
    syzygies: list[Signature] = []
    queue = [(space.key(lead), j, lead) for j, lead in enumerate(map(space.lead, generators))]
    heapify(queue)
    seen = set(queue)
    units: set[int] = set()
    # Once every e_k is a leading monomial, the submodule is everything.
    while queue and len(units) < space.rank:
        check()
        signature = heappop(queue)
        if any(_divides(known, signature) for known in syzygies):
            continue
        choose = partial(_regular_divisor, basis, signature)
        rewriters = [g for g in basis if _divides(g.signature, signature)]
        terms = generators[signature[1]]
        if rewriters:
            g = max(rewriters, key=lambda g: g.ratio)
            shift = cofactor(signature[2], g.signature[2])
            if choose(shifted(g.lead, shift)) is None:
                continue
            terms = g.times(shift)
        terms = remainder(space, terms, choose)
        if not terms:
            syzygies.append(signature)
            continue
        new = _Signed(space, terms, signature)
        for g in basis:
            if g.lead[0] == new.lead[0] and g.ratio != new.ratio:
                larger = max(g, new, key=lambda g: g.ratio).signature_at(lcm(g.lead, new.lead))
                if larger not in seen:
                    seen.add(larger)
                    heappush(queue, larger)
        basis.append(new)
        if not any(new.lead[1]):
            units.add(new.lead[0])
    return interreduce(space, basis)
