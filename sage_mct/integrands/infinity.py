"""A sufficient test that the integral over a region gets no boundary term from infinity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from sage.all import QQ, QQbar, vector
from sage.structure.element import Element

from ..aliases import Number, Polynomial, RationalFunction
from .polytopes import inequalities
from .ring import Ratio, Scope
from .summands import Summand

# Every solution of their equations is exponential at infinity, unlike erf, which has a limit.
_WAVES = ("airy", "bessel", "hankel")
# These grow no faster than a power along the real axis.
_MODERATE = ("erf[", "erfc[", "airy_ai", "bessel_J", "bessel_Y", "sin_integral", "cos_integral")


class _Term(NamedTuple):
    """The exponents of the unbounded variables; ``sign`` is 0 unless the rest is a real number."""

    exponents: list[int]
    sign: int
    coefficient: RationalFunction


def vanishes_at_infinity(scope: Scope, summand: Summand) -> bool:
    """Whether the region is bounded, or a phase of the integrand grows in it; in doubt, False.

    Variables that occur in no wall and no delta run over a cycle, and do not count.
    """
    deltas = summand.deltas()
    sides = [sign * p for p, sign in summand.walls.items()] + deltas + [-F for F in deltas]
    free = [i for i, x in enumerate(scope.variables) if any(p.degree(x) > 0 for p in sides)]
    free = _unbounded(scope, sides, free)
    if not free or len(free) == 1 and _has_phase(scope, summand, scope.variables[free[0]]):
        return True
    for g in summand.functions:
        moderate = g.is_delta() or g.name.startswith(_MODERATE) and scope.is_real(g.argument.value)
        if not moderate and any(p.degrees()[i] for p in g.argument for i in free):
            return False
    # If the exponent is bounded below only on bounded sets, it falls like a power of the distance.
    return any(not _unbounded(scope, [*sides, Q], free) for Q in _real_parts(scope, summand))


def _has_phase(scope: Scope, summand: Summand, x: Polynomial) -> bool:
    """Whether some factor is exponential in ``x``, at a rate that the others cannot cancel."""
    factors = [(Ratio.of(summand.exponential), True)]
    factors += [(g.argument, g.name.startswith(_WAVES)) for g in summand.functions]
    rates = []
    for ratio, is_wave in factors:
        if ratio.numerator.degree(x) > ratio.denominator.degree(x):
            top, bottom = (p.coefficient({x: p.degree(x)}) for p in ratio)
            rates.append((Ratio.of(top / bottom), ratio, is_wave))
    if any(scope.has_variables(rate.value) for rate, _, _ in rates):
        return False
    for k, (rate, _, is_wave) in enumerate(rates):
        others = [p for j, (_, ratio, _) in enumerate(rates) if j != k for p in ratio]
        own = {a for p in rate for a in p.variables()} - {a for p in others for a in p.variables()}
        if is_wave and (own or not others):
            return True
    return False


def _real_parts(scope: Scope, summand: Summand) -> Iterator[RationalFunction]:
    """The real part of a polynomial exponent, at a few values of the parameters and constants."""
    numerator, denominator = Ratio.of(summand.exponential)
    if scope.has_variables(denominator) or not scope.has_variables(numerator):
        return
    count = scope.ring.ngens() - len(scope.variables)
    for scale in map(QQ, (16, (1, 16), -16, (-1, 16))):
        point = [*scope.variables, *(scope.ring(scale * (k + 3) / (k + 2)) for k in range(count))]
        if below := scope.ring(denominator(point)).constant_coefficient():
            Q = scope.ring(numerator(point)) * ~below
            yield scope.ring({m: _real_part(c) for m, c in Q.dict().items()})


def _real_part(c: Number) -> Number:
    real = c if c in QQ else QQbar(c).real()
    return QQ(real) if real in QQ else c


def _unbounded(scope: Scope, sides: Sequence[Polynomial], free: list[int]) -> list[int]:
    """Those ``free`` variables that may be unbounded where all ``sides`` are bounded below."""
    sides = [*sides, *(p + q for p, q in combinations(sides, 2) if p.degree() + q.degree() > 2)]
    while free and (bounded := _bounded(scope, sides, free)):
        free = [i for i in free if i not in bounded]
    return free


def _bounded(scope: Scope, sides: Sequence[Polynomial], free: list[int]) -> set[int]:
    """Some ``free`` variables that are bounded, given that all the other variables are."""
    normals = []
    for p in sides:
        terms = [
            _Term([m[i] for i in free], scope.sign(c) * (sum(m) == sum(m[i] for i in free)), c)
            for m, c in p.dict().items()
            if any(m[i] for i in free)
        ]
        if terms and all(sum(m) == 1 and sign and c in QQ for m, sign, c in terms):
            normal: Element = sum(vector(QQ, m) * QQ(c) for m, _, c in terms)
            normals.append(tuple(map(int, normal * normal.denominator())))
        elif terms and (degrees := _ellipsoid(terms)):
            return {free[j] for j in degrees}
    if not normals:
        return set()
    # The directions to infinity are those on which every normal is non-negative.
    directions = inequalities([(0,) * len(free)], len(free), normals)
    return {i for j, i in enumerate(free) if not any(a[j] for a in directions)}


def _ellipsoid(terms: Sequence[_Term]) -> dict[int, int]:
    """The degrees of negative even powers of the variables that dominate all other terms."""
    negative = [a for a in terms if a.sign < 0 and not any(k % 2 for k in a.exponents)]
    pure = {
        m.index(max(m)): (max(m), c)
        for m, _, c in sorted(negative, key=lambda a: sum(a.exponents))
        if max(m) == sum(m)
    }
    degrees = {j: degree for j, (degree, _) in pure.items()}
    # A mixed term of the top weight is at most a mean of the powers, and uses up some of each.
    room = {j: -QQ(c) if c in QQ else QQ(0) for j, (_, c) in pure.items()}
    for m, sign, c in (a for a in terms if a not in negative):
        shares = {j: QQ(k) / degrees.get(j, 1) for j, k in enumerate(m) if k}
        if not set(shares) <= set(degrees) or sum(shares.values()) > 1:
            return {}
        if sum(shares.values()) == 1:
            if not sign or c not in QQ:
                return {}
            for j, share in shares.items():
                room[j] -= share * abs(QQ(c))
                if room[j] <= 0:
                    return {}
    return degrees
