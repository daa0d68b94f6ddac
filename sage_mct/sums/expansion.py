"""The residues of a product of powers that is a Laurent polynomial, one variable at a time.

A power stays unexpanded, as that of a letter, until one of its variables has its turn. Its
coefficients in that variable then become letters in turn, if they are fewer than the variables that
they hold. So a sparse product never grows to the size of its expansion.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import prod
from operator import gt

from sage.all import PolynomialRing

from ..aliases import Exponents, Number, Polynomial, RationalFunction
from ..integrands import Ratio, Scope, as_integer, factors
from ..kernels import check
from ..operators import terms_of
from ..runtime import limits
from .powers import PowerProduct

#: The coefficients of a polynomial in one variable, by their exponents.
Slices = dict[int, Polynomial]
Turn = tuple[Polynomial, list[Polynomial]]


class LazyExpansion:
    """The coefficients of polynomials in some ``variables``, and in ``given`` polynomials."""

    def __init__(
        self, scope: Scope, variables: Sequence[Polynomial], given: Iterable[Polynomial]
    ) -> None:
        self.scope, self.variables = scope, variables
        self._parts = cache(_parts)
        waiting = [F for F in given if F not in variables]
        plans = (self._plan(waiting, x) for x in variables)
        #: Each variable in its turn, with the letters that go with it.
        _, self.turns = min(plans, key=lambda plan: plan[0], default=(0, []))
        self.letters = [F for _, letters in self.turns for F in letters]
        self.first = self.scope.ring.ngens()
        self.ring = PolynomialRing(self.scope.numbers, self.first + len(self.letters), "z")
        #: The powers of each letter so far.
        self.known = {
            F: [{0: self.ring.one()}, {e: self._spelt(c) for e, c in _slices(F, x).items()}]
            for x, letters in self.turns
            for F in letters
        }

    def _plan(self, waiting: list[Polynomial], x: Polynomial) -> tuple[int, list[Turn]]:
        """The turns, chosen greedily after that of ``x``, and a measure of their work.

        The work is exponential in the number of *live* letters and variables, whose exponents vary.
        """
        left, live, cost = list(self.variables), set[Polynomial](), 0
        turns: list[Turn] = []

        def after(y: Polynomial) -> set[Polynomial]:
            return {p for p in live if not p.degree(y)} | set(self._remains(waiting, y))

        while left:
            x = min(left, key=lambda y: len(after(y))) if turns else x
            live = after(x)
            # To expand letters into their variables costs as much again for each term.
            is_expanded = any(F.degree(x) for F in waiting) and live <= set(left)
            cost += 10 ** (len(live) * (1 + is_expanded))
            left.remove(x)
            turns.append((x, [F for F in waiting if F.degree(x)]))
            new = [p for p in self._remains(waiting, x) if p not in left and p not in waiting]
            waiting = [F for F in waiting if not F.degree(x)] + new
        return cost, turns

    def _remains(self, letters: Sequence[Polynomial], x: Polynomial) -> list[Polynomial]:
        """The letters and variables in the coefficients in ``x`` of some letters."""
        support = self.scope.support
        parts = dict.fromkeys(p for F in letters if F.degree(x) for p in self._parts(F, x))
        wide = [p for p in parts if len(support(p)) > 1]
        if len(wide) < len({y for p in wide for y in support(p)}):
            return [*wide, *dict.fromkeys(y for p in parts if p not in wide for y in support(p))]
        return list(dict.fromkeys(y for p in parts for y in support(p)))

    def lifted(self, f: Polynomial) -> Polynomial:
        return self.ring({(*m, *[0] * len(self.letters)): c for m, c in terms_of(f).items()})

    def letter(self, F: Polynomial) -> Polynomial:
        if F not in self.letters:
            return self.lifted(F)
        return self.ring.gen(self.first + self.letters.index(F))

    def _spelt(self, f: Polynomial) -> Polynomial:
        return prod((self.letter(p) ** k for p, k in factors(f)), start=self.ring(f.lc()))

    def residue(self, product: PowerProduct, n: int) -> RationalFunction:
        """That of a product of the given polynomials, without the constant that it leaves out."""
        exponents = {F: as_integer(product.at(n, s)) or 0 for F, s in product.powers.items()}
        wanted = {x: -1 - exponents.pop(x, 0) for x in product.variables}
        numerator, denominator = Ratio.of(product.at(n, product.numerator))
        f = self.lifted(numerator) * prod(self.letter(F) ** k for F, k in exponents.items())
        return self.coefficient(f, wanted) * product.ratio**n / denominator

    def coefficient(self, f: Polynomial, wanted: Mapping[Polynomial, int]) -> Polynomial:
        """That of these powers of the variables, in a polynomial in them and in the letters."""
        tops = tuple(wanted.get(x, 0) for x in self.scope.variables)
        for x, letters in self.turns:
            places = [self.first + self.letters.index(F) for F in letters]
            groups = _grouped(f, [*places, self.scope.variables.index(x)], tops)
            f = self._expanded(groups, letters, wanted[x], wanted[x]).get(wanted[x], 0 * f)
        return self.scope.ring({m[: self.first]: c for m, c in terms_of(f).items()})

    def _expanded(
        self, groups: dict[Exponents, Polynomial], letters: Sequence[Polynomial], low: int, top: int
    ) -> Slices:
        """The coefficients from ``low`` to ``top``. A key is of the letters, then the variable."""
        if not letters:
            return {e: f for (e,), f in groups.items()}
        by_power: dict[int, dict[Exponents, Polynomial]] = {}
        for m, f in groups.items():
            by_power.setdefault(m[0], {})[m[1:]] = f
        total: Slices = {}
        for k, rest in by_power.items():
            inner = self._expanded(rest, letters[1:], 0, top)
            _add_product(total, inner, self._power(letters[0], k), range(low, top + 1))
        return total

    def _power(self, F: Polynomial, k: int) -> Slices:
        known = self.known[F]
        while len(known) <= k:
            count = sum(f.number_of_terms() for f in known[-1].values())
            limits.require("terms", count, "the number of terms of a power")
            found: Slices = {}
            _add_product(found, known[-1], known[1], range(len(known) * max(known[1]) + 1))
            known.append(found)
        return known[k]


def _slices(F: Polynomial, x: Polynomial) -> Slices:
    return {e: c for e in range(F.degree(x) + 1) if (c := F.coefficient({x: e}))}


def _parts(F: Polynomial, x: Polynomial) -> list[Polynomial]:
    return [p for c in _slices(F, x).values() for p, _ in factors(c)]


def _grouped(f: Polynomial, places: Sequence[int], tops: Exponents) -> dict[Exponents, Polynomial]:
    """The coefficients in the generators at some places, without the terms past ``tops``."""
    groups: dict[Exponents, dict[Exponents, Number]] = {}
    for m, c in terms_of(f).items():
        if any(map(gt, m, tops)):
            continue
        rest = list(m)
        for i in places:
            rest[i] = 0
        groups.setdefault(tuple(m[i] for i in places), {})[tuple(rest)] = c
    return {key: f.parent()(terms) for key, terms in groups.items()}


def _add_product(total: Slices, a: Slices, b: Slices, exponents: range) -> None:
    for i, f in a.items():
        check()
        for j in b if len(b) < len(exponents) else (e - i for e in exponents):
            if j in b and i + j in exponents:
                total[i + j] = total[i + j] + f * b[j] if i + j in total else f * b[j]
