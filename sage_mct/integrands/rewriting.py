"""Sage's functions that are others in disguise, and walks through symbolic expressions."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Callable

from sage.all import SR, arccos, arccosh, arcsin, arcsinh, arctan, function, polylog, sgn
from sage.structure.element import Expression

from ..kernels import check
from ..runtime import limits
from .symbols import function_name, is_integer

#: A step that is 0 at 0, and that no assumption can delete, unlike ``heaviside``.
step = function(
    "step_",
    nargs=1,
    eval_func=lambda _, z: SR(bool(z.real() > 0) * 1) if SR(z).is_numeric() else None,
)
#: At exact numbers on their cuts, Sage's rules for these leave the branch of its numerical values.
_BY_LOGARITHMS: dict[str, Callable[[Expression], Expression]] = {
    "arctanh": lambda z: ((1 + z).log() - (1 - z).log()) / 2,
    "arccoth": lambda z: ((1 + 1 / z).log() - (1 - 1 / z).log()) / 2,
    "arccosh": lambda z: (z + (z + 1).sqrt() * (z - 1).sqrt()).log(),
}


def subexpressions(e: Expression) -> Iterator[Expression]:
    check()
    yield e
    if function_name(e) == "piecewise":
        parts = [*(value for _, value in e.items()), e.operands()[1]]
    else:
        parts = e.operands()
    for part in parts:
        yield from subexpressions(part)


def function_names(e: Expression) -> set[str]:
    return set(map(function_name, subexpressions(e))) - {""}


def mapped(e: Expression, image: Callable[[Expression], Expression]) -> Expression:
    """The expression with the images of its operands. It is kept if none of them changes."""
    old = e.operands()
    new = list(map(image, old))
    if all(map(operator.is_, old, new)):
        return e
    if e.operator() is tuple:
        return SR._force_pyobject(tuple(new))
    if function_name(e) in _BY_LOGARITHMS and not SR(new[0]).variables():
        return _BY_LOGARITHMS[function_name(e)](SR(new[0]))
    return e.operator()(*(tuple(a.operands()) if a.operator() is tuple else a for a in new))


def substituted(e: Expression, change: dict[Expression, Expression]) -> Expression:
    """As ``subs``, but each function stays on its branch."""
    if not function_names(e) & _BY_LOGARITHMS.keys():
        return e.subs(change)
    return mapped(e, lambda g: substituted(g, change))


def rewritten(e: Expression) -> Expression:
    """The expression in the functions that the reader knows."""
    check()
    name = function_name(e)
    if name == "piecewise":
        x = e.operands()[1]
        pieces = ((i, value) for domain, value in e.items() for i in domain if not i.is_point())
        return SR(sum(_between(i.lower(), x, i.upper()) * rewritten(value) for i, value in pieces))
    if name == "cases":
        return _cases(e)
    e = mapped(e, rewritten)
    rule = DISGUISES.get(function_name(e))
    return rule(*e.operands()) if rule else e


def _between(low: Expression, x: Expression, high: Expression) -> Expression:
    ends = ((SR(low), 1), (SR(high), -1))
    return SR.one().mul(*(step(sign * (x - end)) for end, sign in ends if not end.is_infinity()))


def _cases(e: Expression) -> Expression:
    total, otherwise = SR.zero(), SR.one()
    for condition, value in (pair.operands() for pair in e.operands()[0].operands()):
        if condition.is_relational():
            gap = rewritten(condition.lhs() - condition.rhs())
            # The gap may vanish on a whole region, as max(x, 0) does.
            shares = {1: step(gap), -1: step(-gap), 0: 1 - step(gap) - step(-gap)}
            holds = sum(share for k, share in shares.items() if condition.operator()(k, 0))
        elif condition.is_numeric():
            holds = int(bool(condition))
        else:
            raise ValueError(f"cannot integrate {e}: {condition} is not an inequality")
        total, otherwise = total + otherwise * holds * rewritten(value), otherwise * (1 - holds)
    return total


def _polylogarithm(weight: Expression, z: Expression) -> Expression:
    """It is rational for a weight that is not positive."""
    if not is_integer(weight) or weight > 0:
        return polylog(weight, z)
    limits.require("exponent", -100 * int(weight), "a hundred times the weight of polylog")
    w = SR.symbol()
    value = w / (1 - w)
    for _ in range(-int(weight)):
        value = (w * value.diff(w)).normalize()
    return value.subs({w: z})


DISGUISES: dict[str, Callable[..., Expression]] = {
    "arcsec": lambda z: arccos(1 / z),
    "arccsc": lambda z: arcsin(1 / z),
    "arcsech": lambda z: arccosh(1 / z),
    "arccsch": lambda z: arcsinh(1 / z),
    "arctan2": lambda y, x: arctan(y / x) + SR.pi() * step(-x) * (1 - 2 * step(-y)),
    "real_nth_root": lambda z, n: sgn(z) ** n * abs(z) ** (1 / n),
    "polylog": _polylogarithm,
}
