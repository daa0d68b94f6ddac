"""Cutting a range where a step or a kink with a linear argument lies at a fixed point."""

from __future__ import annotations

from typing import Callable

from sage.all import SR, oo
from sage.structure.element import Expression
from sage.symbolic.operators import mul_vararg

from ..aliases import Number
from .ranges import Integral, Range
from .reading import PIECEWISE
from .rewriting import function_names, mapped, subexpressions
from .symbols import function_name


def _switch(e: Expression, x: Expression) -> Expression | None:
    """The function of ``x`` alone whose sign selects the piece of ``e``, if it is linear."""
    name, operands = function_name(e), e.operands()
    if name not in PIECEWISE or len(operands) > 2:
        return None
    gap = (operands[0] - sum(operands[1:])).expand()
    linear = list(map(str, gap.variables())) == [str(x)] and gap.is_polynomial(x)
    is_real = linear and gap.degree(x) == 1 and not any(gap.subs({x: k}).n().imag() for k in (0, 1))
    return gap if is_real else None


def piece(e: Expression, sign: Callable[[Expression], int | None]) -> Expression:
    """The piece of ``e`` that the signs select. A step or a kink stays if its sign is ``None``.

    ``sign`` gets a step, a sign or an absolute value, and for a maximum or a minimum the absolute
    value of a difference. A factor that vanishes hides the failures of the others.
    """
    name, operands = function_name(e), e.operands()
    if e.operator() is mul_vararg:
        found: dict[int, Expression] = {}
        failures = []
        for g in sorted(operands, key=lambda g: function_name(g) not in PIECEWISE):
            try:
                found[id(g)] = piece(g, sign)
            except (ArithmeticError, ValueError) as failure:
                failures.append(failure)
            else:
                if found[id(g)].is_trivial_zero():
                    return SR.zero()
        if failures:
            raise failures[0]
        return SR.one().mul(*found.values())
    if name not in PIECEWISE - {"dirac_delta"}:
        return mapped(e, lambda g: piece(g, sign))
    best, *others = parts = [piece(g, sign) for g in operands]
    for g in others:
        if (side := sign((best - g).abs(hold=True))) is None:
            return e.operator()(*parts)
        best = g if (side > 0) == (name == "min") else best
    if name in ("max", "min"):
        return best
    if (side := sign(e.operator()(best, hold=True))) is None:
        return e.operator()(best)
    if name == "abs":
        return side * best
    return SR(side if name == "sgn" else int(side > -(name == "unit_step")))


def _on_interval(e: Expression, x: Expression, a: Expression, b: Expression) -> Expression:
    """``e`` without the linear steps and kinks that keep one form between two points."""
    inside = b - 1 if a.is_infinity() else a + 1 if b.is_infinity() else (a + b) / 2

    def sign(g: Expression) -> int | None:
        # A kink that shows only once an inner one is gone has not been cut yet.
        if (gap := _switch(g, x)) is None or _position(a) < _position(_root(gap, x)) < _position(b):
            return None
        return gap.subs({x: inside}).n(300).real().sign()

    return piece(e, sign)


def _root(gap: Expression, x: Expression) -> Expression:
    return -gap.subs({x: 0}) / gap.diff(x)


def _position(bound: Expression) -> Number:
    return bound.pyobject() if bound.is_infinity() else bound.n(300).real()


def without_kinks(integral: Integral) -> list[Integral]:
    """Integrals with the same sum, each on one side of every such point."""
    if "dirac_delta" in function_names(integral.f):
        return [integral]
    for k, own in enumerate(integral.ranges):
        x, bounds = own.symbol, own.bounds or (SR(-oo), SR(oo))
        gaps = [gap for g in subexpressions(integral.f) if (gap := _switch(g, x)) is not None]
        if not gaps or len(bounds) != 2 or any(b.variables() for b in bounds):
            continue
        low, high = sorted(bounds, key=_position)
        cuts = {_position(c): c for gap in gaps for c in [_root(gap, x)]}
        ends = [low, *(cuts[c] for c in sorted(cuts) if _position(low) < c < _position(high)), high]
        pieces = []
        for a, b in zip(ends, ends[1:]):
            ranges = (*integral.ranges[:k], Range(own.name, (a, b)), *integral.ranges[k + 1 :])
            f = _on_interval(integral.f, x, a, b) * (1 if low is bounds[0] else -1)
            pieces += (
                [] if f.is_trivial_zero() else without_kinks(integral._replace(f=f, ranges=ranges))
            )
        return pieces or [integral._replace(f=SR.zero())]
    return [integral]
