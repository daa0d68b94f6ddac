"""What an integrand does towards an end of its interval, from its values there."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sage.all import QQ, ComplexBallField, RealBallField

from ..aliases import Ball, Field, Number
from ..integrands import BallFormula, is_finite, sharpened
from ..kernels import check
from .cubature import log2
from .points import RealPoint

#: The ratio of the distances to the end from the two sides of a shell.
RATIO = QQ((2, 3))
_SHELL = -math.log2(RATIO)
_PLACES = [QQ((1000 + k * k * 37 + 11 * k, 1009)) for k in range(8)]


class Approach:
    """The way to an end, with a coordinate d that is 1 at the start and 0 at the end.

    The point is ``origin + length * d``, or ``origin + length / d`` if the end is at infinity.
    """

    def __init__(self, f: BallFormula, origin: RealPoint, length: Number, far: bool) -> None:
        self.f, self.origin, self.length, self.far = f, origin, length, far
        self._origins: dict[int, tuple[Ball, Ball]] = {}

    def point(self, field: Field, d: Ball) -> Ball:
        if (bits := field.precision()) not in self._origins:
            self._origins[bits] = field(self.origin.ball(bits)), field(self.length)
        origin, length = self._origins[bits]
        return origin + (length / d if self.far else length * d)

    def density(self, field: Field, d: Ball) -> Ball:
        """The integrand for the coordinate d."""
        value = self.f(field, self.point(field, d)) * abs(self.length)
        return value / d**2 if self.far else value

    def mass(self, d: Number, bits: int = 20) -> Ball:
        """The integrand for the logarithm of d."""
        start = 64 * (2 + (bits + int(d.denominator().nbits())) // 64)
        return sharpened(lambda field: self.density(field, field(d)) * d, bits, start, 3)


class Survey:
    """A walk through shells around an end, past every scale that the formula's numbers can set.

    A narrow peak or a sharp turn needs some part of the formula to pass near 0, or to fall steeply.
    Beyond the last shell where that happens, the integrand is taken to have no feature.
    """

    def __init__(self, way: Approach, bits: int) -> None:
        self.way, self.bits = way, bits
        field = ComplexBallField(128)
        numbers = [*way.f.constants(field), field(way.length), field(way.origin.ball(128))]
        scales = [abs(log2(c)) for c in numbers if is_finite(c) and not c.contains_zero()]
        self.depth = int(24 + min(3 * max(scales), 200 + 1.2 * max(scales), 10_000))
        #: The number of shells that hold features, and the logarithm of the mass in each shell.
        self.shells = 0
        self.masses: list[float] = []
        self._walk(ComplexBallField(64 * (2 + self.depth // 24)))

    def _walk(self, field: Field) -> None:
        way, reals = self.way, RealBallField(field.precision())
        zeros: Sequence[bool | None] = ()
        sizes: Sequence[float] = ()
        peaks: Sequence[float] = ()
        for j in range(int(self.depth / _SHELL)):
            check()
            d = RATIO**j
            ends = [way.point(field, field(c)).real() for c in (d, d * RATIO)]
            over = way.f.parts(field, field(reals(ends[0]).union(ends[1])))
            now = [z.contains_zero() if is_finite(z) else None for z in over]
            if any({a, b} == {True, False} for a, b in zip(zeros, now)):
                self.shells = j + 1
            at = way.f.parts(field, way.point(field, field(d * 101 / 103)))
            new = [log2(z) if z.accuracy() > 2 else math.nan for z in at]
            if any(a - b > 16 and a > top - self.bits - 20 for a, b, top in zip(sizes, new, peaks)):
                self.shells = j + 1
            peaks = [b if b > top else top for top, b in zip(peaks or [-math.inf] * len(new), new)]
            zeros, sizes = now, new
            self.masses.append(new[-1] + log2(field(way.length / d if way.far else way.length * d)))

    def reach(self, goal: float) -> float:
        """The depth, in bits, of the last shell whose mass was seen to be above ``2^goal``."""
        return _SHELL * max((j + 1 for j, m in enumerate(self.masses) if m > goal), default=0)

    def decays(self) -> bool:
        """Whether the mass plainly tends to 0."""
        known = [m for m in self.masses if not math.isnan(m)]
        if len(known) < len(self.masses) and len(known) > 1 and known[-1] < known[-2] - 100:
            return True
        return len(known) > 24 and max(known[-8:]) < max(known[-24:-16]) - 3

    def oscillates(self) -> bool:
        """Whether a part of the formula changes sign ever faster."""
        field, d = ComplexBallField(64 * (8 + self.depth // 8)), QQ(2) ** -(100 + self.depth)
        points = (
            self.way.point(field, field(d * (1 + c / 1000)))
            for c in _PLACES * 1 + [*(c * c for c in _PLACES)]
        )
        parts = zip(*(self.way.f.parts(field, x) for x in points))
        return any(any(z.real() > 0 for z in zs) and any(z.real() < 0 for z in zs) for zs in parts)

    def diverges(self) -> bool:
        """Whether the primitive was seen to have no limit."""
        if self.decays():
            return False
        depth, rises = 32 * (1 + self.depth // 32), [math.nan]
        swing, speed = _swing(self.way, depth)
        while depth < (1000 if speed > 16 else 10_000):
            previous, depth = swing, 2 * depth
            swing, speed = _swing(self.way, depth)
            rises.append(swing - previous)
            if math.isnan(rises[-1]):
                known = [m for m in self.masses if not math.isnan(m)]
                return len(known) > 1 and known[-1] > known[-2] + 100
            if rises[-1] < -8:
                return speed > 16 and _drifts(self.way, depth // 2)
            # A power doubles its rise, and a logarithm does not.
            if rises[-1] > max(8, 1.5 * rises[-2]) and rises[-2] > 0 or abs(rises[-1]) < 1e-9:
                return True
        return rises[-1] > (-2 if speed > 16 else -1e-9)


def _swing(way: Approach, depth: int) -> tuple[float, float]:
    """The logarithms of the change of the primitive near a depth, and of the frequency there."""
    d, size, slope = QQ(2) ** -depth, 0, 0
    for place in _PLACES:
        here = way.mass(d * place, 40)
        if here.accuracy() < 20:
            return math.nan, 0
        size += RealBallField(53)(here.abs()) ** 2
        for k in (depth // 8, 2 * depth, 6 * depth):
            step = QQ(2) ** -(k + 8)
            change = way.mass(d * place * (1 + step), k + 40) - way.mass(d * place, k + 40)
            if log2(change) < log2(here) - 6:
                break
        slope += RealBallField(53)((change / step).abs()) ** 2
    speed = max(0, (log2(slope) - log2(size)) / 2)
    return log2(size) / 2 - (speed if speed > 16 else 0), speed


def _drifts(way: Approach, depth: int) -> bool:
    """Whether the mean of an oscillating mass is steady, and does not decay."""
    reals, means = RealBallField(128), []
    window = [(-(reals(k) ** 2) / 128).exp() for k in range(-64, 65)]
    for own in (depth, 2 * depth):
        step = QQ(2) ** -round(_swing(way, own)[1])
        a, b = (
            sum(w * way.mass(c / 2**own * (1 + k * step), 60) for k, w in enumerate(window))
            for c in _PLACES[:2]
        )
        if not log2(a - b) < log2(a) - 3 or a.accuracy() < 10:
            return False
        means.append(log2(a))
    return means[1] > means[0] - 1e-3
