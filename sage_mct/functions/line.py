"""The integral over an interval of a formula that is analytic inside it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from sage.all import QQ, ComplexBallField
from sage.structure.element import Expression

from ..aliases import Ball, Field, Number
from ..integrands import BallFormula, addends, is_finite
from .cubature import Cube, cubature, log2
from .double_exponential import tanh_sinh
from .ends import RATIO, Approach, Survey
from .points import RealPoint


class Oscillating(ArithmeticError):
    """The integral converges at an end only through more oscillations than a rule can follow."""

    def __init__(self, end: int) -> None:
        super().__init__(end)
        #: 0 for the lower end, and 1 for the upper one.
        self.end = end

    def __str__(self) -> str:
        return f"the integrand oscillates without end at the {('lower', 'upper')[self.end]} bound"


class _Mark(NamedTuple):
    """A point at a rational distance from another, as a bound for a ``Cube``."""

    origin: RealPoint
    offset: Number = 0

    def __call__(self, field: Field) -> Ball:
        return field(self.origin.ball(field.precision())) + self.offset

    def analytic(self, field: Field) -> tuple[Ball, bool]:
        return self(field), True

    def on_grid(self, field: Field) -> np.ndarray:
        return np.full(1, self(field), dtype=object)


def _mark(way: Approach, d: Number) -> _Mark:
    return _Mark(way.origin, way.length / d if way.far else way.length * d)


def _approaches(f: BallFormula, a: RealPoint, b: RealPoint) -> list[Approach]:
    """The ways to the two ends, which start apart."""
    if a.infinite or b.infinite:
        origin = b if not b.infinite else a if not a.infinite else RealPoint.of(QQ(0))
        return [
            Approach(f, origin, QQ(2 * end.infinite), True)
            if end.infinite
            else Approach(f, origin, QQ((sign, 4)), False)
            for end, sign in ((a, 1), (b, -1))
        ]
    for k in range(6, 16):
        if (gap := b.ball(1 << k) - a.ball(1 << k)).accuracy() > 4 and gap > 0:
            length = QQ(2) ** min(math.floor(log2(gap)) - 3, -2)
            return [Approach(f, a, length, False), Approach(f, b, -length, False)]
    raise ArithmeticError("the lower bound of an integral is not seen to be below the upper one")


def _uncertified(cube: Cube, bits: int, size: float, low: Number, length: Number) -> Ball | None:
    """A part of the unit interval, by bisection until the tanh-sinh rule converges."""
    value = tanh_sinh(lambda field, u: cube.at(field, [low + length * u]) * length, bits, size)
    if value is not None or length < QQ(2) ** -12:
        return value
    first = _uncertified(cube, bits, size, low, length / 2)
    second = None if first is None else _uncertified(cube, bits, size, low + length / 2, length / 2)
    return None if second is None else first + second


def _place(end: RealPoint) -> str:
    if end.infinite:
        return "+Infinity" if end.infinite > 0 else "-Infinity"
    exact = end.algebraic is not None and end.algebraic in QQ
    return str(QQ(end.algebraic) if exact else end.ball(53).mid())


def _diverges(f: Expression, survey: Survey) -> bool:
    """A fast or large wave can hide a term that diverges, so the terms are tried too."""
    if survey.diverges():
        return True
    if survey.decays() or len(terms := addends(f)) == 1:
        return False
    way = survey.way
    ways = (Approach(BallFormula(g, way.f.names), way.origin, way.length, way.far) for g in terms)
    return sum(Survey(own, survey.bits).diverges() for own in ways) == 1


def _tail(survey: Survey, d: Number, size: float) -> Ball | None:
    """The integral from the coordinate d to the end."""
    depth = (
        survey.reach(size - survey.bits - 12)
        + math.log2(d.numerator())
        - math.log2(d.denominator())
    )
    return tanh_sinh(
        lambda field, u: survey.way.density(field, u * d) * d, survey.bits, size, max(depth, 0)
    )


def line_integral(
    f: Expression, name: str, a: RealPoint, b: RealPoint, bits: int
) -> tuple[Ball, bool]:
    """The integral over a < x < b of a formula that is analytic there, and whether it is certified.

    The radius is about ``2^-bits`` times the integral of the modulus.
    """
    formula, ends, field = BallFormula(f, [name]), (a, b), ComplexBallField(2 * bits + 128)
    ways, shown = _approaches(formula, a, b), str(f)[:200]
    marks, surveys = [_Mark(a), _Mark(b)], {}
    for k, end in enumerate(ends):
        if end.infinite or not is_finite(formula.analytic(field, marks[k](field))[0]):
            surveys[k] = Survey(ways[k], bits)
            if _diverges(f, surveys[k]):
                raise ValueError(f"the integral of {shown} diverges at {name} = {_place(end)}")
    size = max((m for s in surveys.values() for m in s.masses if m < math.inf), default=-math.inf)
    total = ComplexBallField(bits + 30).zero()
    for k, survey in surveys.items():
        for extra in (0, 8, 32):
            d = RATIO ** (survey.shells + extra)
            if (tail := _tail(survey, d, size)) is not None:
                break
            if survey.oscillates():
                raise Oscillating(k)
        else:
            raise ArithmeticError(
                f"the integral of {shown} converges too slowly at {name} = {_place(ends[k])}, or "
                "the integrand cannot be evaluated there"
            )
        total, marks[k] = total + tail, _mark(ways[k], d)
    cube = Cube(formula, [marks])
    if (middle := cubature(cube, bits, size)) is not None:
        return total + middle, not surveys
    for k, survey in surveys.items():
        if survey.shells > 20 and survey.oscillates():
            raise Oscillating(k)
    if (middle := _uncertified(cube, bits, size, QQ(0), QQ(1))) is None:
        raise ArithmeticError(
            f"no rule converges for the integral of {shown}: the integrand is too rough, or cannot "
            "be evaluated"
        )
    return total + middle, False
