"""Homomorphisms from a Weyl algebra, and substitutions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import TYPE_CHECKING, Callable

from sage.structure.element import Element

from ..aliases import Scalar, Variable
from ..kernels import check
from ..operators import indeterminates, replacements, substitute
from .product import OperatorTerms

if TYPE_CHECKING:
    from .algebra import WeylAlgebra
    from .element import WeylElement
    from .free_module import WeylInput


def require_commutation_rules(names: Sequence[str], images: Sequence[Element]) -> None:
    """Raise unless the images of the generators with these names commute as the generators do."""
    for (i, a), (j, b) in combinations(enumerate(images), 2):
        check()
        expected, found = int(j - i == len(images) // 2), b * a - a * b
        if found != expected:
            x, d = names[i], names[j]
            raise ValueError(
                f"the images break a commutation rule: that of {d}*{x} - {x}*{d} is {found}, "
                f"not {expected}"
            )


def evaluated(
    a: OperatorTerms, images: Sequence[Element], scalar: Callable[[Scalar], Element], zero: Element
) -> Element:
    """The operator at these images of the generators, with ``scalar`` applied to coefficients."""
    power = cache(lambda i, e: images[i] ** e)
    total = zero
    for exponents, c in a.items():
        check()
        total += math.prod((power(i, e) for i, e in enumerate(exponents) if e), start=scalar(c))
    return total


def substitution(
    W: WeylAlgebra, given: Mapping[Variable, WeylInput] | None, keywords: Mapping[str, WeylInput]
) -> Callable[[OperatorTerms], WeylElement]:
    """The map of ``W`` to itself that the arguments of ``subs`` describe."""
    field, names = W.base_ring(), W.variable_names()
    constants = indeterminates(field)
    values = {x: W(a) for x, a in replacements(given, keywords, [*constants, *names]).items()}
    for x in values.keys() & constants.keys():
        if not values[x].is_constant():
            raise ValueError(f"the value of the constant {x} must be constant, unlike {values[x]}")
        constants[x] = values[x]._scalar_()

    def scalar(c: Scalar) -> Scalar:
        try:
            return substitute(c, constants, field)
        except ZeroDivisionError:
            raise ZeroDivisionError(f"the coefficient {c} has a pole at these values") from None

    if values.keys().isdisjoint(names):
        return lambda a: W({e: scalar(c) for e, c in a.items()})
    images = [values.get(x, generator) for x, generator in zip(names, W.gens())]
    require_commutation_rules(names, images)
    return lambda a: evaluated(a, images, lambda c: W(scalar(c)), W.zero())
