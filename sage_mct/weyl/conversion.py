"""From text, polynomials, symbolic expressions and other algebras into a Weyl algebra."""

from __future__ import annotations

import operator
from collections.abc import Collection, Mapping
from functools import reduce
from typing import TYPE_CHECKING, Any

from sage.algebras.weyl_algebra import DifferentialWeylAlgebra
from sage.all import SR, ZZ
from sage.structure.element import Expression, parent
from sage.structure.parent import Parent
from sage.symbolic.operators import add_vararg, mul_vararg

from ..aliases import Exponents, RationalFunction, Scalar
from ..formats import parse
from ..operators import indeterminates, is_polynomial_ring, is_transcendental, substitute, terms_of
from ..runtime import limits
from .element import WeylElement
from .product import OperatorTerms, add_multiple

if TYPE_CHECKING:
    from .algebra import WeylAlgebra


def convert(W: WeylAlgebra, value: Any) -> WeylElement:
    """``value`` as an element of ``W``."""
    source = parent(value)
    if isinstance(value, str):
        return W(parse(value, W._symbols_(), W))
    if isinstance(value, Mapping):
        return W.element_class(W, _checked(W, value))
    if W._field_.has_coerce_map_from(source):
        return W.from_base_ring(value)
    if isinstance(value, WeylElement):
        return _from_operator(W, source.variable_names(), value._coefficients)
    if isinstance(source, DifferentialWeylAlgebra):
        terms = {(*a, *b): c for (a, b), c in value.monomial_coefficients().items()}
        return _from_operator(W, source.variable_names(), terms)
    if source is SR:
        _require_commuting(W, value, set(map(str, value.variables())))
        return _from_expression(W, value)
    if is_polynomial_ring(source) and set(source.variable_names()) <= set(W.variable_names()):
        return _from_polynomial(W, value)
    if hasattr(source, "base_ring") and is_transcendental(source):
        _require_commuting(W, value, indeterminates(source))
        return substitute(value, W._symbols_(), W.from_base_ring)
    try:
        # The field would evaluate text that it found in a list.
        if not isinstance(value, (list, tuple, bytes)) and value is not None:
            return W.from_base_ring(value)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"cannot convert {value!r} to an element of {W}")


def coerces(W: WeylAlgebra, source: Parent) -> bool:
    """Whether :func:`convert` is a ring homomorphism on all of ``source``."""
    if W._field_.has_coerce_map_from(source):
        return True
    if isinstance(source, DifferentialWeylAlgebra) or hasattr(source, "_order_rows_"):
        embeds = set(_pairs(source.variable_names())) <= set(_pairs(W.variable_names()))
        return embeds and W._field_.has_coerce_map_from(source.base_ring())
    return (
        is_polynomial_ring(source)
        and set(source.variable_names()) <= set(W._symbols_())
        and _commute(W, indeterminates(source))
        and W.has_coerce_map_from(source.base_ring())
    )


def _pairs(names: tuple[str, ...]) -> list[tuple[str, str]]:
    return list(zip(names, names[len(names) // 2 :]))


def _commute(W: WeylAlgebra, names: Collection[str]) -> bool:
    return not any(x in names and d in names for x, d in _pairs(W.variable_names()))


def _require_commuting(W: WeylAlgebra, value: object, names: Collection[str]) -> None:
    if not _commute(W, names):
        raise TypeError(
            f"{value} has a variable and its derivation in a commutative ring, which forgets the "
            "order of a product; write it as text or with the generators of the Weyl algebra"
        )


def _checked(W: WeylAlgebra, terms: Mapping[Exponents, Scalar]) -> OperatorTerms:
    """The operator with these exponents and coefficients, from a user's dictionary."""
    result = {}
    for key, value in terms.items():
        try:
            exponents = tuple(map(operator.index, key))
        except TypeError:
            raise TypeError(f"exponents must be tuples of integers, not {key!r}") from None
        if len(exponents) != W.ngens() or min(exponents, default=0) < 0:
            raise ValueError(f"exponents must be {W.ngens()} non-negative integers, not {key!r}")
        limits.require("exponent", max(exponents, default=0), "the exponent")
        c = value if parent(value) is W._field_ else W(value)._scalar_()
        if c:
            result[exponents] = c
    return result


def _from_operator(W: WeylAlgebra, names: tuple[str, ...], terms: OperatorTerms) -> WeylElement:
    """An operator of another Weyl algebra. Its coefficients may hold variables of ``W``."""
    symbols, ours = W._symbols_(), _pairs(W.variable_names())
    if names == W.variable_names() and all(
        W._field_.has_coerce_map_from(c.parent()) for c in terms.values()
    ):
        return W(terms)
    pairs = _pairs(names)
    images = [symbols.get(x) for x, _ in pairs]
    images += [symbols.get(dict(ours).get(x)) for x, _ in pairs]
    total: OperatorTerms = {}
    for exponents, c in terms.items():
        term = W(c)
        for name, image, e in zip(names, images, exponents):
            if e and image is None:
                raise TypeError(f"{name} has no counterpart in {W}")
            if e:
                term *= image**e
        add_multiple(total, W._field_.one(), term._coefficients)
    return W.element_class(W, total)


def _from_polynomial(W: WeylAlgebra, f: RationalFunction) -> WeylElement:
    """A polynomial in some generators of ``W``; the variables go left of the derivations."""
    names = f.parent().variable_names()
    total: OperatorTerms = {}
    for exponents, c in terms_of(f).items():
        powers = dict(zip(names, exponents))
        monomial = W({tuple(powers.get(name, 0) for name in W.variable_names()): 1})
        add_multiple(total, W._field_.one(), (W(c) * monomial)._coefficients)
    return W.element_class(W, total)


def _from_expression(W: WeylAlgebra, f: Expression) -> WeylElement:
    if f.is_symbol():
        if str(f) not in W._symbols_():
            raise TypeError(f"{f} is not a generator of {W} or of its base field")
        return W._symbols_()[str(f)]
    if f.operator() in (add_vararg, mul_vararg):
        combine = operator.add if f.operator() is add_vararg else operator.mul
        return reduce(combine, (_from_expression(W, part) for part in f.operands()))
    if f.operator() is operator.pow and f.operands()[1].is_integer() and f.variables():
        return _from_expression(W, f.operands()[0]) ** ZZ(f.operands()[1])
    if f.variables():
        raise TypeError(f"{f} is not a polynomial in the generators of {W}")
    return W.from_base_ring(f.pyobject() if f.is_numeric() else f)
