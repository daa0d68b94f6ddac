"""The choice between the direct algorithm and the modular engine."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Any, Callable

from sage.all import matrix

from .. import modular
from .._options import Options
from .._progress import current_progress
from ..operators import FirstOrderSystem
from ..weyl.product import Terms
from ..weyl.towers import indeterminates
from . import direct
from .actions import Action

_log = logging.getLogger(__name__)


def dispatch(
    M: Any,
    options: Options,
    check: bool | None,
    by_engine: Callable[[], Any],
    exactly: Callable[[], Any],
) -> Any:
    """The result of ``by_engine`` if the options and the field allow it, or else of ``exactly``."""
    field = M._space.field
    if options.prime is not None and field.characteristic() not in (0, options.prime):
        raise ValueError(
            f"prime={options.prime}, but the characteristic is {field.characteristic()}"
        )
    if options.algorithm == "modular" and not modular.supports(field):
        raise ValueError(f"the modular algorithm does not work over {field}; use 'direct'")
    if options.algorithm != "direct" and modular.supports(field):
        M._require_hypotheses(check, exact=options.proof)
        try:
            return by_engine()
        except modular.Unsuitable as reason:
            if options.algorithm == "modular":
                raise
            _log.info("falling back on the direct algorithm: %s", reason)
    M._require_hypotheses(check, exact=options.proof or options.prime is None)
    current_progress().stage("direct algorithm", "")
    return exactly()


def telescoper(
    M: Any,
    f: Terms,
    actions: Sequence[Action],
    check: bool | None,
    rho: int | None,
    options: Options,
) -> Any:
    """Algorithm 4 or Algorithm 5, as the options say."""
    return dispatch(
        M,
        options,
        check,
        lambda: modular.telescoper(M._presentation(actions), f, options),
        lambda: direct_system(M, f, actions, rho, options).telescoper(),
    )


def gauss_manin(
    M: Any,
    f: Terms,
    actions: Sequence[Action],
    check: bool | None,
    rho: int | None,
    options: Options,
) -> Any:
    """The first-order system of either algorithm, with monomials of W^r for its basis."""
    system = dispatch(
        M,
        options,
        check,
        lambda: modular.first_order_system(M._presentation(actions), f, options),
        lambda: direct_system(M, f, actions, rho, options),
    )
    field, none = M.base_ring().base_ring(), (0,) * M._space.n
    system = system._relabelled(lambda m: M._vector({(m[0], (*m[1], *none)): field.one()}))
    if field is M._space.field or options.prime is not None:
        return system
    names, size = indeterminates(field), len(system.basis)
    matrices = {
        names[str(t)]: matrix(field, size, size, direct.moved_list(A.list(), field))
        for t, A in system.matrices.items()
    }
    coordinates = direct.moved_list(system.coordinates, field)
    return FirstOrderSystem(system.basis, matrices, coordinates, system.shifts, system.is_proved())


def direct_system(
    M: Any, f: Terms, actions: Sequence[Action], rho: int | None, options: Options
) -> Any:
    """The exact first-order system, modulo the prime of the options if they have one."""
    if options.prime is not None and not M.base_ring().characteristic():
        M = M._modulo(options.prime, f, actions)
        f, actions = M._lift(None), M._actions
    reduction = M._reducer(any_order=options.algorithm is None)
    return direct.first_order_system(reduction, f, actions, rho)
