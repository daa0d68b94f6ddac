"""A system in one parameter t, rewritten for ``t d/dt`` and for the largest power ``s = t^q``."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from sage.all import ZZ, lcm

from ..aliases import Polynomial
from ..kernels import EulerForm, Integers, check
from ..operators import Fractions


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
    entries = [*matrix.numerators, matrix.denominator]
    table = integer_table(entries if extra.degree() == 0 else [f * extra for f in entries])
    coordinates, poles = integer_table(start.numerators), integer_table([start.denominator])[:, 0]
    d_exponents, b_exponents = np.flatnonzero(table[:, -1]), np.flatnonzero(poles)
    v, w = int(d_exponents[0]), int(b_exponents[0])

    degree, index = np.nonzero(table[:, :-1])
    e, k = np.nonzero(coordinates)
    values = np.concatenate([table[degree, index], coordinates[e, k]])
    edges = np.hstack([[degree + 1 - v, index // size, index % size], [e - w, 0 * k + size, k]])
    q, shifts = _grading(edges, size, [*(d_exponents - v).tolist(), *(b_exponents - w).tolist()])
    exponents = (edges[0] + shifts[edges[1]] - shifts[edges[2]]) // q
    in_matrix = edges[1] < size

    def in_s(chosen: np.ndarray, pole: int, length: int) -> tuple[np.ndarray, int]:
        pole = max(pole, -int(exponents[chosen].min(initial=0)))
        top = max(length, int(exponents[chosen].max(initial=0)) + 1)
        result = np.zeros((pole + top, size + 1, size), dtype=object)
        result[exponents[chosen] + pole, edges[1, chosen], edges[2, chosen]] = values[chosen]
        return result, pole

    d, b = table[v : d_exponents[-1] + 1 : q, -1], poles[w::q]
    numerator, d_pole = in_s(in_matrix, 1, len(d))
    element, b_pole = in_s(~in_matrix, 0, 1)
    for j in range(size):
        numerator[d_pole : d_pole + len(d), j, j] += d * int(shifts[j])

    ring = (field if field.characteristic() else ZZ)["s"]
    d, b = ring(d.tolist()).shift(d_pole), ring(b.tolist()).shift(b_pole)
    factors = sorted(_factors(d), key=lambda f: (f.degree(), list(map(int, f.list()))))
    multiplicities = [int(d.valuation(f)) for f in factors]
    content = d // math.prod(f**m for f, m in zip(factors, multiplicities))
    return EulerForm(
        q,
        Integers.pack(numerator[:, :size].ravel().tolist(), len(numerator), size, size),
        int(content[0]),
        tuple(tuple(map(int, f.list())) for f in factors),
        tuple(multiplicities),
        Integers.pack(element[:, size].ravel().tolist(), len(element), size),
        tuple(int(b.valuation(f)) for f in factors),
    )
