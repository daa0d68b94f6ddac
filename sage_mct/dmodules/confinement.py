"""Confinement (section 3.3 of the paper), and the choice of its margin."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import comb, isqrt

from ..groebner import TermSpace, dimension, shifted
from ..kernels import check
from ..runtime import limits
from ..weyl import Action, Monomial, Terms
from .reduction import Echelon, Reduction, modulo_derivatives

# The search for a late relation stops at the degree that has this many monomials below it.
_RESONANCE_MONOMIALS = 500
# How far past the degree of its data a module that is not holonomic may go before it is refused.
_PATIENCE = 12
# The size of echelon basis up to which further steps of the margin cost little.
_CHEAP_ROWS = 40


@dataclass
class Confinement:
    """An effective confinement, with the images that section 5.2 keeps."""

    s: int
    rho: int
    eta: Monomial
    B: list[Monomial]
    #: [a]_eta for each element a.
    reduced: list[Terms]
    #: [L(m)]_eta for each action L, then each m in B.
    images: list[dict[Monomial, Terms]]
    echelon: Echelon


def largest_monomial(space: TermSpace, s: int) -> Monomial:
    """The largest monomial of degree ``s``: a power of one generator, in the last position."""
    size = 2 * space.n
    powers = (tuple(s * (i == j) for j in range(size)) for i in range(size))
    return max(((space.rank - 1, e) for e in powers), key=space.key, default=(space.rank - 1, ()))


class Confiner:
    """Algorithm 3 for some elements and actions. A restart reuses every reduced form."""

    def __init__(
        self,
        reduction: Reduction,
        elements: Sequence[Terms],
        actions: Sequence[Action],
        useless: Iterable[Monomial] = (),
    ) -> None:
        self._reduction, self._space = reduction, reduction.space
        self._actions = actions
        self._elements = [reduction.reduced_form(a) for a in elements]
        self._images: list[dict[Monomial, Terms]] = [{} for _ in actions]
        self._echelon = Echelon(reduction, useless)
        data = [*elements, *(g.terms for g in reduction.G), *(r for L in actions for r in L.rows)]
        self._degree = max((sum(e) for terms in data for _, e in terms), default=0)

    def confinement(self, rho: int, s: int = 0) -> Confinement:
        """Algorithm 3, from degree ``s`` on."""
        s = max(s, rho)
        give_up = s + self._degree + _PATIENCE
        while not (found := self.attempt(s, rho)):
            s += 1
            if s == give_up:
                self._require_holonomic(s)
        return found

    def settled(self, rho: int | None = None) -> Confinement:
        """A confinement between whose monomials a wider margin finds no relation."""
        rho = _natural_margin(self._reduction) if rho is None else rho
        found = self.confinement(rho, _resonance(self._reduction))
        while steps := self._steps_to_a_relation(found):
            rho += steps
            found = self.confinement(rho, found.s + steps)
        return found

    def _steps_to_a_relation(self, found: Confinement) -> int:
        """By how much eta must grow to reduce a monomial of B; 0 if the search finds none.

        One step is always tried. Relations tend to come a degree of G apart, so the search goes on
        for twice as many steps while they are cheap.
        """
        if not found.B or not self._reduction.G_prime:
            return 0
        p = self._space.field.characteristic()
        for steps in range(1, 2 * max(sum(g.lead[1]) for g in self._reduction.G) + 1):
            self._raise_to(found.s + steps)
            if not self._echelon.rows.keys().isdisjoint(found.B):
                return steps
            if len(self._echelon.rows) > _CHEAP_ROWS or found.s + steps + 1 == p:
                break
        return 0

    def vanishing(self, a: Terms) -> Echelon:
        """An echelon basis that reduces [a] to zero; ``a`` must be known to lie in S + dW^r."""
        rest, s = self._reduction.reduced_form(a), 0
        while rest := self._echelon.reduce(rest):
            s += 1
            self._raise_to(s)
        return self._echelon

    def attempt(self, s: int, rho: int) -> Confinement | None:
        """One pass of the main loop; ``None`` where the paper starts again with s + 1."""
        eta = self._raise_to(s)
        reduced = [self._echelon.reduce(a) for a in self._elements]
        images: list[dict[Monomial, Terms]] = [{} for _ in self._actions]
        B: set[Monomial] = set()
        Q = {m for a in reduced for m in a}
        while Q - B:
            m = max(Q - B, key=lambda m: sum(m[1]))
            if sum(m[1]) > s - rho:
                return None
            for L, known, image in zip(self._actions, self._images, images):
                if m not in known:
                    known[m] = self._reduction.reduced_form(L.linear({m: self._space.field(1)}))
                image[m] = self._echelon.reduce(known[m])
                Q.update(image[m])
            B.add(m)
            limits.require("columns", len(B), "the number of monomials in the confinement")
        return Confinement(
            s, rho, eta, sorted(B, key=self._space.key), reduced, images, self._echelon
        )

    def _raise_to(self, s: int) -> Monomial:
        check()
        p = self._space.field.characteristic()
        if 0 < p <= s:
            raise ValueError(
                f"the characteristic {p} is too small: the reduction reaches degree {s}, and "
                f"x^{p - 1} is not a derivative; use a larger prime"
            )
        limits.require("exponent", s, "the degree of eta")
        eta = largest_monomial(self._space, s)
        self._echelon.extend(eta)
        return eta

    def _require_holonomic(self, s: int) -> None:
        space = self._space
        if dimension([g.lead for g in self._reduction.G], space.n, space.rank) > space.n:
            raise ValueError(
                f"the module is not holonomic, and its confinement is still open at degree {s}"
            )


def _rise(exponents: tuple[int, ...]) -> int:
    """How much the monomial x^a d^b raises the degree of a polynomial: |a| - |b|."""
    return 2 * sum(exponents[: len(exponents) // 2]) - sum(exponents)


def _natural_margin(reduction: Reduction) -> int:
    """The most that RRem lowers the degree of a multiple x^gamma g.

    With a smaller margin, even relations that need no cancellation lie beyond eta.
    """
    drops = (sum(g.lead[1]) - max(_rise(e) for _, e in g.terms) for g in reduction.G_prime)
    return max([1, *drops])


def _resonance(reduction: Reduction) -> int:
    """The last degree, within reach, at which RRem cancels the top of some x_i^k g.

    These k are integer roots of indicial polynomials at infinity. Each may give a relation between
    monomials of low degree, which no small margin would find.
    """
    n, p = reduction.space.n, int(reduction.space.field.characteristic())
    reach = sum(comb(k + n, n) <= _RESONANCE_MONOMIALS for k in range(_RESONANCE_MONOMIALS))
    # Modulo p every fraction is an integer, but not a small one.
    reach = min(reach, isqrt(p // 2)) if p else reach
    last = 0
    for g in reduction.G_prime:
        rise = max(_rise(e) for _, e in g.terms)
        top = {m: c for m, c in g.terms.items() if _rise(m[1]) == rise}
        for i in range(n):
            roots = []
            for k in range(reach):
                check()
                power = tuple(k * (i == j) for j in range(2 * n))
                if not modulo_derivatives({shifted(m, power): c for m, c in top.items()}, n):
                    roots.append(k)
            if 0 < len(roots) < reach:
                last = max(last, roots[-1] + sum(g.lead[1]))
    return last
