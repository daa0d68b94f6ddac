"""Coefficients modulo a prime, as rational functions or at a random point."""

from __future__ import annotations

import random
from itertools import count
from typing import Any, Callable

from sage.all import GF, QQ

from ..groebner.space import accumulate
from ..kernels.primes import is_prime
from ..weyl.product import Terms
from ..weyl.towers import ground, indeterminates, substitute


def _prime_field(p: int) -> Any:
    # Given a bare order, GF factors it with PARI, which only the main thread may call.
    return GF((p, 1))


def field_modulo(field: Any, p: int) -> Any:
    """The flat field of fractions ``field``, with GF(p) in place of the rationals."""
    if ground(field) is not QQ:
        raise ValueError(f"prime={p} needs a module over the rationals, not over {ground(field)}")
    return field.ring().change_ring(_prime_field(p)).fraction_field()


def terms_modulo(a: Terms, field: Any) -> Terms:
    """``a`` over the :func:`field_modulo` of its own field."""
    images = indeterminates(field)

    def reduced(c: Any) -> Any:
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


def random_point(field: Any) -> tuple[Any, Callable[[Terms], Terms]] | None:
    """A large prime field and the evaluation at a point of it, if ``field`` is built on QQ."""
    if ground(field) is not QQ:
        return None
    rng = random.Random()
    p = next(filter(is_prime, count(rng.randrange(2**29, 2**30))))
    target = _prime_field(p)
    point = {name: target(rng.randrange(p)) for name in indeterminates(field)}
    return target, lambda a: accumulate(
        {}, ((m, substitute(c, point, target)) for m, c in a.items())
    )
