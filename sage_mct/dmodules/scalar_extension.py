"""From a module over W_{t,x} to one over W_x(t) with a derivation (section 4.3 of the paper)."""

from __future__ import annotations

from typing import Any

from ..groebner.space import TermSpace, accumulate
from ..groebner.twisted import TwistedBasis, twisted_groebner_basis
from ..weyl import FreeWeylModule, WeylAlgebra
from ..weyl.orders import order_without
from ..weyl.product import Terms
from ..weyl.towers import flattened, indeterminates, substitute
from .module import DModule


def scalar_extension(J: Any, t: Any) -> DModule:
    """K(t) tensor W_{t,x}^s/J. Its generator number k*s + i is the class of d_t^k e_i."""
    ambient = J.ambient()
    H = ambient.base_ring() if isinstance(ambient, FreeWeylModule) else ambient
    names, n, s = H.variable_names(), H.ngens() // 2, TermSpace.of(ambient).rank
    if str(t) not in names[:n]:
        raise ValueError(f"{t} is not one of the variables {', '.join(names[:n])}")
    i = names.index(str(t))
    field = flattened(H.base_ring(), str(t))
    images = indeterminates(field)
    t = images[str(t)]

    def others(entries: tuple[Any, ...]) -> tuple[Any, ...]:
        return entries[:i] + entries[i + 1 : n + i] + entries[n + i + 1 :]

    def extended(g: Terms) -> Terms:
        terms = (
            ((e[n + i] * s + k, others(e)), substitute(c, images, field) * t ** e[i])
            for (k, e), c in g.items()
        )
        return accumulate({}, terms)

    W = WeylAlgebra(field, order=order_without(H.term_order(), {i, n + i}), names=others(names))
    G = twisted_groebner_basis([extended(g._terms()) for g in J.gens()], W**s, t)
    ell = _least_index(G, W**s)
    relations = []
    for g in G.elements:
        for _ in range(G.index(g), ell + 1):
            relations.append(g)
            g = G.derive(g)
    r = (ell + 1) * s
    one = (0,) * W.ngens()
    rows = [G.remainder({(j + s, one): field.one()}) for j in range(r)]
    as_vector = (W**r)._from_terms
    return DModule(W, map(as_vector, relations), r, derivation={t: list(map(as_vector, rows))})


def _least_index(G: TwistedBasis, free: FreeWeylModule) -> int:
    """The least l such that each d_t^(l+1) e_i reduces to an element of index at most l.

    That takes, for each i, a leading monomial d_t^k e_i with k <= l + 1.
    """
    s = free.rank()
    powers = {}
    for g in G.elements:
        k = G.index(g)
        i, exponents = max(((j % s, e) for j, e in g if j // s == k), key=free._monomial_key)
        if not any(exponents):
            powers[i] = k
    if len(powers) < s:
        raise ValueError(
            "the module is not holonomic: no finite number of derivatives in the parameter "
            "generates it; add relations, or take their weyl_closure()"
        )
    return max(1, *powers.values()) - 1
