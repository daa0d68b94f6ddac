"""The one solver. Every operator that the package computes comes from here.

A front end builds a :class:`Problem` and calls :func:`solve`. One that has a limit or a series to
take in between calls its two halves, :func:`system` and :func:`eliminate`.
"""

from __future__ import annotations

import logging
import random
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Callable

from sage.all import QQ

from ..aliases import Exponents, OreOperator
from ..groebner import require_characteristic_zero
from ..kernels import VECTOR_BITS
from ..lifting import random_primes
from ..modular import (
    LARGE_PRIME,
    Encoding,
    Problem,
    Unsuitable,
    annihilates,
    first_order_system,
    has_few_points,
    interpolated_operators,
    is_tall,
    learn,
    ode_along_a_trace,
    ode_of_a_tall_element,
    scalar_ode,
    supports,
    system_with_exceptions,
)
from ..operators import (
    Domain,
    FlatSystem,
    Result,
    annihilators,
    flat_operators,
    make_operator,
    make_result,
)
from ..runtime import Options, current_progress, running, warn
from .checks import require_hypotheses
from .direct import exact_system
from .minimality import is_least, with_independent_basis
from .reduction import reduction_of
from .traced import traced_encoding, traced_telescoper, vote

_log = logging.getLogger(__name__)
_FAILED = "the operator failed its proof; please report this input"


def solve(problem: Problem, options: Options) -> Result:
    """The telescoper, or its image modulo the prime of the options."""
    if options.minimal:
        return _least(system(problem, options), options)
    domain = problem.domain
    lifted = domain.ground is QQ and (options.prime or 0) < LARGE_PRIME
    if options.algorithm == "traced" and lifted and len(domain.names) == 1:
        return _by_algorithm_5(problem, options)
    if (result := without_the_system(problem, options, bool(domain.constants))) is not None:
        return result
    found = system(problem, options)
    result = eliminate(found, options)

    def elsewhere(others: Options) -> Result:
        return eliminate(system(problem, others), others)

    is_image = found.domain.ground.characteristic() != domain.ground.characteristic()
    if is_image and not _is_generic(result, found, elsewhere, options):
        return eliminate(system(problem, options.without_prime()), options)
    return result


def system(problem: Problem, options: Options) -> FlatSystem:
    """The first-order system of the integral. It is taken modulo the prime only to save work."""
    if options.minimal:
        require_characteristic_zero(problem.space.field, "a proof of the least order")
        problem = problem.for_groebner_bases()
        return with_independent_basis(problem, system(problem, replace(options, minimal=False)))
    traced = options.algorithm == "traced"
    # To prove a traced system is to repeat its reductions exactly.
    if _is_modular(problem.domain, options) and not (traced and options.proof):
        require_hypotheses(problem, options.proof)
        try:
            if traced:
                alone = replace(options, threads=1)
                found = first_order_system(traced_encoding(problem), vote, alone)
            else:
                found = first_order_system(Encoding(problem), learn, options)
            if found is not None:
                return found
        except Unsuitable as reason:
            if options.algorithm is not None:
                raise ValueError(f"{reason}; use algorithm='direct'") from None
            _log.info("falling back on the direct algorithm: %s", reason)
    problem = problem.for_groebner_bases()
    proved = require_hypotheses(problem, exact=True, strict=options.proof)
    current_progress().stage("direct algorithm", "")
    reduction = reduction_of(problem, any_order=options.algorithm != "direct")
    return exact_system(problem, reduction, options.rho, proved)


def system_at_integers(problem: Problem, options: Options) -> tuple[FlatSystem, frozenset[int]]:
    """The system of a problem with one shift, and the integers n >= 0 at which it may fail.

    Only the engine knows its cofactors, so it stands in for the other algorithms, with a proof.
    The front end answers for the hypotheses.
    """
    ground = problem.domain.ground
    if ground.characteristic() or not supports(ground):
        raise ValueError(f"a recurrence needs rational or algebraic numbers, not {ground}")
    exact = options.proof or options.algorithm in ("direct", "traced")
    return system_with_exceptions(problem, replace(options, proof=exact))


def eliminate(found: FlatSystem, options: Options) -> Result:
    """The operators that annihilate the integral of a system. They are proved if the system is."""
    ground = found.domain.ground
    if options.prime is None or ground.characteristic():
        return _annihilators(found, options)
    if ground is QQ:
        with suppress(Unsuitable):
            image = _annihilators(found, options)
            elsewhere = partial(_annihilators, replace(found, proved=False))
            if _is_generic(image, found, elsewhere, options):
                return image
        _log.info("the prime %d is small or unlucky: working over the rationals", options.prime)
    return _reduced(_annihilators(found, options.without_prime()), options.prime)


def deliver(result: Result, options: Options) -> Result | OreOperator:
    """The last step of a public call: the result modulo the prime, and in the algebra, if any."""
    if options.prime is not None and not flat_operators(result)[0].domain.ground.characteristic():
        result = _reduced(result, options.prime)
    return result if options.algebra is None else result.to_ore_algebra(options.algebra)


def eliminate_for_user(found: FlatSystem, given: Mapping[str, object]) -> Result | OreOperator:
    """The method ``FirstOrderSystem.telescoper``."""
    with running(given) as options:
        if options.proof and not found.proved:
            warn(
                "the system is not proved, so neither is its telescoper, although that is "
                "verified in it; compute the system with proof=True"
            )
        return deliver(eliminate(found, options), options)


