"""Stage 2: from a first-order system to its scalar ODE, prime by prime."""

from __future__ import annotations

import logging
import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import Callable

import numpy as np
from sage.all import QQ, PolynomialRing

from ..aliases import Polynomial, Ring
from ..kernels import VECTOR_BITS, EulerForm, Forecast, Integers, check
from ..lifting import descending_primes, is_lifting_prime, lift, random_primes
from ..operators import FlatOperator, FlatSystem, Fractions, dense_polynomial, terms_of
from ..runtime import Checkpoint, Image, Jobs, Options, collection_paused, fingerprint
from .euler_form import euler_form
from .problem import ROOM, Unsuitable

_log = logging.getLogger(__name__)
#: A rough rule, for the progress bar alone: bits of a coefficient for each unit of the degree.
BITS_A_DEGREE = 1.2


def tagged(matrix: np.ndarray) -> Image:
    """An unlucky prime lowers the order, or the degree of the leading coefficient or of another."""
    return Image((len(matrix), int(np.flatnonzero(matrix[-1])[-1]), matrix.shape[1]), matrix)


def _checkpoint(form: EulerForm, jobs: Jobs) -> Checkpoint:
    folder, problem = jobs.options.checkpoint, ""
    if folder is not None:
        numbers = Integers.pack([form.content, *(c for f in form.factors for c in f)])
        arrays = (a.words for a in (form.numerator, form.element, numbers))
        sizes = [len(f) for f in form.factors]
        problem = fingerprint(form.q, sizes, form.multiplicities, form.element_poles, *arrays)
    return Checkpoint(folder, "operator", problem)


def _images(form: EulerForm, jobs: Jobs) -> Generator[tuple[int, Image], None, None]:
    """Images from the checkpoint, then from the workers, who learn the shape of the best so far."""
    checkpoint = _checkpoint(form, jobs)
    best: tuple[int, ...] = ()
    shape, stored = Forecast(), set()

    def noted(p: int, image: Image) -> tuple[int, Image]:
        nonlocal best, shape
        if image.tag > best:
            best, shape = image.tag, form.shape(p, image.matrix)
            jobs.progress.expect(int(BITS_A_DEGREE * form.q * shape.length / VECTOR_BITS) + 2)
            _log.info("modulo %d: %s in t^%d", p, shape, form.q)
        return p, image

    def tasks() -> Iterator[tuple[object, ...]]:
        return ((form, p, shape, jobs.seed()) for p in descending_primes() if p not in stored)

    for p in filter(is_lifting_prime, checkpoint.primes()):
        check()
        if (image := checkpoint.load(p)) is not None:
            stored.add(p)
            yield noted(p, image)
    with closing(jobs.stream(EulerForm.image, tasks())) as results:
        for (_, p, _, _), matrix in results:
            if matrix is not None:
                checkpoint.save(p, tagged(matrix))
                yield noted(p, tagged(matrix))


def _in_t(rows: list[np.ndarray], unit: int, q: int, ring: Ring, jobs: Jobs) -> list[Polynomial]:
    """The coefficients of the ``(d/dt)^i``, from those of the ``t^i (d/dt)^i`` in ``s = t^q``.

    Each row holds the words of integers, which ``unit`` divides. The rows are freed as they are
    read: there may be gigabytes.
    """
    jobs.progress.stage("building the operator", "coefficients")
    jobs.progress.expect(len(rows) + 1)
    supports = (np.flatnonzero(words.any(axis=1)) for words in rows)
    common = min(i + q * int(support[0]) for i, support in enumerate(supports) if support.size)
    coefficients = []
    for i in range(len(rows)):
        check()
        row = Integers(rows.pop(0)).unpack()
        spread = [0] * (i + q * len(row))
        spread[i::q] = row if unit == 1 else [a // unit for a in row]
        with collection_paused():  # Sage makes an object for each coefficient.
            coefficients.append(dense_polynomial(ring, spread[common:]))
        jobs.progress.advance()
    return coefficients


def _signed_content(rows: list[np.ndarray]) -> int:
    """The gcd of all entries, with the sign of the leading coefficient."""
    leading = content = Integers(rows[-1][np.flatnonzero(rows[-1].any(axis=1))[-1]]).unpack()[0]
    for words in reversed(rows):
        check()
        if (content := math.gcd(content, *Integers(words).unpack())) == 1:
            break
    return content if leading > 0 else -content


def over_the_rationals(form: EulerForm, name: str, jobs: Jobs) -> list[Polynomial]:
    """The normalised coefficients of the ODE."""
    jobs.progress.stage("scalar ODE")

    def confirm(_: Sequence[int], reduced: Callable[[int], np.ndarray]) -> bool:
        p, system = next((p, s) for p in random_primes(jobs.random) if (s := form.modulo(p)))
        relation = reduced(p)
        return bool(relation[-1].any() and system.annihilates(relation, jobs.seed()))

    with closing(_images(form, jobs)) as images:
        _, blocks = lift(images, confirm, jobs)
    rows = [words for block in blocks for words in block.words]
    blocks.clear()
    return _in_t(rows, _signed_content(rows), form.q, PolynomialRing(QQ, name), jobs)


def modulo_a_prime(form: EulerForm, ring: Ring, jobs: Jobs) -> list[Polynomial]:
    """The coefficients of the ODE in ``ring``, which is GF(p)[t]."""
    jobs.progress.stage("scalar ODE")
    p, checkpoint = int(ring.characteristic()), _checkpoint(form, jobs)
    image = checkpoint.load(p)
    if image is None:
        if form.modulo(p) is None:
            raise Unsuitable(f"the prime {p} divides a denominator")
        task = (form, p, Forecast(), jobs.seed(), jobs.options.threads)
        ((_, matrix),) = jobs.stream(EulerForm.image, [task])
        if matrix is None:
            raise Unsuitable(f"the prime {p} is too small: it has too few points for this degree")
        checkpoint.save(p, image := tagged(matrix))
    return _in_t(list(image.matrix[:, :, None]), 1, form.q, ring, jobs)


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
    form, name = euler_form(*parts), domain.variables[0]
    with Jobs(options) as jobs:
        if p := int(domain.ground.characteristic()) or options.prime:
            domain = domain.modulo(p)
            coefficients = modulo_a_prime(form, PolynomialRing(domain.ground, name), jobs)
        else:
            coefficients = over_the_rationals(form, name, jobs)
    return FlatOperator(domain, {(i,): domain.polynomial(c) for i, c in enumerate(coefficients)})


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
