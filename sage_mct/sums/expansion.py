"""A coefficient of a product of powers of polynomials, one variable at a time.

A power stays unexpanded, as that of a letter, until one of its variables has its turn. Its
coefficients in that variable then become letters in turn, if they are fewer than the variables that
they hold. So a sparse product never grows to the size of its expansion.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, partial
from math import prod
from operator import gt
from typing import Callable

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
    """The coefficients of polynomials in some ``variables``, and in ``given`` polynomials.

    The ``poles`` may divide them. These are monic and irreducible, and not zero at the origin.
    """

    def __init__(
        self,
        scope: Scope,
        variables: Sequence[Polynomial],
        given: Iterable[Polynomial],
        poles: Collection[Polynomial] = (),
    ) -> None:
        self.scope, self.variables, self.poles = scope, variables, set(poles)
        self._parts, self._lowest = cache(_parts), cache(_lowest)
        waiting = [F for F in dict.fromkeys([*given, *poles]) if F not in variables]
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
        lowest = (self._lowest(F, x) for F in letters if F.degree(x) and F in self.poles)
        poles = [p for part in lowest for p, _ in part if support(p)]
        self.poles.update(poles)
        others = [p for p in parts if p not in poles]
        wide = [p for p in others if len(support(p)) > 1]
        if len(wide) >= len({y for p in wide for y in support(p)}):
            wide = []
        narrow = (y for p in others if p not in wide for y in support(p))
        return list(dict.fromkeys([*poles, *wide, *narrow]))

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

    def coefficient(
        self,
        f: Polynomial,
        wanted: Mapping[Polynomial, int],
        denominator: Iterable[tuple[Polynomial, int]] = (),
    ) -> RationalFunction:
        """That of some powers of the variables in f, over powers of poles and of constants."""
        tops = tuple(wanted.get(x, 0) for x in self.scope.variables)
        below, unit = Counter(dict(denominator)), self.scope.numbers.one()
        for x, letters in self.turns:
            places, top = [self.first + self.letters.index(F) for F in letters], wanted[x]
            groups = _grouped(f, [*places, self.scope.variables.index(x)], tops)
            powers: list[Callable[[int], Slices]] = []
            for F in letters:
                if e := below.pop(F, 0):
                    powers.append(cache(partial(self._quotient, F, e, top)))
                    below.update({p: k * (e + top) for p, k in self._lowest(F, x)})
                    unit /= _slices(F, x)[0].lc() ** (e + top)
                else:
                    powers.append(partial(self._power, F))
            f = _expanded(groups, powers, top, top).get(top, 0 * f)
        value = unit * self.scope.ring({m[: self.first]: c for m, c in terms_of(f).items()})
        return value / prod(p**e for p, e in below.items())

    def _quotient(self, F: Polynomial, e: int, top: int, k: int) -> Slices:
        """F^(k - e) up to the degree ``top``, times the power e + top of its first coefficient."""
        slices, found = self.known[F][1], [self.ring.one()]
        scaled = {i: c * slices[0] ** (i - 1) for i, c in slices.items() if 0 < i <= top}
        for j in range(1, top + 1):
            check()
            terms = (((k - e + 1) * i - j) * c * found[j - i] for i, c in scaled.items() if i <= j)
            found.append(sum(terms, self.ring.zero()) * ~self.scope.numbers(j))
            limits.require("terms", found[j].number_of_terms(), "the number of terms of a power")
        return {j: c * slices[0] ** (k + top - j) for j, c in enumerate(found) if c}

    def _power(self, F: Polynomial, k: int) -> Slices:
        known = self.known[F]
        while len(known) <= k:
            count = sum(f.number_of_terms() for f in known[-1].values())
            limits.require("terms", count, "the number of terms of a power")
            found: Slices = {}
            _add_product(found, known[-1], known[1], range(len(known) * max(known[1]) + 1))
            known.append(found)
        return known[k]


def _expanded(
    groups: dict[Exponents, Polynomial],
    powers: Sequence[Callable[[int], Slices]],
    low: int,
    top: int,
) -> Slices:
    """The coefficients from ``low`` to ``top``. A key is of the letters, then the variable."""
    if not powers:
        return {e: f for (e,), f in groups.items()}
    by_power: dict[int, dict[Exponents, Polynomial]] = {}
    for m, f in groups.items():
        by_power.setdefault(m[0], {})[m[1:]] = f
    total: Slices = {}
    for k, rest in by_power.items():
        _add_product(total, _expanded(rest, powers[1:], 0, top), powers[0](k), range(low, top + 1))
    return total


def _lowest(F: Polynomial, x: Polynomial) -> list[tuple[Polynomial, int]]:
    return factors(_slices(F, x)[0])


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