def _least(found: FlatSystem, options: Options) -> Result:
    """The least operators of a system whose basis is independent. They are those of the module."""
    result = eliminate(found, options)
    operators = flat_operators(result) if is_least(result, found) else annihilators(found)
    return make_result(operators, proved=True, minimal=True)


def _by_algorithm_5(problem: Problem, options: Options) -> Result:
    """The paper's order of work: both halves modulo each prime, and one lift at the end."""
    require_hypotheses(problem, options.proof)
    L = traced_telescoper(traced_encoding(problem), replace(options, threads=1))
    if options.proof:
        # The engine proves a system much sooner, but only the same reductions are sure to fit.
        ways = (Options(proof=True, threads=options.threads), options.without_prime())
        if not any(annihilates(L, system(problem, way)) for way in ways):
            raise ArithmeticError(_FAILED)
    result = make_operator(L, options.proof)
    return result if options.prime is None else _reduced(result, options.prime)


def without_the_system(problem: Problem, options: Options, any_element: bool) -> Result | None:
    """The ODE of a tall element, or else of ``any_element`` at values of the constants.

    The result is ``None`` if the first-order system should be found. A proof needs that system.
    """
    domain, tall = problem.domain, is_tall(problem)
    if not (tall or any_element) or len(domain.variables) > 1 or domain.shifts or options.proof:
        return None
    if options.algorithm == "traced" or not _is_modular(domain, options):
        return None
    require_hypotheses(problem, False)
    encoding = Encoding(problem)
    L = ode_of_a_tall_element(encoding, options) if tall else None
    if L is None and any_element:
        L = ode_along_a_trace(encoding, options)
    if L is None:
        return None
    if options.prime is None or L.domain.ground.characteristic():
        return make_operator(L)
    return _reduced(make_operator(L), options.prime)


def _is_modular(domain: Domain, options: Options) -> bool:
    """Whether to work at primes and points. This refuses options that do not fit the field."""
    p = domain.ground.characteristic()
    if options.prime is not None and p not in (0, options.prime):
        raise ValueError(f"prime={options.prime}, but the characteristic is {p}")
    if options.algorithm not in (None, "direct") and not supports(domain.ground):
        raise ValueError(
            f"the {options.algorithm} algorithm does not work over {domain.ground}; use 'direct'"
        )
    return options.algorithm != "direct" and supports(domain.ground)


def _annihilators(found: FlatSystem, options: Options) -> Result:
    """Eliminate, modulo the prime of the options whether it is lucky or not."""
    p = None if found.domain.ground.characteristic() else options.prime

    def image() -> FlatSystem:
        if (reduced := found.modulo(p) if p else found) is None:
            raise Unsuitable(f"the prime {p} divides a denominator")
        return reduced

    operators = None
    try:
        if _is_modular(found.domain, options):
            L = scalar_ode(found, options)
            operators = [L] if L else interpolated_operators(found, options)
    except Unsuitable:
        if p:
            raise
    if operators is not None:
        doubtful = any(has_few_points(L, found) for L in operators)
        is_trusted = not (doubtful or found.proved or options.proof)
        if is_trusted or all(annihilates(L, image()) for L in operators):
            return make_result(operators, found.proved)
        if not doubtful:
            raise ArithmeticError(_FAILED)
    current_progress().stage("exact elimination", "")
    return make_result(annihilators(image()), found.proved)


def _is_generic(
    image: Result, found: FlatSystem, elsewhere: Callable[[Options], Result], options: Options
) -> bool:
    """Whether operators found modulo a prime are the images of those over the rationals.

    Those reduce to relations modulo the prime too, so they do if no relation has appeared at a
    lower order. None can have if the order is the size of the system. Otherwise a random prime
    shows the true orders.
    """
    domain = found.domain
    ordinary = len(domain.variables) == 1 and not domain.shifts
    if ordinary and flat_operators(image)[0].order() == len(found.basis):
        return True

    def outline(result: Result) -> list[tuple[Exponents, int]]:
        # The image of a recurrence keeps a common factor, which elimination would cancel.
        tops = ((L.orders()[-1], L.terms[L.orders()[-1]]) for L in flat_operators(result))
        return [(m, domain.degree(c) if domain.shifts else 0) for m, c in tops]

    # Sage divides polynomials in several variables quickly only below 2^29.
    bits = VECTOR_BITS if len(domain.names) == 1 else 29
    prime = next(random_primes(random.Random(options.seed), bits))
    others = replace(options, prime=prime, proof=False, checkpoint=None, executor=None)
    return outline(elsewhere(others)) == outline(image)


def _reduced(result: Result, p: int) -> Result:
    """The image modulo ``p`` of an exact result, unless it has a lower order."""
    images = []
    for L in flat_operators(result):
        if (rational := L.over_the_rationals()) is None:
            raise ValueError(
                f"prime={p} needs a result over the rationals, and this one is over "
                f"{L.domain.ground}"
            )
        images.append(rational.modulo(p))
        if images[-1].orders()[-1] != L.orders()[-1]:
            raise ValueError(
                f"the prime {p} is unlucky: it divides the leading coefficient, so the order "
                "would drop; choose another"
            )
    return make_result(images, result.is_proved())
