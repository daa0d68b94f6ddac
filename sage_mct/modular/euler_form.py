"""A system in one parameter t, rewritten for ``t d/dt`` and for the largest power ``s = t^q``."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from sage.all import ZZ, lcm

from ..aliases import Polynomial
from ..kernels import EulerForm, Integers, check
from ..operators import Fractions


class Tabulated(list):
    """Polynomials with the integers that they were made from, by polynomial and degree.

    Reading coefficients back from Sage takes far longer than writing them.
    """

    def __init__(self, polynomials: Iterable[Polynomial], words: np.ndarray) -> None:
        super().__init__(polynomials)
        self.words = words

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)


def integer_table(polynomials: Sequence[Polynomial]) -> np.ndarray:
    """Coefficients by degree and polynomial, as Python integers, after one common scaling."""
    if not polynomials[0].base_ring().characteristic():
        scale = lcm(list({f.denominator() for f in polynomials}))
        polynomials = polynomials if scale == 1 else [f * scale for f in polynomials]
    table = np.zeros((max(f.degree() for f in polynomials) + 1, len(polynomials)), dtype=object)
    for i, f in enumerate(polynomials):
        check()
        table[: f.degree() + 1, i] = list(map(int, f.list()))
    return table


def _packed(table: np.ndarray) -> Integers:
    return Integers.pack(table.ravel().tolist(), *table.shape)


def _integral(matrix: Fractions, extra: Polynomial) -> tuple[Integers, np.ndarray]:
    """The :func:`integer_table` of the numerators and of the denominator, times ``extra``."""
    numerators, d = matrix
    is_integral = d.base_ring().characteristic() or d.denominator() == 1
    if isinstance(numerators, Tabulated) and extra.degree() == 0 and is_integral:
        return Integers(numerators.words.swapaxes(0, 1)), integer_table([d])[:, 0]
    entries = [*numerators, d]
    table = integer_table(entries if extra.degree() == 0 else [f * extra for f in entries])
    return _packed(table[:, :-1]), table[:, -1]


def _grading(edges: np.ndarray, size: int, others: Sequence[int]) -> tuple[int, np.ndarray]:
    """The largest ``q`` that divides ``others`` and all ``e + shift[j] - shift[k]``; the shifts.

    The columns of ``edges`` are triples ``(e, j, k)``; the node ``size`` keeps the shift 0.
    """
    e, j, k = edges
    step = np.zeros((size + 1, size + 1), dtype=np.int64)
    linked = np.zeros(step.shape, dtype=bool)
    step[k, j], linked[k, j] = -e, True
    step[j, k], linked[j, k] = e, True
    shifts, seen, pending = np.zeros(size + 1, dtype=np.int64), np.arange(size + 1) == size, [size]
    while pending:
        node = pending.pop()
        fresh = np.flatnonzero(linked[node] & ~seen)
        shifts[fresh], seen[fresh] = shifts[node] + step[node, fresh], True
        pending += fresh.tolist()
    q = math.gcd(int(np.gcd.reduce(e + shifts[j] - shifts[k])), *others) or 1
    return q, shifts % q


def _factors(f: Polynomial) -> list[Polynomial]:
    if f.base_ring() is not ZZ:
        return [g for g, _ in f.factor()]
    # Unlike factor(), this stays clear of PARI and of factoring the content.
    return [g for g, _ in (f // f.content())._factor_ntl() if g.degree() > 0]


def euler_form(matrix: Fractions, start: Fractions) -> EulerForm:
    """The form of ``I' = matrix I`` and ``start . I``, over the rationals or a prime field.

    Each ``I_j`` is multiplied by a power of ``t`` such that only powers of ``t^q`` are left.
    """
    size, field = len(start.numerators), matrix.denominator.base_ring()
    extra = start.denominator // start.denominator.gcd(matrix.denominator)
    table, d = _integral(matrix, extra)
    coordinates, b = (
        _packed(integer_table(start.numerators)),
        integer_table([start.denominator])[:, 0],
    )
    d_exponents, b_exponents = np.flatnonzero(d), np.flatnonzero(b)
    v, w = int(d_exponents[0]), int(b_exponents[0])

    degree, index = np.nonzero(table.words.any(axis=2))
    e, k = np.nonzero(coordinates.words.any(axis=2))
    in_matrix = np.array([degree + 1 - v, index // size, index % size])
    in_element = np.array([e - w, 0 * k + size, k])
    others = [*(d_exponents - v).tolist(), *(b_exponents - w).tolist()]
    q, shifts = _grading(np.hstack([in_matrix, in_element]), size, others)

    def in_s(
        edges: np.ndarray, words: np.ndarray, rows: int, pole: int, length: int
    ) -> tuple[Integers, int]:
        exponents = (edges[0] + shifts[edges[1]] - shifts[edges[2]]) // q
        pole = max(pole, -int(exponents.min(initial=0)))
        top = max(length, int(exponents.max(initial=0)) + 1)
        result = np.zeros((pole + top, rows, size, words.shape[-1]), dtype=np.uint64)
        result[exponents + pole, edges[1] % size, edges[2]] = words
        return Integers(result), pole

    d, b = d[v : d_exponents[-1] + 1 : q], b[w::q]
    numerator, d_pole = in_s(in_matrix, table.words[degree, index], size, 1, len(d))
    element, b_pole = in_s(in_element, coordinates.words[e, k], 1, 0, 1)
    places = slice(d_pole, d_pole + len(d)), range(size), range(size)
    old = np.array(Integers(numerator.words[places]).unpack(), dtype=object)
    diagonal = _packed(old.reshape(len(d), size) + np.outer(d, shifts[:size].astype(object)))
    numerator = numerator.widened(diagonal.words.shape[-1])
    numerator.words[places] = diagonal.widened(numerator.words.shape[-1]).words

    ring = (field if field.characteristic() else ZZ)["s"]
    d, b = ring(d.tolist()).shift(d_pole), ring(b.tolist()).shift(b_pole)
    factors = sorted(_factors(d), key=lambda f: (f.degree(), list(map(int, f.list()))))
    multiplicities = [int(d.valuation(f)) for f in factors]
    content = d // math.prod(f**m for f, m in zip(factors, multiplicities))
    return EulerForm(
        q,
        numerator.shortened(),
        int(content[0]),
        tuple(tuple(map(int, f.list())) for f in factors),
        tuple(multiplicities),
        Integers(element.words[:, 0]).shortened(),
        tuple(int(b.valuation(f)) for f in factors),
    )
