"""An ODE in ball arithmetic. ore_algebra does all the analytic continuation."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache

from sage.all import (
    QQ,
    RBF,
    ComplexBallField,
    QQbar,
    Rational,
    matrix,
    parent,
)

from ..aliases import Ball, Number, Polynomial, Ring
from ..integrands import ball_value, log2
from ..kernels import checked_often
from ..operators import ODE, FlatOperator, make_operator, terms_of
from ..runtime import limits, require_main_thread
from .evidence import Doubt, widened
from .locations import GAUSSIAN, Inexact, Location, ball_at, rounded, small_rational

#: An exponent and a power of the logarithm.
Monomial = tuple[Number, int]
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
    """ore_algebra knows no deadline, and warns at each step if it was not compiled."""
    require_main_thread("analytic continuation")
    with checked_often(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="ore_algebra")
        yield


@lru_cache(maxsize=8)
def _roots(ring: Ring, polynomial: Polynomial) -> list[Number]:
    """They serve an equation at each precision. The ring tells the embeddings of a field apart."""
    return polynomial.radical().roots(QQbar, multiplicities=False)


class BallODE:
    """An ODE over a field of numbers, at a working precision. Other constants are rounded."""

    def __init__(self, L: FlatOperator, bits: int, doubts: set[Doubt]) -> None:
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
    def primitive(self) -> BallODE:
        """That of the antiderivatives."""
        D = FlatOperator.symbol(self.operator.domain, "x")
        found = BallODE(self.operator * D, self.bits, self.doubts)
        found.is_rounded = self.is_rounded
        return found

    @cached_property
    def is_real(self) -> bool:
        ground = self.operator.domain.ground
        return ground is QQ or not QQbar(ground.gen()).imag()

    @cached_property
    def singularities(self) -> list[Number]:
        return _roots(self.coefficients[-1].parent(), self.coefficients[-1])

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

    def rate(self, point: Location) -> float:
        """About the inverse of the length on which a solution changes, at an ordinary point."""
        z = ball_at(point, self.bits + _SPARE)
        *lower, top = (log2(c.change_ring(z.parent())(z)) for c in self.coefficients)
        rates = ((c - top) / (self.order - i) for i, c in enumerate(lower))
        return 2.0 ** min(max(rates, default=-math.inf), 1000)

    def transition(self, path: Sequence[Location]) -> Ball:
        """The matrix along a path, which passes on either side of a singular point on its way."""
        if not self.order:
            return matrix(self.field, 0, 0)
        vertices, end = list(map(self._vertex, path)), path[-1]
        length = log2(ball_at(path[1], self.bits) - ball_at(path[0], self.bits))
        if length > 0 and self.singular(end) is None:
            growth = min(self.rate(end) * min(2.0 ** min(length, 20), self.distance(end)), 1e29)
            limits.require("exponent", int(growth), "the exponent by which solutions grow")
        # The error is absolute, and the entries scale as powers of the length.
        bits = self.bits + self.order * math.ceil(max(0, min(abs(length), self.bits) - 6))
        method = {"algorithm": "naive"} if self.bits < _SPLITTING else {}
        with _quietly():
            found = self._ore.numerical_transition_matrix(
                vertices, RBF(2) ** -bits, assume_analytic=True, **method
            )
        found = found.change_ring(self.field)
        if self.is_rounded:
            return found.apply_map(lambda c: widened(c, log2(c) - self.bits))
        return found

    def monomials(self, point: Location) -> list[Monomial] | None:
        """The first ones of the solutions in the local basis, or None at an irregular point."""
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


def power(monomial: Monomial) -> Rational | None:
    """The rational exponent of a monomial of a local basis that has no logarithm."""
    return None if monomial[1] else small_rational(monomial[0])
