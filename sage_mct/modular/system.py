"""The first-order system that stage 1 determines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..kernels.interrupt import check
from ..operators import Domain, FirstOrderSystem, Fractions
from ..weyl.product import Terms
from .encoding import Encoding
from .jobs import Jobs
from .presentation import Presentation
from .proof import prove_reductions
from .reconstruction import reductions

#: Below this size a prime is too likely to be unlucky for the system to be computed modulo it.
LARGE_PRIME = 2**30


def _lowest_terms(domain: Domain, numerators: list[Any], denominator: Any) -> Fractions:
    common = denominator
    for f in filter(None, numerators):
        if common.is_constant():
            break
        check()
        common = domain.gcd(common, f)
    if common.is_constant():
        return Fractions(numerators, denominator)
    *numerators, denominator = (domain.quotient(f, common) for f in (*numerators, denominator))
    return Fractions(numerators, denominator)


def _is_good(encoding: Encoding, p: int | None) -> bool:
    """Whether the system can be computed modulo ``p`` alone, with no lifting."""
    return (
        p is not None
        and p > LARGE_PRIME
        and encoding.numbers.degree == 1
        and not encoding.numbers.characteristic
        and all((encoding.scalars % p).tolist())
        and all(c.numerator() % p for d in encoding.denominators for c in d.coefficients())
    )


def compute_system(
    presentation: Presentation, element: Terms, jobs: Jobs, prime: int | None = None
) -> FirstOrderSystem:
    """The system for the integral of ``element``; modulo ``prime``, if that saves work."""
    proof, encoding = jobs.options.proof, Encoding(presentation, [element])
    result = reductions(encoding, jobs, proof, prime if _is_good(encoding, prime) else None)
    encoding, basis = result.confinement.encoding, result.confinement.basis
    ring, size = result.denominator.parent(), len(basis)
    domain = replace(presentation.domain, ground=ring.base_ring())
    numerators = result.numerators
    if proof:
        jobs.progress.stage("proving the system", "reductions")
        prove_reductions(result, jobs)
        width = size + len(result.confinement.trace.rows())
        numerators = [f for i, f in enumerate(numerators) if i % width < size]

    def block(entries: Sequence[Any], scale: Any) -> Fractions:
        return _lowest_terms(domain, list(entries), result.denominator * ring(scale))

    *scales, last = encoding.denominators[len(encoding.presentation.relations) :]
    matrices = [
        block(numerators[size + a * size**2 : size + (a + 1) * size**2], scale)
        for a, scale in enumerate(scales)
    ]
    field = presentation.field if domain == presentation.domain else None
    start = block(numerators[:size], last)
    return FirstOrderSystem._flat(basis, domain, matrices, start, proof, field)


def system_modulo(system: FirstOrderSystem, p: int, ground: Any) -> FirstOrderSystem:
    """The image over ``ground``, which is GF(p), of a system over the rationals."""
    domain = replace(system._domain, ground=ground)

    def image(fractions: Fractions) -> Fractions:
        integral = system._domain.primitive([*fractions.numerators, fractions.denominator])
        *numerators, denominator = map(domain.ring, integral)
        if not denominator:
            raise ValueError(f"the prime {p} is too small or unlucky: it divides a denominator")
        return _lowest_terms(domain, numerators, denominator)

    matrices, start = list(map(image, system._matrices)), image(system._coordinates)
    return FirstOrderSystem._flat(system.basis, domain, matrices, start, system.is_proved())
