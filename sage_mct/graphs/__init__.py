"""Scalar products of symmetric functions, and the regular graphs that they count."""

from __future__ import annotations

from typing import Any

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)

from .regular import RegularGraphs
from .scalar_product import scalar_product_ode

__all__ = ["RegularGraphs", "scalar_product_ode"]


def _rebuild(version: int, *state: Any) -> RegularGraphs:
    """The way back from a pickle. Users' files name this function: it must stay here."""
    if version != 1:
        raise ValueError(f"this pickle has version {version}: it needs a newer sage_mct")
    return RegularGraphs(*state)
