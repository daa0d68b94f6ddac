"""What ODEs, recurrences and the members of a system have in common."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Any, TypeVar

from sage.all import GF, QQ, parent

from ..kernels.primes import is_prime
from . import _export, _ore, _printing
from ._action import act
from ._arithmetic import Arithmetic
from ._domain import Domain, Exponents, from_symbolic, is_rational_function, tower

Self = TypeVar("Self", bound="Operator")
One = TypeVar("One", bound="OrdinaryOperator")


class Operator(Arithmetic, _printing.Typeset):
    r"""
    A linear operator in derivations and shifts, such as a member of an :class:`OperatorSystem`.

    Sums, products, powers and quotients by functions are exact: they are not normalised.

    EXAMPLES::

        sage: from sage_mct.operators import parse_operator
        sage: heat = parse_operator("Dx^2 - Dt", "sage"); heat
        Dx^2 - Dt
        sage: x, t = var("x, t")
        sage: heat(x^2 + 2*t)
        0
        sage: heat * x
        x*Dx^2 - x*Dt + 2*Dx
    """

    _noun = "Operator"

    def order(self) -> int:
        """The order; it is -1 for the zero operator."""
        return max(map(sum, self._terms), default=-1)

    def degree(self) -> int:
        """The largest degree of a coefficient, or of its numerator, in the variables."""
        return max(map(self._domain.degree, self._terms.values()), default=-1)

    def variables(self) -> tuple[Any, ...]:
        """The variables that the derivations and shifts act on."""
        return tuple(self._domain.nested.gens())

    def base_ring(self) -> Any:
        """The ring of the coefficients."""
        ring = self._domain.nested
        return ring.fraction_field() if self._domain.degree(self._denominator) else ring

    def dict(self) -> dict[Any, Any]:
        """The non-zero coefficients, by the exponents of the derivations and shifts."""
        return {m: self._coefficient(m) for m in self._orders()}

    def _coefficient(self, orders: Exponents) -> Any:
        domain = self._domain
        c = domain.unflatten(self._terms.get(orders, domain.ring.zero()))
        if self._denominator.is_one():
            return c
        d = domain.unflatten(self._denominator)
        return c * ~d.constant_coefficient() if d.is_constant() else c / d

    def leading_coefficient(self) -> Any:
        """The coefficient of the highest derivative or shift."""
        return self._coefficient(self._orders()[-1]) if self else self.base_ring().zero()

    def is_zero(self) -> bool:
        """Whether this is the zero operator."""
        return not self

    def is_proved(self) -> bool:
        """Whether the call that returned this operator verified it deterministically.

        The result of arithmetic is never marked as proved.
        """
        return self._proved

    def normalize(self: Self) -> Self:
        r"""
        The multiple of this operator that has polynomial coefficients without a common factor.

        Over the rationals or a number field, they are integral and the leading one starts with a
        positive integer. Over other fields it starts with 1.

        EXAMPLES::

            sage: from sage_mct.operators import ODE
            sage: R.<t> = QQ[]
            sage: L = -t/2 * ODE([t, 3]); L
            -3/2*t*Dt - 1/2*t^2
            sage: L.normalize()
            3*Dt + t
        """
        orders = self._orders()
        coefficients = self._domain.primitive([self._terms[m] for m in orders])
        normal = self._make(self._domain, dict(zip(orders, coefficients)))
        normal._proved = self._proved
        return normal

    def modulo(self: Self, prime: int) -> Self:
        r"""
        The normalised image modulo a prime of an operator over the rationals.

        EXAMPLES::

            sage: from sage_mct.operators import ODE
            sage: R.<t> = QQ[]
            sage: ODE([-t, 0, 7]).modulo(5)
            Dt^2 + 2*t
        """
        prime, ours = operator.index(prime), self._domain
        if not is_prime(prime):
            raise ValueError(f"{prime} is not prime")
        if ours.ground is not QQ:
            raise ValueError(f"the operator is over {ours.ground}, not over the rationals")
        # Given a pair, GF does not call PARI, which only the main thread may do.
        domain = Domain(GF((prime, 1)), ours.constants, ours.variables, ours.shifts)
        integral = ours.primitive(list(self._terms.values()), ours.ring.one())
        terms = {m: domain.polynomial(c) for m, c in zip(self._terms, integral)}
        return self._make(domain, terms)._tidied()

    def _tidied(self: Self) -> Self:
        """As normal as it can be made without losing a solution."""
        return self.normalize()

    def __call__(self, f: Any) -> Any:
        r"""
        Apply the operator to a polynomial, rational function, series or symbolic expression.

        EXAMPLES::

            sage: from sage_mct.operators import ODE
            sage: R.<t> = QQ[]
            sage: L = ODE([-2*t, 1])
            sage: L(t^2), L(1/t)
            (-2*t^3 + 2*t, (-2*t^2 - 1)/t^2)
            sage: L(R.completion(t)(t^2).exp(10))
            O(t^9)
            sage: L(exp(SR(t)^2))
            0
        """
        return act(self, f)

    def to_ore_algebra(self, algebra: Any = None) -> Any:
        r"""
        This operator as an element of an ``OreAlgebra``; ``algebra(L)`` does the same.

        EXAMPLES::

            sage: from sage_mct.operators import ODE
            sage: R.<t> = QQ[]
            sage: ODE([-t, 0, 1]).to_ore_algebra().parent()  # optional - ore_algebra
            Univariate Ore algebra in Dt over Univariate Polynomial Ring in t over Rational Field
        """
        return _ore.to_element(self, algebra)

    def __getattr__(self, name: str) -> Any:
        hint = f"; ore_algebra has it: to_ore_algebra().{name}" * (name in _ore.FAMILIAR_METHODS)
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}{hint}")

    def _polynomial_(self, ring: Any) -> Any:
        """Sage's hook for ``algebra(L)``, which ore_algebra hands to a commutative ring."""
        return _ore.to_commutative(self, ring)

    def _with(self, other: Any, function: Any) -> Any:
        if _ore.is_operator(other):
            other = self._make(*_ore.from_element(other))
        return super()._with(other, function)

    def export(self, dialect: str, name: str | None = None) -> str:
        r"""
        The operator as text for another system; ``docs/formats.rst`` lists the dialects.

        With a ``name``, the text is a script that sets up the algebra and assigns to that name.

        EXAMPLES::

            sage: from sage_mct.operators import ODE
            sage: R.<t> = QQ[]
            sage: L = ODE([-t, 0, 7])
            sage: L.export("mathematica")
            '7*Derivative[2][y][t] - t*y[t]'
            sage: print(L.export("macaulay2", name="L"))
            W = QQ[t, dt, WeylAlgebra => {t => dt}];
            L = 7*dt^2 - t;
        """
        return "".join(_export.pieces([self], dialect, name, as_list=False))

    def _is_huge(self) -> bool:
        return _printing.is_huge([*self._terms.values(), self._denominator])

    def _summary(self) -> str:
        domain = self._domain
        return (
            f"{self._noun} of order {self.order()} and degree {self.degree()} "
            f"in {', '.join(domain.variables)} over {domain.nested.base_ring()}"
        )

    def _repr_(self) -> str:
        return self._summary() if self._is_huge() else _printing.text(self)

    def _latex_(self) -> str:
        return (
            _printing.latex_summary(self._summary())
            if self._is_huge()
            else _printing.latex_text(self)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        from . import _rebuild  # Pickles name the package, so that its files may move.

        domain = self._domain
        state = (domain.variables, sorted(domain.shifts), self._terms, self._denominator)
        return _rebuild, (1, "operator", *state, self._proved)


class OrdinaryOperator(Operator):
    """An operator in one derivation or one shift."""

    _discrete: bool
    _default_variable: str

    def __init__(self, coefficients: Any, proved: bool = False, variable: Any = None) -> None:
        if _ore.is_operator(coefficients):
            given = self._make(*_ore.from_element(coefficients))
        elif isinstance(coefficients, Operator):
            given = coefficients
        else:
            given = self._from_list(coefficients, variable)
        domain = given._domain
        if len(domain.variables) != 1 or bool(domain.shifts) != self._discrete:
            raise ValueError(f"an operator in {', '.join(domain.symbols)} is no {self._noun}")
        self._set(domain, given._tidied()._terms)
        self._proved = bool(proved)

    @classmethod
    def _from_list(cls: type[One], coefficients: Any, variable: Any) -> One:
        if isinstance(coefficients, (str, bytes)):
            raise TypeError("expected a list of coefficients; parse_operator reads text")
        if isinstance(coefficients, dict) or not hasattr(coefficients, "__iter__"):
            raise TypeError(f"expected a list of coefficients, not {coefficients!r}")
        values = [from_symbolic(c) for c in coefficients]
        for c in values:
            if not is_rational_function(c):
                raise TypeError(f"{c!r} is not a polynomial or a fraction over an exact field")
        rings = list(dict.fromkeys(map(parent, values)))
        name = cls._main_variable(rings) if variable is None else str(variable)
        domain = Domain.of(rings, [name], [name] * cls._discrete)
        numerators, denominator = domain.clear(values)
        return cls._make(domain, {(i,): c for i, c in enumerate(numerators)}, denominator)

    @classmethod
    def _main_variable(cls, rings: list[Any]) -> str:
        """The outermost variable of the largest ring if that is clear, otherwise the usual one."""
        names = {name for ring in rings for name in tower(ring)[1]}
        for ring in rings:
            if names and set(tower(ring)[1]) == names and ring.ngens() == 1:
                return str(ring.gen())
        if names and cls._default_variable not in names:
            raise ValueError(f"say which of {', '.join(sorted(names))} is the variable=")
        return cls._default_variable

    @classmethod
    def _normalised(cls: type[One], coefficients: list[Any], proved: bool = False) -> One:
        """Trust that these elements of ``K[t]`` are normalised."""
        ring = coefficients[-1].parent()
        domain = Domain.of([ring], ring.variable_names(), ring.variable_names() * cls._discrete)
        self = cls._make(domain, {(i,): domain.polynomial(c) for i, c in enumerate(coefficients)})
        self._proved = bool(proved)
        return self

    def list(self) -> list[Any]:
        """The coefficients, lowest order first."""
        return [self[i] for i in range(self.order() + 1)]

    def coefficients(self, sparse: bool = True) -> Any:
        """The coefficients, lowest order first; only the non-zero ones if ``sparse``."""
        return [c for c in self.list() if c or not sparse]

    def dict(self) -> Any:
        """The non-zero coefficients, by order."""
        return {order: c for (order,), c in super().dict().items()}

    def __getitem__(self, order: int) -> Any:
        return self._coefficient((operator.index(order),))

    def __iter__(self) -> Iterator[Any]:
        return iter(self.list())

    def monic(self: One) -> One:
        """The multiple whose leading coefficient is 1. The others are rational functions."""
        if not self:
            raise ZeroDivisionError("the zero operator has no monic multiple")
        return self._make(self._domain, self._terms, self._terms[(self.order(),)])

    def quo_rem(self: One, other: Any) -> tuple[One, One]:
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
        result = self._with(other, OrdinaryOperator._divided)
        if result is NotImplemented:
            raise TypeError(f"cannot divide an operator by {other!r}")
        return result

    def _divided(self: One, divisor: One) -> tuple[One, One]:
        if not divisor:
            raise ZeroDivisionError("division by the zero operator")
        multiples, quotient, rest = [divisor], self._make(self._domain, {}), self
        for _ in range(self.order() - divisor.order()):
            multiples.append(multiples[-1]._after_symbol(0))
        while rest.order() >= divisor.order():
            gap, top = rest.order() - divisor.order(), (rest.order(),)
            multiple = multiples[gap]
            ratio = (
                rest._terms[top] * multiple._denominator,
                rest._denominator * multiple._terms[top],
            )
            quotient += self._make(self._domain, {(gap,): ratio[0]}, ratio[1])
            rest -= multiple._scaled(*ratio)
        return quotient, rest

    def __floordiv__(self: One, other: Any) -> One:
        return self.quo_rem(other)[0]

    def __mod__(self: One, other: Any) -> One:
        return self.quo_rem(other)[1]
