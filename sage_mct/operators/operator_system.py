"""Systems of operators in several variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, Union

from sage.rings.ideal import Ideal_generic
from sage.structure.parent import Parent

from ..aliases import Formula, OreAlgebra, Polynomial
from . import ore
from .algebra import make_operator
from .conversion import as_flat
from .domain import Domain
from .element import Operator
from .flat import FlatOperator
from .printing import Typeset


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
        members = list(operators.gens() if hasattr(operators, "gens") else operators)
        given = [flat for flat in map(as_flat, members) if flat is not None]
        if not given or len(given) < len(members):
            raise TypeError("expected a list of one or more operators")
        if any(set(p.domain.symbols) != set(given[0].domain.symbols) for p in given):
            raise ValueError("the operators of a system must be in the same variables")
        domain = reduce(Domain.joined, (p.domain for p in given))
        self._fill([p.moved(domain).tidied() for p in given], proved)

    def _fill(self, operators: Iterable[FlatOperator], proved: bool, minimal: bool = False) -> None:
        self._operators = tuple(make_operator(p, proved, minimal) for p in operators)
        self._domain = self._operators[0]._flat_.domain

    def gens(self) -> tuple[Operator, ...]:
        """The operators."""
        return self._operators

    def variables(self) -> tuple[Polynomial, ...]:
        """The parameters that the derivations and shifts act on."""
        return self._operators[0].variables()

    def is_proved(self) -> bool:
        """Whether the call that returned this system verified it deterministically."""
        return self._operators[0].is_proved()

    def is_minimal(self) -> bool:
        """Whether a call with ``proof="minimal"`` proved that these generate all telescopers."""
        return self._operators[0].is_minimal()

    def modulo(self, prime: int) -> OperatorSystem:
        """The normalised images of the operators modulo a prime."""
        return make_system(p.modulo(prime)._flat_ for p in self)

    def to_ore_algebra(self, algebra: OreAlgebra | None = None) -> Parent:
        """The left ideal that the operators generate in an ``OreAlgebra``."""
        if algebra is None:
            algebra = ore.default_algebra(self._domain, fractions=True)
        return algebra.ideal([p.to_ore_algebra(algebra) for p in self])

    def export(self, dialect: str, name: str | None = None) -> str:
        """The list of the operators as text for another system; see :meth:`ODE.export`."""
        from ..formats import text_pieces  # That package is built on this one.

        return "".join(text_pieces(self, dialect, name))

    def __call__(self, f: Formula) -> list[Formula]:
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

    def __reduce__(self) -> tuple[object, ...]:
        from . import _rebuild  # Pickles name the package, so that its files may move.

        return _rebuild, (1, "system", self._operators, self.is_proved())


#: What the solver returns: one operator for one parameter, and a system for several.
Result = Union[Operator, OperatorSystem]


def make_system(
    operators: Iterable[FlatOperator], proved: bool = False, minimal: bool = False
) -> OperatorSystem:
    """The system of these operators, of one domain, as they are."""
    system = OperatorSystem.__new__(OperatorSystem)
    system._fill(operators, proved, minimal)
    return system


def make_result(operators: Sequence[FlatOperator], proved: bool, minimal: bool = False) -> Result:
    system = make_system(operators, proved, minimal)
    return system if len(operators[0].domain.variables) > 1 else system[0]


def as_ideal(given: Any) -> list[FlatOperator] | None:
    """The generators, on one domain, of a system or an ideal of ore_algebra; else ``None``."""
    if isinstance(given, OperatorSystem):
        return flat_operators(given)
    if isinstance(given, Ideal_generic) and ore.is_ore_algebra(given.ring()):
        return [ore.from_element(L) for L in given.gens() or [given.ring().zero()]]
    return None


def flat_operators(result: Result) -> list[FlatOperator]:
    return [p._flat_ for p in (result if isinstance(result, OperatorSystem) else [result])]
