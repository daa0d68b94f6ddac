"""The images of a scalar ODE modulo primes: from a checkpoint, an executor or our threads.

What this call did not compute itself is tested before it is used or saved.
"""

from __future__ import annotations

import logging
from collections.abc import Generator, Iterator
from contextlib import closing

import numpy as np

from ..kernels import VECTOR_BITS, EulerForm, Forecast, Integers, check
from ..lifting import descending_primes, is_lifting_prime, lone_image
from ..operators import from_integers, prime_field
from ..runtime import Checkpoint, Image, Jobs, fingerprint, warn
from .problem import Unsuitable

_log = logging.getLogger(__name__)
#: A rough rule, for the progress bar alone: bits of a coefficient for each unit of the degree.
BITS_A_DEGREE = 1.2
#: An executor is given up once its wrong images outnumber its right ones by this many.
MISTAKES = 3


def tagged(matrix: np.ndarray) -> Image:
    """An unlucky prime lowers the order, or the degree of the leading coefficient or of another."""
    return Image((len(matrix), int(np.flatnonzero(matrix[-1])[-1]), matrix.shape[1]), matrix)


def _fingerprint(form: EulerForm) -> str:
    numbers = Integers.pack([form.content, *(c for f in form.factors for c in f)])
    arrays = (a.words for a in (form.numerator, form.element, numbers))
    sizes = [len(f) for f in form.factors]
    return fingerprint(form.q, sizes, form.multiplicities, form.element_poles, *arrays)


def _is_primitive(p: int, matrix: np.ndarray) -> bool:
    ring = prime_field(p)["s"]
    common = ring.zero()
    for row in matrix[::-1]:
        check()
        common = common.gcd(from_integers(ring)(row.tolist()))
        if common.degree() == 0:
            return True
    return False


class Images:
    """Those of the ODE of one system."""

    def __init__(self, form: EulerForm, jobs: Jobs) -> None:
        self.form, self.jobs, folder = form, jobs, jobs.options.checkpoint
        self.checkpoint = Checkpoint(folder, "operator", _fingerprint(form) if folder else "")
        self._best: tuple[int, ...] = ()
        self._shape = Forecast()
        self._used: set[int] = set()
        #: The primes that another job in the same folder was working on.
        self._awaited: set[int] = set()

    def modulo(self, p: int) -> np.ndarray:
        """The image at the user's prime."""
        if (image := self._stored(p)) is not None:
            return image.matrix
        if self.form.modulo(p) is None:
            raise Unsuitable(f"the prime {p} divides a denominator")
        task, is_foreign = (self.form, p, self.jobs.seed()), self.jobs.uses_executor()
        ((_, matrix),) = self.jobs.stream(lone_image, [task])
        if is_foreign and not self._is_right(p, matrix):
            if matrix is not None:
                warn(f"the executor returned a wrong image modulo {p}; computing it here")
            matrix = lone_image(*task)
        if matrix is None:
            raise Unsuitable(f"the prime {p} is too small: it has too few points for this degree")
        self.checkpoint.save(p, tagged(matrix))
        return matrix

    def for_a_lift(self) -> Generator[tuple[int, Image], None, None]:
        """Those of the checkpoint, then ever more. Workers learn the shape of the best so far."""
        jobs, checkpoint, credit = self.jobs, self.checkpoint, MISTAKES
        is_foreign = jobs.uses_executor()
        yield from self._loaded(list(filter(is_lifting_prime, checkpoint.primes())))
        with closing(checkpoint), closing(jobs.stream(EulerForm.image, self._tasks())) as results:
            for (_, p, _, _), matrix in results:
                if is_foreign and not self._is_right(p, matrix):
                    warn(f"the executor returned a wrong image modulo {p}; dropping it")
                    if (credit := credit - 1) <= 0:
                        jobs.give_up_executor("returns wrong images")
                elif matrix is not None:
                    credit += 1
                    yield self._noted(p, checkpoint.save(p, tagged(matrix)))
                checkpoint.release(p)
                yield from self._loaded(list(filter(checkpoint.has, self._awaited)))

    def _tasks(self) -> Iterator[tuple[object, ...]]:
        for p in descending_primes():
            if p in self._used:
                continue
            if self.checkpoint.claim(p):
                yield self.form, p, self._shape, self.jobs.seed()
            else:
                self._awaited.add(p)

    def _loaded(self, primes: list[int]) -> Iterator[tuple[int, Image]]:
        for p in primes:
            check()
            self._awaited.discard(p)
            if (image := self._stored(p)) is not None:
                yield self._noted(p, image)

    def _stored(self, p: int) -> Image | None:
        image = self.checkpoint.load(p)
        if (
            image is None
            or self._is_right(p, image.matrix)
            and image.tag == tagged(image.matrix).tag
        ):
            return image
        self.checkpoint.discard(p, "", "holds a wrong image")
        return None

    def _noted(self, p: int, image: Image) -> tuple[int, Image]:
        self._used.add(p)
        if image.tag > self._best:
            self._best, self._shape = image.tag, self.form.shape(p, image.matrix)
            bits = BITS_A_DEGREE * self.form.q * self._shape.length
            self.jobs.progress.expect(int(bits / VECTOR_BITS) + 2)
            _log.info("modulo %d: %s in t^%d", p, self._shape, self.form.q)
        return p, image

    def _is_right(self, p: int, matrix: object) -> bool:
        """Whether this could be the result of :meth:`EulerForm.image`.

        A multiple of the ODE would displace the right images, so a tag that is larger than those
        before needs coefficients with no common factor.
        """
        system = self.form.modulo(p)
        if system is None or not isinstance(matrix, np.ndarray):
            return system is None and matrix is None
        if matrix.dtype != np.uint64 or matrix.ndim != 2 or not matrix.size or matrix.max() >= p:
            return False
        if len(matrix) > self.form.size + 1 or not (matrix[-1].any() and matrix[:, -1].any()):
            return False
        tag = tagged(matrix).tag
        # The lift has a confirmation of its own. The user's prime has only this one.
        points = (
            1 if self.jobs.options.prime != p and is_lifting_prime(p) else 192 // p.bit_length()
        )
        return bool(
            matrix[-1, tag[1]] == 1
            and system.annihilates(matrix, self.jobs.seed(), points)
            and (tag <= self._best or _is_primitive(p, matrix))
        )
