"""From a symbolic expression to a sum of shapes, on each region where its signs are fixed."""

from __future__ import annotations

import operator
from collections.abc import Iterator

from sage.all import QQ, SR, ZZ, parent
from sage.structure.element import Expression
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from ..aliases import Formula, Polynomial, RationalFunction
from ..runtime import limits
from .cells import Signs, is_empty
from .ring import Ratio, Scope, factors, function_name, is_integer, power
from .shapes import Primitive, Shape, Sum, add, as_rational, term, times, with_powers
from .special import is_special, special

_STEPS = ("heaviside", "unit_step")
_PRIMITIVES = {
    "log": lambda z: ~z,
    "arctan": lambda z: ~(1 + z**2),
    "arccot": lambda z: -~(1 + z**2),
    "arctanh": lambda z: ~(1 - z**2),
    "arccoth": lambda z: ~(1 - z**2),
}
# These jump where the denominator (1) or the numerator (0) of their argument changes its sign.
_JUMPS = {"arctan": 1, "arccot": 0, "erf": 1, "erfc": 1, "sin_integral": 1}
_NOT_D_FINITE = ["tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch", "gamma", "factorial"]
_NOT_D_FINITE += ["binomial", "zeta", "lambert_w", "floor", "ceil", "frac", "psi", "log_gamma"]


class _Undecided(Exception):
    """The reading needs the sign of one more polynomial."""


def regions(scope: Scope, f: Formula) -> Iterator[tuple[Signs, Sum]]:
    """Disjoint regions, and the value of ``f`` on each; it is zero outside them.

    The regions must not overlap: terms that cancel far away would diverge one by one.
    """
    pending: list[Signs] = [{}]
    count = 0
    while pending:
        signs, count = pending.pop(), count + 1
        limits.require("terms", 1000 * count, "a thousand times the number of regions")
        try:
            if value := _FormulaReader(scope, signs).read(f):
                yield signs, value
        except _Undecided as undecided:
            halves = ({**signs, undecided.args[0]: sign} for sign in (-1, 1))
            pending += [half for half in halves if not is_empty(half.items())]


def _refusal(part: Expression, reason: str) -> ValueError:
    text = str(part)
    return ValueError(f"cannot integrate {text[:200]}{'...' * (len(text) > 200)}: {reason}")


