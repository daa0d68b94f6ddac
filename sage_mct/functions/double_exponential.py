"""The tanh-sinh rule, for integrands that are singular at the ends. Its error is an estimate."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Callable

from sage.all import QQ, ComplexBallField, RealBallField

from ..aliases import Ball, Field, Number
from ..kernels import check
from .cubature import log2, radius

#: The rule gives up on a point that is nearer to an end than 2 to minus this times the bits.
_REACH = 5000


@lru_cache(maxsize=50_000)
def _node(u: Number, bits: int) -> tuple[Ball, Ball]:
    """A point of the unit interval, which tends to 0 as u grows, and its weight."""
    reals = RealBallField(bits + 64)
    e = (3 * reals(u).sinh()).exp()
    point = ~(1 + e)
    # An exact node lets the integrand be computed to any precision; it moves by a rounding error.
    field = ComplexBallField(bits + 64)
    return field(point.squash()), field(3 * reals(u).cosh() * e * point**2)


class _Sweeps:
    def __init__(self, g: Callable[[Field, Ball], Ball], bits: int, size: float) -> None:
        self.g, self.bits, self.size = g, bits, size
        self.start = 64 * (bits // 64 + 2)

    def sweep(self, first: Number, step: Number, reach: float) -> tuple[Ball, float] | None:
        """The sum of the terms until they have died out beyond ``reach``, and where that was."""
        field = ComplexBallField(self.start)
        total, own, u, small = field.zero(), field, first, 0
        while small < 2:
            check()
            point, weight = _node(u, self.start)
            depth = 4.33 * math.sinh(abs(u))
            if depth > _REACH * self.bits:
                return None
            while True:
                term = field(self.g(own, own(point))) * field(weight)
                magnitude = log2(term)
                if term.accuracy() > 4:
                    self.size = max(self.size, magnitude - 4)
                if (
                    term.accuracy() > self.bits + 8
                    or log2(radius(term)) < self.size - self.bits - 8
                ):
                    break
                if own.precision() > 16 * (self.start + depth):
                    return None
                own = ComplexBallField(64 * (own.precision() * 3 // 128))
            total += term
            negligible = magnitude <= self.size - self.bits - 12
            small = small + 1 if negligible and abs(u) >= reach else 0
            u += step
        return total, float(abs(u - 3 * step))


def tanh_sinh(
    g: Callable[[Field, Ball], Ball], bits: int, size: float, depth: float = 0
) -> Ball | None:
    """The integral of g over the unit interval, if the rule converges. It must be bounded near 1.

    No accuracy is sought beyond ``bits`` below ``2^size``. The nodes go at least to ``2^-depth``.
    """
    sweeps, errors = _Sweeps(g, bits, size), []
    # The error is about exp(-6 / step), so that this step is halved to one that just suffices.
    step = QQ((7 << max(0, bits.bit_length() - 5), 8 * (bits // 8 + 2)))
    reaches, total = [math.asinh(depth / 4.33), 0.0], None
    for level in range(bits.bit_length() + 1):
        starts = (step, -step) if level else (0 * step, -step)
        stride = 2 * step if level else step
        found = [sweeps.sweep(u, s * stride, r) for u, s, r in zip(starts, (1, -1), reaches)]
        if found[0] is None or found[1] is None:
            return None
        reaches = [max(r, own[1]) for r, own in zip(reaches, (found[0], found[1]))]
        new = (found[0][0] + found[1][0]) * step
        previous, total = total, new if total is None else total / 2 + new
        step /= 2
        if previous is None:
            continue
        goal = sweeps.size - bits
        errors.append(log2((total - previous).squash()))
        if errors[-1] <= goal and (level > 1 or log2(total) <= goal):
            error = RealBallField(53)(2) ** math.ceil(goal + 2) if goal > -math.inf else 0
            return (
                total.parent()(total.real().add_error(error))
                if total.is_real()
                else total.add_error(error)
            )
        # The number of right digits doubles at each level, unless the integrand is rough.
        if level > 4 and errors[-1] > errors[-3] - 24:
            return None
    return None
