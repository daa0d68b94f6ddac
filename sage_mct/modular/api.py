"""Algorithm 5, from a presentation to its telescoper."""

from __future__ import annotations

from typing import Any

from sage.all import GF, QQ, PolynomialRing

from .._options import Options
from ..operators import ODE, FirstOrderSystem, Fractions, Operator
from ..operators._domain import terms_of
from ..weyl.product import Terms
from . import elimination
from .euler_form import euler_form
from .jobs import Jobs
from .presentation import Presentation
from .proof import annihilates
from .system import compute_system, system_modulo


def _require_prime_applies(presentation: Presentation, prime: int | None) -> None:
    ground = presentation.domain.ground
    if prime is not None and ground is not QQ and ground.characteristic() != prime:
        raise ValueError(f"prime={prime} needs a problem over the rationals, not over {ground}")


def _at_prime(system: FirstOrderSystem, prime: int | None) -> FirstOrderSystem:
    if prime is None or system._domain.ground.characteristic():
        return system
    return system_modulo(system, prime, GF((prime, 1)))


def first_order_system(presentation: Presentation, element: Terms, options: Options) -> Any:
    """The Gauss-Manin system of the integral of ``element``."""
    _require_prime_applies(presentation, options.prime)
    with Jobs(options) as jobs:
        return _at_prime(compute_system(presentation, element, jobs, options.prime), options.prime)


def _univariate(system: FirstOrderSystem) -> list[Fractions] | None:
    """The matrix and the coordinates over QQ[t] or GF(p)[t], if that is where they lie."""
    domain, parts = system._domain, [*system._matrices, system._coordinates]
    if len(domain.variables) > 1 or domain.shifts:
        return None
    ground = domain.ground if domain.ground.characteristic() else QQ
    ring = PolynomialRing(ground, domain.variables[0])
    if ring is domain.ring:
        return parts
    result = []
    for numerators, denominator in parts:
        unit = domain.leading_term(denominator)[1]
        terms = [terms_of(f * ~unit) for f in (*numerators, denominator)]
        if any(any(m[:-1]) or c not in ground for f in terms for m, c in f.items()):
            return None
        *numerators, denominator = (ring({m[-1]: ground(c) for m, c in f.items()}) for f in terms)
        result.append(Fractions(numerators, denominator))
    return result


def eliminated(system: FirstOrderSystem, jobs: Jobs) -> Any:
    """Stage 2 in the kernels if it is an ODE over a prime field; otherwise exact elimination."""
    prime, domain = jobs.options.prime, system._domain
    parts = _univariate(system) if system.basis else None
    if parts is None or not any(parts[1].numerators):
        jobs.progress.stage("exact elimination", "")
        return _at_prime(system, prime).telescoper()
    form, name = euler_form(*parts), domain.variables[0]
    if p := int(domain.ground.characteristic()) or prime:
        ring = PolynomialRing(GF((p, 1)), name)
        coefficients = elimination.modulo(form, ring, not domain.ground.characteristic(), jobs)
    else:
        coefficients = elimination.over_the_rationals(form, name, jobs)
    system = _at_prime(system, prime) if jobs.options.proof or domain.constants else system
    if domain.constants or (not p and domain.ground is not QQ):
        result = ODE(list(map(system._domain.ring, coefficients)), variable=name)
    else:
        result = ODE._normalised(coefficients)
    if jobs.options.proof and not annihilates(result, system, jobs):
        raise ArithmeticError("the operator failed its proof; please report this input")
    result._proved = jobs.options.proof
    return result


def telescoper(presentation: Presentation, element: Terms, options: Options) -> Any:
    """The ODE, recurrence or system of operators that annihilates the integral of ``element``."""
    _require_prime_applies(presentation, options.prime)
    with Jobs(options) as jobs:
        return eliminated(compute_system(presentation, element, jobs, options.prime), jobs)


def is_telescoper(
    presentation: Presentation, element: Terms, operator: Operator, options: Options
) -> bool:
    """Whether the operator annihilates the integral in its first-order system, exactly."""
    with Jobs(options) as jobs:
        return annihilates(operator, compute_system(presentation, element, jobs), jobs)
