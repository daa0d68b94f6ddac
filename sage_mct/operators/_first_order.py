"""First-order systems, such as Gauss-Manin connections."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Callable

from sage.all import Sequence as SageSequence
from sage.all import latex, matrix, vector
from sage.structure.element import Matrix

from . import _printing
from ._domain import Domain, is_rational_function, tower
from ._elimination import Fractions, annihilators
from ._system import OperatorSystem, make_operator


class FirstOrderSystem(_printing.Typeset):
    r"""
    The system `\partial_t I_i = \sum_j A_{ij} I_j`, with one integral `\sum_i c_i I_i` in view.

    It unpacks as ``basis, matrix, coordinates``.

    INPUT:

    - ``basis`` -- a label for each `I_i`
    - ``matrices`` -- the matrix `A` for each parameter, a generator of the field of its entries
    - ``coordinates`` -- the `c_i`
    - ``shifts`` -- the parameters `n` for which instead `I_i(n + 1) = \sum_j A_{ij} I_j(n)`

    EXAMPLES::

        sage: from sage_mct.operators import FirstOrderSystem
        sage: R.<t> = QQ[]
        sage: S = FirstOrderSystem(["f", "g"], {t: matrix([[0, 1], [t, 0]])}, [0, 1]); S
        First-order system of size 2 in Dt
        sage: basis, A, c = S; A
        [0 1]
        [t 0]
        sage: S.telescoper()
        t*Dt^2 - Dt - t^2
    """

    def __init__(
        self,
        basis: Iterable[Any],
        matrices: Mapping[Any, Any],
        coordinates: Iterable[Any],
        shifts: Iterable[Any] = (),
        proved: bool = False,
    ) -> None:
        basis, coordinates, shifts = list(basis), list(coordinates), list(map(str, shifts))
        names, size = [str(t) for t in matrices], len(basis)
        if not names or not set(shifts) <= set(names):
            raise ValueError(
                "a system needs a parameter, and a matrix for each parameter and shift"
            )
        for t, A in matrices.items():
            if not is_rational_function(t) or str(t) not in tower(t.parent())[1]:
                raise TypeError(f"the parameter {t!r} is not a generator of a field of fractions")
            if not isinstance(A, Matrix) or A.dimensions() != (size, size):
                raise ValueError(
                    f"the matrix for {t} must be a Sage matrix of size {size} x {size}"
                )
        if len(coordinates) != size:
            raise ValueError(f"expected {size} coordinates, not {len(coordinates)}")
        samples = [*matrices, *(A.base_ring().one() for A in matrices.values()), *coordinates]
        if not all(map(is_rational_function, samples)):
            raise TypeError("the entries must be rational functions over an exact field")
        field = SageSequence(samples).universe().fraction_field()
        domain = Domain.of([field], names, shifts)
        flat = [Fractions(*domain.clear(A.list())) for A in matrices.values()]
        self._set(basis, domain, flat, Fractions(*domain.clear(coordinates)), proved, field)

    def _set(
        self,
        basis: Iterable[Any],
        domain: Domain,
        matrices: Sequence[Fractions],
        coordinates: Fractions,
        proved: bool,
        field: Any = None,
    ) -> FirstOrderSystem:
        self._basis, self._domain, self._proved = tuple(basis), domain, bool(proved)
        self._matrices, self._coordinates = list(matrices), coordinates
        self._field = domain.ring.fraction_field() if field is None else field
        return self

    @classmethod
    def _flat(cls, *state: Any) -> FirstOrderSystem:
        """The system with the arguments of :meth:`_set`, unchecked."""
        return cls.__new__(cls)._set(*state)

    def _relabelled(self, label: Callable[[Any], Any]) -> FirstOrderSystem:
        system = copy.copy(self)
        system._basis = tuple(map(label, self._basis))
        return system

    def _in_field(self, fractions: Fractions) -> list[Any]:
        field, names = self._field, self._domain.names
        ring = field.one().numerator().parent()
        if ring.variable_names() == names:
            numerators, denominator = map(ring, fractions.numerators), ring(fractions.denominator)
        else:
            gens = [_generator(field, name) for name in names]
            denominator, *numerators = (  # type: ignore[assignment]
                field(p(gens)) for p in (fractions.denominator, *fractions.numerators)
            )
        return [field(p / denominator) if p else field.zero() for p in numerators]

    @property
    def basis(self) -> list[Any]:
        """The labels of the unknowns. In a system read from a file they are text."""
        return list(self._basis)

    @cached_property
    def _built(self) -> dict[Any, Any]:
        size, built = len(self._basis), {}
        for name, fractions in zip(self._domain.variables, self._matrices):
            A = matrix(self._field, size, size, self._in_field(fractions))
            A.set_immutable()
            built[_generator(self._field, name)] = A
        return built

    @property
    def matrices(self) -> dict[Any, Any]:
        """The matrix of each parameter."""
        return dict(self._built)

    @property
    def matrix(self) -> Any:
        """The matrix, if there is one parameter."""
        if len(self._matrices) > 1:
            raise ValueError("the system has several parameters: use its attribute matrices")
        return next(iter(self._built.values()))

    @property
    def coordinates(self) -> Any:
        """The vector of the coordinates of the integral."""
        return vector(self._field, self._in_field(self._coordinates))

    @property
    def shifts(self) -> tuple[Any, ...]:
        """The discrete parameters."""
        domain = self._domain
        return tuple(_generator(self._field, n) for n in domain.variables if n in domain.shifts)

    def is_proved(self) -> bool:
        """Whether the call that returned this system verified it deterministically."""
        return self._proved

    def telescoper(self, t: Any = None) -> Any:
        r"""
        The operators that annihilate the integral, by exact elimination.

        For one parameter, or for the parameter ``t``, this is the :class:`ODE` or the
        :class:`Recurrence` of least order. For several it is an :class:`OperatorSystem`.

        EXAMPLES::

            sage: from sage_mct.operators import FirstOrderSystem
            sage: R.<n,t> = QQ[]
            sage: S = FirstOrderSystem([1], {n: matrix([[t]]), t: matrix([[n/t]])}, [1], shifts=[n])
            sage: S.telescoper(t)
            t*Dt - n
            sage: S.telescoper()
            System of 2 operators in Sn, Dt:
              t*Dt - n
              Sn - t
        """
        domain, matrices, start = self._domain, self._matrices, self._coordinates
        if t is not None:
            if str(t) not in domain.variables:
                raise ValueError(f"{t} is not among the parameters, {', '.join(domain.variables)}")
            chosen = matrices[domain.variables.index(str(t))]
            domain = Domain.of([self._field], [str(t)], domain.shifts & {str(t)})
            matrices, start = [_moved(chosen, domain)], _moved(start, domain)
        operators = [make_operator(domain, p) for p in annihilators(domain, matrices, start)]
        system = OperatorSystem._exact(operators, self._proved)
        return system if len(matrices) > 1 else system[0]

    def __iter__(self) -> Iterator[Any]:
        matrices = self.matrix if len(self._matrices) == 1 else self.matrices
        return iter((self.basis, matrices, self.coordinates))

    def _key(self) -> tuple[Any, ...]:
        return tuple(map(str, self._basis)), self._domain.symbols

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FirstOrderSystem) or self._key() != other._key():
            return False
        try:
            domain = Domain.of([self._domain.ring, other._domain.ring], self._domain.variables)
        except TypeError:
            return False
        ours, theirs = ([*s._matrices, s._coordinates] for s in (self, other))
        pairs = ((_moved(a, domain), _moved(b, domain)) for a, b in zip(ours, theirs))
        return all(x * e == y * d for (a, d), (b, e) in pairs for x, y in zip(a, b))

    def __hash__(self) -> int:
        return hash(self._key())

    def _repr_(self) -> str:
        return f"First-order system of size {len(self._basis)} in {', '.join(self._domain.symbols)}"

    def _latex_(self) -> str:
        entries = (p for A in self._matrices for p in A.numerators)
        if not 0 < len(self._basis) <= 10 or _printing.is_huge(entries):
            return _printing.latex_summary(self._repr_())
        pairs = zip(_printing.latex_symbols(self._domain), self._built.values())
        return r", \quad ".join(f"{symbol} I = {latex(A)} I" for symbol, A in pairs)

    def __copy__(self) -> FirstOrderSystem:
        state = (self._matrices, self._coordinates, self._proved, self._field)
        return self._flat(self._basis, self._domain, *state)

    def __reduce__(self) -> tuple[Any, ...]:
        from . import _rebuild  # Pickles name the package, so that its files may move.

        domain = self._domain
        parts = [tuple(part) for part in (*self._matrices, self._coordinates)]
        state = (domain.variables, sorted(domain.shifts), self._field, self._basis, parts)
        return _rebuild, (1, "first-order", *state, self._proved)


def _moved(fractions: Fractions, domain: Domain) -> Fractions:
    numerators = [domain.polynomial(p) for p in fractions.numerators]
    return Fractions(numerators, domain.polynomial(fractions.denominator))


def _generator(field: Any, name: str) -> Any:
    """The generator of this name, at whatever level of the tower."""
    level = field
    while name not in level.variable_names():
        level = level.one().numerator().parent().base_ring()
    return field(level.gen(level.variable_names().index(name)))
