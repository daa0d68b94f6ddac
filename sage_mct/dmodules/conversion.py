"""Between a parent of the category and the plain data that the algorithms read.

Users' coefficients lie in a tower of fields. The algorithms' lie in the flat field with the same
indeterminates.
"""

from __future__ import annotations

from dataclasses import replace

from sage.all import QQ
from sage.structure.element import Vector, parent
from sage.structure.parent import Parent

from ..groebner import TermSpace, premises_of
from ..modular import Problem
from ..operators import (
    FirstOrderSystem,
    FlatSystem,
    flattened,
    indeterminates,
    make_first_order,
    moved,
)
from ..runtime import warn
from ..weyl import Action, Ambient, Terms, WeylInput, WeylRow, WeylVector, parameter_name, rank_of

#: What a user may give for an element of W^r, as opposed to one operator.
ROWS = (list, tuple, WeylVector, Vector)


def problem_of(M: Parent) -> Problem:
    """The integral of the module's integrand, from the abstract methods of the category alone."""
    S = M.relations()
    field = flattened(M.base_ring().base_ring())

    def terms(a: WeylInput) -> Terms:
        return moved(S.ambient()(a)._terms_(), field)

    actions = {
        parameter_name(field, t): (kind == "shift", tuple(map(terms, rows)))
        for t, (kind, rows) in M.actions().items()
    }
    return Problem(
        replace(TermSpace.of(S.ambient()), field=field),
        [terms(g) for g in S.gens() if g],
        tuple(Action(field, t, *actions[t]) for t in indeterminates(field) if t in actions),
        terms(M.integrand().lift()),
        hypotheses="checked",
        premises=premises_of(S.gens()),
    )


def as_terms(M: Parent, a: WeylInput | None) -> Terms:
    """A representative of what a user gave. A lone operator w stands for w*e_1."""
    if a is None:
        return M._problem_().element
    W = M.base_ring()
    if is_class(a):
        if parent(a) != M:
            raise TypeError(f"{a} is an element of another module")
        a = a.lift()  # type: ignore[union-attr]
    source = W.free_module(rank_of(M.ambient())) if isinstance(a, ROWS) else W
    return moved(source(a)._terms_(), flattened(W.base_ring()))


def is_class(a: object) -> bool:
    """Whether this is an element of some D-module."""
    return hasattr(parent(a), "_problem_")


def as_row(ambient: Ambient, terms: Terms) -> WeylRow:
    """The element of W^r with these terms."""
    return ambient._from_terms_(moved(terms, ambient._field_))


def posed(M: Parent, a: WeylInput | None, check: bool | None) -> Problem:
    """The problem that the arguments of an integration method describe."""
    problem = replace(M._problem_(), element=as_terms(M, a))
    one = (0, (0,) * (2 * problem.space.n))
    is_bare = not (a is None or is_class(a) or isinstance(a, ROWS))
    for L in problem.actions:
        if is_bare and problem.element == {one: L.parameter}:
            warn(
                f"{L.name} is taken as the element to integrate, so this is about {L.name} times "
                f"the integral; to choose the parameter, write parameter={L.name}"
            )
    if check or (check is not None and problem.hypotheses == "checked"):
        return replace(problem, hypotheses="checked" if check else "assumed")
    return problem


def system_for_user(ambient: Ambient, found: FlatSystem, p: int | None) -> FirstOrderSystem:
    """The system over the user's field or modulo ``p``, with monomials of W^r for its basis."""
    field, ground = ambient._field_, found.domain.ground
    basis = [ambient._from_terms_({(k, (*e, *[0] * len(e))): field.one()}) for k, e in found.basis]
    found = replace(found, basis=basis)
    if p is None:
        return make_first_order(replace(found, field=field))
    if not ground.characteristic() and ground is not QQ:
        raise ValueError(f"prime={p} needs a system over the rationals, not over {ground}")
    if (image := found if ground.characteristic() else found.modulo(p)) is None:
        raise ValueError(f"the prime {p} is unlucky: it divides a denominator of the system")
    return make_first_order(image)
