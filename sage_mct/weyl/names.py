"""The names of the generators of a Weyl algebra."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import permutations

from ..aliases import Field, Variables
from ..operators import named_generators
from ..runtime import warn


def _split(given: Variables) -> tuple[str, ...]:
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


def generator_names(variables: Variables | None, names: Variables | None) -> tuple[str, ...]:
    """The 2n names that the arguments of ``WeylAlgebra`` stand for."""
    if variables is None and isinstance(names, str):
        variables, names = names, None
    if variables is None and names is None:
        raise TypeError("the variables must be named, as in WeylAlgebra(QQ, 'x,y')")
    if names is not None:
        full = _split(names)
        if variables is not None and full == _split(variables):
            return generator_names(variables, None)
        if len(full) % 2 or (variables is not None and full[: len(full) // 2] != _split(variables)):
            raise ValueError(
                f"the names {', '.join(full)} must be the variables followed by their "
                "derivations, as in W.<x,y,Dx,Dy> = WeylAlgebra(K)"
            )
        _require_in_place(full)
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
            if all(any(_derives(x, d) or _derives(d, x) for d in full) for x in full):
                _require_in_place(full)
            full += tuple("d" + x for x in full)
    return full


def _derives(x: str, d: str) -> bool:
    """Whether ``d`` reads as the derivation in ``x``."""
    return re.fullmatch(f"[dD]_?{re.escape(x)}_*", d) is not None


def _require_in_place(names: Sequence[str]) -> None:
    """Refuse names in pairs, as x, dx, y, dy, and warn of others that suggest another algebra."""
    partner = dict(zip(names, names[len(names) // 2 :]) if len(names) % 2 == 0 else ())
    for x, d in permutations(names, 2):
        if _derives(x, d) and not _derives(x, partner.get(x, "")):
            complaint = (
                f"in the order {', '.join(names)}, {d} is not the derivation in {x}: list all "
                "the variables first, then their derivations in the same order"
            )
            if len(names) > 2 and (x, d) in zip(names[::2], names[1::2]):
                raise ValueError(complaint)
            return warn(complaint)


def require_distinct(names: Sequence[str], field: Field) -> None:
    taken = named_generators(field)
    for i, name in enumerate(names):
        if name in names[:i]:
            raise ValueError(f"the name {name} is repeated")
        if name in taken:
            raise ValueError(f"the name {name} is repeated: it is a generator of the base field")
