"""Coefficients modulo a prime, as rational functions or at a random point."""

from __future__ import annotations

import random
from dataclasses import replace
from functools import partial
from typing import Callable

from sage.all import QQ

from ..aliases import Field, Scalar
from ..lifting import random_primes
from ..modular import Problem
from ..operators import ground, indeterminates, prime_field, substitute
from ..weyl import Terms, accumulate


def problem_modulo(problem: Problem, p: int) -> Problem:
    """The image of a problem over the rationals, whose hypotheses must have been settled."""
    numbers = ground(problem.space.field)
    if numbers is not QQ:
        raise ValueError(f"prime={p} needs a module over the rationals, not over {numbers}")
    field = problem.space.field.ring().change_ring(prime_field(p)).fraction_field()
    image = problem.mapped(field, partial(_terms_modulo, field=field))
    return replace(image, hypotheses="known", premises=())


def _terms_modulo(a: Terms, field: Field) -> Terms:
    images = indeterminates(field)

    def reduced(c: Scalar) -> Scalar:
        u, v = c.numerator(), c.denominator()
        # Sage makes denominators monic, which may bring in a prime that is harmless.
        scale = u.denominator().lcm(v.denominator())
        return substitute(u * scale, images, field) / substitute(v * scale, images, field)

    try:
        return accumulate({}, ((m, reduced(c)) for m, c in a.items()))
    except ZeroDivisionError:
        raise ValueError(
            f"the prime {field.characteristic()} is too small or unlucky: it divides a "
            "denominator of the input"
        ) from None


def random_point(field: Field) -> tuple[Field, Callable[[Terms], Terms]] | None:
    """A large prime field and the evaluation at a point of it, if ``field`` is built on QQ."""
    if ground(field) is not QQ:
        return None
    rng = random.Random()
    p = next(random_primes(rng, 30))
    target = prime_field(p)
    point = {name: target(rng.randrange(p)) for name in indeterminates(field)}
    return target, lambda a: accumulate(
        {}, ((m, substitute(c, point, target)) for m, c in a.items())
    )
