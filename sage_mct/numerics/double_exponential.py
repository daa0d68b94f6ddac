"""The tanh-sinh rule, for integrands that are singular at an end. Its error is an estimate."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Callable

from sage.all import QQ, ComplexBallField, RealBallField

from ..aliases import Ball, Field, Number
from ..integrands import magnitude, radius
from ..kernels import check

#: The node for u is about 2^-(_DEPTH sinh u).
_DEPTH = 3 / math.log(2)
#: The rule gives up at this many times the bits, which serves x^(-1 + 1/4000).
_REACH = 5000
#: The radius is this many bits above the tolerance, since two noisy sums can agree by chance.
_MARGIN = 12


@lru_cache(maxsize=30_000)
def _node(u: Number, bits: int) -> tuple[Ball, Ball]:
    """A point of the unit interval, which tends to 0 as u grows, and its weight."""
    reals, field = RealBallField(bits + 32), ComplexBallField(bits)
    e = (3 * reals(u).sinh()).exp()
    point = ~(1 + e)
    # An exact node lets the integrand be computed to any precision.
    return field(point).squash(), field(3 * reals(u).cosh() * e * point**2)


class _Sweeps:
    def __init__(self, g: Callable[[Field, Ball], Ball], bits: int, size: float) -> None:
        self.g, self.bits, self.field = g, bits, ComplexBallField(64 * ((bits + 100) // 64))
        #: The logarithm of the size of the integral, as far as it is known.
        self.size = size

    def _term(self, u: Number, own: Field) -> tuple[Ball, Field] | None:
        """A term, and a field from ``own`` upwards in which it is accurate enough."""
        field, depth = self.field, _DEPTH * math.sinh(abs(u))
        point, weight = _node(u, field.precision())
        while depth < _REACH * self.bits and own.precision() < 16 * (field.precision() + depth):
            check()
            z = self.g(own, point if own is field else own(point))
            term = (z if own is field else field(z)) * weight
            if (accuracy := term.accuracy()) > 4:
                self.size = max(self.size, magnitude(term) - 4)
            if accuracy > self.bits + 8 or magnitude(radius(term)) < self.size - self.bits - 6:
                return term, own
            own = ComplexBallField(64 * (own.precision() * 3 // 128))
        return None

    def sweep(self, u: Number, step: Number, reach: float) -> tuple[Ball, float] | None:
        """The sum of the terms until they have died out beyond ``reach``, and where that was."""
        total, own, small = self.field.zero(), self.field, 0
        while small < 2:
            if (found := self._term(u, own)) is None:
                return None
            term, own = found
            negligible = magnitude(term) <= self.size - self.bits - 8
            small = small + 1 if negligible and abs(u) >= reach else 0
            total, u = total + term, u + step
        return total, float(abs(u) - 3 * abs(step))


def tanh_sinh(
    g: Callable[[Field, Ball], Ball], bits: int, size: float, depth: float = 0
) -> Ball | None:
    """The integral of g over the unit interval, if the rule converges. It must be bounded near 1.

    No accuracy is sought beyond ``bits`` below ``2^size``. The nodes go at least to ``2^-depth``.
    Each halving of the step doubles the right digits, but the result is only taken when the step
    before it already had them all.
    """
    bits += _MARGIN
    sweeps = _Sweeps(g, bits, size)
    errors: list[float] = []
    # The error is about exp(-6/step), so the halves of this step meet one that just suffices.
    step = QQ((7 << max(0, bits.bit_length() - 6), 16 * (bits // 16 + 2)))
    reaches, total = [math.asinh(depth / _DEPTH), 1.0], None
    for level in range(bits.bit_length() + 1):
        stride, new = 2 * step if level else step, 0
        for k, (first, sign) in enumerate([(step if level else 0 * step, 1), (-step, -1)]):
            if (found := sweeps.sweep(first, sign * stride, reaches[k])) is None:
                return None
            new, reaches[k] = new + found[0] * step, max(reaches[k], found[1])
        previous, total, step = total, new if total is None else total / 2 + new, step / 2
        if previous is None:
            continue
        goal = sweeps.size - bits
        errors.append(magnitude((total - previous).squash()))
        if errors[-1] <= goal and (level > 1 or magnitude(total) <= goal):
            error = RealBallField(53)(2) ** int(goal + _MARGIN + 2) if goal > -math.inf else 0
            wide = total.add_error(error)
            return sweeps.field(wide.real()) if total.is_real() else wide
        if level > 4 and errors[-1] > errors[-3] - 24:
            return None
    return None