class _FormulaReader:
    def __init__(self, scope: Scope, signs: Signs) -> None:
        self.scope, self.signs, self.one = scope, signs, scope.ring.one()

    def read(self, e: Expression) -> Sum:
        value = self.scope.rational(e)
        if value is not None:
            return term(value)
        head, operands = e.operator(), e.operands()
        if head is add_vararg:
            return add(map(self.read, operands))
        if head is mul_vararg:
            product = term(self.one)
            # A step that vanishes spares the regions of all the others.
            for operand in sorted(operands, key=lambda g: function_name(g) not in _STEPS):
                product = product and times(product, self.read(operand))
            return product
        if head is operator.pow:
            return self._power(e, *operands)
        if isinstance(head, FDerivativeOperator) and len(operands) == 1:
            return self._special(e, head.function().name(), len(head.parameter_set()))
        return self._call(e, function_name(e))

    def _rational(
        self, e: Expression, part: Expression, role: str = "argument"
    ) -> RationalFunction:
        value = as_rational(self.read(part), 0 * self.one)
        if value is None:
            raise _refusal(e, f"its {role} {part} is not a rational function")
        return value

    def _constant(self, e: Expression, part: Expression, role: str) -> RationalFunction:
        if part.operator() is tuple:
            return [self._constant(e, item, role) for item in part.operands()]
        value = self._rational(e, part, role)
        if not self.scope.is_constant(value):
            raise _refusal(e, f"it is not D-finite, as its {role} {part} is not constant")
        return value

    def _call(self, e: Expression, name: str) -> Sum:
        operands = e.operands()
        if name == "exp":
            return self._exponential(e, self.read(operands[0]))
        if name in ("sin", "cos", "sinh", "cosh"):
            unit = self.one if name.endswith("h") else self.scope.imaginary_unit()
            z = unit * self._rational(e, operands[0])
            c, parity = (~(2 * unit), -1) if name.startswith("sin") else (self.one / 2, 1)
            return add(term(s * c, exponential=Ratio.of(k * z)) for k, s in ((1, 1), (-1, parity)))
        if name in (*_STEPS, "sgn", "abs"):
            z = self._rational(e, operands[0])
            sign = self._sign(e, z)
            return term(sign * z if name == "abs" else self.one * max(sign, -(name == "sgn")))
        if name in ("max", "min"):
            best, *others = (self._rational(e, operand) for operand in operands)
            for z in others:
                best = z if (self._sign(e, z - best) > 0) == (name == "max") else best
            return term(best)
        if name in _PRIMITIVES and len(operands) == 1:
            z = self._rational(e, operands[0])
            self._require_moving(e, z)
            primitive = Primitive(name, Ratio.of(z), Ratio.of(_PRIMITIVES[name](z)))
            return term(self.one, primitives=(primitive,), branches=self._side(e, name, z))
        return self._special(e, name, 0)

    def _special(self, e: Expression, name: str, derivatives: int) -> Sum:
        operands = e.operands()
        if not is_special(name, len(operands) - 1):
            known = name in _NOT_D_FINITE
            what = f"the function {name}" if name else "this kind of expression"
            raise _refusal(e, f"{what} is not {'D-finite' if known else 'supported'}")
        parameters = [self._constant(e, part, "parameter") for part in operands[:-1]]
        z = self._rational(e, operands[-1])
        self._require_moving(e, z)
        scale = self.one
        if name == "dirac_delta":
            z, below = Ratio.of(z)
            if not self.scope.has_variables(z):
                raise _refusal(e, "the zeros of its argument depend on no variable of integration")
            # delta(p/q) is |q| delta(p): the sign of q makes a wall.
            scale = self._sign(e, below) * below ** (derivatives + 1)
        function, combination = special(name, parameters, z)
        side = self._side(e, name, z)
        return add(
            term(c * scale, functions=((function, k + derivatives),), branches=side)
            for k, c in enumerate(combination)
        )

    def _side(self, e: Expression, name: str, z: RationalFunction) -> tuple[str, ...]:
        """Labels that keep the two sides of a jump apart, as that of arctan(1/x) at 0."""
        if name not in _JUMPS or not self.scope.is_real(z):
            return ()
        poles = factors(Ratio.of(z)[_JUMPS[name]])
        odd = (p for p, k in poles if any(k * p.degree(x) % 2 for x in self.scope.variables))
        return tuple(f"{self._sign(e, p)}*({p}) > 0" for p in odd)

    def _require_moving(self, e: Expression, z: RationalFunction) -> None:
        if self.scope.is_constant(z):
            raise _refusal(e, f"its argument is the constant {z} on a region; simplify it first")

    def _sign(self, e: Expression, z: RationalFunction) -> int:
        if not z:
            return 0
        numerator, denominator = Ratio.of(z)
        if not self.scope.is_real(z):
            raise _refusal(e, "its argument is not real")
        sign = self.scope.sign(numerator.lc())
        for p, multiplicity in factors(numerator) + factors(denominator):
            if multiplicity % 2 and not self._is_positive(p):
                if p not in self.signs:
                    raise _Undecided(p)
                sign *= self.signs[p]
        return sign

    def _is_positive(self, p: Polynomial) -> bool:
        """A test that is enough for sums of squares of monomials."""
        even = all(k % 2 == 0 for m in p.exponents() for k in m)
        return even and all(self.scope.sign(c) > 0 for c in p.coefficients())

    def _exponential(self, e: Expression, argument: Sum) -> Sum:
        result = term(self.one)
        for shape, c in argument.items():
            logarithms = [g.argument for g in shape.primitives if g.name == "log"]
            if as_rational({shape: c}, 0 * c) is not None:
                factor = term(self.one, exponential=Ratio.of(c))
            elif (
                len(logarithms) == len(shape.primitives) == 1
                and as_rational({shape._replace(primitives=()): c}, 0 * c) is not None
                and self.scope.is_constant(c)
            ):
                factor = self._raised(e, logarithms[0].value, c)
            else:
                raise _refusal(e, "its exponent is not a rational function")
            result = times(result, factor)
        return result

    def _power(self, e: Expression, base: Expression, exponent: Expression) -> Sum:
        if not self.scope.is_active(base):
            return self._exponential(e, times(self.read(base.log()), self.read(exponent)))
        if function_name(base) == "exp" and self.scope.is_active(exponent):
            inner = self._rational(e, base.operands()[0], "inner exponent")
            if not self.scope.is_real(inner):
                raise _refusal(e, "its base is not real, so it has several branches")
            return self._exponential(e, times(term(inner), self.read(exponent)))
        value, s = self.read(base), self._constant(e, exponent, "exponent")
        k = int(exponent) if is_integer(exponent) else None
        if len(value) > 1 or any(shape.functions or shape.primitives for shape in value):
            if k is None or k < 0:
                raise _refusal(e, "a sum or a special function needs a natural exponent")
            limits.require("exponent", k, "an exponent")
            result = term(self.one)
            for _ in range(k):
                result = times(result, value)
            return result
        if not value:
            if exponent.is_numeric() and exponent.pyobject() in QQ and exponent < 0:
                raise _refusal(e, "it divides by zero")
            return {}
        ((shape, c),) = value.items()
        lost = shape.branches or k is None and (shape.powers or shape.exponential.numerator)
        outer = Shape(Ratio.of(shape.exponential.value * s), branches=(str(e),) * bool(lost))
        rest = with_powers(outer, self.one, ((b, r.value * s) for b, r in shape.powers))
        return times(rest, self._raised(e, c, s) if k is None else term(power(c, k)))

    def _raised(self, e: Expression, base: Expression, s: RationalFunction) -> Sum:
        """A power of a rational function. A positive content comes out if its power is rational."""
        scale, (numerator, denominator), (top, bottom) = self.one, Ratio.of(base), Ratio.of(s)
        if numerator.lc() in QQ and bottom.is_one() and top.is_constant() and top.lc() in QQ:
            content, r = abs(QQ(numerator.lc())), QQ(top.lc())
            limits.require("exponent", abs(r.floor()), "an exponent")
            if r.denominator() < 100 and content.is_nth_power(r.denominator()):
                scale *= content.nth_root(r.denominator()) ** r.numerator()
                numerator *= ~content
            # The root of a square is an absolute value.
            if r.denominator() % 2 == 0 and self.scope.is_real(base):
                for p, k in factors(numerator) + factors(denominator):
                    if k * r in ZZ and ZZ(k * r) % 2 and self.scope.has_variables(p):
                        scale *= self._sign(e, p)
        (unit,) = term(self.one)
        return with_powers(unit, scale, [(Ratio(numerator, denominator), s)])


def without_constant_factor(f: Formula, active: set[str]) -> Formula:
    """The formula without factors such as ``1/sqrt(2*pi)``, which would only enlarge the field."""
    if parent(f) is not SR or f.operator() is not mul_vararg:
        return f
    return SR.one().mul(
        *(
            g
            for g in f.operands()
            if g.operator() in (None, add_vararg) or active & set(map(str, g.variables()))
        )
    )
