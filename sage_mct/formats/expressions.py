"""Symbolic constants as nested lists, for the header of an operator file.

Reading builds an expression node by node and evaluates nothing, neither code nor mathematics.
"""

from __future__ import annotations

import operator
from typing import Any

from sage.all import QQ, SR
from sage.structure.element import Expression
from sage.symbolic.constants import constants_table
from sage.symbolic.expression import symbol_table
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from ..runtime import limits
from .fields import checked_name

_ARITHMETIC = {add_vararg: "+", mul_vararg: "*", operator.pow: "^", tuple: ","}


def _function(name: str) -> BuiltinFunction | None:
    found = symbol_table["functions"].get(name)
    return found if isinstance(found, BuiltinFunction) else None


def as_tree(e: Expression) -> list[Any]:
    """A kind, then names or subtrees. ``ValueError`` if Sage does not know some part by name."""
    head, operands = e.operator(), list(map(as_tree, e.operands()))
    if e.is_symbol():
        return ["symbol", str(e)]
    if e.is_numeric() and e.real() in QQ and e.imag() in QQ:
        return ["number", str(e.real()), str(e.imag())]
    if head is None and str(e) in constants_table:
        return ["constant", str(e)]
    if head in _ARITHMETIC:
        return [_ARITHMETIC[head], *operands]
    if hasattr(head, "name") and _function(head.name()) == head:
        return ["function", head.name(), *operands]
    raise ValueError(f"the file format cannot describe {e}")


def from_tree(tree: list[Any], depth: int = 1) -> Expression:
    limits.require("nesting", depth, "the depth of a constant")
    kind, *rest = tree
    if kind == "symbol":
        return SR.symbol(checked_name(*rest))
    if kind == "number":
        real, imaginary = (QQ(str(part)) for part in rest)
        return SR(real) + imaginary * SR.I() if imaginary else SR(real)
    if kind == "constant":
        return constants_table[rest[0]].expression()
    operands = [from_tree(part, depth + 1) for part in rest[kind == "function" :]]
    if kind == "function":
        if (function := _function(rest[0])) is None:
            raise ValueError(f"unknown function {rest[0]!r}")
        return function(*operands, hold=True)
    if kind == "^":
        base, exponent = operands
        # Only between numbers can a power be a computation.
        return base.power(exponent, hold=not base.variables() and exponent.is_numeric())
    return {"+": add_vararg, "*": mul_vararg, ",": lambda *a: SR._force_pyobject(a)}[kind](
        *operands
    )
