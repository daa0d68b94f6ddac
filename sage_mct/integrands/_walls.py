"""Steps and deltas, when the product of their modules does not describe the distribution.

The module of heaviside(x*y), pulled back from that of the step, has dx*dy for a relation, and the
function does not. The same goes for a wall that touches another or meets a pole, and a region that
reaches infinity can leave a term there. Such a summand is multiplied by its walls to a generic
power s. Its integral is continuous at s = 0, where the operator is then taken.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sage.all import GF, QQ, PolynomialRing, matrix, vector

from ..kernels.interrupt import check
from ._polytopes import inequalities
from ._ring import Ratio, Scope, factors
from ._summands import Summand

# Exponents in these ratios add up to zero on no divisor of small degree at infinity.
_RATIO = 17


def regularised(scope: Scope, summand: Summand, s: Any) -> Summand:
    """The summand, or a deformation in ``s`` if its own module would have false relations."""
    deltas = [g.argument.numerator for g in summand.functions if g.name.startswith("dirac")]
    if not deltas and not summand.walls:
        return summand
    poles = summand.poles(scope)
    loci = [p for g in summand.functions for p, _ in factors(g.singular) if scope.has_variables(p)]
    for F in deltas:
        for p in (*summand.walls, *poles, *loci):
            if p.divides(F):
                raise ValueError(
                    f"dirac_delta({F}) is multiplied by a factor singular where {p} = 0"
                )
    geometry = _Geometry(scope)
    if deltas and not geometry.is_smooth(deltas, away_from=poles):
        raise ValueError(
            f"dirac_delta is not defined where {' = '.join(map(str, deltas))} = 0 is singular; "
            "add a parameter to its argument"
        )
    # A wall adds nothing to a power of its own polynomial whose exponent is not an integer.
    singular = list({*poles, *loci} - (set(summand.walls) & set(summand.powers) - set(loci)))
    closed = _vanishes_at_infinity(scope, summand, deltas, singular or summand.powers)
    if closed and geometry.cross_normally(deltas, list(summand.walls), singular):
        return summand
    powers = dict(summand.powers)
    for k, p in enumerate(sorted(summand.walls, key=_nameless)):
        powers[p] = powers.get(p, 0) + (s if closed else _RATIO**k * s)
    return replace(summand, powers=powers)


def _nameless(p: Any) -> Any:
    """A sort key that does not change when the variables are renamed."""
    unit = max(p.coefficients(), key=abs)
    return sorted((sorted(m), str(abs(c / unit))) for m, c in p.dict().items())


class _Geometry:
    """Varieties in the space of the variables, at a random value of the other symbols."""

    def __init__(self, scope: Scope) -> None:
        n, rng = len(scope.variables), random.Random(0)
        # One more variable inverts a polynomial.
        self.ring = PolynomialRing(scope.numbers, n + 1, "x")
        self.variables = self.ring.gens()[:n]
        values = [self.ring(rng.randrange(2**20, 2**30)) for _ in scope.ring.gens()[n:]]
        self.point = [*self.variables, *values]

    def _is_empty(self, equations: Sequence[Any]) -> bool:
        check()
        ring = self.ring
        if ring.base_ring() is QQ:
            ring = ring.change_ring(GF((536870909, 1)))
        basis = ring.ideal([ring(p) for p in equations]).groebner_basis("libsingular:std")
        return any(p and p.is_constant() for p in basis)

    def _at_point(self, polynomials: Sequence[Any]) -> list[Any]:
        return [self.ring(p(self.point)) for p in polynomials]

    def is_smooth(self, equations: Sequence[Any], away_from: Sequence[Any] = ()) -> bool:
        """Whether the gradients of the equations are independent on their common zeros."""
        given = self._at_point(equations)
        gradients = matrix(self.ring, [[p.derivative(x) for x in self.variables] for p in given])
        minors = gradients.minors(len(given)) if len(given) <= len(self.variables) else []
        inverse = self.ring.gens()[-1]
        for p in self._at_point(away_from):
            inverse *= p
        return self._is_empty([*given, *minors, inverse - 1])

    def cross_normally(self, deltas: list[Any], walls: list[Any], singular: list[Any]) -> bool:
        """Whether the walls meet each other and the singular loci transversally, or are flat."""
        divisors, met = walls + singular, {()}
        while met:
            grown = {(*S, k) for S in met for k in range(S[-1] + 1 if S else 0, len(divisors))}
            grown = {S for S in grown if S[0] < len(walls)}
            met = set()
            for S in sorted(grown):
                equations = deltas + [divisors[k] for k in S]
                values = self._at_point(equations)
                if self._is_empty(values):
                    continue
                flat = S[-1] < len(walls) and all(p.degree() == 1 for p in values)
                if not flat and not self.is_smooth(equations):
                    return False
                met.add(S)
        return True


def _vanishes_at_infinity(scope: Scope, summand: Summand, deltas: list[Any], singular: Any) -> bool:
    """Whether the integral, if it converges, gets no term from infinity; in doubt, False.

    Without poles or powers nothing decays slowly, and an exponential is trusted to decay fast.
    """
    if not singular and not summand.functions[len(deltas) :]:
        return True
    sides = [sign * p for p, sign in summand.walls.items()] + deltas + [-F for F in deltas]
    free = set(range(len(scope.variables)))
    decaying = [Ratio.of(summand.exponential).numerator]
    decaying += [g.argument.numerator for g in summand.functions if not g.name.startswith("dirac")]
    free -= {i for i in free for p in decaying if p.degrees()[i]}
    while bounded := _bounded(scope, sides, sorted(free)):
        free -= bounded
    return not any(p.degrees()[i] for p in summand.walls for i in free)


def _bounded(scope: Scope, sides: Sequence[Any], free: list[int]) -> set[int]:
    """Some ``free`` variables that are bounded where all ``sides`` are >= 0 and the others are."""
    normals = []
    for p in sides:
        terms = [
            ([m[i] for i in free], scope.sign(c) if sum(m) == sum(m[i] for i in free) else 0, c)
            for m, c in p.dict().items()
            if any(m[i] for i in free)
        ]
        if terms and all(sum(m) == 1 and sign and c in QQ for m, sign, c in terms):
            normal = sum(vector(QQ, m) * QQ(c) for m, _, c in terms)
            normals.append(tuple(map(int, normal * normal.denominator())))
        elif terms and (degrees := _ellipsoid(terms)):
            return {free[j] for j in degrees}
    if not normals:
        return set()
    # The directions to infinity are those on which every normal is non-negative.
    directions = inequalities([(0,) * len(free)], len(free), normals)
    return {i for j, i in enumerate(free) if not any(a[j] for a in directions)}


def _ellipsoid(terms: Sequence[tuple[list[int], int, Any]]) -> dict[int, int]:
    """The degrees of negative even powers of the variables that dominate all other terms."""
    negative = [m for m, sign, _ in terms if sign < 0 and not any(k % 2 for k in m)]
    degrees = {m.index(max(m)): max(m) for m in sorted(negative, key=sum) if max(m) == sum(m)}
    for m, _, _ in terms:
        if m not in negative and sum(QQ(k) / degrees.get(j, 1) for j, k in enumerate(m)) >= 1:
            return {}
    return degrees
