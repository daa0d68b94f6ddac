"""A numerical look for integrals that diverge, so that they get an error in place of an ODE.

It can only refuse an input. It does so where the integrand keeps its phase and is too large, at
one and the same rate for very different values of the other symbols.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Union

from sage.all import QQ, SR, ComplexField, Rational, RealField
from sage.structure.element import Expression
from sage.symbolic.operators import mul_vararg

from ..aliases import Number
from ..kernels import check
from .ranges import Integral, Range
from .rewriting import subexpressions
from .symbols import function_name, is_rational

_BITS = 400
_REALS, _COMPLEX = RealField(_BITS), ComplexField(_BITS)
_SAMPLES = [QQ(c) for c in ("2/7", "-23/7", "1/997", "1009/9", "-3/11", "-2003/17", "37/13")]
#: These are safe to evaluate only at small positive numbers.
_SLOW = re.compile("hyperg|polylog|gamma|legendre|jacobi|gegenbauer|laguerre|hermite|struve")
#: Where a variable goes: to the end of this index, to a point, or nowhere.
Target = Union[int, Expression, None]
Values = dict[Expression, Number]


def require_convergence(integral: Integral) -> None:
    """Raise an error that names a point, a face or a corner where the integral diverges."""
    if not integral.ranges or not all(r.bounds for r in integral.ranges):
        return
    for targets in _targets(integral):
        try:
            rates = []
            for sample in _SAMPLES:
                rates.append(_rate(integral, targets, sample))
                if not -1e-3 < rates[-1] < math.inf or abs(rates[-1] - rates[0]) > 0.03 * (
                    1 + rates[0]
                ):
                    break
            else:
                break
        except (ArithmeticError, RuntimeError, TypeError, ValueError):
            continue
    else:
        return
    places = (
        f"{r.name} = {r.bounds[target] if isinstance(target, int) else target}"
        for r, target in zip(integral.ranges, targets)
        if target is not None
    )
    how = "diverges" if len(targets) == 1 else "diverges in absolute value"
    raise ValueError(f"the integral of {str(integral.f)[:200]} {how} at {', '.join(places)}")


def _targets(integral: Integral) -> Iterator[Sequence[Target]]:
    ranges = integral.ranges
    for targets in product((None, 0, 1), repeat=len(ranges)):
        if 0 < len(targets) - targets.count(None) <= (3 if len(ranges) < 4 else 1):
            yield targets
    for k, own in enumerate(ranges):
        inner = [r.symbol for r in ranges[:k]]
        for pole in _poles(integral.f, own.symbol):
            if not any(map(pole.has, inner)):
                yield [pole if j == k else None for j in range(len(ranges))]


def _poles(f: Expression, x: Expression) -> Iterator[Expression]:
    """Points where a denominator vanishes, as far as a simple formula gives them."""
    for g in subexpressions(f):
        base, *exponent = g.operands() or [g]
        if g.operator() is operator.pow and is_rational(exponent[0]) and exponent[0] < 0:
            while function_name(base) == "abs":
                (base,) = base.operands()
            if base.is_polynomial(x) and (degree := base.expand().degree(x)) in (1, 2):
                c, b, a = (base.expand().coefficient(x, k) for k in range(3))
                if degree == 1:
                    yield -c / b
                else:
                    yield from ((-b + s * (b**2 - 4 * a * c).sqrt()) / (2 * a) for s in (1, -1))


def _rate(integral: Integral, targets: Sequence[Target], sample: Rational) -> float:
    """By what power the mass near the targets grows as the distance shrinks; 0 is a logarithm."""
    parts = [g for formula in integral.formulas() for g in subexpressions(formula)]
    symbols = sorted({*(g for g in parts if g.is_symbol())}, key=str)
    symbols = [x for x in symbols if all(r.name != str(x) for r in integral.ranges)]
    values = {x: _REALS(sample * (k + 5) / 5) for k, x in enumerate(symbols)}
    # The distance must be below every scale that the numbers in the formula can set.
    height = max([10, *(QQ(g.pyobject()).height() for g in parts if is_rational(g))])
    pairs = zip(integral.ranges, targets)
    far = any(isinstance(end, int) and r.bounds[end].is_infinity() for r, end in pairs)
    scale = _REALS(height) ** -2 * _REALS(10) ** (-7 if far else -20)
    first, last = (_mass(integral, targets, dict(values), scale / k) for k in (1, 7))
    if not (last - first).real() > -1e-3:
        return -1.0
    masses = [
        first,
        *(_mass(integral, targets, dict(values), scale / k) for k in range(2, 7)),
        last,
    ]
    steps = [b - a for a, b in zip(masses, masses[1:])]
    steady = all(z.real() > -1e-3 and z.imag().cos() > 0.999 for z in steps)
    return float((last - first).real() / _REALS(7).log()) if steady else -1.0


def _mass(
    integral: Integral, targets: Sequence[Target], values: Values, distance: Number
) -> Number:
    """The logarithm of the integrand at this distance, times the volume of the points like it."""
    check()
    total = _COMPLEX.zero()
    for k, (own, target) in reversed(list(enumerate(zip(integral.ranges, targets)))):
        share = _REALS(10 * k + 30) / 71
        values[own.symbol], length = _coordinate(own, target, values, distance, share)
        total += length.log()
    for g in reversed(list(subexpressions(integral.f))):
        if (name := function_name(g)) and g.operands()[-1].variables():
            z = _COMPLEX(SR(g.operands()[-1].subs(values)).n(_BITS))
            if not (z.real() > 0 and z.abs() < 0.8 if _SLOW.search(name) else z.abs() < 1e100):
                raise ValueError("Sage would take too long to evaluate this function")
    # An exponential could overflow.
    for g in integral.f.operands() if integral.f.operator() is mul_vararg else [integral.f]:
        is_exponential = function_name(g) == "exp"
        value = _COMPLEX(SR((g.operands()[0] if is_exponential else g).subs(values)).n(_BITS))
        total += value if is_exponential else value.log()
    return total


def _coordinate(
    own: Range, target: Target, values: Values, distance: Number, share: Number
) -> tuple[Number, Number]:
    ends = [_REALS(b if b.is_infinity() else b.subs(values).n(_BITS)) for b in own.bounds]
    if isinstance(target, Expression):
        point = _REALS(target.subs(values).n(_BITS))
        if not min(ends) < point < max(ends):
            raise ValueError("the point is outside the range")
        return point + distance * share, distance
    if target is None:
        if not any(end.is_infinity() for end in ends):
            return ends[0] + (ends[1] - ends[0]) * share.frac(), abs(ends[1] - ends[0])
        target, distance = int(ends[0].is_infinity()), _REALS.one()
    here, there = ends[target], ends[1 - target]
    if here.is_infinity():
        start = 0 if there.is_infinity() else there
        return start + here.sign() * share / distance, 1 / distance
    length = distance * (there.sign() if there.is_infinity() else there - here)
    return here + length * share, abs(length)
