"""The integral of a solution up to infinity, or up to an irregular singular point.

ore_algebra cannot reach such an end. Let w be the distance to it, or the variable itself at
infinity, and let h be w times the solution. Integration by parts turns the ODE into a recurrence
for the moments of h dw/w between a start and the end, with a right-hand side from the start alone.
A combination of its first equations gives the moment 0 in terms of far ones, which are negligible
if the start is near enough to the end. That serves decay and oscillation alike.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from sage.all import QQ, ZZ, QQbar, Rational

from ..aliases import Ball, Number, Polynomial
from ..integrands import log2
from ..kernels import check
from ..operators import euler_layers
from .continuation import BallODE
from .evidence import Doubt, widened
from .locations import ball_at, located, small_rational
from .points import RealPoint
from .solutions import Solution


class Tail:
    """The part of an integral from ``start``, which lies past ``inside``, to the end."""

    def __init__(self, equation: BallODE, end: RealPoint, inside: Rational, bits: int) -> None:
        equation.doubts.add(Doubt.ESTIMATED)
        self.equation, self.bits, self.sign = equation, bits, -1 if end.infinite else 1
        self.ring = equation.field["e"]
        self.centre = QQ.zero() if end.infinite else equation.singular(located(end))
        parts = _euler_form(equation.coefficients, self.centre)
        first = max(parts) if end.infinite else min(parts)
        #: The operator of h is the sum of the w^(sign j) parts[j](w d/dw).
        self.parts = {abs(j - first): p.change_ring(equation.field) for j, p in parts.items()}
        self.exponents = dict(parts[first].roots(QQbar))
        self.is_regular = parts[first].degree() == equation.order
        self.weights = self._weights(QQbar.zero())
        centre = ball_at(self.centre, equation.bits).real()
        if end.infinite:
            spread = max((abs(complex(root)) for root in equation.singularities), default=0)
            limit, side = 1 / max(8 * abs(inside), 2 * spread, 1), end.infinite
        else:
            gap = float((inside - centre).mid())
            limit, side = min(abs(gap) / 8, equation.distance(self.centre) / 2), ZZ(gap > 0) * 2 - 1
        length = QQ(2) ** math.floor(min(self._reach(), math.log2(limit)))
        near = (centre / length * 16).mid().round() * length / 16
        self.start: Rational = near + side * length**self.sign

    def _weights(self, exponent: Number) -> list[Polynomial]:
        """Those of the equations for the moment e - exponent, times a power of e for poles."""
        ring, e = self.ring, self.ring.gen()
        orders = self._resonances(exponent)
        depth, weights = sum(orders.values()), list[Polynomial]()
        for m in range(self.bits + max(self.parts) + max(orders, default=0)):
            check()
            y = ring.base_ring()(exponent) - self.sign * m - (e if depth else 0)
            lower = (weights[m - j] * p(y) for j, p in self.parts.items() if 0 < j <= m)
            top = ring(-sum(lower) if m else e**depth) >> orders.get(m, 0)
            below = ring(self.parts[0](y)) >> orders.get(m, 0)
            weight = (top * below.inverse_series_trunc(2 * depth + 1)).truncate(2 * depth + 1)
            # Any weights give a true identity, so their rounding errors need not add up.
            weights.append(ring([c.squash() for c in weight.list()]))
        return [weight.truncate(depth + 1) for weight in weights]

    def _resonances(self, exponent: Number) -> dict[int, int]:
        """The equations that do not give their own moment, each with the order of that zero."""
        gaps = ((small_rational(exponent - root), k) for root, k in self.exponents.items())
        integers = ((self.sign * int(m), k) for m, k in gaps if m is not None and m in ZZ)
        return {m: k for m, k in integers if m >= 0}

    def _reach(self) -> float:
        """The binary logarithm of the largest length at which the last weights are negligible."""
        sizes = [max(map(log2, weight.list()), default=-math.inf) for weight in self.weights]
        last = range(len(sizes) - max(max(self.parts), 1), len(sizes))
        goal = sizes[0] - self.bits - self.equation.order * len(sizes).bit_length()
        return min(
            *((goal - sizes[m]) / m for m in last),
            *((sizes[0] + 1 - s) / m for m, s in enumerate(sizes) if m),
        )

    def integral(self, solution: Solution) -> Ball | None:
        """Its value, for a solution that is given at the start. It is None if a power diverges."""
        w = self.equation.field(self.start) - ball_at(self.centre, self.equation.bits)
        right = self._right_side(solution.values, w)
        for root in self.exponents:
            if self.sign * root.real() <= 0:
                (*poles, _), scale = self._moment(root, self._weights(root), right, w)
                if any(not c.contains_zero() and log2(c) > scale - self.bits / 2 for c in poles):
                    return None
        (*_, value), scale = self._moment(QQbar.zero(), self.weights, right, w)
        return widened(
            value.parent()(value.real()) if solution.is_real else value, scale - self.bits
        )

    def _right_side(self, taylor: Sequence[Ball], w: Ball) -> Polynomial:
        """That of the equation of the moment k, divided by w^k, as a polynomial in k."""
        ring, e = self.ring, self.ring.gen()
        h, total = (w + e) * ring(list(taylor)), ring.zero()
        for i in range(self.equation.order):
            for j, p in self.parts.items():
                total += h[0] * w ** (self.sign * j) * ring(p.list()[i + 1 :])(-e - self.sign * j)
            h = (w + e) * h.derivative()
        return total

    def _moment(
        self, exponent: Number, weights: Sequence[Polynomial], right: Polynomial, w: Ball
    ) -> tuple[list[Ball], float]:
        """Its Laurent series up to the constant term, and the size of the largest summand."""
        ring, depth = self.ring, sum(self._resonances(exponent).values())
        total, scale, k = ring.zero(), -math.inf, ring.gen() - ring.base_ring()(exponent)
        for m, weight in enumerate(weights):
            term = (weight * right(k + self.sign * m) * w ** (self.sign * m)).truncate(depth + 1)
            total, scale = total + term, max([scale, *map(log2, term.list())])
        return [total[i] for i in range(depth + 1)], scale

    def grows(self, solution: Solution) -> bool:
        """Whether h is larger near the start than far before it, so that it does not tend to 0."""
        if self.is_regular:
            return False
        centre = ball_at(self.centre, self.equation.bits).real()
        largest = []
        for scale in (QQ(8) ** self.sign, 1):
            sizes = []
            for share in (QQ((16 + self.sign * k, 16)) for k in (3, 2, 1, 0)):
                point = self.start + (self.start - centre).mid().n(8).exact_rational() * (
                    scale * share - 1
                )
                solution = solution.at(point)
                h = solution.values[0] * (point - centre)
                sizes.append(-math.inf if h.contains_zero() and scale == 1 else log2(h))
            largest.append(max(sizes))
        return largest[1] > largest[0]


def _euler_form(coefficients: Sequence[Polynomial], centre: Number) -> dict[int, Polynomial]:
    """The polynomials in w d/dw that the powers of w multiply, in the operator of h."""
    exact = small_rational(centre)
    x = (coefficients[0].parent() if exact is not None else QQbar["x"]).gen()
    moved = [c(x + (centre if exact is None else exact)) for c in coefficients]
    return {int(j): p(p.parent().gen() - 1) for j, p in euler_layers(moved, 1).items()}
