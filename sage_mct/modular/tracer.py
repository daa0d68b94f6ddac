"""Learning a trace: the confinement at one prime and one point, then a vote (Algorithm 5)."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace
from typing import Any

from .._limits import LimitError, limits
from ..kernels import engine
from ..kernels.primes import random_primes
from .encoding import Encoding, monomial_values
from .jobs import Jobs
from .presentation import Unsuitable

_log = logging.getLogger(__name__)
#: Below this many columns a further level costs next to nothing.
CHEAP_COLUMNS = 2000
#: Listing this many monomials, of one orbit or outside the lattice, costs as much as a column.
MONOMIALS_A_COLUMN = 100
#: With so few monomials the search goes on regardless, for relations at isolated high degrees.
FREE_MONOMIALS = 400
#: Below this many, going on is cheaper than a Gröbner basis.
PATIENT_COLUMNS = 20_000
VOTES = 9
_STATES = ("open", "closed")


@dataclass(frozen=True)
class Confinement:
    """The basis B, as pairs of a component and exponents, and the trace that reduces to it."""

    encoding: Encoding
    basis: tuple[tuple[int, tuple[int, ...]], ...]
    trace: Any


class _PoorRelations(Exception):
    """The confinement has not closed, far above the degree at which it would for a good basis."""


class _Search:
    """The echelon form at one prime and one point, raised a level at a time."""

    def __init__(self, encoding: Encoding, p: int, point: list[int], seed: int) -> None:
        self.encoding, self.p = encoding, p
        values = monomial_values([point], encoding.monomials, p)[0]
        self.learner = engine.Learner(encoding.problem, p, encoding.scalars % p, values, seed)
        relations, actions, elements = encoding.parts(encoding.spans)
        self.wanted = 2 * max(relations, default=0) + 2
        expected = sum(sorted(relations)[-encoding.presentation.nvars :]) + sum(map(max, actions))
        self.patience = 2 * expected + max(elements)
        self.level, self.is_closed, self.closed_at, self.closed_columns = -1, False, 0, 0

    def _raise(self) -> None:
        learner = self.learner
        if 0 < self.encoding.numbers.characteristic <= learner.largest_exponent():
            raise Unsuitable(f"the characteristic {self.p} is too small: exponents reach it")
        _extend(learner)
        self.level, columns = self.level + 1, learner.columns()
        if not self.is_closed or not learner.basis_is_free():
            self.is_closed = learner.confine()
            self.closed_at, self.closed_columns = self.level, columns
        _log.debug("level %d: %d columns, %s", self.level, columns, _STATES[self.is_closed])

    def close(self, level: int = 0) -> None:
        """Go up to ``level``, and on until a confinement closes."""
        while not self.is_closed or self.level < level:
            self._raise()
            if not self.is_closed:
                large = self.learner.columns() > PATIENT_COLUMNS
                late = self.level > (self.patience if large else 3 * self.patience + 8)
                complete = self.encoding.presentation.complete
                if complete and late and self.learner.monomials() > PATIENT_COLUMNS:
                    raise _PoorRelations
                degree = self.level // (self.wanted + 1)
                limits.require("exponent", degree, "the degree without a confinement")

    def confirm(self) -> None:
        """Go on until no further level finds a relation in the confinement.

        The margin is at least one level that has monomials. While levels are cheap it grows to
        twice the span of the relations, since a relation can come from a cancellation that far up.
        """
        learner, small = self.learner, 0 < self.encoding.numbers.characteristic < 4 * FREE_MONOMIALS
        self.close()
        while learner.basis():
            before = learner.columns()
            self.close(self.level + 1)
            columns, margin = learner.columns(), self.level - self.closed_at
            if margin >= self.wanted and (
                small or max(self.level, learner.monomials()) >= FREE_MONOMIALS
            ):
                return
            # What the next level would cost, if it grew as this one did.
            cost = (
                max(columns, learner.monomials() // MONOMIALS_A_COLUMN) * columns / max(before, 1)
            )
            if (
                margin
                and columns > max(before, 1.25 * self.closed_columns)
                and cost > CHEAP_COLUMNS
            ):
                return

    def confinement(self) -> Confinement:
        return Confinement(self.encoding, self.learner.basis(), self.learner.trace())


def _pair(encoding: Encoding, jobs: Jobs, thorough: bool) -> list[Confinement]:
    """Two independent traces. Unless ``thorough``, the second takes no margin."""
    first, second = ((*random_specialisation(encoding, jobs), jobs.seed()) for _ in range(2))
    witness = _Search(encoding, *second)

    def lead() -> tuple[Confinement, int]:
        search = _Search(encoding, *first)
        search.confirm()
        return search.confinement(), search.closed_at

    tasks = [lead, witness.confirm if thorough else witness.close]
    (confinement, level), _ = jobs.map(lambda task: task(), tasks)
    witness.close(level)
    return [confinement, witness.confinement()]


def _extend(learner: Any) -> None:
    if not learner.extend(limits.columns, limits.entries):
        raise LimitError(
            f"the linear system is past the limit of {limits.columns} columns or {limits.entries} "
            "entries, and the reduction has not closed. The module may not be holonomic; if it is, "
            "raise sage_mct.limits.columns and sage_mct.limits.entries"
        )


def random_specialisation(encoding: Encoding, jobs: Jobs) -> tuple[int, list[int]]:
    """A fresh prime, unless the field has its own, and a point modulo it."""
    p = encoding.numbers.characteristic or next(
        p for p in random_primes(jobs.random) if encoding.numbers.roots(p)
    )
    point = [jobs.random.randrange(1, p) for _ in encoding.active]
    return p, [*point, jobs.random.choice(encoding.numbers.roots(p))]


def vote(encoding: Encoding, jobs: Jobs) -> Confinement:
    """A confinement that a majority of independent traces agree on."""
    jobs.progress.stage("learning the trace", "traces")
    # In a small field an unlucky point is not rare, so the majority must be larger.
    lead = 4 if 0 < encoding.numbers.characteristic < 2**24 else 2
    found: dict[Any, list[Confinement]] = {}
    for _ in range(VOTES):
        try:
            for confinement in _pair(encoding, jobs, thorough=lead > 2 or bool(found)):
                found.setdefault(confinement.basis, []).append(confinement)
                jobs.progress.advance()
        except _PoorRelations:
            return vote(_completed(encoding), jobs)
        first, *others = sorted(found.values(), key=len, reverse=True)
        if len(first) - sum(map(len, others[:1])) >= lead:
            chosen = max(first, key=lambda c: len(c.trace.rows()))
            _log.info("basis of size %d, from %d rows", len(chosen.basis), len(chosen.trace.rows()))
            return chosen
    raise Unsuitable("the characteristic is too small: the traces at random points disagree")


def _completed(encoding: Encoding) -> Encoding:
    presentation = encoding.presentation
    assert presentation.complete is not None
    _log.info("the relations are a poor basis: adding a Gröbner basis")
    relations = [*presentation.relations, *presentation.complete()]
    presentation = replace(presentation, relations=relations, complete=None, filtration=None)
    return Encoding(presentation, encoding.elements)
