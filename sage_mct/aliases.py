"""Names for the kinds of Sage objects that the package passes around.

Sage has one class for each implementation, and none for "a polynomial in one or more variables".
So each alias stands for a base class, and its name says what is meant.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Union

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)
from sage.structure.element import Element, Expression, RingElement
from sage.structure.parent import Parent

if TYPE_CHECKING:
    from typing import TypeAlias

#: A commutative ring, often a tower of polynomial rings and fields of fractions.
Ring: TypeAlias = Parent
#: A commutative field.
Field: TypeAlias = Parent
#: An algebra of ore_algebra.
OreAlgebra: TypeAlias = Parent

#: An element of a field of numbers: rational, algebraic or finite.
Number: TypeAlias = RingElement
#: A real or complex ball of Arb.
Ball: TypeAlias = RingElement
#: A polynomial in one or more variables.
Polynomial: TypeAlias = RingElement
#: A quotient of polynomials, or a polynomial.
RationalFunction: TypeAlias = RingElement
#: An element of the base field of a Weyl algebra.
Scalar: TypeAlias = RingElement
#: An operator of ore_algebra, or one of Sage's own Ore polynomials.
OreOperator: TypeAlias = RingElement

#: A symbolic expression, or a rational function over an exact field.
Formula: TypeAlias = Union[Expression, RationalFunction]
#: A symbol, a generator of a ring, or the name of either.
Variable: TypeAlias = Union[str, Element]
#: One variable or several; text may list them with commas.
Variables: TypeAlias = Union[Variable, Sequence[Variable]]
#: Variables of integration, each alone or in a triple with its two bounds.
Ranges: TypeAlias = Union[Variables, Sequence[Union[Variable, Sequence[Union[Variable, int]]]]]

#: The exponents of a monomial.
Exponents: TypeAlias = tuple[int, ...]
