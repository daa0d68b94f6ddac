"""Solutions of an ODE in ball arithmetic. ore_algebra does all the analytic continuation."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

from sage.all import (
    CDF,
    QQ,
    RBF,
    ComplexBallField,
    QQbar,
    Rational,
    matrix,
    parent,
    vector,
)

from ..aliases import Ball, Number, Polynomial
from ..integrands import ball_value
from ..kernels import check
from ..operators import ODE, FlatOperator, make_operator, terms_of
from ..runtime import require_main_thread
from .cubature import log2
from .evidence import Doubt, widened
from .locations import GAUSSIAN, Inexact, Location, ball_at, rounded, small_rational

#: The bits by which a rounded constant is more precise than the computation.
_SPARE = 64
#: Below this precision, binary splitting is far slower than plain sums, unless it is compiled.
_SPLITTING = 4000


def renamed(L: FlatOperator, name: str) -> FlatOperator:
    """The ODE in a variable of another name."""
    domain = replace(L.domain, variables=(name,))
    return FlatOperator(domain, {m: domain.from_terms(terms_of(c)) for m, c in L.terms.items()})


def require_ore_algebra() -> None:
    """If it is missing, say how to get it."""
    with _quietly():
        ODE([0, 1], variable="x").to_ore_algebra()


@contextmanager
def _quietly() -> Iterator[None]:
    """ore_algebra warns at each step if it was not compiled."""
    check()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="ore_algebra")
        yield


class Equation:
    """An ODE over a field of numbers, at a working precision. Other constants are rounded."""

    def __init__(self, L: FlatOperator, bits: int, doubts: set[Doubt]) -> None:
        require_main_thread("analytic continuation")
        self.field, self.bits, self.doubts = ComplexBallField(bits), bits, doubts
        self.is_rounded = any(
            c.degree(L.domain.gen(a)) for c in L.terms.values() for a in L.domain.constants
        )
        if L.domain.constants:
            fine, meanings = bits + _SPARE, make_operator(L).constants().items()
            L = L.specialised({a: rounded(ball_value(e, {}, fine), fine) for a, e in meanings})
            L = L.normalised()
        if self.is_rounded:
            doubts.add(Doubt.ROUNDED)
        # ore_algebra cannot read a name with an underscore.
        self.operator = L = renamed(L, "x")
        self.order = L.order()
        self.coefficients: list[Polynomial] = make_operator(L).list()
        with _quietly():
            plain = make_operator(L).to_ore_algebra()
            from ore_algebra.analytic.differential_operator import DifferentialOperator

            self._ore = DifferentialOperator(plain)

    @cached_property
    def primitive(self) -> Equation:
        """That of the antiderivatives."""
        D = FlatOperator.symbol(self.operator.domain, "x")
        found = Equation(self.operator * D, self.bits, self.doubts)
        found.is_rounded = self.is_rounded
        return found

    @cached_property
    def is_real(self) -> bool:
        ground = self.operator.domain.ground
        return ground is QQ or not QQbar(ground.gen()).imag()

    @cached_property
    def singularities(self) -> list[Number]:
        return self.coefficients[-1].radical().roots(QQbar, multiplicities=False)

    def singular(self, point: Location) -> Number | None:
        """The singular point that ``point`` is, if any."""
        bits = self.bits + _SPARE // 2
        z = ball_at(point, bits + _SPARE)
        z = z.add_error(z.above_abs() >> bits)
        if not self.coefficients[-1].change_ring(z.parent())(z).contains_zero():
            return None
        for root in self.singularities:
            if z.overlaps(ball_at(root, bits + _SPARE)):
                if self.is_rounded or isinstance(point, Inexact):
                    self.doubts.add(Doubt.ROUNDED)
                elif root != point:
                    continue
                return root
        return None

    def _vertex(self, point: Location) -> Number | Ball:
        """The cheapest form of a point that serves ore_algebra."""
        root = self.singular(point)
        if (exact := small_rational(point if root is None else root)) is not None:
            return exact
        if root is not None or parent(point) is GAUSSIAN:
            return point if root is None else root
        z = ball_at(point, self.bits + _SPARE)
        return z.real() if z.imag().is_zero() else z

    def distance(self, point: Location) -> float:
        """To the nearest other singular point."""
        z, own = ball_at(point, self.bits), self.singular(point)
        others = (self.field(root) - z for root in self.singularities if root is not own)
        return min((float(gap.abs().mid()) for gap in others), default=math.inf)

    def rate(self, point: Rational) -> float:
        """About the inverse of the length on which a solution changes, at an ordinary point."""
        *lower, top = (log2(self.field(c(point))) for c in self.coefficients)
        rates = ((c - top) / (self.order - i) for i, c in enumerate(lower))
        return 2.0 ** min(max(rates, default=-math.inf), 1000)

    def transition(self, path: Sequence[Location]) -> Ball:
        """The matrix along a path, which passes on either side of a singular point on its way."""
        if not self.order:
            return matrix(self.field, 0, 0)
        vertices = list(map(self._vertex, path))
        method = {"algorithm": "naive"} if self.bits < _SPLITTING else {}
        with _quietly():
            found = self._ore.numerical_transition_matrix(
                vertices, RBF(2) ** -self.bits, assume_analytic=True, **method
            )
        found = found.change_ring(self.field)
        if self.is_rounded:
            return found.apply_map(lambda c: widened(c, log2(c) - self.bits))
        return found

    def monomials(self, point: Location) -> list[tuple[Number, int]] | None:
        """The exponents and powers of the logarithm in the local basis; None if it is irregular."""
        if self.singular(point) is None:
            return [(QQbar(k), 0) for k in range(self.order)]
        with _quietly():
            from ore_algebra.analytic.path import Point

            own = Point(self._vertex(point), self._ore)
            if not own.is_regular():
                return None
            return [(QQbar(s.valuation), s.log_power) for s in own.local_basis_structure()]

    def crossed(self, a: Location, b: Location) -> list[Number]:
        """The singular points between two points, in order, or too near the segment to tell."""
        (start, end), ends = (ball_at(z, self.bits) for z in (a, b)), [*map(self.singular, (a, b))]
        if (end - start).contains_zero():
            return []
        inner = (root for root in self.singularities if not any(root is own for own in ends))
        shares = (((self.field(root) - start) / (end - start), root) for root in inner)
        near = [(s.real().mid(), root) for s, root in shares if log2(s.imag()) < -36]
        return [root for s, root in sorted(near, key=lambda pair: pair[0]) if 0 < s < 1]


@dataclass(frozen=True)
class Solution:
    """Its ``values`` are the coordinates in the local basis: Taylor coefficients, if ordinary."""

    equation: Equation
    point: Location
    values: Sequence[Ball]
    #: Whether it is known to be real along the real axis, as far as it is analytic there.
    is_real: bool = False

    def at(self, point: Location) -> Solution:
        """The continuation along a segment, on which it must be single-valued."""
        if point is self.point:
            return self
        equation = self.equation
        values = equation.transition([self.point, point]) * vector(equation.field, self.values)
        is_real = self.is_real and ball_at(point, 64).imag().is_zero()
        if is_real and equation.singular(point) is None:
            values = [equation.field(c.real()) for c in values]
        return Solution(equation, point, list(values), is_real)

    def primitive(self) -> Solution:
        """The antiderivative that vanishes at this ordinary point."""
        values = [self.equation.field.zero(), *(c / (k + 1) for k, c in enumerate(self.values))]
        return Solution(self.equation.primitive, self.point, values, self.is_real)

    def terms(self) -> dict[tuple[Number, int], Ball]:
        """The coordinates, by their monomials."""
        monomials = self.equation.monomials(self.point)
        assert monomials is not None
        return dict(zip(monomials, self.values))

    def limit(self, doubt: Doubt | None = None) -> Ball | None:
        """The value at the point, or None if a term has no limit. Their absence is the doubt."""
        value = self.equation.field.zero()
        for (exponent, logarithms), c in self.terms().items():
            if not exponent and not logarithms:
                value = c
            elif exponent.real() <= 0 and not c.is_zero():
                if not c.contains_zero():
                    return None
                self.equation.doubts.update([doubt] if doubt else [])
        return self.equation.field(value.real()) if self.is_real else value

    def is_single_valued(self, root: Number) -> bool:
        """Whether a turn around a singular point, which is in plain sight, leaves it the same."""
        equation = self.equation
        centre, gap = CDF(root), CDF(ball_at(self.point, 64).mid()) - CDF(root)
        gap *= min(equation.distance(root) / abs(gap), 1) / 3
        bits = 8 + max(0, math.ceil(math.log2(abs(centre) / abs(gap) + 1)))
        square = [rounded(equation.field(centre + gap * CDF.gen() ** k), bits) for k in range(4)]
        before = self.at(square[0]).values
        after = equation.transition([*square, square[0]]) * vector(equation.field, before)
        equation.doubts.add(Doubt.SMOOTH)
        return all(a.overlaps(b) for a, b in zip(before, after))

    def is_analytic(self, root: Number) -> bool:
        """Whether it is so at a regular singular point."""
        return self.at(root).limit(Doubt.SMOOTH) is not None and self.is_single_valued(root)


def fitted(
    equation: Equation, base: Rational, room: float, value: Callable[[Rational, int], Ball]
) -> Solution | None:
    """The solution with the given values within ``room`` of an ordinary point, if there is one.

    It takes one value more than it needs, as a check.
    """
    order, field = equation.order, equation.field
    reach = min(room, equation.distance(base), 1 / max(equation.rate(base), 1 / (abs(base) + 1)))
    step = QQ(2) ** math.floor(math.log2(reach / (order + 2)))
    points = [base + (-1) ** k * ((k + 1) // 2) * step for k in range(order + 1)]
    values = [field(value(point, equation.bits)) for point in points[:-1]]
    spare = field(value(points[-1], min(equation.bits, 48 + guard_bits(order))))
    if all(c.is_zero() for c in (*values, spare)):
        return Solution(equation, base, values, True)
    if not order:
        return Solution(equation, base, [], True) if spare.contains_zero() else None
    rows = [equation.transition([base, point])[0] for point in points]
    found = matrix(field, rows[:-1]).inverse() * vector(field, values)
    is_real = equation.is_real and all(c.imag().is_zero() for c in values)
    found = [field(c.real()) if is_real else c for c in found]
    agrees = spare.overlaps(field(sum(a * c for a, c in zip(rows[-1], found))))
    return Solution(equation, base, found, is_real) if agrees else None


def guard_bits(order: int) -> int:
    """About what :func:`fitted` and a continuation lose."""
    return 16 + order * (3 + order.bit_length())
