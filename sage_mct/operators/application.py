"""Operators acting on functions."""

from __future__ import annotations

from typing import Callable

from sage.all import SR, PolynomialRing, parent
from sage.structure.element import Element, Matrix, Vector

from ..aliases import Formula, Polynomial, RationalFunction
from .domain import Domain, is_rational_function
from .flat import FlatOperator, images
from .towers import tower


def act(operator: FlatOperator, f: Formula) -> Formula:
    """The image of a symbolic expression, a rational function or a series."""
    domain = operator.domain
    if parent(f) is SR:
        return _combine(
            operator, f, [SR.symbol(name) for name in domain.variables], domain.symbolic
        )
    if is_rational_function(f):
        return _on_rational_function(operator, f)
    is_series = hasattr(f, "derivative") and hasattr(parent(f), "variable_names")
    if not is_series or isinstance(f, (Matrix, Vector)):
        raise TypeError(
            "an operator acts on a polynomial, a rational function, a series or a symbolic "
            f"expression, not on {f!r}"
        )
    if domain.shifts:
        raise TypeError("a shift does not act on a series; give the list of its coefficients")
    names = _names_in(domain, parent(f).variable_names())
    if not set(names) <= set(parent(f).variable_names()):
        raise ValueError(f"the series must be in {', '.join(names)}")
    ring = PolynomialRing(domain.nested.base_ring(), names)
    if len(parent(f).variable_names()) > 1:
        gens = [parent(f).gens_dict()[name] for name in names]
        return _combine(operator, f, gens, lambda c: ring(domain.unflatten(c)))
    if "Lazy" in type(f).__name__:  # Polynomials do not always coerce to lazy series.
        return _combine(operator, f, [None], lambda c: domain.unflatten(c)(parent(f).gen()))
    return _combine(operator, f, [None], lambda c: ring(domain.unflatten(c)))


def _names_in(domain: Domain, names: tuple[str, ...]) -> tuple[str, ...]:
    """A function of one variable may call it otherwise than the operator does."""
    if len(names) == len(domain.variables) == 1 and names[0] not in domain.constants:
        return names
    return domain.variables


def _on_rational_function(operator: FlatOperator, f: RationalFunction) -> RationalFunction:
    ours, source = operator.domain, parent(f)
    names = _names_in(ours, tower(source)[1])
    renamed = Domain(ours.ground, ours.constants, names)
    domain = Domain.of([renamed.ring, source], names)
    numerator, denominator = domain.fraction(f)
    image = _combine(
        operator,
        numerator if denominator.is_one() else numerator / denominator,
        [domain.gen(name) for name in names],
        lambda c: domain.polynomial(renamed.ring(c.dict()) if names != ours.variables else c),
    )
    if hasattr(source, "coerce_map_from") and tower(source) == (domain.ground, domain.names):
        try:
            return source(image)
        except (TypeError, ValueError):
            pass  # The operator has a denominator, or Sage has no such conversion.
    return image


def _combine(
    operator: FlatOperator,
    f: Formula,
    gens: list[Element],
    convert: Callable[[Polynomial], Element],
) -> Formula:
    domain = operator.domain

    def step(g: Formula, index: int) -> Formula:
        t = gens[index]
        if domain.variables[index] in domain.shifts:
            return g.subs(**{str(t): t + 1})
        return g.derivative() if t is None else g.derivative(t)

    total = convert(domain.ring.zero()) * f if not operator else 0
    for m, g in images(f, operator.orders(), step):
        total = convert(operator.terms[m]) * g + total
    return total if operator.denominator.is_one() else total / convert(operator.denominator)
