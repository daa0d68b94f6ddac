"""From lists of coefficients, and from other packages' operators, to ours."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sage.rings.polynomial.ore_polynomial_element import OrePolynomial
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.structure.element import Element, Vector, parent

from ..aliases import OreOperator, Ring, Variable
from .domain import Domain, from_symbolic, is_rational_function
from .flat import FlatOperator
from .ore import from_element, is_ore_operator, twist_of
from .towers import tower


def as_flat(given: object) -> FlatOperator | None:
    """An operator of this package, of ore_algebra or of Sage; ``None`` for anything else."""
    if is_ore_operator(given):
        return from_element(given)
    if isinstance(given, OrePolynomial):
        return _from_ore_polynomial(given)
    flat = getattr(given, "_flat_", None)
    return flat if isinstance(flat, FlatOperator) else None


def _from_ore_polynomial(given: OreOperator) -> FlatOperator:
    ring = given.parent()
    base, sigma, delta = ring.base_ring(), ring.twisting_morphism(), ring.twisting_derivation()
    if not is_rational_function(base.one()):
        raise TypeError(
            f"the coefficients of {given} are not rational functions over an exact field"
        )
    name, is_shift, scale = twist_of(ring.gen(), base, sigma, delta)
    domain = Domain.of([base], [name], [name] * is_shift)
    generator, total = FlatOperator.of_list(domain, [0, scale]), FlatOperator(domain, {})
    for c in reversed(given.list()):
        total = total * generator + FlatOperator.scalar(domain, c)
    return total


def from_coefficients(given: Any, variable: Variable | None, is_shift: bool) -> FlatOperator:
    """The operator in one variable with these coefficients, lowest order first."""
    if isinstance(given, (str, bytes)):
        raise TypeError("expected a list of coefficients; parse_operator reads text")
    if isinstance(given, Element) and not isinstance(given, Vector):
        variable = _acted_on(given, variable, is_shift)
    elif isinstance(given, (Mapping, set, frozenset)) or not isinstance(given, (Iterable, Vector)):
        raise TypeError(f"expected a list of coefficients, not {given!r}")
    values = [from_symbolic(c) for c in given]
    for c in values:
        if not is_rational_function(c):
            raise TypeError(f"{c!r} is not a polynomial or a fraction over an exact field")
    rings = list(dict.fromkeys(map(parent, values)))
    name = _main_variable(rings, "n" if is_shift else "t") if variable is None else str(variable)
    return FlatOperator.of_list(Domain.of(rings, [name], [name] * is_shift), values)


def _acted_on(given: Element, variable: Variable | None, is_shift: bool) -> str:
    """Only its name can tell that a commuting indeterminate stands for ``Dt`` or ``Sn``."""
    ring = given.parent()
    if isinstance(ring, PolynomialRing_commutative):
        head, name = ring.variable_name()[0], ring.variable_name()[1:]
        evident = name in tower(ring.base_ring())[1] and (variable is None or str(variable) == name)
        if evident and head == "DS"[is_shift]:
            return name
    raise TypeError(
        f"expected a list of coefficients or an operator, not an element of {ring}, which does "
        "not say how it acts"
    )


def _main_variable(rings: list[Ring], usual: str) -> str:
    """The outermost variable of the largest ring if that is clear, otherwise the usual one."""
    names = {name for ring in rings for name in tower(ring)[1]}
    for ring in rings:
        if names and set(tower(ring)[1]) == names and ring.ngens() == 1:
            return str(ring.gen())
    if names and usual not in names:
        raise ValueError(f"say which of {', '.join(sorted(names))} is the variable=")
    return usual
