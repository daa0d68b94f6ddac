"""Stage 2: from a first-order system to its scalar ODE, prime by prime."""

from __future__ import annotations

import logging
import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import Any, Callable

import numpy as np
from sage.all import QQ, PolynomialRing

from .._garbage import collection_paused
from ..kernels.euler import EulerForm, Shape
from ..kernels.integers import Integers
from ..kernels.interrupt import check
from ..kernels.primes import VECTOR_BITS, descending_primes, random_primes
from .checkpoint import Checkpoint, fingerprint
from .jobs import Jobs
from .lifting import Image, lift
from .presentation import Unsuitable

_log = logging.getLogger(__name__)
#: A rough rule, for the progress bar alone: bits of a coefficient for each unit of the degree.
BITS_A_DEGREE = 1.2


def _tagged(matrix: np.ndarray) -> Image:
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
    shape, stored = Shape(), set()

    def noted(p: int, image: Image) -> tuple[int, Image]:
        nonlocal best, shape
        if image.tag > best:
            best, shape = image.tag, form.shape(p, image.matrix)
            jobs.progress.expect(int(BITS_A_DEGREE * form.q * shape.length / VECTOR_BITS) + 2)
            _log.info("modulo %d: %s in t^%d", p, shape, form.q)
        return p, image

    def tasks() -> Iterator[tuple[Any, ...]]:
        return ((form, p, shape, jobs.seed()) for p in descending_primes() if p not in stored)

    for p in checkpoint.primes():
        check()
        if (image := checkpoint.load(p)) is not None:
            stored.add(p)
            yield noted(p, image)
    with closing(jobs.stream(EulerForm.image, tasks())) as results:
        for (_, p, _, _), matrix in results:
            if matrix is not None:
                checkpoint.save(p, _tagged(matrix))
                yield noted(p, _tagged(matrix))


def _in_t(rows: list[np.ndarray], unit: int, q: int, ring: Any, jobs: Jobs) -> list[Any]:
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
            coefficients.append(ring(spread[common:]))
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


def over_the_rationals(form: EulerForm, name: str, jobs: Jobs) -> list[Any]:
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


def modulo(form: EulerForm, ring: Any, reduced_from_rationals: bool, jobs: Jobs) -> list[Any]:
    """The coefficients of the ODE in ``ring``, which is GF(p)[t]."""
    jobs.progress.stage("scalar ODE")
    p, checkpoint = int(ring.characteristic()), _checkpoint(form, jobs)
    image = checkpoint.load(p)
    if image is None:
        if form.modulo(p) is None:
            raise ValueError(f"the prime {p} is too small or unlucky: it divides a denominator")
        task = (form, p, Shape(), jobs.seed(), jobs.options.threads)
        ((_, matrix),) = jobs.stream(EulerForm.image, [task])
        if matrix is None:
            raise Unsuitable(f"the prime {p} is too small: it has too few points for this degree")
        checkpoint.save(p, image := _tagged(matrix))
    if reduced_from_rationals and len(image.matrix) <= form.element.words.shape[1]:
        generic = form.image(next(random_primes(jobs.random)), Shape(), jobs.seed())
        if generic is None or len(generic) > len(image.matrix):
            raise ValueError(f"the prime {p} is too small or unlucky: the order drops modulo it")
    return _in_t(list(image.matrix[:, :, None]), 1, form.q, ring, jobs)
