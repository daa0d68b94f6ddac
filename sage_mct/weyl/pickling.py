"""The stored form of algebras, free modules and their elements.

Pickles name :func:`rebuild` and hold plain data, so the classes are free to change. The function
must keep its name and place, and go on reading every version ever written.
"""

from __future__ import annotations

from typing import Any, Callable

#: Version 2 adds meanings and premises to a D-module, and version 3 the premise of a restriction.
#: Objects get the oldest that holds them.
_VERSION = 3

#: How to make each kind of object from its data; the classes enter themselves here.
BUILDERS: dict[str, Callable[..., Any]] = {
    "element": lambda parent, terms: parent._from_terms_(terms),
    "free module": lambda W, rank, order: W.free_module(rank, order),
}


def stored_as(kind: str, *data: object, version: int = 1) -> tuple[object, ...]:
    """The value of ``__reduce__`` for an object of this kind."""
    return rebuild, (version, kind, *data)


def rebuild(version: int, kind: str, *data: Any) -> Any:
    """The object that :func:`stored_as` described."""
    if version > _VERSION:
        raise ValueError(f"this {kind} was saved by a newer sage_mct (format {version})")
    if kind not in BUILDERS:
        from .. import dmodules  # noqa: F401  (It enters its own kinds.)
    return BUILDERS[kind](*data)
