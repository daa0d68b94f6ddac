"""From a module over W_{t,x} to one over W_x(t) with derivations (section 4.3 of the paper)."""

from __future__ import annotations

from dataclasses import replace

from ..aliases import Scalar, Variables
from ..groebner import (
    Divisor,
    Inversion,
    Submodule,
    TermSpace,
    TwistedBasis,
    divides,
    premises_of,
    shifted,
)
from ..modular import Problem
from ..weyl import Action, Ambient, Monomial, Terms, WeylAlgebra
from .module import DModule, module_of


def extend_scalars(J: Submodule, t: Variables) -> DModule:
    """K(t) tensor W_{t,x}^s/J. Its generators are the classes of the standard monomials."""
    inversion = Inversion(J.ambient(), t)
    W, G = inversion.W, inversion.basis(J._generator_terms_())
    problem = problem_of_extension(G, W)
    problem = replace(problem, hypotheses="checked", premises=(*premises_of(J.gens()), *G.premises))
    return module_of(problem, _free_module(W, problem.space.rank))


def _free_module(W: WeylAlgebra, rank: int) -> Ambient:
    return W**rank if rank > 1 else W


def problem_of_extension(G: TwistedBasis, W: WeylAlgebra) -> Problem:
    """The integral of e_1 in the quotient by G, as a module over ``W``, which is W_x(t)."""
    numbers = {m: j for j, m in enumerate(G.standard_monomials())}
    field = W.base_ring()

    def over_W(terms: Terms) -> Terms:
        parts = ((G.split(m), c) for m, c in terms.items())
        return {(numbers[generator], e): c for (generator, e), c in parts}

    def relation(g: Divisor, generator: Monomial) -> Terms:
        """The multiple of g that leads at this generator, and has no other than the generators."""
        lead = g.lead[0], tuple(map(max, g.lead[1], generator[1]))
        terms = g.lifted(lead)
        if not all(G.split(m)[0] in numbers for m in terms):
            terms = {
                lead: field.one(),
                **G.remainder({m: c for m, c in terms.items() if m != lead}),
            }
        return over_W(terms)

    def action(j: int, t: Scalar) -> Action:
        d = G.space.unit(G.space.n + j)[1]
        rows = (over_W(G.remainder({shifted(m, d): field.one()})) for m in numbers)
        return Action(field, str(t), str(t) in G.space.shifts, tuple(rows))

    relations = [
        relation(g, m) for g in G.divisors for m in numbers if divides(G.split(g.lead)[0], m)
    ]
    actions = tuple(action(j, t) for j, t in enumerate(G.space.twist))
    space = TermSpace.of(_free_module(W, len(numbers)))
    return Problem(space, relations, actions, {space.unit(): field.one()}, premises=G.premises)
