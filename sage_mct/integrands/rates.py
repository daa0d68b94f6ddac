"""Where the rate of exponential growth or oscillation of an integrand degenerates.

Far away, or near a pole of an argument, each term is a power times the exponential of a *phase*:
the sum of its exponents and of the leading exponents of its special functions.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator

from sage.all import QQ, SR
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ..aliases import Polynomial
from ..runtime import limits
from .algebraic import is_root, minimal_polynomial, variables_of
from .arrangement import Arrangement
from .equations import Equation
from .infinity import _top
from .places import Analysis, Places
from .reading import FormulaReader
from .region import Region, _bounded
from .ring import Ratio, valuation
from .shapes import Argument, Sum, add, as_argument, times
from .special import DERIVATIVES, TABLE
from .substitution import growth_and_angle
from .symbols import function_name, is_integer


class Rates:
    """The further ``walls`` that the phases make, and whether these are proved ``complete``.

    The walls belong to ``arrangement``, which is the given one over a ring that holds the phases.
    """

    def __init__(self, arrangement: Arrangement) -> None:
        self._take(arrangement)
        shapes = [shape for _, _, f in arrangement.cells for shape in f]
        calls = {g for shape in shapes for g in shape.calls() if not g.is_delta()}
        self.calls = [
            g
            for g in calls
            if g.equation.exponential_order or None in g.equation.exponents.values()
        ]
        arguments = {*(shape.exponential for shape in shapes), *(g.argument for g in self.calls)}
        self.walls: Places = set()
        self.complete = all(g.equation.exponential_order for g in self.calls)
        if any(map(self._may_be_infinite, arguments)):
            phases = list(map(growth_and_angle, self._phases(arrangement.integral.f)))
            more = [part for pair in phases for part in pair]
            self._take(Arrangement(arrangement.integral, arrangement.name, arrangement.span, more))
            for growth, angle in phases:
                self._add(growth, angle)

    def _take(self, arrangement: Arrangement) -> None:
        self.arrangement, self.scope = arrangement, arrangement.scope
        self.analysis, self.far = Analysis(arrangement.region), arrangement.unbounded()

    def _may_be_infinite(self, z: Argument) -> bool:
        if variables_of(z) & set(self.far):
            return True
        if isinstance(z, Ratio):
            return bool(self._poles([z.value]))
        if all(map(is_root, z.terms)):
            return bool(self._poles(minimal_polynomial(z)))
        return bool(self._poles(list(z.terms.values()))) or any(
            self._may_be_infinite(base) for shape in z.terms for base, _ in shape.powers
        )

    def _poles(self, values: list[Polynomial]) -> list[Polynomial]:
        """Those that move with a variable of integration and may meet the region."""
        region, inner = self.arrangement.region, self.arrangement.inner
        moving = (p for p in self.analysis.poles(values) if any(p.degree(x) for x in inner))
        return [p for p in moving if self.far or not region.sign(p, strict=True)]

    def _phases(self, e: Expression) -> list[Expression]:
        head, operands, name = e.operator(), e.operands(), function_name(e)
        if not any(e.has(r.symbol) for r in self.arrangement.integral.ranges):
            return [SR.zero()]
        if head is operator.pow:
            base, s = operands
            if self.scope.is_active(s) and not self.scope.is_active(base):
                return [s * base.log()]
            if not (is_integer(s) and s > 0 and len(self._phases(base)) > 1):
                return [s * phase for phase in self._phases(base)]
            head, operands = mul_vararg, [base] * int(s)
        if head is mul_vararg:
            found = [SR.zero()]
            for own in map(self._phases, operands):
                found = _distinct([a + b for a in found for b in own])
            return found
        if head is add_vararg or name in ("abs", "max", "min"):
            return _distinct([phase for g in operands for phase in self._phases(g)])
        if name in ("exp", "sinh", "cosh"):
            return operands + [-operands[0]] * (name != "exp")
        name = name or (head.function().name() if hasattr(head, "function") else "")
        kind = DERIVATIVES.get(name, name)
        equations = [g.equation for g in self.calls if g.kind == kind]
        found = [
            phase
            for equation in equations
            for phase in self._exponents(equation, operands[TABLE[kind].position])
        ]
        return _distinct(found) or [SR.zero()]

    def _exponents(self, equation: Equation, z: Expression) -> Iterator[Expression]:
        """The c z^r such that a solution is like exp(c z^r), from the Newton polygon.

        In every row of the table the steepest edge has two terms, and no other edge has a slope.
        """
        r, order = equation.exponential_order, equation.order
        heights = {(i, j): i + j * (r - 1) for i, j in equation.terms}
        edge = {
            j: c for (i, j), c in equation.terms.items() if heights[i, j] == max(heights.values())
        }
        if (least := min(edge)) or not r:
            yield SR.zero()
        if r:
            self.complete &= len(edge) == 2
            power, k = self.scope.expression(-edge[least] / edge[order]), order - least
            for j in range(k):
                turn = SR.pi() * (2 * j + bool(power.n().real() < 0)) / k
                size = abs(power) ** QQ((1, k))
                yield size * (turn.cos() + SR.I() * turn.sin()) * z**r / r

    def _add(self, growth: Expression, angle: Expression) -> None:
        """The walls of one phase.

        In one variable they suffice: off them, a turn of the path near each end makes every term
        that is not a power decay, uniformly for the nearby complex values of the symbol.
        """
        zero = self.scope.ring.zero()
        for real, region in self._values(growth):
            # A root of a negative number oscillates, and leaves the growth to the other terms.
            sure = {s: c for s, c in real.items() if region.is_real(as_argument({s: c}, zero))}
            for imaginary, other in self._values(angle):
                square = add([times(real, real), times(imaginary, imaginary)])
                for f in (real, sure, square):
                    self.walls |= self.analysis.places(self._leading(as_argument(f, zero)))
                a, b = (as_argument(f, zero) for f in (real, imaginary))
                self.complete &= region.is_real(a) and other.is_real(b)
                self.complete &= len(self.arrangement.inner) == 1 or self._decays(a, b)

    def _decays(self, real: Argument, imaginary: Argument) -> bool:
        """Whether a polynomial phase is ruled, in all directions, by fixed negative terms."""
        if not (isinstance(real, Ratio) and isinstance(imaginary, Ratio)):
            return False
        if not (self.far and real.denominator.is_one() and imaginary.denominator.is_one()):
            return False
        # A term with another symbol has no known sign, so the test succeeds only if it is smaller.
        phase = real.numerator + self.scope.spare * imaginary.numerator
        region = self.arrangement.region
        sides = [phase, *region.within(dict(region.faces())).sides]
        return _bounded(self.scope, sides, self.far) == set(self.far)

    def _values(self, e: Expression) -> Iterator[tuple[Sum, Region]]:
        """The algebraic terms of ``e``, on each of its cells."""
        region = self.arrangement.region
        for signs, f in FormulaReader(region).regions(e):
            roots = {shape: c for shape, c in f.items() if is_root(shape)}
            self.complete &= len(roots) == len(f)
            yield roots, region.within(signs)

    def _leading(self, z: Argument) -> Iterator[Polynomial]:
        """Polynomials that vanish where some branch of ``z`` grows more slowly than nearby."""
        coefficients = [c for c in minimal_polynomial(z) if c]
        for p in self._poles(coefficients):
            yield p
            yield Ratio.of(min(coefficients, key=lambda c: valuation(p, c))).numerator
        parts = list(map(Ratio.of, coefficients))
        directions = [{x: QQ.one()} for x in self.far]
        if len(self.far) > 1:
            degrees = {x: max(1, parts[0].numerator.degree(x)) for x in self.far}
            directions += [
                dict.fromkeys(self.far, QQ.one()),
                {x: QQ((1, k)) for x, k in degrees.items()},
            ]
        for weights in directions:
            tops = [(_top(a, weights), _top(b, weights)) for a, b in parts]
            (above, form), (below, divisor) = max(tops, key=lambda top: top[0][0] - top[1][0])
            if above > below:
                yield form * divisor


def _distinct(phases: list[Expression]) -> list[Expression]:
    found = list({str(e): e for e in (g.expand() for g in phases)}.values())
    limits.require("terms", 1000 * len(found), "a thousand times the number of exponential rates")
    return found
