"""The projection of walls onto a line, and the test of which of its zeros come from real points.

After an integration in x, the walls are the factors of the leading coefficients, discriminants and
resultants in x of those before. Each is singular for the integral only near a real point of the
closed region where the roots meet, so a zero of a last wall counts only if it lifts to one, at
which the given walls are not transversal.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cmp_to_key, reduce
from itertools import combinations
from typing import Optional

from sage.all import AA, QQ, ComplexBallField, ComplexField, PolynomialRing, QQbar
from sage.structure.element import Expression

from ..aliases import Ball, Field, Number, Polynomial, Ring
from ..integrands import Arrangement, BallFormula, ball_value, by_powers, factors, sharpened
from ..kernels import check
from ..runtime import limits
from .points import PRECISIONS, RealPoint, compare, rational_norm

#: The precision of a lifting. A root of multiplicity m keeps an m-th of it.
_BITS = 384
#: Balls for some variables. The others may have any value, and may be infinite.
Position = dict[Polynomial, Ball]
#: How a wall arose: from one that was already free of the variable, or as a factor of a leading
#: coefficient, a discriminant or a resultant. The walls before, and what else vanishes with them.
Origin = tuple[tuple[Polynomial, ...], Optional[Polynomial]]


def distinct(points: Iterable[RealPoint]) -> list[RealPoint]:
    """The points in increasing order, each once, and in its algebraic form if it has one."""
    found: list[RealPoint] = []
    for point in sorted(points, key=cmp_to_key(compare)):
        if not found or compare(found[-1], point):
            found.append(point)
        elif point.algebraic is not None:
            found[-1] = point
    return found


class Projection:
    """Some ``walls`` of an arrangement, projected onto the line of its symbol."""

    def __init__(self, arrangement: Arrangement, walls: Iterable[Polynomial]) -> None:
        self.arrangement, self.scope = arrangement, arrangement.scope
        self.symbol, self.field = arrangement.variables[-1], ComplexBallField(_BITS)
        self._numbers: dict[tuple[Ring, Number, int], Ball] = {}
        #: False if the constants satisfy a relation that makes a resultant vanish.
        self.complete = True
        #: For each integration, its variable and the walls that it leaves.
        self.levels: list[tuple[Polynomial, dict[Polynomial, list[Origin]]]] = []
        self.given, left = set(walls), list(arrangement.inner)
        # A complex root meets its conjugate where it crosses the path.
        self.given |= set(map(self.scope.conjugate, self.given if left else ()))
        self.walls = self.given
        while left:
            near = sorted(p for p in self.walls if not self._is_away(p))
            x = min(left, key=lambda x: sum(p.degree(x) ** 2 for p in near))
            left.remove(x)
            self.levels.append((x, self._eliminated(near, x)))
            self.walls = set(self.levels[-1][1])

    def _is_away(self, p: Polynomial) -> bool:
        region = self.arrangement.region
        finite = all(None not in region.box[x] for x in self.arrangement.inner if p.degree(x))
        return finite and bool(p and region.sign(p, strict=True))

    def _eliminated(self, walls: list[Polynomial], x: Polynomial) -> dict[Polynomial, list[Origin]]:
        found: dict[Polynomial, list[Origin]] = defaultdict(list)

        def add(f: Polynomial, origin: Origin) -> None:
            for p, _ in factors(f):
                if self.scope.has_variables(p):
                    found[p].append(origin)
                elif self._value(p, {}).contains_zero():
                    self.complete = False

        moving = [p for p in walls if p.degree(x)]
        pairs: list[tuple[Polynomial, Polynomial, Origin]]
        pairs = [(p, q, ((p, q), q)) for p, q in combinations(moving, 2)]
        pairs += [(p, q, ((p,), q)) for p in moving if (q := p.derivative(x)).degree(x)]
        cost = sum(_cost(p, q, x) for p, q, _ in pairs)
        limits.require("terms", cost, "the estimated size of the projection of the walls")
        for p in walls:
            parts = by_powers(p, x)
            # In a finite range a leading coefficient matters only where all the others vanish too.
            if None in self.arrangement.region.box[x] or not any(map(self._is_away, parts)):
                add(parts[-1], ((p,), None))
        for p, q, origin in pairs:
            add(p.resultant(q, x) // (1 if len(origin[0]) > 1 else by_powers(p, x)[-1]), origin)
        return found

    def _number(self, c: Number, bits: int) -> Ball:
        """A coefficient, or the constant that an indeterminate stands for."""
        if c.parent() is QQ:
            return ComplexBallField(bits)(c)
        if (key := (c.parent(), c, bits)) not in self._numbers:
            field = ComplexBallField(bits)
            if c.parent() is self.scope.ring:
                self._numbers[key] = field(ball_value(self.scope.expression(c), {}, bits))
            else:
                self._numbers[key] = field(QQbar(c))
        return self._numbers[key]

    def _value(self, p: Polynomial, at: Position, bits: int = _BITS) -> Ball:
        """The value of a polynomial, all of whose variables have one."""
        gens, total = self.scope.ring.gens(), ComplexBallField(bits).zero()
        values = {gens.index(x): at[x] if x in at else self._number(x, bits) for x in p.variables()}
        for m, c in p.dict().items():
            powers = (values[k] ** e for k, e in m.sparse_iter())
            total += math.prod(powers, start=self._number(c, bits))
        return total

    def _is_known(self, p: Polynomial, at: Position) -> bool:
        return all(x in at for x in self.scope.support(p))

    def points(self, low: RealPoint, high: RealPoint) -> Iterator[RealPoint]:
        """The zeros of the last walls, strictly between two points, that may lift."""
        for p in self.walls:
            for point in self._zeros(p):
                if compare(low, point) < 0 < compare(high, point):
                    at = {
                        self.symbol: self.field(point.ball(_BITS if self.levels else PRECISIONS[0]))
                    }
                    if not all(map(self._is_regular, self._lifts(len(self.levels), p, at))):
                        yield point

    def _zeros(self, p: Polynomial) -> list[RealPoint]:
        """The real zeros of a polynomial in the symbol, and perhaps those of its conjugates."""
        parts = by_powers(p, self.symbol)
        if len(p.variables()) > 1:
            return self._transcendental_zeros(parts)
        q = rational_norm(self.scope.numbers["x"]([c.constant_coefficient() for c in parts]))
        roots = [-q[0] / q[1]] if q.degree() == 1 else q.roots(AA, False)
        return list(map(RealPoint.of, roots))

    def _transcendental_zeros(self, parts: list[Polynomial]) -> list[RealPoint]:
        def roots(bits: int) -> list[Ball]:
            for extra in (PRECISIONS[0], PRECISIONS[-1]):
                check()
                values = [self._value(c, {}, 2 * bits + extra) for c in parts]
                p = _radical(PolynomialRing(values[0].parent(), "x")(values))
                if p.degree() == len(parts) - 1 or extra == PRECISIONS[-1] and p.degree() >= 0:
                    with suppress(ValueError):
                        return list(p.roots(multiplicities=False)) if p.degree() else []
            shown = self.scope.expression(sum(c * self.symbol**k for k, c in enumerate(parts)))
            raise ValueError(f"cannot separate the zeros of {shown}: simplify its constants")

        def point(index: int) -> RealPoint:
            def value(field: Field) -> Ball:
                if (bits := field.precision()) <= _BITS:
                    return first[index].real()
                own = [z for z in roots(bits) if z.overlaps(first[index])]
                return (own[0] if len(own) == 1 else first[index]).real()

            return RealPoint(lambda bits: sharpened(value, bits, bits, 3))

        first = roots(_BITS)
        return [point(k) for k, z in enumerate(first) if z.imag().contains_zero()]

    def _lifts(self, level: int, p: Polynomial, at: Position) -> Iterator[Position]:
        """Enclosures of all the points above ``at`` that make ``p`` a wall of this level."""
        check()
        if self._is_known(p, at) and not self._value(p, at).contains_zero():
            return
        if not level:
            yield from filter(self._may_be_inside, [at])
            return
        x, origins = self.levels[level - 1]
        for (first, *others), equation in origins[p]:
            for above in self._above(x, [first, *others], equation, at):
                found = self._lifts(level - 1, first, above)
                for q in others:
                    seconds = list(self._lifts(level - 1, q, above))
                    pairs = ((a, b) for a in (found if seconds else ()) for b in seconds)
                    common = [{**a, **b} for a, b in pairs if _overlap(a, b)]
                    found = filter(self._may_be_inside, common)
                yield from found

    def _above(
        self, x: Polynomial, walls: list[Polynomial], equation: Polynomial | None, at: Position
    ) -> list[Position]:
        """The position with each value of ``x`` where an origin may hold."""
        if equation is None and not walls[0].degree(x):
            return [at]
        if any(self._coefficients(p, x, at) is None for p in walls):
            return [at]
        if equation is None:
            return []
        q = min(equation, *walls, key=lambda p: p.degree(x))
        parts = self._coefficients(q, x, at) or self._coefficients(walls[0], x, at) or []
        return [{**at, x: root} for root in _real_roots(parts, *self.arrangement.region.box[x])]

    def _coefficients(self, p: Polynomial, x: Polynomial, at: Position) -> list[Ball] | None:
        """Those in ``x``, or ``None`` if a root may be anywhere or at an infinite end."""
        if not self._is_known(p, {**at, x: None}):
            return None
        parts = [self._value(c, at) for c in by_powers(p, x)]
        decisive = parts[-1:] if None in self.arrangement.region.box[x] else parts
        return None if all(c.contains_zero() for c in decisive) else parts

    def _is_regular(self, at: Position) -> bool:
        """Whether the walls through a finite point have independent gradients in its slice."""
        inner = self.arrangement.inner
        if not inner or len(at) <= len(inner):
            return False
        through = [p for p in self.given if self._value(p, at).contains_zero()]
        rows = [[self._value(p.derivative(x), at) for x in inner] for p in through]
        while rows:
            first, *rows = rows
            k = max(range(len(inner)), key=lambda k: abs(first[k]).lower())
            if first[k].contains_zero():
                return False
            rows = [[a - row[k] / first[k] * b for a, b in zip(row, first)] for row in rows]
        return True

    def _may_be_inside(self, at: Position) -> bool:
        """Whether a position may lie within the bounds, and in the closure of a cell."""
        named = {self.scope.name(x): value for x, value in at.items()}
        for own in self.arrangement.integral.ranges:
            known = (str(x) in named for b in (own.symbol, *own.bounds) for x in b.variables())
            if all(known):
                sides = {_side(b, named, named[own.name]) for b in own.bounds}
                if sides in ({1}, {-1}):
                    return False
        return any(
            not any(self._is_known(p, at) and self._value(p, at).real() < 0 for p in region.sides)
            for _, region, _ in self.arrangement.cells
        )


def _radical(p: Polynomial) -> Polynomial:
    """One with the same roots, all simple, if a leading coefficient that may be 0 is so."""

    def cleaned(q: Polynomial) -> Polynomial:
        kept = (k + 1 for k, c in enumerate(q.list()) if not c.contains_zero())
        return q.truncate(max(kept, default=0))

    p = cleaned(p)
    a, b = p, p.derivative()
    while b.degree() > 0:
        a, b = b, cleaned(a % b)
    return p // a if b.degree() < 0 < a.degree() else p


def _side(bound: Expression, values: dict[str, Ball], x: Ball) -> int:
    """The sign of a bound less ``x``, or 0 in doubt."""
    if bound.is_infinity():
        return 1 if bound.is_positive_infinity() else -1
    gap = (BallFormula(bound, list(values))(x.parent(), *values.values()) - x).real()
    return (gap > 0) - (gap < 0)


def _overlap(a: Position, b: Position) -> bool:
    return all(a[x].overlaps(b[x]) for x in a.keys() & b.keys())


def _cost(p: Polynomial, q: Polynomial, x: Polynomial) -> int:
    """A bound on the terms of a resultant, times the size of its matrix, and an overhead."""
    m, n = p.degree(x), q.degree(x)
    others = [y for y in {*p.variables(), *q.variables()} if y != x]
    box = math.prod(n * p.degree(y) + m * q.degree(y) + 1 for y in others)
    simplex = math.comb(p.degree() * q.degree() + len(others), len(others))
    return 100 + min(box, simplex) * (m + n) ** 2 // 4


def _real_roots(parts: list[Ball], low: Number | None, high: Number | None) -> list[Ball]:
    """Balls that hold the roots between two bounds, whatever their multiplicities.

    If p differs by at most e from c (x - z_1) ... (x - z_d), each is within (e/c)^(1/d) of a z_k.
    """
    field, degree = parts[0].parent(), max(k for k, c in enumerate(parts) if not c.contains_zero())
    ring = PolynomialRing(field, "x")
    monic = [c / parts[degree] for c in parts]
    if low is None or high is None:
        size = sum(c.above_abs() for c in monic)
    else:
        size = field.base()(max(abs(low), abs(high)))
    middle = PolynomialRing(ComplexField(_BITS), "x")([c.mid() for c in monic[: degree + 1]])
    centres = [field(middle.base_ring()(z)) for z in middle.__pari__().polroots(precision=_BITS)]
    error = ring(monic) - math.prod((ring.gen() - z for z in centres), start=ring.one())
    bound = sum((c.above_abs() * size**k for k, c in enumerate(error)), field.base().zero())
    if not degree:
        return [] if bound < 1 else [field(field.base().zero().add_error(size))]
    radius = (bound.above_abs() + field.base()(2) ** -_BITS) ** ~QQ(degree)
    found: list[Ball] = []
    for z in centres:
        root = z.real().add_error(radius)
        outside = low is not None and root < low or high is not None and root > high
        if not (outside or abs(z.imag()) > radius):
            same = [other for other in found if other.overlaps(root)]
            found = [other for other in found if not other.overlaps(root)]
            found.append(reduce(lambda a, b: a.union(b), same, root))
    return list(map(field, found))
