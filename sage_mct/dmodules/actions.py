"""How a parameter acts on W^r: by a derivation or a shift, given by a matrix."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..groebner.space import accumulate
from ..weyl.free_module import as_list
from ..weyl.product import Operator, Terms, multiply
from ..weyl.towers import indeterminates, is_transcendental, moved, substitute


@dataclass(frozen=True)
class Action:
    """The map a -> da/dt + a*Lambda or, for a shift, a -> a(t + 1)*Lambda."""

    field: Any
    name: str
    is_shift: bool
    #: The rows of Lambda: the images of the e_i.
    rows: tuple[Terms, ...]

    @property
    def parameter(self) -> Any:
        return indeterminates(self.field)[self.name]

    def __str__(self) -> str:
        return f"the {'shift' if self.is_shift else 'derivation'} in {self.name}"

    def linear(self, a: Terms) -> Terms:
        """The paper's L(a) = a*Lambda."""
        total: Terms = {}
        for i, entry in entries(a).items():
            accumulate(total, left_multiple(entry, self.rows[i]).items())
        return total

    def on_coefficients(self, a: Terms) -> Terms:
        """``a`` with each coefficient differentiated, or shifted."""
        if self.is_shift:
            images = indeterminates(self.field)
            images[self.name] += 1
            return {m: substitute(c, images, self.field) for m, c in a.items()}
        t = self.field.ring().gens_dict()[self.name]
        return accumulate({}, ((m, _derivative(c, t)) for m, c in a.items()))

    def __call__(self, a: Terms) -> Terms:
        if self.is_shift:
            return self.linear(self.on_coefficients(a))
        return accumulate(self.linear(a), self.on_coefficients(a).items())


def entries(a: Terms) -> dict[int, Operator]:
    """The non-zero entries of a vector, by position."""
    found: dict[int, Operator] = {}
    for (i, exponents), c in a.items():
        found.setdefault(i, {})[exponents] = c
    return found


def left_multiple(w: Operator, a: Terms) -> Terms:
    """The product of an operator and a vector."""
    return {(i, e): c for i, entry in entries(a).items() for e, c in multiply(w, entry).items()}


def _derivative(c: Any, t: Any) -> Any:
    """The quotient rule, which not all of Sage's fields of fractions have."""
    u, v = c.numerator(), c.denominator()
    if v.is_one():
        return c.parent()(u.derivative(t))
    return c.parent()(u.derivative(t) * v - u * v.derivative(t), v * v)


def parameter_name(field: Any, t: Any) -> str:
    """The name of ``t``, which must be an indeterminate of ``field``, or the name of one."""
    known = indeterminates(field)
    if str(t) not in known:
        choices = ", ".join(known) if is_transcendental(field) else "none, unlike Frac(QQ['t'])"
        raise ValueError(
            f"the parameter {t} is not a generator of the base field, which has {choices}"
        )
    return str(t)


def read_actions(ambient: Any, field: Any, derivation: Any, shift: Any) -> tuple[Action, ...]:
    """The actions that the arguments of ``DModule`` describe, over the flat ``field``."""
    actions: dict[str, Action] = {}
    for kind, given in (("derivation", derivation), ("shift", shift)):
        if given is not None and not isinstance(given, Mapping):
            raise TypeError(f"{kind} must be a dictionary {{parameter: matrix}}, not {given!r}")
        for t, value in (given or {}).items():
            name = parameter_name(field, t)
            if name in actions:
                raise ValueError(f"the parameter {name} is given two actions")
            rows = tuple(moved(row, field) for row in _rows(ambient, value, kind))
            actions[name] = Action(field, name, kind == "shift", rows)
    return tuple(actions[name] for name in indeterminates(field) if name in actions)


def _rows(ambient: Any, value: Any, kind: str) -> tuple[Terms, ...]:
    is_module = hasattr(ambient, "_position_first")
    W, rank = (ambient.base_ring(), ambient.rank()) if is_module else (ambient, 1)
    rows = [as_list(row) for row in as_list(value)]
    if len(rows) != rank or any(len(row) != rank for row in rows):
        raise ValueError(
            f"the matrix of the {kind} has the wrong size: it must be {rank} by {rank}, as the "
            f"rank is {rank}, but its rows have lengths {[len(row) for row in rows]}"
        )
    return tuple(W.free_module(rank)(row)._terms() for row in rows)
