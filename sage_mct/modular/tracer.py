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
CHEAP_COLUMNS = 1500
#: With so few monomials the search goes on regardless, for relations at isolated high degrees.
FREE_MONOMIALS = 400
#: Below this many, going on is cheaper than a Gröbner basis.
PATIENT_COLUMNS = 20_000
VOTES = 9


@dataclass(frozen=True)
class Confinement:
    """The basis B, as pairs of a component and exponents, and the trace that reduces to it."""

    encoding: Encoding
    basis: tuple[tuple[int, tuple[int, ...]], ...]
    trace: Any


class _PoorRelations(Exception):
    """The confinement has not closed, far above the degree at which it would for a good basis."""


def learn(encoding: Encoding, p: int, point: list[int], seed: int) -> Confinement:
    """Raise the level until a confinement closes and no further level finds a relation in it.

    The margin is at least one level that has monomials. While levels are cheap it grows to twice
    the span of the relations, since a relation can come from a cancellation that far above.
    """
    values = monomial_values([point], encoding.monomials, p)[0]
    learner = engine.Learner(encoding.problem, p, encoding.scalars % p, values, seed)
    relations, actions, elements = encoding.parts(encoding.spans())
    wanted = 2 * max(relations, default=0) + 2
    expected = sum(sorted(relations)[-encoding.presentation.nvars :]) + sum(map(max, actions))
    patience = 2 * expected + max(elements)
    free = 0 if 0 < encoding.numbers.characteristic < 4 * FREE_MONOMIALS else FREE_MONOMIALS
    closed_at, closed_columns, level = None, 0, -1
    while True:
        level += 1
        before = learner.columns()
        _extend(learner, encoding)
        columns = learner.columns()
        if closed_at is None or not learner.basis_is_free():
            closed_at, closed_columns = level if learner.confine() else None, columns
        _log.debug("level %d: %d columns, closed at %s", level, columns, closed_at)
        if closed_at is None:
            late = level > (patience if columns > PATIENT_COLUMNS else 3 * patience + 8)
            if encoding.presentation.complete and late and learner.monomials() > PATIENT_COLUMNS:
                raise _PoorRelations
            limits.require("exponent", level // (wanted + 1), "the degree without a confinement")
        elif (
            not learner.basis()
            or (level - closed_at >= wanted and max(level, learner.monomials()) >= free)
            or (level > closed_at and columns > max(before, CHEAP_COLUMNS, 1.25 * closed_columns))
        ):
            return Confinement(encoding, learner.basis(), learner.trace())
        if 0 < encoding.numbers.characteristic <= learner.largest_exponent():
            raise Unsuitable(f"the characteristic {p} is too small: exponents reach it")


def _extend(learner: Any, encoding: Encoding) -> None:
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
        tasks = [(*random_specialisation(encoding, jobs), jobs.seed()) for _ in range(2)]
        try:
            for confinement in jobs.map(lambda task: learn(encoding, *task), tasks):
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
