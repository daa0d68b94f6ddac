"""Operators from anywhere, tried as telescopers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

from sage.all import SR
from sage.structure.element import parent

from .. import modular
from .._options import Options
from ..kernels.interrupt import check as check_interrupt
from ..operators import (
    ODE,
    Operator,
    OperatorSystem,
    Recurrence,
    from_element,
    is_operator,
    make_operator,
)
from ..weyl.product import Terms, add_multiple
from ..weyl.towers import ground, indeterminates, substitute
from .actions import Action
from .confinement import Confiner
from .telescoping import dispatch


def as_operator(M: Any, given: Any, parameter: Any) -> Operator:
    """An operator of ours, from one of ore_algebra or from coefficients, lowest order first."""
    if isinstance(given, Operator):
        return given
    if is_operator(given):
        return make_operator(*from_element(given))
    if not isinstance(given, (list, tuple)):
        raise TypeError(
            f"expected an ODE, a recurrence, an ore_algebra operator or a list, not {given!r}"
        )
    actions = M._chosen_actions(parameter)
    if len(actions) > 1:
        raise ValueError("say with parameter= which parameter the list of coefficients acts on")
    W = M.base_ring()
    # Text and expressions are read by the algebra, which evaluates nothing.
    coefficients = [W(c)._scalar() if isinstance(c, str) or parent(c) is SR else c for c in given]
    kind = Recurrence if actions[0].is_shift else ODE
    return kind._from_list(coefficients, actions[0].name)


def actions_of(M: Any, P: Operator) -> list[Action]:
    """The actions of ``M`` that the derivations and shifts of ``P`` stand for."""
    actions = [M._chosen_actions(name)[0] for name in P._domain.variables]
    for L in actions:
        if L.is_shift != (L.name in P._domain.shifts):
            raise ValueError(f"the module has {L}, but the operator acts on {L.name} otherwise")
    return actions


def applied(
    P: Operator, actions: Sequence[Action], f: Terms, tidy: Callable[[Terms], Terms]
) -> Terms:
    """P*f, where each derivative or shift of ``f`` goes through ``tidy``."""
    field = actions[0].field
    images = indeterminates(field)
    known = {(0,) * len(actions): tidy(f)}
    total: Terms = {}
    for key, c in P.dict().items():
        orders = key if isinstance(key, tuple) else (key,)
        reached = [0] * len(actions)
        for i, L in enumerate(actions):
            for _ in range(orders[i]):
                check_interrupt()
                before = known[tuple(reached)]
                reached[i] += 1
                if tuple(reached) not in known:
                    known[tuple(reached)] = tidy(L(before))
        add_multiple(total, substitute(c, images, field), known[orders])
    return total


def is_telescoper(
    M: Any, given: Any, f: Terms, parameter: Any, check: bool | None, options: Options
) -> bool:
    """Whether the operator, or each one of a system, is non-zero and takes ``f`` into dM."""
    if isinstance(given, OperatorSystem):
        return all(is_telescoper(M, P, f, parameter, check, options) for P in given)
    P = as_operator(M, given, parameter)
    actions = actions_of(M, P)
    if options.prime is not None and not P.base_ring().characteristic():
        P = P.modulo(options.prime)
    if (p := int(P.base_ring().characteristic())) and not M.base_ring().characteristic():
        M._require_hypotheses(check, exact=options.proof)
        image = M._modulo(p, f, actions)
        return is_telescoper(image, P, image._lift(None), None, False, replace(options, prime=p))
    require_same_field(P, M._space.field)
    if not P:
        return False

    def exactly() -> bool:
        reduction = M._reducer(any_order=options.algorithm is None)
        echelon = Confiner(reduction, [f], actions).settled().echelon
        return not applied(P, actions, f, echelon.reduced_form)

    def by_engine() -> bool:
        return modular.is_telescoper(M._presentation(actions), f, P, options)

    return dispatch(M, options, check, by_engine, exactly)


def require_same_field(P: Operator, field: Any) -> None:
    ring = P.base_ring()
    if not (
        field.has_coerce_map_from(ground(ring))
        or (field.characteristic() and not ring.characteristic())
    ) or not set(indeterminates(ring)) <= set(indeterminates(field)):
        raise ValueError(f"the coefficients of the operator are in {ring}, not in {field}")
