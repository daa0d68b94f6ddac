"""The sublattice of exponents that a computation stays in.

Sage's Smith form goes through PARI, which threads other than the main one must not call.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..kernels import check


def echelon(vectors: Iterable[Sequence[int]], size: int) -> list[list[int]]:
    """A basis of the lattice that the vectors span, with distinct first non-zero places."""
    rows: dict[int, list[int]] = {}
    for vector in vectors:
        check()
        v = list(vector)
        for j in range(size):
            while v[j] and j in rows:
                row = rows[j]
                q = v[j] // row[j]
                v = [a - q * b for a, b in zip(v, row)]
                if v[j]:
                    rows[j], v = v, row
            if v[j]:
                rows[j] = v
                break
    return list(rows.values())


def congruences(vectors: Iterable[Sequence[int]], size: int) -> list[tuple[list[int], int]]:
    """Pairs ``(a, m)`` such that the vectors span the ``v`` with all ``a . v = 0`` modulo ``m``.

    A modulus 0 stands for an equation.
    """
    rows = echelon(vectors, size)
    # Each entry holds a column of the basis, then the form that it is the values of.
    columns = [[row[j] for row in rows] + [int(i == j) for i in range(size)] for j in range(size)]
    found, pending = [], list(range(len(rows)))
    while pending:
        _, i, j = min((abs(c[i]), i, j) for j, c in enumerate(columns) for i in pending if c[i])
        pivot = columns[j]
        for c in columns:
            if c is not pivot and (q := c[i] // pivot[i]):
                c[:] = [a - q * b for a, b in zip(c, pivot)]
        for k in pending:
            if k != i and (q := pivot[k] // pivot[i]):
                for c in columns:
                    c[k] -= q * c[i]
        if sum(bool(c[i]) for c in columns) == 1 == sum(bool(pivot[k]) for k in pending):
            if (m := abs(pivot[i])) > 1:
                found.append(([a % m for a in pivot[len(rows) :]], m))
            pending.remove(i)
            del columns[j]
    return found + [(c[len(rows) :], 0) for c in columns]
