"""The annihilator of f^s and the Bernstein-Sato polynomial of f, from one Gröbner basis."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from sage.all import SR, PolynomialRing, parent

from ..aliases import Formula, Polynomial, Variable
from ..operators import (
    flattened,
    from_symbolic,
    indeterminates,
    is_polynomial_ring,
    moved,
    terms_of,
)
from ..runtime import current_progress, limits, running
from ..weyl import Terms, WeylAlgebra, accumulate
from .closure import closure_premises
from .premises import resting_on
from .roots import split_over_the_rationals
from .schemes import BasisSteps, agreed_result, lifted_result
from .space import TermSpace
from .standard_basis import require_characteristic_zero
from .submodule import LeftIdeal


def bernstein_sato(
    f: Formula, *, proof: bool = False, progress: bool | None = None, timeout: float | None = None
) -> Polynomial:
    r"""
    Return the Bernstein-Sato polynomial of `f`, in `\QQ[s]`.

    It is the least monic `b` such that `b(s) f^s = P(s) \cdot f^{s+1}` for some differential
    operator `P(s)` with polynomial coefficients. Its roots are negative rational numbers.

    INPUT:

    - ``f`` -- a polynomial that is not constant, over an exact field of characteristic zero, or
      such a symbolic expression. Indeterminates of its base ring take generic values.
    - ``proof`` -- by default the result is one on which two random primes agree; ``True`` computes
      it in the field itself, which is much slower
    - ``progress``, ``timeout`` -- see :doc:`/options`

    ALGORITHM: see :doc:`/bfunctions`.

    EXAMPLES::

        sage: from sage_mct import bernstein_sato
        sage: R.<x,y,z> = QQ[]
        sage: bernstein_sato(x^2 - y^3).factor()
        (s + 5/6) * (s + 1) * (s + 7/6)
        sage: bernstein_sato(x*y*z*(x + y + z)).factor()
        (s + 3/4) * (s + 5/4) * (s + 3/2) * (s + 1)^3
    """
    with running({"proof": proof, "timeout": timeout, "progress": progress}) as options:
        space, generators = _graph(_polynomial(f))
        current_progress().stage("Bernstein-Sato polynomial", "")
        return agreed_result(partial(_b_function, space), space.field, generators, options.proof)


def annihilator_of_power(
    f: Formula,
    s: Variable = "s",
    *,
    proof: bool = False,
    progress: bool | None = None,
    timeout: float | None = None,
) -> LeftIdeal:
    r"""
    Return the ideal of all the operators that annihilate `f^s`, for an indeterminate ``s``.

    Its Weyl algebra has the variables of ``f``, over the rational functions in ``s``. The
    ``gens()`` are polynomials in ``s``, and also generate the annihilator in `W[s]`. The other
    arguments are those of :func:`bernstein_sato`.

    EXAMPLES::

        sage: from sage_mct import annihilator_of_power
        sage: R.<x,y> = QQ[]
        sage: S = annihilator_of_power(x^2 - y^3); S.gens()
        (y^2*dx + 2/3*x*dy, -1/2*x*dx - 1/3*y*dy + s)
        sage: S.is_holonomic()
        True
    """
    with running({"proof": proof, "timeout": timeout, "progress": progress}) as options:
        f, name = _polynomial(f), str(s)
        if name in indeterminates(f.parent()):
            raise ValueError(f"{name} is a variable of {f}: give the exponent another name")
        space, generators = _graph(f)
        field, n = flattened(space.field, name), f.parent().ngens()
        W, exponent = WeylAlgebra(field, f.parent().variable_names()), indeterminates(field)[name]

        def operator(g: Terms) -> Terms:
            terms = moved(g, field).items()
            return accumulate(
                {}, (((0, e[:n] + e[n + 1 : -1]), c * exponent ** e[-1]) for (_, e), c in terms)
            )

        current_progress().stage("annihilator", "")
        found = lifted_result(partial(_annihilator, space), space.field, generators, options.proof)
        basis = list(map(operator, found))
        F = W._from_terms_(operator(_in_space(space, f)))
        evident = [(F * d - exponent * (d * F - F * d))._terms_() for d in W.gens()[n:]]
        premises = () if options.proof else tuple(closure_premises(W, 1, evident, basis))
        return W.ideal([resting_on(W._from_terms_(g), premises) for g in basis])


def _polynomial(given: Formula) -> Polynomial:
    """The user's polynomial, in a multivariate ring over a flat field."""
    f = from_symbolic(given) if parent(given) is SR else given
    if hasattr(f, "denominator") and hasattr(parent(f), "ring") and f in parent(f).ring():
        f = parent(f).ring()(f)
    if not is_polynomial_ring(parent(f)):
        if isinstance(f, int) or not isinstance(f, str) and f in SR and not SR(f).variables():
            raise ValueError(
                f"the polynomial is {'constant' if f else 'zero'}: it needs a variable"
            )
        raise TypeError(f"expected a polynomial, not {given!r}")
    ring = f.parent()
    require_characteristic_zero(ring.base_ring(), "the theory of f^s")
    if f.is_constant():
        raise ValueError(f"the polynomial is {'constant' if f else 'zero'}: it needs a variable")
    limits.require("exponent", f.degree(), "the degree of the polynomial")
    field = flattened(ring.base_ring().fraction_field())
    return PolynomialRing(field, ring.ngens(), ring.variable_names())(moved(terms_of(f), field))


