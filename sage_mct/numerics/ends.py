"""What an integrand does towards an end of its interval, judged from its values there."""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple

from sage.all import QQ, ComplexBallField, RealBallField

from ..aliases import Ball, Field, Number
from ..integrands import BallFormula, is_finite, log2, magnitude, sharpened
from ..kernels import check
from .points import RealPoint

#: The ratio of the distances to the end from the two sides of a shell.
RATIO = QQ((2, 3))
#: The width of a shell, in bits.
SHELL = -math.log2(RATIO)
#: Factors near 1 that meet a fast wave in unrelated phases.
_PLACES = [1 + QQ((37 * k * k + 11 * k + 3, 10_007)) for k in range(16)]
_REALS = RealBallField(64)


class Approach:
    """The way to an end, with a coordinate d that is 1 at the start and 0 at the end.

    The point is ``origin + length * d``, or ``origin + length / d`` if the end is ``far``. The
    *depth* of a point is the logarithm of 1/d, and its *mass* is the integrand for log(d).
    """

    def __init__(self, origin: RealPoint, length: Number, far: bool) -> None:
        self.origin, self.length, self.far = origin, length, far
        self._balls: dict[int, tuple[Ball, Ball]] = {}

    def offset(self, d: Number) -> Number:
        return self.length / d if self.far else self.length * d

    def _point(self, field: Field, d: Ball) -> tuple[Ball, Ball]:
        if (bits := field.precision()) not in self._balls:
            self._balls[bits] = field(self.origin.ball(bits)), field(self.length)
        origin, length = self._balls[bits]
        offset = length / d if self.far else length * d
        return origin + offset, offset if self.length > 0 else -offset

    def point(self, field: Field, d: Number) -> Ball:
        return self._point(field, field(d))[0]

    def mass(self, f: BallFormula, field: Field, d: Ball) -> Ball:
        x, distance = self._point(field, d)
        return f(field, x) * distance

    def sharp_mass(self, f: BallFormula, d: Number, bits: int) -> Ball:
        start = 64 * (2 + (bits + d.denominator().nbits()) // 64)
        return sharpened(lambda field: self.mass(f, field, field(d)), bits, start, 3)


class Survey(NamedTuple):
    """The result of a walk through shells around an end."""

    #: The number of shells up to the last one that has a feature.
    shells: int
    #: The logarithm of the mass in each shell, or ``nan`` where it has no right digit.
    masses: list[float]

    def reach(self, goal: float) -> float:
        """The depth of the last shell whose mass is above ``2^goal``."""
        return SHELL * max((j + 1 for j, m in enumerate(self.masses) if m > goal), default=0)

    def last_rise(self) -> float:
        known = [m for m in self.masses if not math.isnan(m)]
        return known[-1] - known[-2] if len(known) > 1 else math.nan


def survey(f: BallFormula, way: Approach, depth: int, bits: int) -> Survey:
    """Look for the features of an integrand, such as a narrow peak or a sharp turn.

    A feature needs a part of the formula to pass near 0 or to fall steeply, or a term of a sum to
    overtake another. That shows in the parts even where the samples of the whole miss the peak.
    """
    field, (varying, sums) = ComplexBallField(64 * (3 + depth // 64)), f.places()
    before: list[bool | None] = []
    sizes, peaks = [math.nan] * len(varying), [-math.inf] * len(varying)
    shells, masses, top, inner = 0, [], -math.inf, way.point(field, 1).real()
    for j in range(int(depth / SHELL)):
        check()
        d = RATIO**j * _PLACES[0] * RATIO
        outer, inner = inner, way.point(field, d).real()
        at, over = (f.parts(field, field(x)) for x in (inner, inner.union(outer)))
        new = [magnitude(at[k]) if at[k].accuracy() > 2 else math.nan for k in (*varying, -1)]
        masses.append(new.pop() + log2(field(way.offset(d))))
        top = max(top, masses[-1])
        now = [
            over[k].contains_zero() if is_finite(over[k]) and not math.isnan(size) else None
            for k, size in zip(varying, new)
        ]
        for a, b in sums:
            gap = at[a].abs() - at[b].abs()
            now.append(gap > 0 if masses[-1] > top - bits and not gap.contains_zero() else None)
        steep = (a - b > 16 and a > peak - bits - 20 for a, b, peak in zip(sizes, new, peaks))
        if any(steep) or any({a, b} == {True, False} for a, b in zip(before, now)):
            shells = j + 2
        before, sizes, peaks = now, new, list(map(max, peaks, new))
    return Survey(shells, masses)


def has_wave(f: BallFormula, way: Approach, depth: int) -> bool:
    """Whether a part of the formula keeps rising and falling, where it can be evaluated."""
    for own in (depth + 100, 8):
        field = ComplexBallField(64 * (32 + own // 16))
        points = [f.parts(field, way.point(field, c / 2**own)) for c in _PLACES]
        if all(parts[-1].accuracy() > 0 for parts in points):
            break
    changes = ([(b - a).real() for a, b in zip(part, part[1:])] for part in zip(*points))
    return any(min(sum(x > 0 for x in own), sum(x < 0 for x in own)) > 1 for own in changes)


class Trend(Enum):
    CONVERGES = auto()
    #: It converges, and is a power times a wave.
    OSCILLATES = auto()
    DIVERGES = auto()
    UNKNOWN = auto()


def trend(f: BallFormula, way: Approach, depth: int) -> Trend:
    """What the primitive does, from its variation at depths that double."""
    depth, rise = max(depth, 48), math.nan
    swing, speed = _swing(f, way, depth)
    while not math.isnan(swing):
        before, earlier, depth = (swing, speed), rise, 2 * depth
        swing, speed = _swing(f, way, depth)
        rise, fast = swing - before[0], speed > max(before[1] + 2, 6)
        if swing < -1e12 or rise < -40 * depth:
            return Trend.CONVERGES
        # A power doubles its rise, and a logarithm does not.
        grows = rise > max(8, 1.5 * earlier) and earlier > 0
        if grows or abs(rise) < 1e-9 or rise > 40 * depth or swing > 1e12:
            return Trend.DIVERGES
        if rise < -6 or depth > (500 if fast else 8000):
            if rise > (-2 if fast else 0) or fast and _drifts(f, way, depth // 2):
                return Trend.DIVERGES
            if fast and has_wave(f, way, depth // 2):
                return Trend.OSCILLATES
            return Trend.CONVERGES if rise < -6 else Trend.UNKNOWN
    return Trend.UNKNOWN


def _swing(f: BallFormula, way: Approach, depth: int) -> tuple[float, float]:
    """The logarithms of the variation of the primitive near a depth, and of the frequency there.

    A wave has a primitive that is smaller than itself by its frequency.
    """
    size, slope, gap = _REALS.zero(), _REALS.zero(), 12
    for count, place in enumerate(_PLACES):
        d = place / 2**depth
        while True:
            step = QQ(2) ** -gap
            here, there = (way.sharp_mass(f, c, 40) for c in (d, d * (1 + step)))
            if here.is_zero() or min(here.accuracy(), there.accuracy()) < 30:
                return -math.inf if here.is_zero() else math.nan, 0
            change = magnitude(there - here) - magnitude(here)
            if change < -4 or gap > 8 * depth:
                break
            gap += depth // 2
        if change < -24 and gap > 12:
            here, there = (way.sharp_mass(f, c, gap + 20) for c in (d, d * (1 + step)))
        size += _REALS(here.abs()) ** 2
        slope += _REALS((there - here).abs() / step) ** 2
        if gap == 12 and count:
            break
    speed = max(0, (log2(slope) - log2(size)) / 2)
    return log2(size / (count + 1)) / 2 - speed, speed


def _drifts(f: BallFormula, way: Approach, depth: int) -> bool:
    """Whether a wave has a steady mean, whose mass does not decay."""
    window, means = [(-(_REALS(k) ** 2) / 72).exp() for k in range(-42, 43)], []
    for own in (depth, 2 * depth):
        size, speed = _swing(f, way, own)
        if size + speed < -40:
            return False
        step = QQ(2) ** -round(speed)
        a, b = (
            sum(
                w * way.sharp_mass(f, c / 2**own * (1 + k * step), 40) for k, w in enumerate(window)
            )
            for c in _PLACES[:2]
        )
        if not (log2(a - b) < log2(a) - 4 and log2(a) > size + speed - 20):
            return False
        means.append(log2(a))
    return means[1] > means[0] - 1e-3
