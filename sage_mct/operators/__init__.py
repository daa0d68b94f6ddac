"""ODEs, recurrences and systems: what the algorithms return, and its ways in and out."""

from __future__ import annotations

from typing import Any

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)

# Names outside __all__ serve the other packages of sage_mct.
from ._domain import Domain
from ._elimination import Fractions
from ._files import load_operator, save_operator
from ._first_order import FirstOrderSystem
from ._import import parse_operator
from ._ode import ODE
from ._operator import Operator
from ._ore import from_element as from_element
from ._ore import is_operator as is_operator
from ._recurrence import Recurrence
from ._system import OperatorSystem, make_operator

__all__ = [
    "ODE",
    "FirstOrderSystem",
    "Operator",
    "OperatorSystem",
    "Recurrence",
    "load_operator",
    "parse_operator",
    "save_operator",
]


def _rebuild(version: int, kind: str, *state: Any) -> Any:
    """The way back from a pickle. Users' files name this function: it must stay here."""
    if version != 1:
        raise ValueError(f"this pickle has version {version}: it needs a newer sage_mct")
    if kind == "system":
        return OperatorSystem._exact(*state)
    variables, shifts, *content, proved = state
    if kind == "operator":
        terms, denominator = content
        domain = Domain.of([denominator.parent()], variables, shifts)
        operator = make_operator(domain, terms, denominator)
        operator._proved = proved
        return operator
    field, basis, parts = content
    *matrices, coordinates = (Fractions(*part) for part in parts)
    domain = Domain.of([coordinates.denominator.parent()], variables, shifts)
    return FirstOrderSystem._flat(basis, domain, matrices, coordinates, proved, field)
