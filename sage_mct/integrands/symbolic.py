"""From shapes back to symbolic expressions."""

from __future__ import annotations

import operator

from sage.all import QQ, SR
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ..aliases import RationalFunction
from .rewriting import subexpressions
from .ring import by_powers
from .scope import Scope
from .shapes import Function, Shape, Sum, as_sum
from .special import sage_function
from .symbols import is_integer, is_rational


class NoFormula(Exception):
    """A factor is known only by its equation, or Sage cannot be relied on to differentiate it."""


def in_lowest_terms(e: Expression) -> Expression:
    """Sage cancels common factors only in a rational function over the rationals."""
    for g in subexpressions(e):
        power = g.operator() is operator.pow and is_integer(g.operands()[1])
        if not (
            power or g.is_symbol() or is_rational(g) or g.operator() in (add_vararg, mul_vararg)
        ):
            return e
    return e.normalize()


def sum_expression(scope: Scope, f: Sum) -> Expression:
    terms = (scope.expression(c) * shape_expression(scope, shape) for shape, c in f.items())
    return SR.zero().add(*terms)


def shape_expression(scope: Scope, shape: Shape) -> Expression:
    if shape.branches or any(g.blended for g in shape.calls()):
        raise NoFormula
    value = scope.expression(shape.exponential.value).exp()
    for base, s in shape.powers:
        value *= sum_expression(scope, as_sum(base)) ** scope.expression(s.value)
    for g, k in (*shape.functions, *((g, 0) for g in shape.primitives)):
        value *= _function_expression(scope, g, k)
    return value


def _function_expression(scope: Scope, g: Function, k: int) -> Expression:
    def parameter(c: RationalFunction) -> Expression | list[Expression]:
        return list(map(parameter, c)) if isinstance(c, list) else scope.expression(c)

    z = SR.symbol()
    operands = [parameter(c) for c in g.parameters[: len(g.parameters) - len(g.row.constants)]]
    operands.insert(len(operands) if g.row.position else 0, z)
    value = sage_function(g.kind)(*operands)
    sigma = enumerate(by_powers(g.equation.sigma, scope.z))
    factor = sum(scope.expression(c) * z**j for j, c in sigma)
    for _ in range(k):
        value = factor * _derivative(value, z)
    return value.subs({z: sum_expression(scope, as_sum(g.argument))})


def _derivative(f: Expression, z: Expression) -> Expression:
    """Sage's derivative, which it lacks for some parameters. A difference quotient checks it."""
    step, point = QQ((1, 10**9)), QQ((3, 5))
    values = {a: k + 2 for k, a in enumerate(f.variables())}
    try:
        slope = f.diff(z)
        a, b, c = (
            g.subs({**values, z: point + d}).n(120) for g, d in ((f, -step), (f, step), (slope, 0))
        )
        if abs((b - a) / (2 * step) - c) <= (abs(a) + abs(c)) / 10**12:
            return slope
    except (ArithmeticError, NotImplementedError, RuntimeError, TypeError, ValueError):
        pass
    raise NoFormula
