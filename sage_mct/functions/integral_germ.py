"""An integral as a function of its parameter, on the interval around a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial

from sage.all import QQ, ComplexBallField, Rational, oo

from ..aliases import Ball, Formula, Ranges, Scalar
from ..integrands import (
    Mode,
    ball_value,
    formulate,
    read_call,
    require_convergence,
)
from ..operators import ODE, make_operator
from ..runtime import Options, current_progress, warn
from .breaks import Breaks, break_points
from .continuation import Equation, Solution, fitted, guard_bits, renamed, require_ore_algebra
from .cubature import log2
from .evidence import Doubt, accurate
from .germs import Germ, power, shifted, stored
from .locations import Location, on_the_line, short, small_rational
from .points import RealPoint, compare
from .projection import distinct
from .relations import bits_to_find, components, hidden_bits
from .series import SeriesSolutions
from .slicing import Integrator, at_value, definite, ordinary_point, room_at

#: The accuracy of the first initial values. It serves 50 digits without new ones.
_FIRST = 192
#: The most bits that the least order may take: to look for relations, and to confirm them. The
#: first pair is for single integrals.
_BUDGETS = ((1024, 3000), (256, 800))


class IntegralGerm(Germ):
    """Its values come from the telescoper, so that they do not rest on the least order."""

    def __init__(self, call: tuple[Formula, str, Ranges | None], options: Options) -> None:
        self.call, self.options = call, options
        self.integrals, (self.symbol,) = definite(*read_call(*call))
        #: The ordinary point of the initial values, its distance to a break, and those values.
        self.base, self.room, self.known = QQ.zero(), math.inf, (0, list[Ball](), False)
        self.doubts: set[Doubt] = set()
        #: The accuracy at which the least order was found; 0 if the telescoper was kept untried.
        self.evidence = 0
        #: 1 or -1 if the integral has values only on that side of ``at``.
        self.side = 0

    @property
    def name(self) -> str:
        return self.call[1]

    @cached_property
    def breaks(self) -> Breaks:
        found = [break_points(integral, self.symbol) for integral in self.integrals]
        return Breaks(
            distinct([p for b in found for p in b.points]), all(b.complete for b in found)
        )

    def _around(self, point: RealPoint) -> tuple[RealPoint, RealPoint]:
        """The nearest break points on either side."""
        points = [RealPoint.of(-oo), *self.breaks.points, RealPoint.of(oo)]
        return (
            next(p for p in reversed(points) if compare(p, point) < 0),
            next(p for p in points if compare(p, point) > 0),
        )

    def _is_break(self, point: RealPoint) -> bool:
        return any(not compare(p, point) for p in self.breaks.points)

    def _integral(self, point: Rational, bits: int, doubts: set[Doubt]) -> Ball:
        try:
            return Integrator(self.options, doubts).sampler(self.integrals, self.symbol)(
                point, bits
            )
        except ValueError as failure:
            failure.args = (f"for {self.name} = {point}, {failure}",)
            raise

    def find(self, at: Rational | None) -> IntegralGerm:
        """Compute the telescoper, the initial values and the least order."""
        require_ore_algebra()
        L = formulate(self.integrals, [self.symbol], Mode()).telescoper(self.options)
        self.telescoper = make_operator(renamed(L._flat_, self.name), L.is_proved())
        current_progress().stage("initial values", "")
        bits = max(_FIRST, min(bits_to_find(self.telescoper._flat_), self._budget[0]))
        if at is None:
            try:
                self._place(QQ.zero(), bits)
            except (ArithmeticError, ValueError):
                zero = RealPoint.of(QQ.zero())
                equation = Equation(self.telescoper._flat_, 64, set())
                self._place(ordinary_point(equation, zero, self._around(zero)[1])[0], bits)
        else:
            self._place(at, bits)
        self._reduce()
        return self

    @property
    def _budget(self) -> tuple[int, int]:
        return _BUDGETS[any(len(integral.ranges) > 1 for integral in self.integrals)]

    def _place(self, at: Rational, bits: int) -> None:
        """Take initial values at the point, or else beside it, where the integral has a value."""
        self.at, here, place = at, RealPoint.of(at), f"{self.name} = {at}"
        equation, (low, high) = Equation(self.telescoper._flat_, 64, set()), self._around(here)
        if not self._is_break(here) and equation.singular(at) is None:
            self._start(at, room_at(at, low, high), bits)
            return
        reach = QQ(max(1, abs(at)) / 2)
        near = [RealPoint.of(at + side * reach) for side in (-1, 1)]
        low, high = (
            n if compare(n, e) * s < 0 else e for n, e, s in zip(near, (low, high), (-1, 1))
        )
        right, left = ordinary_point(equation, here, high), ordinary_point(equation, low, here)
        try:
            self._start(*right, bits)
        except ValueError as failure:
            try:
                self._start(*left, bits)
            except ValueError:
                raise failure from None
            self.side = -1
        solution = self.solution(bits, self.doubts)
        advice = "choose another point with at="
        if (root := equation.singular(at)) is not None:
            if equation.monomials(root) is None:
                raise ValueError(f"{place} is an irregular singular point of the ODE: {advice}")
            if not (self._is_smooth(here) or solution.is_analytic(solution.equation.singular(at))):
                raise ValueError(f"{place} is a singular point of the function: {advice}")
        if self.base > at and not self._is_smooth(here):
            try:
                other = self._integral(left[0], bits, set())
            except ValueError:
                self.side = 1
                return
            if not other.overlaps(solution.at(left[0]).limit()):
                raise ValueError(
                    f"{place} is a singular point of the function, which is another solution of "
                    f"its ODE on each side: {advice}"
                )

    def _is_smooth(self, point: RealPoint) -> bool:
        return self.breaks.complete and not self._is_break(point)

    def _start(self, base: Rational, room: float, bits: int) -> None:
        self.base, self.room, self.known, self.doubts = base, room, (0, [], False), set()
        for integral in self.integrals:
            if len(integral.ranges) > 1:
                require_convergence(at_value(integral, self.symbol, base))
        self.solution(bits, set())

    def solution(self, bits: int, doubts: set[Doubt]) -> Solution:
        L = self.telescoper
        if self.known[0] < bits:
            equation = Equation(L._flat_, bits + guard_bits(L.order()), self.doubts)
            found = fitted(
                equation, self.base, self.room, partial(self._integral, doubts=self.doubts)
            )
            if found is None:
                raise ValueError(
                    f"the integral is not analytic near {self.name} = {self.base}: choose another "
                    "point with at="
                )
            self.doubts.update([] if L.is_proved() else [Doubt.CONFIRMED])
            self.doubts.update([] if self.breaks.complete else [Doubt.UNBROKEN])
            self.known = bits, list(found.values), found.is_real
        doubts.update(self.doubts)
        equation = Equation(L._flat_, bits + guard_bits(L.order()), doubts)
        return Solution(
            equation, self.base, list(map(equation.field, self.known[1])), self.known[2]
        )

    @cached_property
    def _basis(self) -> SeriesSolutions:
        return SeriesSolutions.basis(shifted(self.telescoper._flat_, self.at))

    def _coordinates(self, bits: int) -> list[Ball]:
        """In the basis of the power series that solve the telescoper."""
        solution = self.solution(bits, set())
        terms = solution.at(self.at).terms().items() if solution.values else ()
        plain = {power(monomial): c for monomial, c in terms}
        found = [plain[n] for n in self._basis.pivots]
        return [c.parent()(c.real()) if solution.is_real else c for c in found]

    def _reduce(self) -> None:
        """Find the least order. A proper factor must hold at a precision where no term can hide."""
        L, bits, needed = self.telescoper, self.known[0], None
        while True:
            coordinates = self._coordinates(bits)
            self.series, _ = components(self._basis, coordinates).least(self.options)
            self.evidence, self.proved = bits, L.is_proved()
            if self.series.operator.order() == L.order():
                break
            self.proved = False
            if bits >= (needed := needed or self._bits_to_trust(coordinates)):
                break
            if needed > self._budget[1]:
                warn(
                    "the integral is very near a solution of an ODE of lower order, but its "
                    "formula has terms of such different sizes that the order is not reduced"
                )
                self.series, self.evidence, self.proved = self._basis, 0, L.is_proved()
                break
            bits = math.ceil(needed)
        first = self.coefficients(max(self.series.initial) + 1, 0)
        self.initial = {n: first[n] for n in self.series.initial}

    def _bits_to_trust(self, coordinates: Sequence[Ball]) -> float:
        equation = self.solution(64, set()).equation
        length = max(float(abs(self.base)), min(equation.distance(self.base), 1))
        scales = [2 * equation.rate(self.base) * length]
        scales += [hidden_bits(at_value(g, self.symbol, self.base)) for g in self.integrals]
        sizes = [abs(log2(c)) for c in coordinates if not c.contains_zero()]
        return 96 + 2 * max(scales) + min(sizes, default=0)

    def coefficients(self, stop: int, bits: int) -> Sequence[Scalar]:
        domain, columns = self._basis.operator.domain, self._basis.coefficients(stop)

        def at_precision(working: int) -> list[Ball]:
            total = [ComplexBallField(working).zero()] * stop
            for c, column in zip(self._coordinates(working), columns):
                for n, a in enumerate(column):
                    total[n] += c * (
                        QQ(a) if a in QQ else ball_value(domain.symbolic(a), {}, working)
                    )
            return total

        return accurate(at_precision, bits) if bits else at_precision(self.known[0])

    def initial_values(self) -> dict[int, Scalar]:
        return self.initial

    def guarantees(self) -> dict[str, str]:
        evidence = f"numerical evidence to {math.floor(self.evidence * math.log10(2))} digits"
        ode = "proved" if self.proved else "confirmed at random primes"
        if self.series.operator.order() < self.telescoper.order():
            ode = f"a right factor of the telescoper, which holds by {evidence}"
        return {
            "ODE": ode,
            "least order": evidence if self.evidence else "not established",
            "initial values": "numerical evidence" if self.doubts else "certified",
        }

    def approach(self, point: Location, bits: int, doubts: set[Doubt]) -> Solution:
        """On the real line the function is the integral, and is compared with it where in doubt."""
        if (end := on_the_line(point)) is None:
            return super().approach(point, bits, doubts)
        solution, start = self.solution(bits, doubts), RealPoint.of(self.base)
        suspects = self._breaks_up_to(end)
        if self.breaks.complete and not suspects:
            return solution
        doubts.add(Doubt.UNBROKEN)
        near = small_rational(point)
        is_singular = solution.equation.singular(point) is not None
        if near is None or is_singular:
            if self._is_break(end) and not is_singular:
                raise self._outside(point, [end])
            if not compare(start, end):
                return solution
            side = compare(end, start)
            last = [start, *(p for p in suspects[::side] if compare(p, end))][-1]
            near = ordinary_point(solution.equation, *(last, end)[::side])[0]
        try:
            direct = self._integral(near, bits if suspects else 64, set())
        except ValueError as failure:
            raise self._outside(point, suspects, f": {failure}") from None
        except ArithmeticError as failure:
            if suspects:
                raise self._outside(point, suspects, f", as far as is known: {failure}") from None
            return solution
        if not direct.overlaps(solution.at(near).limit()):
            raise self._outside(point, suspects)
        return solution

    def _outside(self, point: Location, ends: Sequence[RealPoint], reason: str = "") -> ValueError:
        where = " or ".join(map(short, ends[:4]))
        return ValueError(
            f"{self.name} = {short(point)} is outside the interval around {self.at} on which the "
            f"ODE gives the integral{f', which ends at {where}' * bool(ends)}{reason}. Start there "
            "with at=, or continue the function analytically with path="
        )

    def is_smooth(self, solution: Solution, root: Location) -> bool:
        if solution.point is not self.base or (end := on_the_line(root)) is None:
            return False
        return self.breaks.complete and not self._breaks_up_to(end)

    def _breaks_up_to(self, end: RealPoint) -> list[RealPoint]:
        start = RealPoint.of(self.base)
        return [p for p in self.breaks.points if compare(start, p) * compare(p, end) >= 0]

    def interval(self) -> tuple[float, float]:
        ends = (float(p.ball(64).mid()) for p in self._around(RealPoint.of(self.at)))
        low, high = (self.at if self.side == -s else end for s, end in zip((-1, 1), ends))
        return low, high

    def state(self) -> tuple[object, ...]:
        names = sorted(doubt.name for doubt in self.doubts)
        numbers = self.at, self.base, self.room, self.known, self.initial, self.evidence, self.side
        how = self.options.proof, self.proved, names
        return "integral", stored(self.series), self.call, self.telescoper, numbers, how

    @classmethod
    def restored(
        cls, series: SeriesSolutions, call: tuple, L: ODE, numbers: tuple, how: tuple
    ) -> IntegralGerm:
        self = cls(call, Options.parse({"proof": how[0]}))
        self.at, self.base, self.room, self.known, self.initial, self.evidence, self.side = numbers
        self.series, self.telescoper, self.proved = series, L, how[1]
        self.doubts = {Doubt[name] for name in how[2]}
        return self
