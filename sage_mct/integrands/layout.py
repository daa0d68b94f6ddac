"""Which extra variables a summand needs. Each one multiplies the size of the linear system."""

from __future__ import annotations

import math
from itertools import combinations, groupby

from sage.all import QQ

from ..aliases import Polynomial
from .ring import Ratio, Scope
from .shapes import ordered
from .special import Function, symmetric_power
from .summands import Multiplier, Summand

# A pole of high order gets a variable, or the relations that it brings at infinity come too late.
_MOST_ZEROS = 4


def split_off(p: Polynomial, f: Polynomial) -> tuple[int, Polynomial]:
    """The multiplicity of ``p`` in the non-zero polynomial ``f``, and what is left."""
    count = 0
    while p.divides(f):
        count, f = count + 1, f // p
    return count, f


class Layout:
    """The summand as ``element`` times a generator: the exponential, ``powers`` and ``functions``.

    A fixed polynomial in one variable x needs no other: its power is part of the generator, and the
    derivative in x is multiplied by it. ``scales`` holds these multipliers. Each list in
    ``inverses`` shares a variable for the inverse of its product.
    """

    def __init__(self, scope: Scope, summand: Summand) -> None:
        self.exponential, self.powers = summand.exponential, dict(summand.powers)
        self.functions, self.element = _without_repeats(summand)
        self.scales = dict.fromkeys(scope.variables, scope.ring.one())
        poles, inverted = summand.poles(scope), summand.inverted()
        groups: dict[tuple[object, ...], list[Polynomial]] = {}
        for p in dict.fromkeys([*poles, *summand.walls]):
            support = tuple(x for x in scope.variables if p.degree(x))
            fixed = len(support) == 1 and not any(p.degree(t) for t in scope.parameters)
            fixed = fixed and not any(map(p.divides, inverted))
            if fixed and (p not in poles or self._absorb(p, support[0])):
                self.scales[support[0]] *= p
            elif p in poles:
                groups.setdefault(support, []).append(p)
            else:
                one = Ratio.of(scope.ring.one())
                self.functions.append(Function("heaviside", Ratio.of(p), (((1, 1), one),), one[0]))
        self.inverses: list[list[Polynomial]] = []
        for support, group in groups.items():
            self.inverses += [group] if len(group) > len(support) else [[p] for p in group]
        self.products: list[Polynomial] = [math.prod(group) for group in self.inverses]
        monomials = {monomial for monomial, _ in self.element}
        divisors = {d for m in monomials for k in range(len(m) + 1) for d in combinations(m, k)}
        self.components = sorted(ordered(divisors), key=len)

    def _absorb(self, p: Polynomial, x: Polynomial) -> bool:
        """Move the power of ``p`` from the element to the generator, if that is wise."""
        parts = map(Ratio.of, self.element.values())
        k = min(split_off(p, a)[0] - split_off(p, b)[0] for a, b in parts)
        if p not in self.powers:
            k = min(k, -1)
        # A symbolic exponent in x leaves no late relation at infinity.
        generic = any(q.degree(x) and s not in QQ for q, s in self.powers.items())
        if k < -1 and -k * p.degree(x) > _MOST_ZEROS and p != x and not generic:
            return False
        self.powers[p] = self.powers.get(p, 0) + k
        self.element = {key: c * p**-k for key, c in self.element.items()}
        return True


def _without_repeats(summand: Summand) -> tuple[list[Function], Multiplier]:
    """The functions, with one for each power of a function whose equation can be trusted."""
    functions, kept = [], []
    for g, group in groupby(enumerate(summand.functions), key=lambda pair: pair[1]):
        places = [j for j, _ in group]
        plain = len(places) > 1 and not any(k[j] for _, k in summand.element for j in places)
        if plain and (power := symmetric_power(g, len(places))):
            g, places = power, places[:1]
        functions += [g] * len(places)
        kept += places
    return functions, {(m, tuple(k[j] for j in kept)): c for (m, k), c in summand.element.items()}
