"""The Sage parent of ODEs, recurrences and operators in several variables."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Callable

from sage.all import SR, Domains, Integer, latex
from sage.categories.action import Action as SageAction
from sage.structure.element import Element, Expression, parent
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from ..aliases import Field
from .conversion import as_flat, from_coefficients
from .domain import Domain, from_symbolic, holds_rational_functions, is_rational_function
from .flat import FlatOperator
from .ore import domain_of, is_ore_algebra
from .pickling import pickled
from .printing import latex_symbols

if TYPE_CHECKING:
    from .element import Operator

_OPERATIONS = (operator.add, operator.sub, operator.mul, operator.truediv)


class OperatorAlgebra(UniqueRepresentation, Parent):
    r"""
    The operators in some derivations and shifts, with rational functions for coefficients.

    It is the ``parent()`` of an operator. Numbers, rational functions, operators over a smaller
    field and those of ore_algebra coerce into it, by the names of their variables. Where neither
    operand's field contains the other, the result lies over the least field that contains both.

    EXAMPLES::

        sage: from sage_mct import ODE
        sage: R.<t> = QQ[]
        sage: A = ODE([-t, 0, 1]).parent(); A
        Operators in Dt over Fraction Field of Univariate Polynomial Ring in t over Rational Field
        sage: Dt = A.gen()
        sage: Dt * t, A([1/t, 2]), A.has_coerce_map_from(ZZ["t"])
        (t*Dt + 1, 1/(t)*(2*t*Dt + 1), True)
        sage: (polygen(QQ, "a") * Dt).constants()
        {'a': a}
        sage: matrix([[Dt, t], [0, Dt]])^2
        [      Dt^2 2*t*Dt + 1]
        [         0       Dt^2]
    """

    def __init__(self, domain: Domain) -> None:
        # The operators are built on this file, so they can only be imported once it is loaded.
        from .element import Operator
        from .ode import ODE
        from .recurrence import Recurrence

        self._domain = domain
        ordinary = Recurrence if domain.shifts else ODE
        self.element_class = Operator if len(domain.variables) > 1 else ordinary
        Parent.__init__(self, names=domain.symbols, normalize=False, category=Domains())

    def __reduce__(self) -> tuple[object, ...]:
        return pickled("algebra", self._domain, self._domain.ring)

    def _repr_(self) -> str:
        return f"Operators in {', '.join(self._domain.symbols)} over {self.base_ring()}"

    def _latex_(self) -> str:
        symbols = ", ".join(latex_symbols(self._domain))
        return rf"{latex(self.base_ring())}\langle {symbols} \rangle"

    def _element_constructor_(self, value: object) -> Operator:
        domain, flat = self._domain, as_flat(value)
        if isinstance(value, (list, tuple)) and self.ngens() == 1:
            flat = from_coefficients(value, domain.variables[0], bool(domain.shifts))
        elif flat is None and is_rational_function(scalar := from_symbolic(value)):
            flat = FlatOperator.scalar(domain.joined(parent(scalar)), scalar)
        fits = flat is not None and set(flat.domain.symbols) <= set(domain.symbols)
        if flat is None or not fits or not set(flat.domain.names) <= set(domain.names):
            raise TypeError(f"cannot convert {value!r} to an element of {self}")
        if flat.domain.ground.characteristic() not in (0, self.characteristic()):
            raise TypeError(f"the coefficients of {value!r} do not lie in {self.base_ring()}")
        return make_operator(flat.moved(domain))

    def _joined(self, other: Parent | type) -> Domain | None:
        """The least domain that holds our elements and those of ``other``, if there is one."""
        try:
            if isinstance(other, OperatorAlgebra) or is_ore_algebra(other):
                theirs = other._domain if isinstance(other, OperatorAlgebra) else domain_of(other)
                alike = set(theirs.symbols) == set(self._domain.symbols)
                return self._domain.joined(theirs) if alike else None
            return self._domain.joined(other) if holds_rational_functions(other) else None
        except (TypeError, ValueError):
            return None

    def _coerce_map_from_(self, source: Parent | type) -> bool:
        return self._joined(source) == self._domain

    def _pushout_(self, other: Parent) -> OperatorAlgebra | None:
        domain = self._joined(other)
        return None if domain is None else OperatorAlgebra(domain)

    def _get_action_(
        self, other: Parent, operation: Callable[..., Element], self_on_left: bool
    ) -> SageAction | None:
        if other is SR and operation in _OPERATIONS:
            return _WithExpression(SR, self, not self_on_left, operation)
        return None

    def _an_element_(self) -> Operator:
        return sum(self.gens(), self(self._domain.ring.gen()))

    def some_elements(self) -> list[Operator]:
        """Return a few operators, for Sage's test suites."""
        return [self.zero(), self.an_element(), self.gen(), self(~self._domain.ring.gens()[-1])]

    def base_ring(self) -> Field:
        """Return the field of the coefficients."""
        return self._domain.nested.fraction_field()

    def gens(self) -> tuple[Operator, ...]:
        """Return the derivations and shifts."""
        domain = self._domain
        return tuple(make_operator(FlatOperator.symbol(domain, t)) for t in domain.variables)

    def gen(self, i: int = 0) -> Operator:
        """Return the ``i``-th of the :meth:`gens`."""
        return self.gens()[i]

    def ngens(self) -> int:
        """Return the number of :meth:`gens`."""
        return len(self._domain.variables)

    def characteristic(self) -> Integer:
        """Return the characteristic of the coefficients."""
        return self._domain.ground.characteristic()

    def is_commutative(self) -> bool:
        """Return ``False``."""
        return False

    def is_field(self, proof: bool = True) -> bool:
        """Return ``False``."""
        return False

    def is_integral_domain(self, proof: bool = True) -> bool:
        """Return ``False``: in Sage, an integral domain is commutative."""
        return False


class _WithExpression(SageAction):
    """Arithmetic with a symbolic rational function. Only some expressions are one: no coercion."""

    def _act_(self, expression: Expression, L: Operator) -> Operator:
        f = from_symbolic(expression)
        return self.operation()(f, L) if self.is_left() else self.operation()(L, f)


def make_operator(flat: FlatOperator, proved: bool = False, minimal: bool = False) -> Operator:
    """An operator of the class that suits its domain. This is where it gets its proof status."""
    algebra = OperatorAlgebra(flat.domain)
    made = algebra.element_class.__new__(algebra.element_class)
    made._fill(algebra, flat, proved, minimal)
    return made
