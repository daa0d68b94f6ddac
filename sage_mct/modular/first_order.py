"""The first-order system that stage 1 determines."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

from ..aliases import Exponents, Polynomial, RationalFunction
from ..operators import FlatSystem, Fractions
from ..runtime import Jobs, Options
from .encoding import Encoding
from .euler_form import Tabulated
from .problem import ROOM, Unsuitable
from .proof import prove_reductions
from .reconstruction import Reductions, reductions
from .tracer import Learnt, LinearTrace, learn

#: Below this size a prime is too likely to be unlucky for the system to be computed modulo it.
LARGE_PRIME = 2**30
#: A way to learn a trace.
Learner = Callable[[Encoding, Jobs], Learnt]
#: The index of a relation, the exponents of a monomial that multiplies it, and a coefficient.
Row = tuple[int, Exponents, RationalFunction]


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


def first_order_system(encoding: Encoding, learner: Learner, options: Options) -> FlatSystem | None:
    """The system of the problem; modulo the prime of the options, if that saves work.

    It is ``None`` if the field has enough points to fit a system, but too few to confirm it.
    """
    prime = options.prime if _is_good(encoding, options.prime) else None
    with Jobs(options) as jobs:
        result = reductions(partial(learner, encoding, jobs), jobs, options.proof, prime)
        learnt, p = result.learnt, encoding.numbers.characteristic
        doubtful = 0 < p < ROOM * learnt.steps() * max(map(sum, encoding.monomials), default=0)
        if not (doubtful or options.proof):
            return system_of(result)
        if doubtful and not isinstance(learnt, LinearTrace):
            return None
        try:
            if not options.proof:
                result = reductions(lambda: learnt, jobs, True, None)
            jobs.progress.stage("proving the system", "reductions")
            prove_reductions(result)
        except (Unsuitable, ArithmeticError):
            if doubtful:
                return None
            raise
    return system_of(without_cofactors(result), options.proof)


def without_cofactors(result: Reductions) -> Reductions:
    size = len(result.learnt.basis)
    width = size + len(result.learnt.rows())
    numerators = [f for i, f in enumerate(result.numerators) if i % width < size]
    return replace(result, numerators=numerators)


def vanishing_combination(encoding: Encoding, options: Options) -> list[Row] | None:
    """Monomials times relations that add up to the element, modulo derivatives. It is verified.

    The result is ``None`` if the engine does not find them among the given relations.
    """
    with Jobs(options) as jobs:
        result = reductions(partial(learn, encoding, jobs), jobs, True, None)
    learnt, size = result.learnt, len(result.learnt.basis)
    if learnt.encoding is not encoding or any(result.numerators[:size]):
        return None
    prove_reductions(result)
    scales, ring = encoding.denominators, result.denominator.parent()
    common = result.denominator * ring(scales[-1])
    pairs = zip(learnt.rows(), result.numerators[size:])
    return [(j, tuple(m), c * ring(scales[j]) / common) for (j, m), c in pairs if c]


def system_of(result: Reductions, proved: bool = False) -> FlatSystem:
    """The system with these reductions, which have no cofactors."""
    encoding, basis = result.learnt.encoding, result.learnt.basis
    problem, ring, size = encoding.problem, result.denominator.parent(), len(basis)
    domain = replace(problem.domain, ground=ring.base_ring())

    def block(start: int, length: int, scale: Polynomial) -> Fractions:
        entries = result.numerators[start : start + length]
        if isinstance(result.numerators, Tabulated):
            entries = Tabulated(entries, result.numerators.words[start : start + length])
        return Fractions(entries, result.denominator * ring(scale)).in_lowest_terms(domain)

    *scales, last = encoding.denominators[len(problem.relations) :]
    matrices = [block(size + a * size**2, size**2, scale) for a, scale in enumerate(scales)]
    field = problem.space.field if domain == problem.domain else None
    return FlatSystem(basis, domain, matrices, block(0, size, last), proved, field)
