"""The least ODE of a function whose coordinates among the series solutions are known as balls.

The coordinates are a combination of exact vectors, with coefficients that are independent over the
field of the ODE. An operator over that field annihilates the function only if it annihilates the
series of each of these vectors. LLL finds them, and the rest is exact.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from sage.all import QQ, ZZ, identity_matrix, matrix, prod, vector

from ..aliases import Ball, Scalar
from ..integrands import (
    ball_value,
    is_finite,
    log2,
)
from ..numerics import error
from ..operators import FlatOperator, terms_of
from .series import SeriesSolutions

#: The largest dimension of a lattice, unless the order itself is larger.
_DIMENSION = 36


def _multipliers(L: FlatOperator) -> list[Scalar]:
    """The numbers whose integer combinations a relation may have for its coefficients."""
    domain, field = L.domain, L.domain.nested.base_ring()
    degrees = (max(c.degree(domain.gen(a)) for c in L.terms.values()) for a in domain.constants)
    exponents = sorted(product(*(range(d + 1) for d in degrees)), key=sum)
    numbers = [1] if domain.ground is QQ else domain.ground.power_basis()
    kept = exponents[: max(1, _DIMENSION // max(L.order(), 1) // len(numbers))]
    return [field(c) * prod(map(pow, field.gens(), m)) for m in kept for c in numbers]


def bits_to_find(L: FlatOperator) -> int:
    """The accuracy at which relations show whose coefficients are as long as those of L."""
    numbers = (c for p in L.terms.values() for c in terms_of(p).values())
    height = max(QQ(a).height().nbits() for c in numbers for a in c.list())
    return 64 + height * L.order() * len(_multipliers(L))


def components(basis: SeriesSolutions, coordinates: Sequence[Ball]) -> SeriesSolutions:
    """The fewest exact solutions of which the function is seen to be a combination."""
    domain, count = basis.operator.domain, len(coordinates)
    field, multipliers = domain.nested.base_ring(), _multipliers(basis.operator)
    bits = max((c.parent().precision() for c in coordinates), default=2)

    def ball(c: Scalar) -> Ball:
        return ball_value(domain.symbolic(c), {}, bits)

    balls = list(map(ball, multipliers))
    found = _relations([c * m for c in coordinates for m in balls])
    rows = [matrix(field, count, len(balls), row) * matrix(field, multipliers).T for row in found]
    span = matrix(field, len(rows), count, [row.list() for row in rows]).right_kernel_matrix()
    span = span.echelon_form()
    # The constants may be algebraically dependent, and then a relation can be empty of meaning.
    for i, c in enumerate(coordinates):
        gap = c - sum(coordinates[p] * ball(row[i]) for p, row in zip(span.pivots(), span))
        if not (is_finite(gap) and gap.contains_zero()):
            return basis
    initial = {n: list(span * matrix(field, count, 1, row)) for n, row in basis.initial.items()}
    initial = {n: [c for (c,) in column] or [0] for n, column in initial.items()}
    return SeriesSolutions.of_initial_terms(basis.operator, initial)


def _relations(balls: Sequence[Ball]) -> list[list[int]]:
    """Integer relations that hold well beyond the accuracy at which they were found."""
    if all(c.contains_zero() for c in balls):
        return list(map(list, identity_matrix(ZZ, len(balls))))
    top = max(map(log2, balls))
    noise = max(*map(error, balls), top - balls[0].parent().precision())
    scale = QQ(2) ** math.floor((top - noise) * 3 / 4 - top)
    columns = [[(part.mid() * scale).round() for part in (c.real(), c.imag())] for c in balls]
    reduced = identity_matrix(ZZ, len(balls)).augment(matrix(ZZ, columns)).LLL()
    rows = (list(row[:-2]) for row in reduced)
    return [row for row in rows if (vector(balls) * vector(row)).contains_zero()]
