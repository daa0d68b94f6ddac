"""Generating series of constant terms, and diagonals of rational functions."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache
from typing import Any

from sage.all import SR, PolynomialRing, parent

from ..aliases import (
    Exponents,
    Formula,
    OreOperator,
    RationalFunction,
    Variable,
    Variables,
)
from ..dmodules import deliver, solve
from ..modular import Problem
from ..operators import ODE, FlatOperator, Result, make_operator
from ..runtime import Options, running, warn
from .cycles import over_cycles
from .diagonals import algebraic_diagonal
from .polytopes import dot, inequalities
from .power_sums import in_power_sums
from .results import simplest
from .ring import Ratio, factors
from .scope import Scope
from .summands import summands
from .symbols import as_formula, fresh, read_names, symbols_of
from .torus import Laurent, on_torus
from .writer import smallest_field


def constant_term_ode(
    P: Formula, over: Variables | None = None, t: Variable = "t", **options: Any
) -> ODE | OreOperator:
    r"""
    Return a differential equation of `\sum_n \operatorname{CT}(P^n)\, t^n`.

    INPUT:

    - ``P`` -- a Laurent polynomial, in a ring or as a symbolic expression
    - ``over`` -- its variables; the other symbols are constants (default: all the symbols of an
      expression, or the generators of the ring, but not those of its base ring)
    - ``t`` -- the variable of the equation
    - ``options`` -- as for :func:`telescoper`

    EXAMPLES:

    Closed walks on the square lattice, then with a weight for the vertical steps::

        sage: from sage_mct import constant_term_ode
        sage: R.<x,y> = LaurentPolynomialRing(QQ)
        sage: constant_term_ode(x + 1/x + y + 1/y)
        (16*t^3 - t)*Dt^2 + (48*t^2 - 1)*Dt + 16*t
        sage: x, a = var("x a")
        sage: constant_term_ode(x + a/x, over=[x])
        (4*a*t^2 - 1)*Dt + 4*a*t
    """
    with running(options) as parsed:
        return deliver(ConstantTerms(P, over, t).ode(parsed), parsed)


def diagonal_ode(
    F: Formula, over: Variables | None = None, t: Variable = "t", **options: Any
) -> ODE | OreOperator:
    r"""
    Return a differential equation of the diagonal `\sum_n c_{n,\dots,n} t^n` of `F = \sum c_m x^m`.

    INPUT:

    - ``F`` -- a rational function, or an expression with roots, that is a power series or a power
      series over a monomial
    - ``over``, ``t``, ``options`` -- as for :func:`constant_term_ode`

    EXAMPLES:

    The central binomial coefficients, and the central Delannoy numbers::

        sage: from sage_mct import diagonal_ode
        sage: R.<x,y> = QQ[]
        sage: diagonal_ode(1/(1 - x - y))
        (4*t - 1)*Dt + 2
        sage: diagonal_ode(1/(1 - x - y - x*y))
        (t^2 - 6*t + 1)*Dt + t - 3

    The diagonal of an algebraic series::

        sage: x, y = var("x y")
        sage: diagonal_ode(1/sqrt(1 - x - y))
        (16*t^2 - 4*t)*Dt^2 + (32*t - 4)*Dt + 3
    """
    with running(options) as parsed:
        return deliver(Diagonal(F, over, t).ode(parsed), parsed)


class ConstantTerms:
    """Those of the powers of ``numerator / (scale * x^shift)``, where ``scale`` is a constant."""

    def __init__(self, P: Formula, over: Variables | None, t: Variable) -> None:
        scope, value = _read(P, over, t)
        if value is None:
            raise ValueError(
                f"{P} is not a rational function of {', '.join(map(scope.name, scope.variables))}"
            )
        below = scope.coefficients(value.denominator)
        if len(below) > 1:
            raise ValueError(
                f"{P} is not a Laurent polynomial: it has the denominator {value.denominator}"
            )
        self.scope, self.numerator = scope, value.numerator
        ((self.shift, self.scale),) = below.items()

    def ode(self, options: Options) -> Result:
        scope, n = self.scope, len(self.shift)
        terms, (t,) = _shifted(scope.coefficients(self.numerator), self.shift), scope.parameters
        # Only the smallest face through the origin contributes to a constant term.
        walls = [a for a in inequalities(terms, n) if a[n] <= 0] if n and terms else []
        F = {m: -t * c for m, c in terms.items() if not any(dot(a, m) or a[n] for a in walls)}
        origin = (0,) * n
        F[origin] = self.scale + F.get(origin, 0)
        return constant_term_operator(scope, {origin: scope.ring.one()}, F, 1, options)


class Diagonal:
    """That of a formula. A rational one has a ``value``, a power series over ``x^shift``."""

    def __init__(self, F: Formula, over: Variables | None, t: Variable) -> None:
        (self.scope, self.value), self.formula = _read(F, over, t), as_formula(F)
        if not self.scope.variables:
            raise ValueError(f"{F} has no variable, so it has no diagonal")
        if self.value is None:
            return
        denominator = self.value.denominator
        below = self.scope.coefficients(denominator)
        self.shift = tuple(map(min, zip(*below)))
        if self.shift not in below:
            raise ValueError(
                f"the denominator {denominator} vanishes at the origin: there is no power series"
            )

    def ode(self, options: Options) -> Result:
        scope, n, (s,) = self.scope, len(self.scope.variables), self.scope.parameters
        if self.value is None:
            names = list(map(scope.name, scope.variables))
            return algebraic_diagonal(self.formula, names, scope.name(s), options)
        numerator, denominator = self.value
        parts = [(p, e) for p, e in factors(denominator) if p not in scope.variables]
        parts = [(p, e) for p, e in parts if scope.has_variables(p)]
        q = max((e for _, e in parts), default=1)
        base = scope.coefficients(math.prod((p for p, _ in parts), start=scope.ring.one()))
        numerator *= math.prod(p ** (q - e) for p, e in parts)
        top = _shifted(scope.coefficients(numerator), self.shift)
        # With s*x_i for x_i and the product of the x_i equal to 1, the constant term is the
        # diagonal at s^n. Eliminating one variable instead would break a symmetry.
        # Modulo a prime that divides n, the function of s^n would be a constant.
        inner = options.without_prime() if options.prime and n % options.prime == 0 else options
        L = constant_term_operator(scope, _graded(top, s), _graded(base, s), q, inner)
        return _in_power(L, n)


def _read(f: Formula, over: Variables | None, t: Variable) -> tuple[Scope, Ratio | None]:
    f = as_formula(f)
    symbols = symbols_of(f)
    if over is not None:
        variables = read_names(over, "a variable")
    else:
        variables = symbols if parent(f) is SR else list(f.parent().variable_names())
    for name in set(variables) - set(symbols):
        raise ValueError(f"the variable {name} does not occur in {f}")
    names = read_names(t, "the variable of the equation")
    if len(names) != 1:
        raise ValueError(f"the equation has one variable, not {len(names)}")
    if names[0] in set(symbols) - set(variables):
        raise ValueError(f"{names[0]} is a constant: name the variable of the equation with t=")
    if over is None and names[0] in variables:
        warn(
            f"{names[0]} is taken as one of the variables of {f}, not as the variable of the "
            "equation; list the variables with over=, and name the equation's with t="
        )
    scope = Scope(f, sorted(variables), names)
    value = scope.rational(f)
    return scope, None if value is None else Ratio.of(value)


def _shifted(terms: Laurent, shift: tuple[int, ...]) -> Laurent:
    return {tuple(a - b for a, b in zip(m, shift)): c for m, c in terms.items()}


def _graded(terms: Laurent, s: RationalFunction) -> Laurent:
    result: dict[Exponents, RationalFunction] = {}
    for m, c in terms.items():
        key = tuple(a - m[-1] for a in m[:-1])
        result[key] = result.get(key, 0) + c * s ** sum(m)
    return result


def constant_term_operator(
    scope: Scope, A: Laurent, F: Laurent, q: int, options: Options
) -> Result:
    """The ODE of the constant term of A/F^q."""
    name = str(scope.parameters[0])
    field, convert = smallest_field([A, F], [name])  # type: ignore[list-item]
    A, F = ({m: convert(c) for m, c in terms.items()} for terms in (A, F))

    @cache
    def by_cauchys_formula() -> Problem:
        n = len(next(iter(F)))
        names = [fresh(f"x{i}", field.variable_names()) for i in range(n)]
        ring = PolynomialRing(field.base_ring(), [*names, *field.variable_names()]).fraction_field()
        x = ring.gens()[:n]
        a, f = (sum(ring(c) * math.prod(map(pow, x, m)) for m, c in p.items()) for p in (A, F))
        integrand = ring(a / f**q / math.prod(x))
        inner = Scope(integrand, sorted(names), [name])
        module = over_cycles(inner, summands(inner, integrand))
        return replace(module.problem, meanings=scope.meanings)

    t = field.gen(field.variable_names().index(name))
    problem = in_power_sums(A, F, q, t) or on_torus(A, F, q, t)
    problem = replace(problem, meanings=scope.meanings, polynomial_form=by_cauchys_formula)
    return simplest(solve(problem, options))


def _in_power(L: Result, n: int) -> Result:
    """The ODE in t = s^n of a function of t, from its ODE in s."""
    coefficients, order = L.list(), L.order()
    ring = coefficients[-1].parent()
    result = [ring.zero()] * (order + 1)
    # s^i Ds^i is the sum of the weights[j] t^j Dt^j. Each class of powers of s gives an equation.
    weights, start = [1], coefficients[-1].valuation() % n
    for i, c in enumerate(coefficients):
        part = ring(c.shift(order - i).list()[start::n])
        for j, weight in enumerate(weights):
            result[j] += weight * part.shift(j)
        pairs = enumerate(zip([*weights, 0], [0, *weights]))
        weights = [(n * j - i) * same + n * below for j, (same, below) in pairs]
    return make_operator(FlatOperator.of_list(L._flat_.domain, result).normalised(), L.is_proved())
