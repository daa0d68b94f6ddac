"""What operators and vectors of operators share: they are ordered sums of terms."""

from __future__ import annotations

from typing import Callable

from sage.all import ZZ
from sage.structure.element import Element
from sage.structure.parent import Parent

from ..aliases import Scalar
from .product import Monomial, Terms


class SumOfTerms:
    """The methods that need only ``_terms_()`` and the monomial order of the parent."""

    parent: Callable[[], Parent]
    _terms_: Callable[[], Terms]

    def _sorted_terms(self) -> list[tuple[Monomial, Scalar]]:
        key = self.parent()._monomial_key_
        return sorted(self._terms_().items(), key=lambda term: key(term[0]), reverse=True)

    def _leading(self) -> Terms:
        terms = self._terms_()
        if not terms:
            return {}
        monomial = max(terms, key=self.parent()._monomial_key_)
        return {monomial: terms[monomial]}

    def lm(self) -> Element:
        r"""
        Return the leading monomial, or zero for zero.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: WeylAlgebra(QQ, "x")("3*dx*x").lm()
            x*dx
        """
        parent = self.parent()
        return parent._from_terms_(dict.fromkeys(self._leading(), parent._field_.one()))

    def lc(self) -> Scalar:
        r"""
        Return the leading coefficient, in the base field.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: WeylAlgebra(QQ, "x")("3*dx*x").lc()
            3
        """
        return next(iter(self._leading().values()), self.parent()._field_.zero())

    def lt(self) -> Element:
        r"""
        Return the leading term.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: WeylAlgebra(QQ, "x")("3*dx*x").lt()
            3*x*dx
        """
        return self.parent()._from_terms_(self._leading())

    def degree(self) -> int:
        r"""
        Return the total degree in the variables and derivations, or -1 for zero.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: WeylAlgebra(QQ, "x,y")("x^2*dy + dx").degree()
            3
        """
        return ZZ(max((sum(exponents) for _, exponents in self._terms_()), default=-1))

    def monomials(self) -> list[Element]:
        r"""
        Return the monomials that occur, largest first.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: WeylAlgebra(QQ, "x")("dx^2*x").monomials()
            [x*dx^2, dx]
        """
        parent = self.parent()
        return [parent._from_terms_({m: parent._field_.one()}) for m, _ in self._sorted_terms()]

    def coefficients(self) -> list[Scalar]:
        r"""
        Return the coefficients of the :meth:`monomials`.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: WeylAlgebra(QQ, "x")("dx^2*x").coefficients()
            [1, 2]
        """
        return [c for _, c in self._sorted_terms()]

    def monomial_coefficient(self, monomial: Element) -> Scalar:
        r"""
        Return the coefficient of ``monomial``.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: WeylAlgebra(QQ, "x")("dx^2*x").monomial_coefficient("dx")
            2
        """
        parent = self.parent()
        return self._terms_().get(as_monomial(parent, monomial), parent._field_.zero())

    def map_coefficients(self, function: Callable[[Scalar], Scalar]) -> Element:
        r"""
        Return the element whose non-zero coefficients are the images by ``function``.

        EXAMPLES::

            sage: from sage_mct import WeylAlgebra
            sage: W = WeylAlgebra(QQ["t"].fraction_field(), "x")
            sage: W("t^2*x + dx").map_coefficients(derivative)
            2*t*x
        """
        parent = self.parent()
        images = ((m, parent._field_(function(c))) for m, c in self._terms_().items())
        return parent._from_terms_({m: c for m, c in images if c})


def as_monomial(parent: Parent, value: object) -> Monomial:
    """The component and exponents of ``value``, which must be a monomial of ``parent``."""
    terms = parent(value)._terms_()
    if len(terms) != 1 or not all(c.is_one() for c in terms.values()):
        raise ValueError(f"{value} is not a monomial")
    return next(iter(terms))
