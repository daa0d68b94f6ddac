"""From a module over W_{t,x} to one over W_x(t) with derivations (section 4.3 of the paper)."""

from __future__ import annotations

from ..aliases import Scalar, Variables
from ..groebner import Divisor, Inversion, Submodule, TermSpace, divides, premises_of, shifted
from ..modular import Problem
from ..weyl import Action, Monomial, Terms
from .module import DModule, module_of


def extend_scalars(J: Submodule, t: Variables) -> DModule:
    """K(t) tensor W_{t,x}^s/J. Its generators are the classes of the standard monomials."""
    inversion = Inversion(J.ambient(), t)
    G, W = inversion.basis(J._generator_terms_()), inversion.W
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
        return Action(field, str(t), False, tuple(rows))

    relations = [
        relation(g, m) for g in G.divisors for m in numbers if divides(G.split(g.lead)[0], m)
    ]
    actions = tuple(action(j, t) for j, t in enumerate(inversion.parameters))
    ambient, premises = W ** len(numbers) if len(numbers) > 1 else W, premises_of(J.gens())
    space = TermSpace.of(ambient)
    element = {space.unit(): field.one()}
    problem = Problem(space, relations, actions, element, "checked", (*premises, *G.premises))
    return module_of(problem, ambient)
