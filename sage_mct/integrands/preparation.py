"""One particular integral, in a form that can be sliced along its outermost variable."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sage.all import SR, oo
from sage.structure.element import Expression
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from .arrangement import Arrangement, first_readable, forms
from .formulas import ADVICE
from .ranges import Integral, Range
from .reading import PIECEWISE
from .rewriting import step, subexpressions, substituted
from .ring import Ratio, factors
from .scope import Scope
from .signs import Unreadable, refusal
from .symbols import function_name, symbols_of

_LINE = (SR(-oo), SR(oo))


def delta_order(e: Expression) -> int | None:
    """The k such that ``e`` is the k-th derivative of a delta, if there is one."""
    head = e.operator()
    if isinstance(head, FDerivativeOperator):
        return len(head.parameter_set()) if head.function().name() == "dirac_delta" else None
    return 0 if function_name(e) == "dirac_delta" else None


def _has_delta(e: Expression) -> bool:
    return any(delta_order(g) is not None for g in subexpressions(e))


def by_deltas(e: Expression) -> list[tuple[list[Expression], Expression]]:
    """Terms that add up to ``e``, each as its deltas and the product of its other factors."""
    if not _has_delta(e):
        return [([], e)]
    if delta_order(e) is not None:
        return [([e], SR.one())]
    if e.operator() is add_vararg:
        terms = [term for g in e.operands() for term in by_deltas(g)]
        rest = [g for deltas, g in terms if not deltas]
        return [term for term in terms if term[0]] + [([], SR(sum(rest)))] * bool(rest)
    if e.operator() is not mul_vararg:
        raise refusal(e, "a delta may only be added and multiplied, and not by itself")
    terms = [([], SR.one())]
    for own in map(by_deltas, e.operands()):
        terms = [(a + b, f * g) for a, f in terms for b, g in own]
    return terms


def with_bounds(integral: Integral) -> Integral:
    """The integral with the whole line for each bare variable, which must be seen to be real."""
    if not (bare := {r.name for r in integral.ranges if not r.bounds}):
        return integral
    f = SR(integral.f)
    for g in subexpressions(f):
        if function_name(g) in PIECEWISE or delta_order(g) is not None:
            bare -= set(symbols_of(g))
    if bare:
        with suppress(Unreadable):
            found = Arrangement(integral._replace(f=f))
            bare -= set(map(found.scope.name, found.real))
    if bare:
        raise ValueError(
            f"{min(bare)} has no bounds and is in no step, so it is unbounded or runs over any "
            f"cycle, which is not one particular integral: {ADVICE}"
        )
    ranges = tuple(Range(r.name, r.bounds or _LINE) for r in integral.ranges)
    return integral._replace(f=f, ranges=ranges)


def prepared(integral: Integral) -> list[Integral]:
    """Integrals with the same sum, whose walls are algebraic if there are several variables.

    Each term has at most one delta, and every factor of its argument has the innermost variable.
    """

    def checked(part: Integral) -> Integral:
        Arrangement(part)
        return part

    exact = (parts for parts in forms(integral, set()) if all(part.exact for part in parts))
    try:
        found = first_readable(exact, checked)
    except Unreadable:
        # A single integral needs no differential equation.
        if len(integral.ranges) > 1:
            raise
        found = [integral]
    return [new for part in found for new in _with_inner_deltas(part)]


def _sees(own: Range, delta: Expression) -> bool:
    """Whether every zero of the argument of a delta moves with a variable."""
    z = delta.operands()[0]
    scope = Scope(z, sorted({own.name, *symbols_of(z)}), [])
    if (value := scope.rational(z)) is None:
        raise refusal(delta, "its argument is not a rational function")
    places = (p for p, _ in factors(Ratio.of(value).numerator) if scope.has_variables(p))
    return all(p.degree(scope.atom(own.symbol)) for p in places)


def _with_inner_deltas(integral: Integral) -> list[Integral]:
    terms, ranges = by_deltas(integral.f), integral.ranges
    for deltas, _ in terms:
        if len(deltas) > len(ranges):
            raise refusal(integral.f, "it has a product of more deltas than there are variables")
        if len(ranges) > 1 and any(map(delta_order, deltas)):
            raise refusal(integral.f, "only a single integral may have the derivative of a delta")
    if all(len(deltas) < 2 and all(_sees(ranges[0], g) for g in deltas) for deltas, _ in terms):
        return [integral]
    return [part for deltas, f in terms for part in _with_one_delta(deltas, Integral(f, ranges))]


def _with_one_delta(deltas: list[Expression], rest: Integral) -> list[Integral]:
    """The integral of the product of the ``deltas`` and the integrand of the ``rest``."""
    if not deltas:
        return [rest]
    for k, own in enumerate(rest.ranges):
        f, ranges, *_ = _moved_inside(rest, k)
        if len(deltas) == 1 and _sees(own, deltas[0]):
            return [Integral(f * deltas[0], ranges)]
        for j, delta in enumerate(deltas if len(deltas) > 1 else ()):
            z, x = delta.operands()[0], own.symbol
            if not (slope := z.diff(x).expand()).variables() and not slope.is_trivial_zero():
                root = {x: (x - z / slope).expand()}
                parts = [f, _indicator(own), *deltas[:j], *deltas[j + 1 :]]
                _require_no_jump(parts, root)
                f = substituted(SR.one().mul(*parts), root) / abs(slope)
                return prepared(Integral(f, ranges[1:]))
    reason = "each factor of the argument of a delta must have one same variable"
    raise refusal(
        SR.one().mul(*deltas), f"{reason}, and of several deltas all but one must be linear"
    )


def _require_no_jump(parts: list[Expression], root: dict[Expression, Expression]) -> None:
    for g in (g for part in parts for g in subexpressions(part)):
        jumps = function_name(g) in PIECEWISE - {"abs", "max", "min"}
        if jumps and g.operands()[0].subs(root).normalize().is_trivial_zero():
            raise refusal(g, "a delta is not defined on a jump, a bound or another delta")


def _indicator(own: Range) -> Expression:
    """The function that is 1 in a range, or -1 if that is reversed, and 0 outside."""
    low, high = (
        SR(int(b.is_negative_infinity())) if b.is_infinity() else step(own.symbol - b)
        for b in own.bounds
    )
    return low - high


def _moved_inside(integral: Integral, k: int) -> Integral:
    """The integral with its range of index ``k`` first. Bounds that are in the way become steps."""
    f, ranges = integral.f, list(integral.ranges)
    for j, own in enumerate(ranges[:k]):
        if any(b.has(ranges[k].symbol) for b in own.bounds):
            f, ranges[j] = f * _indicator(own), Range(own.name, _LINE)
    return Integral(f, (ranges.pop(k), *ranges))


def supports(found: Arrangement) -> Iterator[Integral]:
    """For each cell, the integral over the whole space of steps that cut out a set around it."""
    ranges = found.integral.ranges
    for _, region, _ in found.cells:
        steps = (step(found.scope.expression(p)) for p in region.sides)
        f = SR.one().mul(*steps, *map(_indicator, ranges))
        yield Integral(f, tuple(Range(r.name, _LINE) for r in ranges))
