"""What was confirmed only at random primes and points, kept until a proof needs it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from ..weyl import SumOfTerms, Terms
from .basis import normal_form, reduced_basis
from .restriction import restricted
from .space import TermSpace
from .standard_basis import Weighted

E = TypeVar("E", bound=SumOfTerms)


@dataclass(frozen=True, eq=False)
class Premise:
    """The claim that the ``members`` lie in the submodule of ``space`` with these generators.

    With ``weights``, they lie in its restriction or integral for these weights.
    """

    space: TermSpace
    generators: list[Terms]
    members: list[Terms]
    weights: tuple[int, ...] = ()

    @cached_property
    def holds(self) -> bool:
        """The answer of exact arithmetic."""
        space = self.space
        if self.weights:
            basis = Weighted(space, self.generators, self.weights).lifted(restricted, proof=True)
            space = TermSpace.graded(space.field, self.weights.count(0), space.rank)
        else:
            basis = reduced_basis(space, self.generators, proof=True)
        return not any(normal_form(space, g, basis) for g in self.members)

    def stored(self) -> tuple[object, ...]:
        """Plain data for a pickle, which :meth:`restored` reads."""
        s = self.space
        data = (s.field, s.n, s.rank, s.rows, s.twist), self.generators, self.members
        return (*data, self.weights) if self.weights else data

    @classmethod
    def restored(cls, data: tuple[Any, ...]) -> Premise:
        return cls(TermSpace(*data[0]), *data[1:])


def version_of(premises: Iterable[Premise]) -> int:
    """The oldest version of a pickle that holds these premises."""
    return 3 if any(premise.weights for premise in premises) else 2


def premises_of(elements: Iterable[object]) -> tuple[Premise, ...]:
    """The premises of the computations that gave these elements."""
    return tuple(dict.fromkeys(p for a in elements for p in getattr(a, "_premises_", ())))


def resting_on(a: E, premises: tuple[Premise, ...]) -> E:
    """A copy of an operator or vector that takes the premises with it, into any list or ideal."""
    if not premises:
        return a
    copy = a.parent()._from_terms_(a._terms_())
    copy._premises_ = premises
    return copy
