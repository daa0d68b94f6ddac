"""The graph of a function on a real interval."""

from __future__ import annotations

import math

from sage.all import QQ, RR, Graphics, Rational, latex, line

from ..aliases import Ball
from .cubature import log2
from .evidence import error
from .germs import Germ


def default_range(germ: Germ) -> tuple[Rational, Rational]:
    """Up to the nearest point on each side where the function may be singular, or a few units."""
    reach = 10 * max(1, abs(germ.at))
    left, right = (QQ(RR(min(abs(end - germ.at), reach)).n(40)) for end in germ.interval())
    return germ.at - min(left, 4 * (right or left)), germ.at + min(right, 4 * (left or right))


def graph(germ: Germ, a: Rational, b: Rational, count: int, options: dict[str, object]) -> Graphics:
    """The points crowd towards the ends, which may be singular and are left out."""
    shares = ((1 - math.cos(math.pi * (k + 0.5) / count)) / 2 for k in range(count))
    unit = 4 * count**2
    grid = sorted(
        {a + (b - a) * QQ((max(1, min(round(s * unit), unit - 1)), unit)) for s in shares}
    )
    for bits in (48 << k for k in range(8)):
        values = _values(germ, grid, bits)
        if (
            max(map(error, values.values())) <= max(map(log2, values.values())) - 16
            or bits > 48
            and all(c.contains_zero() and error(c) < -48 for c in values.values())
        ):
            break
    parts = [
        [(p, part(c).mid()) for p, c in sorted(values.items())]
        for part in (lambda c: c.real(), lambda c: c.imag())
    ]
    style = {
        "axes_labels": [f"${latex(germ.ode.variables()[0])}$", ""],
        "thickness": 1.5,
        **options,
    }
    if all(c.imag().contains_zero() for c in values.values()):
        return line(parts[0], **style)
    real = line(parts[0], **{"legend_label": "real part", **style})
    return real + line(parts[1], **{**style, "legend_label": "imaginary part", "linestyle": "--"})


def _values(germ: Germ, grid: list[Rational], bits: int) -> dict[Rational, Ball]:
    """From the initial point outwards, with each step from the last point."""
    values = {}
    for side in ([p for p in grid if p >= germ.at], [p for p in grid[::-1] if p < germ.at]):
        for point in side[:: max(1, len(side) // 4)] + side[-1:]:
            solution = germ.approach(point, bits, set())
        for point in side:
            if solution.equation.singular(point) is None:
                solution = solution.at(point)
                values[point] = solution.limit()
    return values
