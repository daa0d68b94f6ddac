"""From a module over W_{t,x} to one over W_x(t) with a derivation (section 4.3 of the paper)."""

from __future__ import annotations

from ..aliases import Variable
from ..groebner import Inversion, Submodule, TermSpace, TwistedBasis, premises_of
from ..modular import Problem
from ..weyl import Action, FreeWeylModule
from .module import DModule, module_of


def extend_scalars(J: Submodule, t: Variable) -> DModule:
    """K(t) tensor W_{t,x}^s/J. Its generator number k*s + i is the class of d_t^k e_i."""
    inversion = Inversion(J.ambient(), t)
    W, t, s = inversion.W, inversion.t, inversion.free.rank()
    G = inversion.basis(J._generator_terms_())
    ell = _least_index(G, inversion.free)
    relations = []
    for g in G.elements:
        for _ in range(G.index(g), ell + 1):
            relations.append(g)
            g = G.derive(g)
    r = (ell + 1) * s
    one = (0,) * W.ngens()
    rows = [G.remainder({(j + s, one): W.base_ring().one()}) for j in range(r)]
    ambient, field = W**r if r > 1 else W, W.base_ring()
    action, premises = (
        Action(field, str(t), False, tuple(rows)),
        (*premises_of(J.gens()), *G.premises),
    )
    element = {(0, one): field.one()}
    problem = Problem(TermSpace.of(ambient), relations, (action,), element, "checked", premises)
    return module_of(problem, ambient)


def _least_index(G: TwistedBasis, free: FreeWeylModule) -> int:
    """The least l such that each d_t^(l+1) e_i reduces to an element of index at most l.

    That takes, for each i, a leading monomial d_t^k e_i with k <= l + 1.
    """
    s = free.rank()
    powers = {}
    for g in G.elements:
        k = G.index(g)
        i, exponents = max(((j % s, e) for j, e in g if j // s == k), key=free._monomial_key_)
        if not any(exponents):
            powers[i] = k
    if len(powers) < s:
        raise ValueError(
            "the module is not holonomic: no finite number of derivatives in the parameter "
            "generates it; add relations, or take their weyl_closure()"
        )
    return max(1, *powers.values()) - 1
