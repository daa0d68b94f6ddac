"""Integration by exact reductions, over any field (sections 4.2 and 5.2 of the paper)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.all import VectorSpace, matrix

from ..operators import FirstOrderSystem
from ..weyl.product import Terms
from ..weyl.towers import moved
from .actions import Action
from .confinement import Confiner
from .reduction import Reduction


def first_order_system(
    reduction: Reduction, f: Terms, actions: Sequence[Action], rho: int | None
) -> Any:
    """The first half of Algorithm 4: g_0 = [f]_eta and the [L(m)]_eta, on a confinement B.

    The system's ``telescoper`` is the second half. It finds the first relation between the g_i,
    which it gets from the stored images as in section 5.2.
    """
    field = reduction.space.field
    found = Confiner(reduction, [f], actions).settled(rho)
    size = len(found.B)

    def coordinates(a: Terms) -> list[Any]:
        return [a.get(m, field.zero()) for m in found.B]

    matrices = {
        L.parameter: matrix(field, size, size, [coordinates(images[m]) for m in found.B])
        for L, images in zip(actions, found.images)
    }
    shifts = tuple(L.parameter for L in actions if L.is_shift)
    labels = [(k, e[: reduction.space.n]) for k, e in found.B]
    return FirstOrderSystem(labels, matrices, coordinates(found.reduced[0]), shifts, proved=True)


def integral_relations(
    reduction: Reduction, elements: Sequence[Terms], rho: int | None, field: Any
) -> Any:
    """The c over the user's ``field`` such that the sum of the c_i elements[i] is in S + dW^r."""
    flat, space = reduction.space.field, VectorSpace(field, len(elements))
    found = Confiner(reduction, elements, ()).settled(rho)
    if not found.B:
        return space
    rows = [[a.get(m, flat.zero()) for m in found.B] for a in found.reduced]
    basis = [moved_list(v, field) for v in matrix(flat, rows).left_kernel().basis()]
    return space.subspace(basis, already_echelonized=True)


def moved_list(values: Iterable[Any], field: Any) -> list[Any]:
    """The values in ``field``, which has the same indeterminates as theirs."""
    return list(moved(dict(enumerate(values)), field).values())
