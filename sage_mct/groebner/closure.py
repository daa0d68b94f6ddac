"""Weyl closure."""

from __future__ import annotations

from typing import Any

from .space import Terms, TermSpace


def weyl_closure(W: Any, space: TermSpace, generators: list[Terms], partial: bool) -> list[Terms]:
    raise NotImplementedError
