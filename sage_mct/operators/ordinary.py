"""What ODEs and recurrences have in common: they act on one variable."""

from __future__ import annotations

import builtins
import operator
from collections.abc import Iterable, Iterator

from sage.structure.element import get_coercion_model

from ..aliases import Formula, OreOperator, RationalFunction, Variable
from .algebra import OperatorAlgebra, make_operator
from .conversion import as_flat, from_coefficients
from .domain import from_symbolic
from .element import Operator
from .flat import FlatOperator


class OrdinaryOperator(Operator):
    """An operator in one derivation or one shift."""

    _discrete: bool

    def __init__(
        self,
        coefficients: Iterable[Formula] | OreOperator,
        proved: bool = False,
        variable: Variable | None = None,
    ) -> None:
        given = as_flat(coefficients)
        if given is None:
            given = from_coefficients(coefficients, variable, self._discrete)
        domain = given.domain
        if len(domain.variables) != 1 or bool(domain.shifts) != self._discrete:
            raise ValueError(f"an operator in {', '.join(domain.symbols)} is no {self._noun}")
        self._fill(OperatorAlgebra(domain), given.tidied(), proved)

    def list(self) -> list[RationalFunction]:
        """The coefficients, lowest order first."""
        return [self[i] for i in range(self.order() + 1)]

    def coefficients(self, sparse: bool = True) -> builtins.list[RationalFunction]:
        """The coefficients, lowest order first; only the non-zero ones if ``sparse``."""
        return [c for c in self.list() if c or not sparse]

    def dict(self) -> builtins.dict[int, RationalFunction]:
        """The non-zero coefficients, by order."""
        return {order: c for (order,), c in super().dict().items()}

    def __getitem__(self, order: int) -> RationalFunction:
        return self._coefficient((operator.index(order),))

    def __iter__(self) -> Iterator[RationalFunction]:
        return iter(self.list())

    def monic(self) -> Operator:
        """The multiple whose leading coefficient is 1. The others are rational functions."""
        if not self:
            raise ZeroDivisionError("the zero operator has no monic multiple")
        domain, terms = self._flat_.domain, self._flat_.terms
        return make_operator(FlatOperator(domain, terms, terms[(self.order(),)]))

    def quo_rem(self, other: Operator | OreOperator | Formula) -> tuple[Operator, Operator]:
        r"""
        The operators ``Q`` and ``R`` with ``self == Q*other + R`` and ``R`` of lower order.

        The remainder is zero exactly when ``other`` is a right factor.

        EXAMPLES::

            sage: from sage_mct.operators import ODE
            sage: R.<t> = QQ[]
            sage: A, B = ODE([1, t]), ODE([t, 0, 1])
            sage: (A*B + t).quo_rem(B)
            (t*Dt + 1, t)
        """
        try:
            a, b = get_coercion_model().canonical_coercion(self, from_symbolic(other))
        except TypeError:
            a = None
        if not isinstance(a, Operator):
            raise TypeError(f"cannot divide this {self._noun} by {other!r}")
        quotient, rest = a._flat_.quo_rem(b._flat_)
        return make_operator(quotient), make_operator(rest)

    def __floordiv__(self, other: Operator | OreOperator | Formula) -> Operator:
        return self.quo_rem(other)[0]

    def __mod__(self, other: Operator | OreOperator | Formula) -> Operator:
        return self.quo_rem(other)[1]
