"""Particular solutions: their least order, their series and their values."""

from __future__ import annotations

from typing import Any

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)

from ..numerics import Doubt
from .calls import constant_terms, diagonal, holonomic_function, integral_value
from .function import HolonomicFunction
from .germs import ExactGerm, restored
from .integral_germ import IntegralGerm
from .value import Value

__all__ = [
    "HolonomicFunction",
    "Value",
    "constant_terms",
    "diagonal",
    "holonomic_function",
    "integral_value",
]


def _rebuild(version: int, kind: str, *state: Any) -> object:
    """The way back from a pickle. Users' files name this function: it must stay here."""
    if version > 1:
        raise ValueError(f"this pickle has version {version}: it needs a newer sage_mct")
    if kind == "value":
        real, imaginary, names = state
        bits = real.parent().precision()
        ball = sage.all.ComplexBallField(bits)(real, imaginary)
        return Value(ball, bits, [Doubt[name] for name in names])
    build = ExactGerm if kind == "series" else IntegralGerm.restored
    return HolonomicFunction(build(restored(*state[0]), *state[1:]))
