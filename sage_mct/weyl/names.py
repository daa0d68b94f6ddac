"""The names of the generators of a Weyl algebra."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..operators import named_generators


def _split(given: Any) -> tuple[str, ...]:
    if isinstance(given, str):
        given = given.replace(",", " ").split() or [given]
    elif hasattr(given, "parent") and not isinstance(given, (list, tuple)):
        given = [given]
    if not isinstance(given, Iterable) or isinstance(given, (set, frozenset)):
        raise TypeError(f"names must be a string such as 'x,y' or a list, not {given!r}")
    names = tuple(str(name).strip() for name in given)
    for name in names:
        if not name.isidentifier() or name.startswith("_"):
            raise ValueError(f"{name!r} is not a valid name for a variable")
    return names


def generator_names(field: Any, variables: Any, names: Any) -> tuple[str, ...]:
    """The 2n names that the arguments of ``WeylAlgebra`` stand for."""
    if variables is None and isinstance(names, str):
        variables, names = names, None
    if variables is None and names is None:
        raise TypeError("the variables must be named, as in WeylAlgebra(QQ, 'x,y')")
    if names is not None:
        full = _split(names)
        if variables is not None and full == _split(variables):
            return generator_names(field, variables, None)
        if len(full) % 2 or (variables is not None and full[: len(full) // 2] != _split(variables)):
            raise ValueError(
                f"the names {', '.join(full)} must be the variables followed by their "
                "derivations, as in W.<x,y,Dx,Dy> = WeylAlgebra(K)"
            )
    else:
        full = _split(variables)
        half = len(full) // 2
        if full[half:] != tuple("D" + x for x in full[:half]):
            for x in full:
                if "d" + x in full:
                    raise ValueError(
                        f"the name d{x} is repeated: it is a variable and the derivation in {x}; "
                        "list only the variables, or name all generators with names=[...]"
                    )
            full += tuple("d" + x for x in full)
    taken = named_generators(field)
    for i, name in enumerate(full):
        if name in full[:i]:
            raise ValueError(f"the name {name} is repeated")
        if name in taken:
            raise ValueError(f"the name {name} is repeated: it is a generator of the base field")
    return full
