"""All the relations between the integrals of a module, and hence its least telescoper.

The solver finds true relations, but may miss some. A b-function bounds the degree past which there
is no new one, so that M/dM is a quotient of finitely many monomials by finitely many rows.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice, product
from operator import le, mul

from sage.all import QQ, PolynomialRing, matrix
from sage.structure.element import Matrix

from ..aliases import Exponents, Scalar
from ..groebner import (
    Divisor,
    Filtered,
    Quotient,
    TermSpace,
    Weighted,
    first_divisor,
    remainder,
    require_characteristic_zero,
)
from ..lifting import random_primes
from ..modular import Problem
from ..operators import (
    FlatSystem,
    Fractions,
    Result,
    flat_operators,
    ground,
    images,
    indeterminates,
    stepped,
    substitute,
)
from ..runtime import current_progress
from ..weyl import Terms
from .checks import require_hypotheses, residues

#: The values of the parameters that are tried before the proof is made over their field.
_POINTS = 2


def _weighted(problem: Problem) -> Weighted:
    """With the weights that the front end gave the engine, if any: its basis is low for those."""
    forms = problem.filtration.forms if problem.filtration else ()
    fits = len(forms) == 1 and min(forms[0], default=0) > 0
    weights = forms[0] if fits else (1,) * problem.space.n
    return Weighted(problem.space, list(problem.relations), weights)


def integral_dimension(problem: Problem, proof: bool) -> int:
    """The dimension of M/dM."""
    require_characteristic_zero(problem.space.field, "the dimension of the integrals")
    problem = problem.for_groebner_bases()
    require_hypotheses(replace(problem, actions=()), proof)

    def dimension(module: Filtered) -> int:
        quotient = Quotient(module, max(module.depth, 0))
        return quotient.space.rank - len(quotient.basis())

    current_progress().stage("dimension of the integrals", "")
    return _weighted(problem).agreed(dimension, proof)


def with_independent_basis(problem: Problem, found: FlatSystem) -> FlatSystem:
    """The same system, on a part of its basis that is proved to be independent in M/dM."""
    size = len(found.basis)
    if not size:
        return found
    current_progress().stage("proving the least order", "")
    for fibre in islice(_fibres(problem), _POINTS):
        with suppress(ValueError):  # The fibre at a singular point need not be holonomic.
            if _classes(fibre, found.basis).rank() == size:
                return found
    classes = _classes(problem, found.basis)
    kept = classes.pivot_rows()
    if len(kept) == size:
        return found
    field, domain = problem.space.field, found.domain
    in_kept, generators = classes.transpose().rref()[: len(kept)].transpose(), indeterminates(field)

    def projected(part: Fractions, rows: Sequence[int]) -> Fractions:
        below, *above = (
            substitute(f, generators, field) for f in (part.denominator, *part.numerators)
        )
        entries = [c / below for i in rows for c in above[i * size : (i + 1) * size]]
        return Fractions(*domain.clear((matrix(field, len(rows), size, entries) * in_kept).list()))

    return replace(
        found,
        basis=[found.basis[i] for i in kept],
        matrices=[projected(A, kept) for A in found.matrices],
        coordinates=projected(found.coordinates, [0]),
    )


def _classes(problem: Problem, basis: Sequence[tuple[int, Exponents]]) -> Matrix:
    """The coordinates of some monomials in M/dM, in exact arithmetic."""
    weighted, field = _weighted(problem), problem.space.field
    highest = max(sum(map(mul, weighted.weights, m)) for _, m in basis)

    def normal_forms(module: Filtered) -> list[Terms]:
        quotient = Quotient(module, max(module.depth, highest))
        space = quotient.space
        pivots = {g.lead: g for g in (Divisor(space, g) for g in quotient.basis())}
        return [remainder(space, {quotient.number(*m): field.one()}, pivots.get) for m in basis]

    rows = weighted.agreed(normal_forms, proof=True)
    columns = sorted(set().union(*rows))
    return matrix(field, len(rows), len(columns), [a.get(m, 0) for a in rows for m in columns])


def _fibres(problem: Problem) -> Iterator[Problem]:
    """The module at some integer values of its parameters, where independence proves independence.

    Say that the derivation D in t preserves the relations, with cofactors that are finite at t = c.
    A linear form u on the integrals of the fibre then gives the form sum(u(D^k m) (t - c)^k / k!)
    on those of M. So integrals that are independent in the fibre are independent over K(t). The
    converse may fail, and nothing is known of the values of a constant or of an index.
    """
    space, actions = problem.space, [L for L in problem.actions if not L.is_shift]
    graded = TermSpace.graded(space.field, space.n, space.rank)
    choose = first_divisor([Divisor(graded, g) for g in problem.relations if g])
    tests = residues(space.rank, problem.relations, actions, dict)
    if not actions or any(remainder(graded, residue, choose) for residue, _ in tests):
        return
    names = [L.name for L in actions]
    others = [name for name in indeterminates(space.field) if name not in names]
    field = ground(space.field).fraction_field()
    field = PolynomialRing(field, others).fraction_field() if others else field
    for c in count(3):
        point = {**indeterminates(field), **{t: field(c ** (j + 1)) for j, t in enumerate(names)}}

        def value(a: Terms, point: dict[str, Scalar] = point) -> Terms:
            return {m: substitute(b, point, field) for m, b in a.items()}

        try:
            fibre = replace(problem, actions=tuple(actions), element={}).mapped(field, value)
        except ZeroDivisionError:
            continue
        # The divisions above are then by coefficients that do not vanish at the point.
        if all(b for g in fibre.relations for b in g.values()):
            yield fibre


def is_least(result: Result, found: FlatSystem) -> bool:
    """True only if no relation of the system is below the leading terms of these operators.

    Vectors that are independent at some point, modulo some prime, are independent.
    """
    leads, rng = [L.orders()[-1] for L in flat_operators(result)], random.Random()
    box = product(*(range(max(column)) for column in zip(*leads)))
    lower = [m for m in box if not any(all(map(le, top, m)) for top in leads)]
    if found.domain.ground is QQ:
        # Sage divides polynomials in several variables quickly only below 2^29.
        found = found.modulo(next(random_primes(rng, 29))) or found
    domain = found.domain
    point = [domain.ground(rng.randrange(2**28)) for _ in domain.names]

    def step(vector: Fractions, i: int) -> Fractions:
        return stepped(domain, i, found.matrices[i], vector)

    vectors = (v.numerators for _, v in images(found.coordinates, lower, step))
    values = [f(*point) for v in vectors for f in v]
    return matrix(domain.ground, len(lower), len(found.basis), values).rank() == len(lower)
