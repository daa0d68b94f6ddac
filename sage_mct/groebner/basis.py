"""The choice of an implementation for a field and an algorithm."""

from __future__ import annotations

import random
from contextlib import suppress

from .buchberger import buchberger
from .compiled import is_word_field, prime_basis, prime_remainder
from .division import first_divisor, remainder
from .f4 import f4
from .f5 import f5
from .multimodular import can_lift, multimodular_basis, probable_leads
from .places import can_specialise
from .space import Divisor, Monomial, Terms, TermSpace

GENERIC = {"buchberger": buchberger, "f4": f4, "f5": f5}


def reduced_basis(
    space: TermSpace, generators: list[Terms], algorithm: str | None = None, proof: bool = False
) -> list[Terms]:
    """The reduced monic Gröbner basis, by increasing leading monomial."""
    if not space.field.is_exact():
        raise ValueError(f"Gröbner bases need an exact field, not {space.field}")
    generators = [g for g in generators if g]
    # The generic code has no bound on exponents and weights.
    with suppress(OverflowError):
        if is_word_field(space.field):
            return prime_basis(space, generators, algorithm)
        if can_lift(space.field) and not proof and not space.twist:
            basis = multimodular_basis(space, generators, algorithm, random.Random())
            if basis is not None:
                return basis
    return GENERIC[algorithm or "buchberger"](space, generators)


def leading_monomials(
    space: TermSpace, generators: list[Terms], proof: bool = False
) -> list[Monomial]:
    """Those of the reduced basis. Without ``proof``, images at random places may stand for it."""
    if can_specialise(space.field) and not is_word_field(space.field) and not proof:
        with suppress(OverflowError):
            return probable_leads(space, generators, random.Random())
    return [space.lead(g) for g in reduced_basis(space, generators, proof=proof)]


def normal_form(space: TermSpace, terms: Terms, basis: list[Terms]) -> Terms:
    """LRem(terms, basis)."""
    if is_word_field(space.field):
        with suppress(OverflowError):
            return prime_remainder(space, terms, basis)
    return remainder(space, terms, first_divisor([Divisor(space, g) for g in basis]))
