"""The telescoper of an integrand that is given by a formula."""

from __future__ import annotations

import random
from typing import Any

from sage.all import SR, ZZ
from sage.structure.element import parent

from ..aliases import Formula, OreOperator, Polynomial, Variables
from ..dmodules import DModule, deliver, eliminate, solve, system
from ..modular import Problem
from ..operators import FlatOperator, Result, flat_operators, make_operator, make_result
from ..runtime import Options, running, warn, watched
from .limit import limit
from .presentation import Integrand, direct_sum
from .reading import without_constant_factor
from .ring import Ratio, Scope, as_formula, read_names, symbols_of
from .summands import Summand
from .walls import regularised


def integrand_module(
    f: Formula,
    t: Variables,
    over: Variables,
    *,
    progress: bool | None = None,
    timeout: float | None = None,
) -> DModule:
    r"""
    Return the :class:`~sage_mct.DModule` that :func:`telescoper` builds from the same arguments.

    Its methods act on the integrand by default. Beside the variables ``over``, its algebra may
    have variables ``u1, u2, ...`` for denominators and ``y1, y2, ...`` for special functions and
    steps, which are integrated too. Where the walls of a region are not in general position, the
    field has one more constant, ``epsilon``, at whose value 0 :func:`telescoper` takes the result.

    EXAMPLES::

        sage: from sage_mct import integrand_module
        sage: x, t = var("x t")
        sage: M = integrand_module(exp(-x^2 - t*x^4), t, over=[x])
        sage: M.relations().gens()
        (4*t*x^3 + 2*x + dx,)
        sage: M.gauss_manin()
        First-order system of size 2 in Dt
        sage: M.telescoper()
        16*t^2*Dt^2 + (32*t + 4)*Dt + 3
    """
    with watched(timeout, progress):
        return _build(f, t, over)[1].module()


def telescoper(f: Formula, t: Variables, over: Variables, **options: Any) -> Result | OreOperator:
    r"""
    Return a differential equation in ``t`` for the integral of ``f`` in the variables ``over``.

    It holds for the integral over any cycle, or any domain on whose boundary no term is left.
    Write other boundaries into ``f``, as ``heaviside`` factors.

    INPUT:

    - ``f`` -- a symbolic expression, or an element of a polynomial, Laurent or fraction ring
    - ``t`` -- the parameter, or a list of parameters, which gives an ``OperatorSystem``
    - ``over`` -- the variables of integration; all other symbols are constants
    - ``options`` -- see :doc:`/options`

    A variable may be a symbol, a generator of a ring, or a name.

    EXAMPLES::

        sage: from sage_mct import telescoper
        sage: x, y, t, a = var("x y t a")
        sage: telescoper(1/sqrt(x*(1 - x)*(1 - t*x)), t, over=[x])
        (4*t^2 - 4*t)*Dt^2 + (8*t - 4)*Dt + 1
        sage: telescoper(exp(-a*x^2)*cos(t*x), t, over=[x])
        2*a*Dt + t

    The area of the disc of radius `\sqrt t`::

        sage: telescoper(heaviside(t - x^2 - y^2), t, over=[x, y])
        t*Dt - 1

    A part that has no differential equation is refused::

        sage: telescoper(exp(-x^2)*tan(t*x), t, over=[x])
        Traceback (most recent call last):
        ...
        ValueError: cannot integrate tan(t*x): the function tan is not D-finite
    """
    with running(options) as parsed:
        scope, (problem, _) = _build(f, t, over)
        if str(scope.spare) in problem.domain.constants:
            return deliver(_at_zero(problem, str(scope.spare), parsed), parsed)
        return deliver(simplest(solve(problem, parsed)), parsed)


def _at_zero(problem: Problem, spare: str, options: Options) -> Result:
    """The limit of the telescoper of a deformed integrand, as the constant ``spare`` tends to 0."""
    exact = options.without_prime()
    found = system(problem, exact)
    domain = found.domain
    # Elimination with a constant is far slower, but the limit of a system is found at random.
    plain = len(domain.names) == 2 and not (found.proved or domain.ground.characteristic())
    plain = plain and any(found.coordinates.numerators)
    if plain and (limiting := limit(found, random.Random(options.seed))) is not None:
        return simplest(eliminate(limiting, options))

    def limits_of(deformed: Result) -> list[FlatOperator]:
        return [L.specialised({spare: ZZ(0)}).normalised() for L in flat_operators(deformed)]

    deformed = eliminate(found, exact)
    operators = limits_of(deformed)
    leads = [[L.orders()[-1] for L in side] for side in (operators, flat_operators(deformed))]
    if len(domain.variables) > 1 and leads[0] != leads[1]:
        # The limits of the generators need not be of finite rank, but with these ODEs they are.
        for name in domain.variables:
            (L,) = limits_of(eliminate(found.restricted(name), exact))
            operators.append(L.moved(operators[0].domain).normalised())
    distinct = dict.fromkeys(map(make_operator, operators))
    return simplest(make_result([L._flat_ for L in distinct], found.proved))


def simplest(result: Result) -> Result:
    """The result over the rationals, if its algebraic numbers have cancelled."""
    operators = [L for given in flat_operators(result) if (L := given.over_the_rationals())]
    if len(operators) < len(flat_operators(result)):
        return result
    return make_result(operators, result.is_proved())


def _build(f: Formula, t: Variables, over: Variables) -> tuple[Scope, Integrand]:
    f = as_formula(f)
    parameters = read_names(t, "a parameter")
    # Sorted, so that the order of `over` cannot matter.
    variables = sorted(read_names(over, "a variable of integration"))
    if not parameters:
        raise ValueError("there must be a parameter")
    for name in set(parameters) & set(variables):
        raise ValueError(f"the parameter {name} cannot be among the variables of integration, over")
    f = without_constant_factor(f, {*variables, *parameters})
    scope = Scope(f, variables, parameters)
    parts = regularised(scope, f)
    for name, x in zip(variables, scope.variables):
        if parts and not any(_involves(part, x) for part in parts):
            raise ValueError(f"the variable of integration {name} does not occur in the integrand")
    for name in parameters:
        if not _occurs(name, f, scope):
            warn(f"the parameter {name} does not occur in the integrand")
    return scope, direct_sum(scope, parts)


def _occurs(name: str, f: Formula, scope: Scope) -> bool:
    if parent(f) is SR:
        return name in symbols_of(f)
    return any(p.degree(scope.ring.gens_dict()[name]) > 0 for p in Ratio.of(scope.rational(f)))


def _involves(part: Summand, x: Polynomial) -> bool:
    arguments = [g.argument for g in part.functions] + [g.argument for g in part.primitives()]
    values = [part.exponential, *part.element.values(), *part.powers, *part.walls]
    return any(p.degree(x) > 0 for r in (*arguments, *map(Ratio.of, values)) for p in r)
