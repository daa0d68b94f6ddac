"""The reductions [.] and [.]_eta modulo S + dW^r (sections 3.1 and 3.2 of the paper)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from math import perm, prod
from operator import sub

from ..aliases import Exponents, Scalar
from ..groebner import Divisor, TermSpace, divides, first_divisor, reduced_basis, remainder
from ..kernels import check
from ..modular import Problem
from ..runtime import limits
from ..weyl import Monomial, Terms, accumulate, add_multiple


def modulo_derivatives(a: Terms, n: int) -> Terms:
    """RRem(a, {d_i e_j}): modulo dW^r, x^a d^b is (-1)^|b| times the b-th derivative of x^a."""
    none = (0,) * n

    def images() -> Iterator[tuple[Monomial, Scalar]]:
        for (k, e), c in a.items():
            powers, orders = e[:n], e[n:]
            if orders == none:
                yield (k, e), c
            elif factor := prod(map(perm, powers, orders)):
                yield (k, (*map(sub, powers, orders), *none)), c * (factor * (-1) ** sum(orders))

    return accumulate({}, images())


def has_finiteness(space: TermSpace) -> bool:
    """The paper's hypothesis on the order: x^alpha gamma <= eta for finitely many alpha only.

    It holds exactly when the first comparison that the order makes gives weight to every x.
    """
    weights = next(
        (row for row, components in space.rows if any(row) or len(set(components)) > 1), ()
    )
    return all(weight > 0 for weight in weights[: space.n])


class Reduction:
    """The reduction [.] for a Gröbner basis ``G`` of S."""

    def __init__(self, space: TermSpace, G: list[Terms]) -> None:
        self.space = space
        self.G = [Divisor(space, g) for g in G]
        #: The paper's G': the elements whose leading monomial involves a derivation.
        self.G_prime = [g for g in self.G if any(g.lead[1][space.n :])]
        self._divisor = cache(first_divisor(self.G))

    def left_remainder(self, a: Terms) -> Terms:
        """LRem(a, G)."""
        return remainder(self.space, a, self._divisor)

    def reduced_form(self, a: Terms, derivatives: Terms | None = None) -> Terms:
        """Algorithm 1: [a]. What it takes away in dW^r is added to ``derivatives``, if given."""
        n = self.space.n
        while any(any(m[1][n:]) or self._divisor(m) for m in a):
            polynomial = modulo_derivatives(a, n)
            if derivatives is not None:
                accumulate(derivatives, a.items())
                accumulate(derivatives, ((m, -c) for m, c in polynomial.items()))
            a = self.left_remainder(polynomial)
        return a

    def critical_multiples(self, eta: Monomial) -> dict[Monomial, Divisor]:
        """The set H of Algorithm 2, each monomial with a g in G' whose multiple it leads."""
        n, key = self.space.n, self.space.key
        bound = key(eta)
        H: dict[Monomial, Divisor] = {}
        for g in self.G_prime:
            pending = [(g.lead, 0)]
            while pending:
                check()
                m, first = pending.pop()
                # The multiples of an lm(d_i m g) are of that form too: none of them is visited.
                if key(m) > bound or any(
                    divides(h.lead, m) and h.lead[1][n:] != m[1][n:] for h in self.G
                ):
                    continue
                H.setdefault(m, g)
                limits.require("columns", len(H), "the number of monomials below eta")
                pending += [((m[0], _raised(m[1], i)), i) for i in range(first, n)]
        return H


def _raised(exponents: Exponents, i: int) -> Exponents:
    return (*exponents[:i], exponents[i] + 1, *exponents[i + 1 :])


class Echelon:
    """An echelon basis B_eta of the irreducible elements of S + dW^r, for a growing eta.

    The monomials of H that a tracer found ``useless`` are skipped (section 5.3.2).
    """

    def __init__(self, reduction: Reduction, useless: Iterable[Monomial] = ()) -> None:
        self.reduction = reduction
        self.rows: dict[Monomial, Divisor] = {}
        #: For each monomial of H so far, the leading monomial of the row that it gave, if any.
        self.outcomes: dict[Monomial, Monomial | None] = dict.fromkeys(useless)
        # For certificates: the multiple of G that each row came from, and the rows taken from it.
        self._origins: dict[Divisor, tuple[Divisor, Monomial, dict[Divisor, Terms]]] = {}

    def extend(self, eta: Monomial) -> None:
        """Algorithm 2: add the generators of E_{<= eta} that are still missing."""
        space = self.reduction.space
        H = self.reduction.critical_multiples(eta)
        for m in sorted(H.keys() - self.outcomes.keys(), key=space.key):
            # The paper subtracts lc(g) d^beta x^(alpha + gamma), which RRem sends to zero anyway.
            irreducible = self.reduction.reduced_form(H[m].lifted(m))
            quotients: dict[Divisor, Terms] = defaultdict(dict)
            if rest := remainder(space, irreducible, self.rows.get, quotients):
                row = Divisor(space, rest)
                self.rows[row.lead] = row
                self._origins[row] = (H[m], m, quotients)
            self.outcomes[m] = row.lead if rest else None

    def reduce(self, irreducible: Terms) -> Terms:
        """Reduce(., B_eta), which takes [a] to [a]_eta."""
        return remainder(self.reduction.space, irreducible, self.rows.get)

    def reduced_form(self, a: Terms) -> Terms:
        """[a]_eta."""
        return self.reduce(self.reduction.reduced_form(a))

    def basis(self) -> list[Terms]:
        """The reduced echelon basis, by increasing leading monomial."""
        rows = [self.rows[m] for m in sorted(self.rows, key=self.reduction.space.key)]
        tails = [{m: c for m, c in row.terms.items() if m != row.lead} for row in rows]
        return [{**self.reduce(tail), r.lead: r.terms[r.lead]} for r, tail in zip(rows, tails)]

    def preimage(self, irreducible: Terms) -> Terms:
        """An element s of S with [s] = ``irreducible``, which must be in the span of the rows."""
        quotients: dict[Divisor, Terms] = defaultdict(dict)
        remainder(self.reduction.space, irreducible, self.rows.get, quotients)
        s: Terms = {}
        for row, (g, m, earlier) in reversed(self._origins.items()):
            # A quotient by a row is a constant: the factor of the row before it was made monic.
            for c in quotients[row].values():
                add_multiple(s, c, g.lifted(m))
                for other, quotient in earlier.items():
                    add_multiple(quotients[other], -c, quotient)
        return s


def reduction_in(problem: Problem, space: TermSpace) -> Reduction:
    """The reductions for the order of ``space``, by an exact Gröbner basis."""
    return problem.remembered(
        space, lambda: Reduction(space, reduced_basis(space, list(problem.relations), proof=True))
    )


def reduction_of(problem: Problem, any_order: bool = False) -> Reduction:
    return reduction_in(problem, suitable_order(problem.space, any_order))


def suitable_order(space: TermSpace, any_order: bool = False) -> TermSpace:
    """The module's order, which must suit Algorithm 2 unless any will do."""
    if has_finiteness(space):
        return space
    if any_order:
        return TermSpace.graded(space.field, space.n, space.rank)
    raise ValueError(
        f"the order {space.name} breaks the finiteness hypothesis: infinitely many x^a*m lie below "
        "one monomial; use term over position, and an order that first compares a degree in "
        "which every variable counts, such as degrevlex"
    )
