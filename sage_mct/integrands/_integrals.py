"""The telescoper of an integrand that is given by a formula."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sage.all import QQ

from .. import modular
from .._options import Options
from ..dmodules import DModule, telescoping
from ..modular.api import eliminated
from ..modular.jobs import Jobs
from ..modular.system import compute_system
from ..operators import Domain, OperatorSystem, make_operator
from ..operators._domain import degrevlex, terms_of
from ..weyl.product import Terms
from ._limit import limit
from ._presentation import Integrand, direct_sum
from ._reading import without_constant_factor
from ._ring import Ratio, Scope, as_formula, read_names
from ._summands import Summand
from ._walls import regularised


def integrand_module(f: Any, t: Any, over: Any) -> DModule:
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
    return _build(f, t, over)[1].module()


def telescoper(f: Any, t: Any, over: Any, **options: Any) -> Any:
    r"""
    Return a differential equation in ``t`` for the integral of ``f`` in the variables ``over``.

    It holds for the integral over any cycle, or any domain on whose boundary no term is left.
    Write other boundaries into ``f``, as ``heaviside`` factors.

    INPUT:

    - ``f`` -- a symbolic expression, or an element of a polynomial, Laurent or fraction ring
    - ``t`` -- the parameter, or a list of parameters, which gives an ``OperatorSystem``
    - ``over`` -- the variables of integration; all other symbols are constants
    - ``options`` -- ``algorithm``, ``prime``, ``algebra``, ``proof``, ``progress``, ``threads``,
      ``executor``, ``checkpoint``, ``timeout`` and ``seed``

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
    parsed = Options.parse(options)
    with parsed.time_limit():
        scope, integrand = _build(f, t, over)
        inner, parameters = exact_if_algebraic(parsed, integrand.field), list(integrand.derivation)
        spare = str(scope.spare)

        def solve(parameter: str | None = None) -> Any:
            presentation = integrand.presentation([parameter] if parameter else parameters)
            if (result := by_engine(presentation, integrand.element, inner, spare)) is not None:
                return result
            M, exact = integrand.module(), replace(inner, algorithm="direct")
            actions = M._chosen_actions(parameter)
            return telescoping.telescoper(M, M._lift(None), actions, False, None, exact)

        found = solve()
        if not isinstance(found, OperatorSystem):
            return finished(tidied(found, spare), parsed)
        operators = [tidied(L, spare) for L in found]
        if list(map(_leading, operators)) != list(map(_leading, found)):
            # The limits of the generators need not be of finite rank, but with these ODEs they are.
            operators += [_among(tidied(solve(s), spare), found) for s in parameters]
        distinct = dict.fromkeys(OperatorSystem(operators))
        return finished(OperatorSystem(distinct, found.is_proved()), parsed)


def by_engine(
    presentation: modular.Presentation, element: Terms, options: Options, vanishing: str = ""
) -> Any:
    """The result of the modular engine, or ``None`` where the direct algorithm is to take over.

    The result may already be taken at 0 of the constant ``vanishing``.
    """
    if options.algorithm == "direct":
        return None
    try:
        if not modular.supports(presentation.field):
            raise modular.Unsuitable(
                f"the modular algorithm does not work over {presentation.field}; use 'direct'"
            )
        domain = presentation.domain
        alone = domain.constants == (vanishing,) and len(domain.variables) == 1
        if alone and not options.proof and not domain.ground.characteristic():
            return _at_limit(presentation, element, options)
        return modular.telescoper(presentation, element, options)
    except modular.Unsuitable:
        if options.algorithm == "modular":
            raise
        return None


def _at_limit(presentation: modular.Presentation, element: Terms, options: Options) -> Any:
    """Take the limit in the first-order system: elimination with a constant is far slower."""
    with Jobs(options) as jobs:
        system = compute_system(presentation, element, jobs)
        if any(system._coordinates.numerators):
            system = limit(system, jobs.random) or system
        return eliminated(system, jobs)


def exact_if_algebraic(options: Options, field: Any) -> Options:
    """The options without their prime if ``field`` has algebraic numbers, as the result may not."""
    numbers = field.base_ring()
    return options if numbers is QQ or numbers.characteristic() else replace(options, prime=None)


def finished(result: Any, options: Options) -> Any:
    """The result modulo the prime and in the algebra of the options, if they have them."""
    if options.prime is not None and not result._domain.ground.characteristic():
        if result._domain.ground is not QQ:
            raise ValueError(
                f"prime={options.prime} needs an ODE over the rationals, "
                f"and this one is over {result._domain.ground}"
            )
        proved, result = result.is_proved(), result.modulo(options.prime)
        if isinstance(result, OperatorSystem):
            result = OperatorSystem(result, proved)
        result._proved = proved
    return options.deliver(result)


def tidied(L: Any, vanishing: str = "") -> Any:
    """A normalised operator at 0 of the constant ``vanishing``, and over QQ if it can be."""
    source = L._domain
    ground, parts = source.ground, {m: terms_of(c) for m, c in L._terms.items()}
    if vanishing in source.constants:
        k = source.names.index(vanishing)
        parts = {
            m: {e[:k] + e[k + 1 :]: c for e, c in p.items() if not e[k]} for m, p in parts.items()
        }
    elif ground is QQ or ground.characteristic():
        return L
    if not ground.characteristic():
        unit = next(c for p in parts.values() for c in p.values())
        if all(c / unit in QQ for p in parts.values() for c in p.values()):
            ground = QQ
            parts = {m: {e: QQ(c / unit) for e, c in p.items()} for m, p in parts.items()}
    domain = Domain(ground, tuple(a for a in source.constants if a != vanishing), source.variables)
    result = make_operator(domain, {m: domain.from_terms(p) for m, p in parts.items()}).normalize()
    result._proved = L.is_proved()
    return result


def _leading(L: Any) -> Any:
    return max(L._terms, key=degrevlex)


def _among(L: Any, system: OperatorSystem) -> Any:
    """An ODE as an operator in all the parameters of a system."""
    variables, (own,) = system._domain.variables, L._domain.variables
    domain = Domain.of([L._domain.ring], variables)
    terms = {tuple(k * (t == own) for t in variables): c for (k,), c in L._terms.items()}
    return make_operator(domain, {m: domain.fraction(c)[0] for m, c in terms.items()})


def _build(f: Any, t: Any, over: Any) -> tuple[Scope, Integrand]:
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
    zero = scope.ring.zero()
    return scope, direct_sum(scope, parts or [Summand(zero, {}, (), {((), ()): zero})])


def _involves(part: Summand, x: Any) -> bool:
    arguments = [g.argument for g in part.functions] + [g.argument for g in part.primitives()]
    values = [part.exponential, *part.element.values(), *part.powers, *part.walls]
    return any(p.degree(x) > 0 for r in (*arguments, *map(Ratio.of, values)) for p in r)
