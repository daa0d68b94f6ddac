"""The stored form of operators and systems, which ``sage_mct.operators._rebuild`` reads."""

from __future__ import annotations

from .domain import Domain


def pickled(kind: str, domain: Domain, *content: object) -> tuple[object, ...]:
    """The value of ``__reduce__``. Version 2 puts the meanings of constants before the rest.

    Version 3 adds the kind "least operator". An object gets the oldest version that holds it.
    """
    from . import _rebuild  # Pickles name the package, so that its files may move.

    state = (domain.variables, sorted(domain.shifts), *content)
    if domain.meanings or kind in ("algebra", "least operator"):
        version = 3 if kind == "least operator" else 2
        return _rebuild, (version, kind, {m.name: m.value for m in domain.meanings}, *state)
    return _rebuild, (1, kind, *state)
