"""Systems over a number field, through their images at each root modulo primes that split."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Callable

import numpy as np
from sage.all import QQ, lcm

from ..aliases import Polynomial, Ring
from ..kernels import Integers, check, engine
from ..lifting import Unlucky, descending_primes, lift, random_primes
from ..operators import FlatOperator, FlatSystem, Fractions, dense_polynomial
from ..runtime import Image, Jobs, Options
from .elimination import scalar_ode, tagged
from .embeddings import Numbers
from .problem import Unsuitable

#: Up to this size, exact elimination is faster.
_SMALL = 3
#: From a prime and a root, polynomials as rows of coefficients. The last one is monic.
BlackBox = Callable[[int, int], np.ndarray]


class Polynomials:
    """A multiple of some polynomials in one variable, ready to be mapped modulo primes."""

    def __init__(self, numbers: Numbers, given: Sequence[Polynomial]) -> None:
        self.shape = numbers.degree, len(given), max(f.degree() for f in given) + 1
        entries = [
            ((k, i, e), a)
            for i, f in enumerate(given)
            for e, c in enumerate(f.list())
            for k, a in enumerate(numbers.coordinates(c))
            if a
        ]
        scale = lcm(list({a.denominator() for _, a in entries}))
        self.places = tuple(zip(*(place for place, _ in entries)))
        self.values = Integers.pack([int(a * scale) for _, a in entries])

    def modulo(self, p: int, root: int) -> np.ndarray:
        """A row of coefficients for each polynomial."""
        table = np.zeros(self.shape, dtype=np.uint64)
        table[self.places] = self.values % p
        powers = [[pow(root, k, p) for k in range(len(table))]]
        return engine.multiply(p, powers, table.reshape(len(table), -1)).reshape(self.shape[1:])


def lifted(numbers: Numbers, box: BlackBox, ring: Ring, jobs: Jobs) -> list[Polynomial]:
    """The polynomials with these images, up to a factor. A further random prime confirms them."""

    def images(primes: Iterator[int]) -> Iterator[tuple[int, Image]]:
        for p in primes:
            check()
            roots = numbers.roots(p)
            with suppress(Unlucky, Unsuitable):
                found = [tagged(box(p, root)) for root in roots]
                if len({image.tag for image in found}) == 1:
                    matrix = numbers.by_powers(p, roots, [image.matrix for image in found])
                    yield p, Image(found[0].tag, matrix)

    def confirm(tag: Sequence[int], reduced: Callable[[int], np.ndarray]) -> bool:
        p, image = next(images(random_primes(jobs.random)))
        ours = reduced(p)
        if image.tag != tag or not ours[-1, tag[1]]:
            return False
        expected = engine.multiply(p, [[ours[-1, tag[1]]]], [image.matrix.ravel()])
        return bool(np.array_equal(ours.ravel(), expected[0]))

    _, blocks = lift(images(descending_primes()), confirm, jobs)
    return [dense_polynomial(ring, row) for row in numbers.joined(blocks)]


def ode_over_a_number_field(system: FlatSystem, options: Options) -> FlatOperator | None:
    """The ODE; ``None`` if this way does not take the system, or does not pay."""
    domain, size = system.domain, len(system.basis)
    if domain.ground is QQ or domain.ground.characteristic() or size <= _SMALL:
        return None
    if len(domain.names) > 1 or domain.shifts or not any(system.coordinates.numerators):
        return None
    numbers = Numbers(domain.ground, False)
    parts = [Polynomials(numbers, [*a, b]) for a, b in (*system.matrices, system.coordinates)]
    inner = Options(threads=options.threads, seed=options.seed)

    def box(p: int, root: int) -> np.ndarray:
        image = replace(domain, ground=QQ).modulo(p)
        rows = ([image.ring(f) for f in part.modulo(p, root).tolist()] for part in parts)
        matrix, start = (Fractions(row[:-1], row[-1]) for row in rows)
        usable = matrix.denominator and start.denominator
        L = usable and scalar_ode(FlatSystem(system.basis, image, [matrix], start), inner)
        if not L:
            raise Unlucky
        terms = L.terms
        unit, width = ~terms[max(terms)].lc(), max(c.degree() for c in terms.values()) + 1
        table = np.zeros((max(terms)[0] + 1, width), dtype=np.uint64)
        for (j,), c in terms.items():
            table[j, : c.degree() + 1] = list(map(int, (c * unit).list()))
        return table

    with Jobs(options) as jobs:
        coefficients = lifted(numbers, box, domain.ring, jobs)
    L = FlatOperator(domain, {(j,): c for j, c in enumerate(coefficients)})
    return L.normalised(domain.ring.one())
