"""Sage's term orders as integer matrices."""

from __future__ import annotations

from collections.abc import Collection
from functools import reduce
from operator import add
from typing import Any

from sage.all import QQ, ZZ, TermOrder, matrix

Rows = tuple[tuple[int, ...], ...]


def checked_order(order: Any, size: int) -> TermOrder:
    """The ``TermOrder`` on ``size`` generators that the user means; it must be a well-order."""
    if order is None:
        order = "degrevlex"
    if not isinstance(order, (str, TermOrder)):
        raise TypeError(f"order must be a TermOrder or the name of one, not {order!r}")
    if isinstance(order, TermOrder) and len(order) not in (0, size):
        raise ValueError(
            f"the term order is on {len(order)} generators, but the algebra has {size}: "
            "the variables, then their derivations"
        )
    try:
        order = TermOrder(order if len(order) or isinstance(order, str) else order.name(), size)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{order!r} is no term order on {size} generators: {error}") from None
    rows = order_rows(order)
    if order.name() in ("matrix", "block") and matrix(ZZ, rows).rank() < size:
        raise ValueError("the matrix of the term order is singular")
    if any(next(filter(None, column), 0) <= 0 for column in zip(*rows)):
        raise ValueError(f"the term order is not global: 1 must be the least monomial ({order})")
    return order


def order_rows(order: TermOrder) -> Rows:
    """Rows whose products with the exponents, compared lexicographically, give ``order``."""
    size = len(order)
    if order.name() == "block":
        rows, before = [], 0
        for block in order.blocks():
            after = size - before - len(block)
            rows += [(0,) * before + row + (0,) * after for row in order_rows(block)]
            before += len(block)
        return tuple(rows)
    if order.name() == "matrix":
        return tuple(tuple(map(int, row)) for row in order.matrix())
    units = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    negated = [tuple(-entry for entry in unit) for unit in units]
    weights = tuple(map(int, order.weights() or (1,) * size))
    known = {
        "lex": units,
        "invlex": units[::-1],
        "deglex": [weights, *units[:-1]],
        "wdeglex": [weights, *units[:-1]],
        "degneglex": [weights, *negated[:-1]],
        "degrevlex": [weights, *negated[:0:-1]],
        "wdegrevlex": [weights, *negated[:0:-1]],
    }
    if order.name() not in known:
        raise ValueError(f"the term order is not global: 1 must be the least monomial ({order})")
    return tuple(known[order.name()])


def order_without(order: TermOrder, removed: Collection[int]) -> TermOrder:
    """The order that ``order`` induces when the generators with these indices are left out."""
    kept = [i for i in range(len(order)) if i not in removed]
    if not kept:
        return None
    if order.name() == "block":
        blocks, before = [], 0
        for block in order.blocks():
            blocks.append(order_without(block, [i - before for i in removed]))
            before += len(block)
        return reduce(add, (block for block in blocks if block is not None))
    if order.name() == "matrix":
        columns = matrix(ZZ, order_rows(order)).matrix_from_columns(kept)
        return TermOrder(columns.matrix_from_rows(columns.change_ring(QQ).pivot_rows()))
    if order.weights():
        return TermOrder(order.name(), tuple(order.weights()[i] for i in kept))
    return TermOrder(order.name(), len(kept))