def _in_space(space: TermSpace, f: Polynomial, power: int = 0) -> Terms:
    """The product of f and a power of d_t."""
    return {(0, (*e, power, *[0] * space.n)): c for e, c in terms_of(f).items()}


def _graph(f: Polynomial) -> tuple[TermSpace, list[Terms]]:
    """The algebra W<d_t, s> of Briançon and Maisonobe, and the annihilator of f^s in it.

    The last variable is d_t and the last derivation is s = -d_t t, so their commutator is d_t. The
    order looks at d_t and then at s, which keeps the basis a hundred times smaller than a degree.
    """
    n, d, field = f.parent().ngens(), int(f.degree()), f.base_ring()
    plain = TermSpace.graded(field, n + 1, 1)
    dt, s, one = plain.unit(n), plain.unit(2 * n + 1), plain.unit()
    degrees = (*[1] * (n + 1), *[d] * n, d + 1)
    space = replace(
        TermSpace.graded(field, n + 1, 1, [(row, (0,)) for row in (dt[1], s[1], degrees)]),
        degrees=degrees,
        commutators=(*[one[1]] * n, dt[1]),
    )
    leads = [plain.unit(n + 1 + i) for i in range(n + 1)]
    tails = [_in_space(space, g, 1) for g in (*f.gradient(), f)]
    return space, [{lead: field.one(), **tail} for lead, tail in zip(leads, tails)]


def _annihilator(space: TermSpace, steps: BasisSteps, generators: list[Terms]) -> list[Terms]:
    dt = space.n - 1
    return [g for g in steps.groebner(space, generators) if not any(e[dt] for _, e in g)]


def _b_function(space: TermSpace, steps: BasisSteps, generators: list[Terms]) -> Polynomial:
    """As d_t f^s is -s f^(s-1), the minimal polynomial of s on it modulo W[s] f^s is b(s-1)/s."""
    dt, forms = space.n - 1, []
    for g in steps.groebner(space, generators):
        if (top := max(e[dt] for _, e in g)) <= 1:
            forms.append({m: c for m, c in g.items() if m[1][dt] == top})
    least = steps.minimal_polynomial(space, forms, {space.unit(2 * dt + 1): 1}, space.unit(dt))
    c = split_over_the_rationals(least, steps.prime)
    s = c.parent().gen()
    return c(s + 1) * (s + 1)
