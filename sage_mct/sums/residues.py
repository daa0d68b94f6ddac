"""The recurrence of the integrals over cycles of a product of powers of polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import prod

from ..aliases import Exponents, Polynomial, RationalFunction
from ..dmodules import system_at_integers
from ..integrands import (
    Integral,
    Ratio,
    Scope,
    as_integer,
    constant_term_operator,
    power,
    smallest_field,
    split_constant,
)
from ..modular import cheapest
from ..operators import flat_operators, taylor_recurrence
from ..runtime import Options
from .circles import on_the_torus
from .expansion import LazyExpansion
from .paths import along_a_path
from .powers import PowerProduct, as_power_product
from .sequence import Coordinates, Recursive
from .solving import recursive


def residues(integrals: Sequence[Integral], index: str, options: Options) -> Recursive | None:
    """The sequence of one integral over cycles or over periods, if this is the way to it."""
    if len(integrals) != 1 or not integrals[0].ranges:
        return None
    is_bare = not any(r.bounds for r in integrals[0].ranges)
    if (integral := integrals[0] if is_bare else on_the_torus(integrals[0], index)) is None:
        return None
    names = sorted(r.name for r in integral.ranges)
    _, f = split_constant(integral.f, {index, *names})
    scope = Scope(f, names, [index])
    given = None if scope.numbers.characteristic() else as_power_product(scope, f)
    if given is None or not given.powers:
        return None
    product = given.in_a_chart()
    if not product.is_laurent():
        # In few variables the general module is as quick, and has fewer exceptions.
        is_suited = is_bare and product.is_linear() and len(names) > 2
        return _by_a_path(product, options) if is_suited else None
    # In many variables a polynomial has many tangent fields, and its symmetries count for more.
    is_small = product.is_linear() or len(product.variables) <= 3
    found = (_by_a_path(product, options) if is_small else None) or _by_a_series(product, options)
    # A cycle fixes no scale, so the unit of the terms is comparable with no other number.
    expansion, unit = LazyExpansion(scope, given.variables, given.powers), object()

    def terms(n: int) -> Coordinates:
        value = expansion.residue(given, n)
        return {unit: smallest_field([{(0, ()): value}], [index])[1](value)}

    return found and replace(found, terms=terms)


def _by_a_path(product: PowerProduct, options: Options) -> Recursive | None:
    """If the path does not close, one from a pole of higher order may: its module is larger."""
    for group in ([product], list(map(product.lowered, product.poles()))):
        if not (problems := list(filter(None, map(along_a_path, group)))):
            break
        problem = cheapest(problems[0], problems[1:], options) if problems[1:] else problems[0]
        # The terms will show any relation that a margin could find.
        problem = replace(problem, needs_margin=not product.is_laurent())
        system, exceptions = system_at_integers(problem, options)
        if not any(component for component, _ in system.basis):
            return recursive([(system, exceptions)], options)
    return None


def _by_a_series(product: PowerProduct, options: Options) -> Recursive | None:
    """From the ODE of the constant term of A/(1 - t P), if the terms are those of A P^n."""
    scope, (t,) = product.scope, product.scope.parameters
    if any(p.degree(t) for p in Ratio.of(product.numerator)):
        return None
    starts = [power(F, as_integer(product.at(0, s)) or 0) for F, s in product.powers.items()]
    A = prod([*starts, *product.variables], start=product.numerator)
    P = prod((power(F, product.slope(F)) for F in product.powers), start=product.ratio)
    ode = constant_term_operator(
        scope, _laurent(product, A), _laurent(product, 1 - t * P), 1, options
    )
    return Recursive(
        taylor_recurrence(flat_operators(ode)[0], str(t), False), proved=ode.is_proved()
    )


def _laurent(product: PowerProduct, f: RationalFunction) -> dict[Exponents, Polynomial]:
    numerator, denominator = Ratio.of(f)
    ((shift, scale),) = product.terms(denominator).items()
    terms = product.terms(numerator).items()
    return {tuple(a - b for a, b in zip(m, shift)): c / scale for m, c in terms}
