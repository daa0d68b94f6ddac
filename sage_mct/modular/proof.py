"""Deterministic checks by Sage's exact arithmetic. They share no code with the kernels."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from operator import ge, mul

from ..kernels import check
from ..operators import FlatOperator, FlatSystem, Fractions, stepped
from ..runtime import current_progress
from ..weyl import Terms, accumulate
from .encoding import Encoding
from .filtration import Form
from .problem import image_of_monomial
from .reconstruction import Reductions

_FAILED = "the first-order system failed its proof; please report this input"


def _orbit(m: Form, symmetries: Sequence[Sequence[Form]]) -> set[Form]:
    orbit, pending = {m}, [m]
    while pending:
        check()
        point = pending.pop()
        images = {tuple(sum(a * e for a, e in zip(row, point)) for row in g) for g in symmetries}
        pending += images - orbit
        orbit |= images
    return orbit


def _is_allowed(encoding: Encoding, relation: int, m: Form) -> bool:
    """Whether a monomial may multiply a relation. A floor replaces the bounds on one exponent."""
    floors, domain = encoding.problem.floors, encoding.filtration.domain
    if floors:
        domain = tuple(row for row in domain if sum(map(abs, row[:-1])) > 1)
    inside = all(sum(map(mul, row, (*m, 1))) >= 0 for row in domain)
    return inside and (not floors or all(map(ge, m, floors[relation])))


def prove_reductions(result: Reductions) -> None:
    """Check that each target is its reduced form plus the cofactors times the rows."""
    encoding, basis = result.learnt.encoding, result.learnt.basis
    ring, n = result.denominator.parent(), encoding.problem.space.n
    relations, actions, elements = encoding.parts(encoding.operators)
    leaders: dict[Form, Form] = {}

    def leader(m: Form) -> Form:
        if m not in leaders:
            orbit = _orbit(m, encoding.filtration.symmetries)
            leaders.update(dict.fromkeys(orbit, max(orbit)))
        return leaders[m]

    def times(m: Form, operator: Terms) -> Terms:
        image = image_of_monomial(m, operator)
        return accumulate({}, (((k, leader(e)), ring(c)) for (k, e), c in image))

    targets = [times((0,) * n, element) for element in elements]
    targets += [times(m, action[k]) for action in actions for k, m in basis]
    spanning = [{(k, leader(m)): ring.one()} for k, m in basis]
    spanning += [times(m, relations[j]) for j, m in result.learnt.rows()]
    if not all(_is_allowed(encoding, *row) for row in result.learnt.rows()):
        raise ArithmeticError(_FAILED)
    progress = current_progress()
    progress.expect(len(targets) + 1)
    for i, target in enumerate(targets):
        rest = {key: c * result.denominator for key, c in target.items()}
        for factor, row in zip(result.numerators[i * len(spanning) :], spanning):
            check()
            for key, c in row.items() if factor else ():
                rest[key] = rest.get(key, 0) - factor * c
        if any(rest.values()):
            raise ArithmeticError(_FAILED)
        progress.advance()


def annihilates(operator: FlatOperator, system: FlatSystem) -> bool:
    """Whether the operator takes the system's integral to zero, identically."""
    domain, progress = system.domain, current_progress()
    places = [domain.variables.index(name) for name in operator.domain.variables]

    @cache
    def derivative(orders: Form) -> Fractions:
        if not any(orders):
            return system.coordinates
        i = next(i for i, order in enumerate(orders) if order)
        before = derivative((*orders[:i], orders[i] - 1, *orders[i + 1 :]))
        return stepped(domain, places[i], system.matrices[places[i]], before)

    progress.stage("checking the operator", "coefficients")
    progress.expect(len(operator.terms) + 1)
    total, common = [domain.ring.zero()] * len(system.basis), domain.ring.one()
    for orders, c in sorted(operator.terms.items()):
        numerators, denominator = derivative(orders)
        shared = domain.gcd(common, denominator)
        ours, theirs = domain.quotient(denominator, shared), domain.quotient(common, shared)
        coefficient = domain.polynomial(c) * theirs
        for j, g in enumerate(numerators):
            check()
            total[j] = total[j] * ours + coefficient * g
        common *= ours
        progress.advance()
    return not any(total)
