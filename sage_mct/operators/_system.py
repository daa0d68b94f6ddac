"""Systems of operators in several variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from . import _export, _ore
from ._domain import Domain, Exponents
from ._ode import ODE
from ._operator import Operator
from ._printing import Typeset
from ._recurrence import Recurrence


def make_operator(domain: Domain, terms: dict[Exponents, Any], denominator: Any = None) -> Operator:
    """An operator of the class that suits its domain."""
    if len(domain.variables) > 1:
        return Operator._make(domain, terms, denominator)
    return (Recurrence if domain.shifts else ODE)._make(domain, terms, denominator)


class OperatorSystem(Typeset):
    r"""
    Generators of a left ideal of operators: the equations of a function of several parameters.

    A telescoper in several parameters is such a system. Its generators are then the reduced
    Gröbner basis, over the rational functions, for the graded reverse lexicographic order.

    INPUT:

    - ``operators`` -- operators in the same variables, ours or ore_algebra's, or an ideal of
      ore_algebra; each is normalised

    EXAMPLES::

        sage: from sage_mct.operators import parse_operator
        sage: S = parse_operator("[Ds - t, Dt - s]", "sage"); S
        System of 2 operators in Ds, Dt:
          Ds - t
          Dt - s
        sage: s, t = var("s, t")
        sage: S(exp(s*t))
        [0, 0]
        sage: S[0].dict()
        {(0, 0): -t, (1, 0): 1}
    """

    def __init__(self, operators: Any, proved: bool = False) -> None:
        given = list(operators.gens() if hasattr(operators, "gens") else operators)
        given = [make_operator(*_ore.from_element(p)) if _ore.is_operator(p) else p for p in given]
        if not given or not all(isinstance(p, Operator) for p in given):
            raise TypeError("expected a list of one or more operators")
        first = given[0]._domain
        if any(set(p._domain.symbols) != set(first.symbols) for p in given):
            raise ValueError("the operators of a system must be in the same variables")
        domain = Domain.of([p._domain.ring for p in given], first.variables, first.shifts)
        self._set([p._moved(domain)._tidied() for p in given], proved)

    def _set(self, operators: Iterable[Operator], proved: bool) -> None:
        self._operators, self._proved = tuple(operators), bool(proved)
        self._domain = self._operators[0]._domain
        for operator in self._operators:
            operator._proved = self._proved

    @classmethod
    def _exact(cls, operators: Iterable[Operator], proved: bool = False) -> OperatorSystem:
        """Take over these operators, of one domain, as they are."""
        self = cls.__new__(cls)
        self._set(operators, proved)
        return self

    def gens(self) -> tuple[Operator, ...]:
        """The operators."""
        return self._operators

    def variables(self) -> tuple[Any, ...]:
        """The parameters that the derivations and shifts act on."""
        return self._operators[0].variables()

    def is_proved(self) -> bool:
        """Whether the call that returned this system verified it deterministically."""
        return self._proved

    def modulo(self, prime: int) -> OperatorSystem:
        """The normalised images of the operators modulo a prime."""
        return self._exact(p.modulo(prime) for p in self)

    def to_ore_algebra(self, algebra: Any = None) -> Any:
        """The left ideal that the operators generate in an ``OreAlgebra``."""
        if algebra is None:
            algebra = _ore.default_algebra(self._domain, fractions=True)
        return algebra.ideal([p.to_ore_algebra(algebra) for p in self])

    def export(self, dialect: str, name: str | None = None) -> str:
        """The list of the operators as text for another system; see :meth:`ODE.export`."""
        return "".join(_export.pieces(self._operators, dialect, name, as_list=True))

    def __call__(self, f: Any) -> list[Any]:
        """The images of a function by the operators."""
        return [operator(f) for operator in self]

    def __iter__(self) -> Iterator[Operator]:
        return iter(self._operators)

    def __len__(self) -> int:
        return len(self._operators)

    def __getitem__(self, index: int) -> Operator:
        return self._operators[index]

    def __eq__(self, other: object) -> bool:
        """Whether the generators are the same, in any order."""
        return isinstance(other, OperatorSystem) and set(self) == set(other)

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def _repr_(self) -> str:
        count = f"{len(self)} operator{'s' * (len(self) > 1)}"
        head = f"System of {count} in {', '.join(self._domain.symbols)}:"
        return "\n  ".join([head, *map(repr, self)])

    def _latex_(self) -> str:
        rows = r" \\ ".join(operator._latex_() for operator in self)
        return rf"\left\{{\begin{{array}}{{l}} {rows} \end{{array}}\right."

    def __reduce__(self) -> tuple[Any, ...]:
        from . import _rebuild  # Pickles name the package, so that its files may move.

        return _rebuild, (1, "system", self._operators, self._proved)
