"""Certified integrals of analytic functions, by products of Gauss-Legendre rules.

The region is mapped to the unit cube, which is cut into boxes. On a box, the error of the rule is
at most the sum of the errors in each variable, with the others real. Ball arithmetic bounds each of
these, from the size of the integrand on a Bernstein ellipse.
"""

from __future__ import annotations

import heapq
import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from itertools import count, product
from typing import NamedTuple

import numpy as np
from sage.all import QQ, ComplexBallField, RealBallField

from ..aliases import Ball, Field, Number
from ..integrands import BallFormula, Integral, is_finite, sharpened
from ..kernels import check
from .gauss import gauss_error, gauss_rule, usual_degree

#: A middle and a radius for each side.
Box = tuple[tuple[Number, Number], ...]
#: A bound that may depend on the outer variables, as a function of a field and of their values.
Bound = Callable[..., Ball]

_HALF = QQ((1, 2))
_REALS = RealBallField(53)
#: The sums of the half-axes of the ellipses that are tried.
_ELLIPSES = (2, 2.75, 3.5, 4.25, 5.5, 8, 12, 20, 50, 250, 2.0**12, 2.0**20, 2.0**40)
#: The most operations, at 256 bits, by the number of variables being one or more.
_WORK = (3e7, 3e6)
#: The number of values that are computed at once.
_BATCH = 20_000


def log2(z: Ball) -> float:
    """The logarithm of the largest absolute value in a ball, whatever its exponent."""
    size = _REALS(z.above_abs())
    if not size.is_finite():
        return math.inf
    return -math.inf if size.is_zero() else float(size.log().mid()) / math.log(2)


def radius(z: Ball) -> Ball:
    """An upper bound. Sage's own method fails on large exponents."""
    return _REALS(z.real().rad_as_ball() + z.imag().rad_as_ball())


