"""Operators as text for other systems."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..operators import FlatOperator, OperatorSystem, Result, flat_operators, term_texts
from .dialects import Dialect, dialect_named


def text_pieces(value: Result, dialect_name: str, name: str | None) -> Iterator[str]:
    """The text, a term at a time. With a ``name``, it is a script that assigns to that name."""
    operators, as_list = flat_operators(value), isinstance(value, OperatorSystem)
    dialect, domain = dialect_named(dialect_name), operators[0].domain
    dialect.check(domain)
    brackets = dialect.brackets if as_list else ("", "")
    if name is not None:
        taken = {
            *dialect.all_names(domain),
            *dialect.reserved.split(),
            "W",
            "R",
            dialect.unknown(domain),
        }
        if not re.fullmatch("[A-Za-z][A-Za-z0-9]*", name) or name in taken:
            raise ValueError(f"{name!r} cannot name the operator in {dialect.title}")
        yield from (line + "\n" for line in dialect.declarations(domain))
        yield dialect.assignment(name, as_list)

    yield brackets[0]
    for position, operator in enumerate(operators):
        yield ", " * bool(position)
        yield from _operator(operator, dialect, declared=name is not None)
    yield brackets[1] + (dialect.terminator if name is not None else "")


def _operator(operator: FlatOperator, dialect: Dialect, declared: bool) -> Iterator[str]:
    domain, denominator = operator.domain, operator.denominator
    if not denominator.is_one() and not dialect.has_fractions:
        raise ValueError(f"{dialect.title} takes polynomial coefficients: normalize() the operator")
    before, after = dialect.wrapping(operator) if declared else ("", "")
    yield before if denominator.is_one() else f"{before}1/({denominator})*("
    yield from term_texts(operator, lambda m: dialect.monomial(domain, m))
    yield after if denominator.is_one() else ")" + after
