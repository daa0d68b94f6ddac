"""Names for the kinds of Sage objects that the package passes around.

Sage has one class for each implementation, and none for "a polynomial in one or more variables".
So each alias stands for a base class, and its name says what is meant.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)
from sage.structure.element import Element, Expression, RingElement
from sage.structure.parent import Parent

#: A commutative ring, often a tower of polynomial rings and fields of fractions.
Ring = Parent
#: A commutative field.
Field = Parent
#: An algebra of ore_algebra.
OreAlgebra = Parent

#: An element of a field of numbers: rational, algebraic or finite.
Number = RingElement
#: A polynomial in one or more variables.
Polynomial = RingElement
#: A quotient of polynomials, or a polynomial.
RationalFunction = RingElement
#: An element of the base field of a Weyl algebra.
Scalar = RingElement
#: An operator of ore_algebra, or one of Sage's own Ore polynomials.
OreOperator = RingElement

#: A symbolic expression, or a rational function over an exact field.
Formula = Union[Expression, RationalFunction]
#: A symbol, a generator of a ring, or the name of either.
Variable = Union[str, Element]
#: One variable or several; text may list them with commas.
Variables = Union[Variable, Sequence[Variable]]

#: The exponents of a monomial.
Exponents = tuple[int, ...]