class Cube:
    """An integrand times the Jacobian, as a function on the unit cube, outermost variable first."""

    def __init__(self, f: BallFormula, bounds: Sequence[Sequence[BallFormula]]) -> None:
        self.f, self.bounds = f, bounds

    @classmethod
    def of(cls, integral: Integral, symbols: Sequence[str] = ()) -> Cube | None:
        """Nothing if the region is not bounded. The other symbols come before the variables."""
        ranges = integral.ranges[::-1]
        if any(len(r.bounds) != 2 or any(b.is_infinity() for b in r.bounds) for r in ranges):
            return None
        names = [*symbols, *(r.name for r in ranges)]
        bounds = [
            [BallFormula(b, names[: len(symbols) + k]) for b in r.bounds]
            for k, r in enumerate(ranges)
        ]
        return cls(BallFormula(integral.f, names), bounds)

    def _mapped(self, value: Callable[..., Ball], point: Sequence[Ball]) -> Ball:
        values, lengths = list(point[: len(point) - len(self.bounds)]), []
        for bounds, u in zip(self.bounds, point[len(values) :]):
            a, b = (value(bound, values) for bound in bounds)
            lengths.append(b - a)
            values.append(a + lengths[-1] * u)
        return value(self.f, values), lengths

    def at(self, field: Field, point: Sequence[Number]) -> Ball:
        value, lengths = self._mapped(lambda g, xs: g(field, *xs), list(map(field, point)))
        return math.prod(lengths, start=value)

    def analytic(self, field: Field, point: Sequence[Ball]) -> tuple[Ball, bool]:
        """As for a formula. The bounds must be real."""
        reals = []

        def extension(g: BallFormula, values: Sequence[Ball]) -> Ball:
            z, real = g.analytic(field, *values)
            reals.append(real)
            return z

        check()
        value, lengths = self._mapped(extension, point)
        return math.prod(lengths, start=value) if all(reals[:-1]) else field(math.nan), reals[-1]

    def rule(self, field: Field, box: Box, degrees: Sequence[int]) -> Ball:
        """The sum of the Gauss rule on a box."""
        axes, weights, total = [], [], field.zero()
        for k, ((middle, r), n) in enumerate(zip(box, degrees)):
            nodes, own = gauss_rule(n, field.precision())
            start, length = (np.full(1, field(c), dtype=object) for c in (middle - r, 2 * r))
            axes.append((start + length * nodes).reshape(-1, *[1] * (len(box) - k - 1)))
            weights.append(own * length)
        rows = max(1, _BATCH // math.prod(degrees[1:]))
        for first in range(0, degrees[0], rows):
            part = slice(first, first + rows)
            terms, lengths = self._mapped(
                lambda g, xs: g.on_grid(field, *xs), [axes[0][part], *axes[1:]]
            )
            for own, length in zip([weights[0][part], *weights[1:]][::-1], lengths[::-1]):
                # The length of a range does not depend on its own variable.
                terms = np.atleast_1d((terms * own).sum(axis=-1)) * _without_last_axis(length)
            total += terms[0]
        return total


def _without_last_axis(array: np.ndarray) -> np.ndarray:
    return np.atleast_1d(array[..., 0])


def _interval(field: Field, middle: Number, r: Number) -> Ball:
    return RealBallField(field.precision())(middle).add_error(r)


def _balls(field: Field, box: Box) -> list[Ball]:
    return [field(_interval(field, *side)) for side in box]


def _halves(box: Box, k: int) -> list[Box]:
    middle, r = box[k]
    return [(*box[:k], (middle + sign * r / 2, r / 2), *box[k + 1 :]) for sign in (-1, 1)]


def _widest(box: Box) -> int:
    return max(range(len(box)), key=lambda k: box[k][1])


def _largest(value: Callable[[Box], Ball], box: Box, budget: int) -> Ball | None:
    """A bound for a function on a box, if it is finite on each of a few parts."""
    largest, waiting = _REALS.zero(), deque([box])
    while waiting:
        z = value(part := waiting.popleft())
        if is_finite(z):
            largest = largest.max(_REALS(z.above_abs()))
        elif (budget := budget - 2) < 0 or not box:
            return None
        else:
            waiting += _halves(part, _widest(part))
    return largest


def _fails_at_a_point(value: Callable[[Box], Ball], dimension: int) -> bool:
    """Most singularities pass through a corner or the middle."""
    points = [(_HALF,) * dimension, *product((0, 1), repeat=dimension)]
    return not all(is_finite(value(tuple((c, 0) for c in point))) for point in points)


def is_analytic(integral: Integral, values: Mapping[str, Ball]) -> bool:
    """Whether the bounds and the integrand are proved to be analytic on the closed region.

    The bounds must be finite and real. The proof holds for all values of the other symbols in
    their real balls, and gives analyticity in these symbols as well.
    """
    if (cube := Cube.of(integral, list(values))) is None:
        return False
    field = ComplexBallField(128)
    given = [RealBallField(128)(c) for c in values.values()]
    wide = [k for k, c in enumerate(given) if c.accuracy() < 30]

    def value(box: Box) -> Ball:
        symbols, sides = list(map(field, given)), _balls(field, box)
        for k, u in zip(wide, sides):
            symbols[k] = given[k].squash() + given[k].rad_as_ball() * (2 * u - 1)
        return cube.analytic(field, [*symbols, *sides[len(wide) :]])[0]

    dimension = len(wide) + len(integral.ranges)
    whole = ((_HALF, _HALF),) * dimension
    if is_finite(value(whole)):
        return True
    return not _fails_at_a_point(value, dimension) and _largest(value, whole, 100) is not None


class _Plan(NamedTuple):
    box: Box
    degrees: list[int]
    error: Ball


class _Cubature:
    """The boxes are taken by decreasing bound, so that the size is soon known."""

    def __init__(self, cube: Cube, bits: int, size: float) -> None:
        self.cube, self.bits, self.dimension = cube, bits, len(cube.bounds)
        #: The logarithm of the largest mass that was seen in a box.
        self.size = size
        self.work = _WORK[self.dimension > 1]
        self.cost = cube.f.cost()

    def _field(self, box: Box) -> Field:
        return ComplexBallField(64 * (2 + int(-math.log2(min(r for _, r in box)) + 20) // 64))

    def _analytic(self, field: Field, point: Sequence[Ball]) -> tuple[Ball, bool]:
        self.work -= 100 + 4 * sum(self.cost)
        return self.cube.analytic(field, point)

    def _sample(self, box: Box) -> Field:
        """Note the mass of a box, and return a field in which the integrand has some digits."""
        point = [middle + r * QQ((3 + 2 * k, 17)) for k, (middle, r) in enumerate(box)]
        field = self._field(box)
        z = sharpened(lambda own: self.cube.at(own, point), 20, field.precision(), 4)
        if z.contains_zero():
            # It may be identically 0, and then only rounding errors can set a scale.
            z = self.cube.at(field, point)
        if is_finite(z):
            self.size = max(self.size, log2(z * _volume(box)))
        return z.parent()

    def _on_ellipse(self, field: Field, box: Box, k: int, rho: float) -> Ball | None:
        """A bound when one variable is in an ellipse around its side, and the others are real."""
        exact = QQ(rho)
        wide, high = (box[k][1] * (exact + sign / exact) for sign in (1, -1))

        def value(part: Box) -> Ball:
            # The last side is the imaginary part, and each side is a share of the whole.
            gaps = (max(0, abs(2 * middle - 1) - 2 * r) for middle, r in (part[k], part[-1]))
            if sum(gap**2 for gap in gaps) > 1:
                return field.zero()
            point = [
                _interval(field, middle + (u - _HALF) * length, s * length)
                for j, ((middle, r), (u, s)) in enumerate(zip(box, part))
                for length in [wide if j == k else 2 * r]
            ]
            y = _interval(field, (part[-1][0] - _HALF) * high, part[-1][1] * high)
            balls = [field(x, y) if j == k else field(x) for j, x in enumerate(point)]
            return self._analytic(field, balls)[0]

        whole = ((_HALF, _HALF),) * (self.dimension + 1)
        return _largest(value, whole, (0, 14, 100, 200)[self.dimension - 1])

    def _degree(self, field: Field, box: Box, k: int, goal: float) -> tuple[int, Ball] | None:
        """The fewest nodes in one variable that were found to be enough, and their error."""
        best = None
        for rho in _ELLIPSES:
            if (bound := self._on_ellipse(field, box, k, rho)) is None:
                break
            least = (max(log2(bound * _volume(box)) - goal, 0) + 2) / (2 * math.log2(rho))
            if best and least >= best[0] or not least < 1e6:
                break
            best = least, bound, rho
        if best is None or (n := usual_degree(best[0])) > 40 + 0.55 * self.bits:
            return None
        return n, gauss_error(best[1] * _volume(box), best[2], n)

    def _plans(self) -> tuple[list[_Plan], bool] | None:
        """Boxes that cover the cube, and whether the integrand is real on all of them."""
        queue: list[tuple[float, float, int, Box, Ball]] = []
        plans, order, real = [], count(), True
        new = [((_HALF, _HALF),) * self.dimension]
        deepest = QQ(2) ** -(200 + self.bits if self.dimension == 1 else 12)
        while new or queue:
            for box in new:
                field = self._sample(box)
                z, is_real = self._analytic(field, _balls(field, box))
                real = real and (is_real or not is_finite(z))
                mass = z * _volume(box)
                heapq.heappush(queue, (-log2(mass), _volume(box), next(order), box, mass))
            *_, box, mass = heapq.heappop(queue)
            goal, new, k = self.size - self.bits - 6, [], _widest(box)
            if is_finite(mass) and log2(mass) <= goal:
                plans.append(_Plan(box, [], _REALS(mass.above_abs())))
                continue
            found: list[tuple[int, Ball]] = []
            while is_finite(mass) and len(found) < self.dimension:
                if (own := self._degree(mass.parent(), box, len(found), goal)) is None:
                    k = len(found) if box[len(found)][1] * 8 > box[k][1] else k
                    break
                found.append(own)
            if len(found) == self.dimension:
                plans.append(_Plan(box, [n for n, _ in found], sum(error for _, error in found)))
                self.work -= self._price(plans[-1].degrees)
            elif box[k][1] < deepest:
                return None
            else:
                new = _halves(box, k)
            if self.work < 0:
                return None
        return plans, real

    def _price(self, degrees: Sequence[int]) -> float:
        """The operations of a rule, each part being computed along the axes that it has."""
        steps = 2 * math.prod(degrees) + sum(
            cost * math.prod(n for k, n in enumerate(degrees) if mask >> k & 1 or self._tied(k))
            for mask, cost in enumerate(self.cost)
        )
        return steps * (max(1, self.bits / 400) if self.dimension > 1 else 1)

    def _tied(self, k: int) -> bool:
        """Whether a bound depends on a variable."""
        return any(
            cost and mask >> k & 1
            for bounds in self.cube.bounds[1:]
            for bound in bounds
            for mask, cost in enumerate(bound.cost())
        )

    def integral(self) -> Ball | None:
        if (found := self._plans()) is None:
            return None
        plans, real = found
        start = 64 * (self.bits // 64 + 2) if self.bits % 64 > 40 else 64 * (self.bits // 64 + 1)
        field, total = ComplexBallField(start), ComplexBallField(start).zero()
        for box, degrees, error in plans:
            z = field.zero()
            for k in range(6 if degrees else 0):
                z = self.cube.rule(ComplexBallField(start + 64 * (3**k - 1)), box, degrees)
                if log2(radius(z)) <= self.size - self.bits - 2:
                    break
            total += field(z).add_error(error)
        return None if not is_finite(total) else field(total.real()) if real else total


def _volume(box: Box) -> Number:
    return math.prod(2 * r for _, r in box)


def cubature(cube: Cube, bits: int, size: float = -math.inf) -> Ball | None:
    """The integral over the cube. No accuracy is sought beyond ``bits`` below ``2^size``."""
    field = ComplexBallField(2 * bits + 128)
    if _fails_at_a_point(lambda box: cube.analytic(field, _balls(field, box))[0], len(cube.bounds)):
        return None
    return _Cubature(cube, bits, size).integral()


def smooth_integral(integral: Integral, bits: int) -> Ball | None:
    """A certified ball, whose radius is about ``2^-bits`` times the integral of the modulus.

    There is none if the integrand is not seen to be analytic on the closed region, or if the work
    would take more than a few seconds.
    """
    cube = Cube.of(integral)
    return cubature(cube, bits) if cube and 1 <= len(integral.ranges) <= 4 else None
