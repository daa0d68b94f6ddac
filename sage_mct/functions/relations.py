"""The least ODE of a function whose coordinates among the series solutions are known as balls.

The coordinates are a combination of exact vectors, with coefficients that are independent over the
field of the ODE. An operator over that field annihilates the function only if it annihilates the
series of each of these vectors. LLL finds them, and the rest is exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product

from sage.all import QQ, ZZ, identity_matrix, matrix, prod, vector

from ..aliases import Ball, Scalar
from ..integrands import (
    Integral,
    ball_value,
    function_name,
    is_finite,
    is_rational,
    subexpressions,
)
from ..operators import FlatOperator, terms_of
from .breaks import break_points, prepared
from .cubature import log2
from .evidence import error
from .points import RealPoint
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


def hidden_bits(integral: Integral) -> float:
    """How far below the others a term of an integral without symbols could lie, by an estimate.

    A tiny term needs a long number in the formula, a part of the integrand that is tiny or huge at
    a corner or a break point, or a fast wave.
    """
    parts = [g for formula in integral.formulas() for g in subexpressions(formula)]
    found = [float(QQ(g.pyobject()).height().nbits()) for g in parts if is_rational(g)]
    for own in prepared(integral) if integral.ranges else [integral]:
        names = [r.name for r in own.ranges]
        pieces = (g for g in subexpressions(own.f) if g.operator() is not tuple)
        for g in (g for g in pieces if "dirac_delta" not in str(g)):
            for point in islice(_corners(own), 200):
                value = ball_value(g, point, 20)
                if is_finite(value) and not value.contains_zero():
                    found.append(abs(log2(value)))
            if function_name(g) and g.operands():
                slope = g.operands()[-1]
                turn = ball_value(slope, dict.fromkeys(names, 1), 20)
                if is_finite(turn) and function_name(g) != "exp":
                    found.append(2.0 ** min(2 * log2(turn), 100) / 2)
    return max(found, default=0)


def _corners(integral: Integral) -> Iterator[dict[str, Ball]]:
    """Points whose coordinates are finite bounds, or break points of the outer variable."""
    if not integral.ranges:
        yield {}
        return
    *inner, (name, bounds) = integral.ranges
    low, high = sorted(map(RealPoint.of, bounds), key=lambda p: p.ball(64).mid())
    ends = [low, high, *break_points(Integral(integral.f, tuple(inner)), name, low, high).points]
    marks = [p.ball(64) for p in ends if not p.infinite] or [0]
    points = [{name: mark} for mark in marks]
    for own in reversed(inner):
        finite = [b for b in own.bounds if not b.is_infinity()]
        more = [0, *marks] if len(finite) < 2 else []
        points = [
            {**point, own.name: value}
            for point in points[:50]
            for value in (*(ball_value(b, point, 64) for b in finite), *more)
        ]
    yield from points
