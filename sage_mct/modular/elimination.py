"""Stage 2: from a first-order system to its scalar ODE, prime by prime."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing

import numpy as np
from sage.all import QQ, PolynomialRing

from ..aliases import Polynomial
from ..formats import StoredOperator
from ..kernels import EulerForm, Integers, check
from ..lifting import Candidate, first_accepted, random_primes
from ..operators import Domain, FlatOperator, FlatSystem, Fractions, from_integers, terms_of
from ..runtime import Jobs, Options
from .euler_form import euler_form
from .images import Images
from .problem import ROOM

#: With a checkpoint, an ODE whose images have this many bytes goes to a file, and not to memory.
STREAMED = 2**26


class _Refuted(Exception):
    """A candidate fails at a fresh prime."""


class _Imprimitive(Exception):
    """A candidate has a common factor, which is the argument."""


class _InT:
    """From the coefficient of ``t^i (d/dt)^i`` in ``s = t^q``, to that of ``(d/dt)^i``."""

    def __init__(self, support: np.ndarray, q: int) -> None:
        self.q, self.orders = q, np.flatnonzero(support.any(axis=1)).tolist()
        self.ends = (support.shape[1] - support[:, ::-1].argmax(axis=1)).tolist()
        self.common = min(i + q * int(support[i].argmax()) for i in self.orders)

    def __call__(self, i: int, row: list[int]) -> list[int]:
        spread = [0] * (i + self.q * (self.ends[i] - 1) + 1)
        spread[i :: self.q] = row[: self.ends[i]]
        return spread[self.common :]


def _confirmed_rows(
    candidate: Candidate, in_t: _InT, unit: int, form: EulerForm, jobs: Jobs
) -> Generator[list[int], None, None]:
    """The non-zero coefficients over ``unit``. An exception follows them if they are wrong."""
    p, system = next((p, s) for p in random_primes(jobs.random) if (s := form.modulo(p)))
    relation, i, content = np.zeros(candidate.support.shape, dtype=np.uint64), 0, 0
    with closing(candidate.blocks(p)) as blocks:
        for block, residues in blocks:
            relation[i : i + len(block.words)] = residues.reshape(len(block.words), -1)
            for words in block.words:
                check()
                row = Integers(words).unpack()
                content = math.gcd(content, *row) if content != 1 else 1
                if i in in_t.orders:
                    yield in_t(
                        i, row if unit == 1 else [-a if unit == -1 else a // unit for a in row]
                    )
                i += 1
                jobs.progress.advance()
    if not (relation[-1].any() and system.annihilates(relation, jobs.seed())):
        raise _Refuted
    if content != abs(unit):
        raise _Imprimitive(content)


def over_the_rationals(form: EulerForm, domain: Domain, jobs: Jobs) -> FlatOperator:
    """The normalised ODE. Its rows are built while the next ones are lifted."""
    jobs.progress.stage("scalar ODE")
    images, ring = Images(form, jobs), PolynomialRing(QQ, domain.variables[0])

    def built(candidate: Candidate, unit: int) -> FlatOperator:
        in_t, folder = _InT(candidate.support, form.q), images.checkpoint.folder
        rows = _confirmed_rows(candidate, in_t, unit, form, jobs)
        size = 8 * candidate.support.size * len(candidate.primes)
        with closing(rows), jobs.progress.aside("building the operator", len(candidate.support)):
            if folder is not None and size >= STREAMED and domain.ring is ring:
                return StoredOperator(folder / "operator.mct", domain, in_t.orders, rows)
            return _operator(domain, in_t, list(map(from_integers(ring), rows)))

    def accept(candidate: Candidate) -> FlatOperator | None:
        leading = int(np.flatnonzero(candidate.support)[-1])
        sign = -1 if candidate.entries(leading, leading + 1).unpack()[0] < 0 else 1
        try:
            return built(candidate, sign)
        except _Imprimitive as error:
            content = error.args[0]
        except _Refuted:
            return None
        return built(candidate, sign * content)

    with closing(images.for_a_lift()) as stream:
        return first_accepted(stream, accept, jobs)


def modulo_a_prime(form: EulerForm, domain: Domain, jobs: Jobs) -> FlatOperator:
    """The ODE over the prime field of ``domain``."""
    jobs.progress.stage("scalar ODE")
    matrix = Images(form, jobs).modulo(int(domain.ground.characteristic()))
    in_t, ring = _InT(matrix != 0, form.q), PolynomialRing(domain.ground, domain.variables[0])
    coefficients = []
    for i in in_t.orders:
        check()
        coefficients.append(from_integers(ring)(in_t(i, matrix[i].tolist())))
    return _operator(domain, in_t, coefficients)


def _operator(domain: Domain, in_t: _InT, coefficients: list[Polynomial]) -> FlatOperator:
    pairs = zip(in_t.orders, coefficients)
    return FlatOperator(domain, {(i,): domain.polynomial(c) for i, c in pairs})


def _univariate(system: FlatSystem) -> list[Fractions] | None:
    """The matrix and the coordinates over QQ[t] or GF(p)[t], if that is where they lie."""
    domain, parts = system.domain, [*system.matrices, system.coordinates]
    if len(domain.variables) > 1 or domain.shifts or not any(system.coordinates.numerators):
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


def scalar_ode(system: FlatSystem, options: Options) -> FlatOperator | None:
    """The ODE, modulo the prime of the options; ``None`` if the kernels do not take this system."""
    parts, domain = _univariate(system), system.domain
    if parts is None:
        return None
    form = euler_form(*parts)
    with Jobs(options) as jobs:
        if p := int(domain.ground.characteristic()) or options.prime:
            return modulo_a_prime(form, domain.modulo(p), jobs)
        return over_the_rationals(form, domain, jobs)


def has_few_points(L: FlatOperator, system: FlatSystem) -> bool:
    """Whether the field of ``L`` is so small that a wrong ``L`` could fit at all its points."""
    if not (p := L.domain.ground.characteristic()):
        return False
    step, start = (
        max(f.degree() for f in (*numerators, denominator))
        for numerators, denominator in (system.matrices[0], system.coordinates)
    )
    error_degree = max(c.degree() for c in L.terms.values()) + (L.order() + 1) * (step + start + 1)
    return p < ROOM * error_degree
