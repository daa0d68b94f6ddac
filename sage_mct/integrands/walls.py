"""Steps and deltas, when the product of their modules does not describe the distribution.

The module of heaviside(x*y), pulled back from that of the step, has dx*dy for a relation, and the
function does not. The same goes for a wall that touches another or meets a pole, and a region that
reaches infinity can leave a term there. Such a summand is multiplied by its walls to a generic
power s. Its integral is continuous at s = 0, where the operator is then taken.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

from sage.all import QQ, PolynomialRing, matrix

from ..aliases import Formula, Polynomial
from ..kernels import check
from ..lifting import random_primes
from ..operators import prime_field
from .infinity import vanishes_at_infinity
from .ring import Scope, factors
from .summands import Summand, summands

# Exponents in these ratios add up to zero on no divisor of small degree at infinity.
_RATIO = 17


def regularised(scope: Scope, f: Formula) -> list[Summand]:
    """The summands of ``f``, deformed in ``scope.spare`` where their modules have false relations.

    Summands may diverge one by one. Their poles at s = 0 cancel, and leave the true value, only if
    all those that share a point are multiplied by the same powers.
    """
    for aligned in (False, True):
        parts = summands(scope, f, aligned)
        crossing = [_crosses_normally(scope, part) for part in parts]
        closed = [not part.walls or vanishes_at_infinity(scope, part) for part in parts]
        deformed = [part for part, a, b in zip(parts, crossing, closed) if not (a and b)]
        if all(part.walls == deformed[0].walls for part in deformed):
            break
    ratio = 1 if all(closed) else _RATIO
    for part in deformed:
        for k, p in enumerate(sorted(part.walls, key=_nameless)):
            part.powers[p] = part.powers.get(p, 0) + ratio**k * scope.spare
    return parts


def _crosses_normally(scope: Scope, summand: Summand) -> bool:
    """Whether the walls are in general position. Deltas that are not have no meaning."""
    deltas = summand.deltas()
    if not deltas and not summand.walls:
        return True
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
    return geometry.cross_normally(deltas, list(summand.walls), singular, poles)


def _nameless(p: Polynomial) -> Polynomial:
    """A sort key in which the names of the variables only break ties."""
    unit = max(p.coefficients(), key=abs)
    return sorted((sorted(m), str(abs(c / unit))) for m, c in p.dict().items()), str(p)


class _Geometry:
    """Varieties in the space of the variables, at a random value of the other symbols."""

    def __init__(self, scope: Scope) -> None:
        n, rng = len(scope.variables), random.Random()
        # Singular is quick below 2^29. Any fixed prime would divide some user's coefficient.
        self.prime = next(random_primes(rng, 29))
        # One more variable inverts a polynomial.
        self.ring = PolynomialRing(scope.numbers, n + 1, "x")
        self.variables = self.ring.gens()[:n]
        values = [self.ring(rng.randrange(2**20, 2**30)) for _ in scope.ring.gens()[n:]]
        self.point = [*self.variables, *values]

    def _is_empty(self, equations: Sequence[Polynomial]) -> bool:
        check()
        ring = self.ring
        if ring.base_ring() is QQ:
            ring = ring.change_ring(prime_field(self.prime))
            equations = [p * p.denominator() for p in equations]
        basis = ring.ideal([ring(p) for p in equations]).groebner_basis("libsingular:std")
        return any(p and p.is_constant() for p in basis)

    def _at_point(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        return [self.ring(p(self.point)) for p in polynomials]

    def is_smooth(
        self, equations: Sequence[Polynomial], away_from: Sequence[Polynomial] = ()
    ) -> bool:
        """Whether the gradients of the equations are independent on their common zeros."""
        given = self._at_point(equations)
        gradients = matrix(self.ring, [[p.derivative(x) for x in self.variables] for p in given])
        minors = gradients.minors(len(given)) if len(given) <= len(self.variables) else []
        inverse = self.ring.gens()[-1]
        for p in self._at_point(away_from):
            inverse *= p
        return self._is_empty([*given, *minors, inverse - 1])

    def cross_normally(
        self,
        deltas: list[Polynomial],
        walls: list[Polynomial],
        singular: list[Polynomial],
        poles: Sequence[Polynomial],
    ) -> bool:
        """Whether the walls meet each other and the singular loci transversally, or are flat."""
        divisors = walls + singular
        met: set[tuple[int, ...]] = {()}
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
                # Powers of flat walls can add up to a pole where too many meet.
                flat = flat and not any(p in poles for p in equations)
                if not flat and not self.is_smooth(equations):
                    return False
                met.add(S)
        return True
