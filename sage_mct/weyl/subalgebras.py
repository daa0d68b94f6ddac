"""The algebra, or the free module, that is left when some variables go."""

from __future__ import annotations

from collections.abc import Collection

from ..aliases import Field, Variables
from .algebra import WeylAlgebra, algebra_named
from .free_module import Ambient, FreeWeylModule, algebra_of, as_list
from .orders import order_without


def variable_indices(W: WeylAlgebra, given: Variables) -> list[int]:
    """The places of some variables of ``W``, which are matched by name."""
    names = W.variable_names()[: W.ngens() // 2]
    chosen = given.replace(",", " ").split() if isinstance(given, str) else as_list(given)
    indices: list[int] = []
    for name in map(str, chosen):
        if name not in names:
            raise ValueError(
                f"unknown variable: {name} is not one of the variables {', '.join(names)}"
            )
        if names.index(name) in indices:
            raise ValueError(f"the variable {name} is repeated")
        indices.append(names.index(name))
    return indices


def ambient_without(ambient: Ambient, indices: Collection[int], field: Field) -> Ambient:
    """The same over ``field``, without these variables and their derivations."""
    H = algebra_of(ambient)
    removed = {*indices, *(H.ngens() // 2 + i for i in indices)}
    names = [name for i, name in enumerate(H.variable_names()) if i not in removed]
    W = algebra_named(field, names, order_without(H.term_order(), removed))
    return (
        W.free_module(ambient.rank(), ambient._order_) if isinstance(ambient, FreeWeylModule) else W
    )
