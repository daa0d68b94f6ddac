"""Integration by exact reductions, over any field (sections 4.2 and 5.2 of the paper)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.all import VectorSpace, matrix
from sage.structure.parent import Parent

from ..aliases import Field, Scalar
from ..modular import Problem
from ..operators import FlatSystem, Fractions, moved
from ..weyl import Terms
from .confinement import Confiner
from .reduction import Reduction


def exact_system(
    problem: Problem, reduction: Reduction, rho: int | None, proved: bool
) -> FlatSystem:
    """The first half of Algorithm 4: g_0 = [f]_eta and the [L(m)]_eta, on a confinement B.

    Elimination is the second half. It finds the first relation between the g_i, which it gets from
    the stored images as in section 5.2.
    """
    field, domain = reduction.space.field, problem.domain
    found = Confiner(reduction, [problem.element], problem.actions).settled(rho)

    def on_B(vectors: Iterable[Terms]) -> Fractions:
        return Fractions(*domain.clear(a.get(m, field.zero()) for a in vectors for m in found.B))

    matrices = [on_B(images[m] for m in found.B) for images in found.images]
    labels = [(k, e[: reduction.space.n]) for k, e in found.B]
    return FlatSystem(labels, domain, matrices, on_B(found.reduced), proved, field)


def integral_relations(
    reduction: Reduction, elements: Sequence[Terms], rho: int | None, field: Field
) -> Parent:
    """The c over the user's ``field`` such that the sum of the c_i elements[i] is in S + dW^r."""
    flat, space = reduction.space.field, VectorSpace(field, len(elements))
    found = Confiner(reduction, elements, ()).settled(rho)
    if not found.B:
        return space
    rows = [[a.get(m, flat.zero()) for m in found.B] for a in found.reduced]
    basis = [_moved_list(v, field) for v in matrix(flat, rows).left_kernel().basis()]
    return space.subspace(basis, already_echelonized=True)


def _moved_list(values: Iterable[Scalar], field: Field) -> list[Scalar]:
    """The values in ``field``, which has the same indeterminates as theirs."""
    return list(moved(dict(enumerate(values)), field).values())
