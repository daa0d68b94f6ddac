"""The one description of a problem, which every front end builds and every algorithm reads."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import Any, Callable, TypeVar

from sage.all import QQ, NumberFields

from ..aliases import Exponents, Field, Ring, Scalar, Variable
from ..groebner import Premise, TermSpace
from ..operators import Domain, Meaning, flattened, ground, moved
from ..weyl import Action, Monomial, Terms, parameter_name
from .filtration import Filtration

T = TypeVar("T")
#: Points reveal an error, such as t^p - t, only if they outnumber its degree by this factor.
ROOM = 4


class Unsuitable(Exception):
    """The engine cannot work in this characteristic. The solver never lets this out."""


def supports(ring: Ring) -> bool:
    """Whether the numbers in ``ring`` are algebraic, or residues modulo a word-size prime."""
    numbers = ground(ring)
    if numbers.characteristic():
        return bool(numbers.is_finite() and 2 < numbers.order() == numbers.characteristic() < 2**62)
    return numbers is QQ or numbers in NumberFields() and hasattr(numbers, "absolute_field")


def image_of_monomial(m: Exponents, operator: Terms) -> Iterator[tuple[Monomial, Scalar]]:
    """The terms of ``x^m`` times the operator, as a vector of Laurent polynomials. Some repeat."""
    n = len(m)
    for (k, e), c in operator.items():
        if factor := prod(j - m[i] - e[i] for i in range(n) for j in range(e[n + i])):
            yield (k, tuple(m[i] + e[i] - e[n + i] for i in range(n))), c * factor


@dataclass(frozen=True, eq=False)
class Problem:
    """The integral of ``element`` in the module W^r / (relations), on which parameters act.

    ``space`` gives the field, the number of variables, the rank and the term order. Coefficients
    lie in that field or, where that saves a front end time, in its ring of polynomials.
    """

    space: TermSpace
    relations: Sequence[Terms]
    actions: tuple[Action, ...]
    element: Terms
    #: That the module is holonomic and the actions fit it is "known" by a theorem, is to be
    #: "checked", or is "assumed" on the user's word.
    hypotheses: str = "known"
    #: What a proof must verify besides.
    premises: tuple[Premise, ...] = ()
    #: The constants that stand for symbolic numbers.
    meanings: frozenset[Meaning] = frozenset()
    #: Advice for the engine, which otherwise chooses weights by itself.
    filtration: Filtration | None = None
    #: Set if the terms have negative exponents, which only the engine reads. It then gives a
    #: problem without them that has the same integral.
    polynomial_form: Callable[[], Problem] | None = None
    #: For each relation, the least exponents of a monomial that may multiply it. They replace the
    #: filtration's bounds on single exponents. A problem with floors has a ``polynomial_form``.
    floors: Sequence[Exponents] = ()
    #: Whether it is worth a costly level of the engine to learn that the system could be smaller.
    needs_margin: bool = True
    #: Checks and Gröbner bases, which copies with another element or fewer actions share.
    memory: dict[Hashable, Any] = field(default_factory=dict)

    @cached_property
    def domain(self) -> Domain:
        """The polynomial ring in all parameters and constants."""
        names, shifts = [L.name for L in self.actions], [L.name for L in self.actions if L.is_shift]
        return Domain.of([self.space.field], names, shifts, self.meanings)

    def acting(self, parameter: Variable | None) -> Problem:
        """The problem with the action of this parameter alone, or with all for ``None``."""
        name = None if parameter is None else parameter_name(self.space.field, parameter)
        chosen = tuple(L for L in self.actions if name in (None, L.name))
        if not chosen:
            raise ValueError(
                f"the module has no derivation or shift{f' in {name}' if name else ''}; "
                "give one with derivation={t: ...} or shift={n: ...}"
            )
        return replace(self, actions=chosen)

    def mapped(self, target: Field, image: Callable[[Terms], Terms]) -> Problem:
        """The problem over another field."""
        return replace(
            self,
            space=replace(self.space, field=target),
            relations=list(map(image, self.relations)),
            actions=tuple(
                replace(L, field=target, rows=tuple(map(image, L.rows))) for L in self.actions
            ),
            element=image(self.element),
            memory={},
        )

    def for_groebner_bases(self) -> Problem:
        """The same integral with no negative exponent, and every coefficient in one flat field."""
        problem = self if self.polynomial_form is None else self.polynomial_form()
        flat = flattened(problem.space.field)
        return replace(problem.mapped(flat, lambda a: moved(a, flat)), memory=problem.memory)

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self.memory:
            self.memory[key] = compute()
        return self.memory[key]
