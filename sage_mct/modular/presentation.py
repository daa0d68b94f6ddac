"""The input of the engine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Callable

from sage.all import QQ, NumberFields

from ..operators import Domain
from ..weyl.product import Terms
from ..weyl.towers import ground
from .filtration import Filtration


class Unsuitable(ValueError):
    """The engine cannot work in this characteristic."""


def supports(field: Any) -> bool:
    """Whether the numbers in ``field`` are algebraic, or residues modulo a word-size prime."""
    numbers = ground(field)
    if numbers.characteristic():
        return bool(numbers.is_finite() and 2 < numbers.order() == numbers.characteristic() < 2**62)
    return numbers is QQ or numbers in NumberFields() and hasattr(numbers, "absolute_field")


@dataclass(frozen=True, eq=False)
class Presentation:
    """The module W^rank / (relations), on which each parameter acts through a matrix.

    Row ``i`` of an action is the image of ``e_i``. A parameter acts as a derivation unless it is
    in ``shifts``. ``complete`` returns a Gröbner basis, should the relations prove a poor start.
    """

    field: Any
    nvars: int
    rank: int
    relations: Sequence[Terms]
    actions: Mapping[Any, Sequence[Terms]]
    shifts: Sequence[Any] = ()
    filtration: Filtration | None = None
    complete: Callable[[], Sequence[Terms]] | None = None

    @cached_property
    def domain(self) -> Domain:
        """The polynomial ring in all parameters and constants."""
        return Domain.of([self.field], [str(t) for t in self.actions], map(str, self.shifts))
