"""An ODE in Euler's derivation, which shows what it does at 0 and at infinity."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from sage.all import QQ, PolynomialRing

from ..aliases import Number, Polynomial

#: An operator in x and x d/dx: for each rational power of x, the polynomial on its right.
Layers = dict[Number, Polynomial]


def euler_layers(a: Sequence[Polynomial], sign: int) -> Layers:
    """The operator with these coefficients, in x = t^sign."""
    theta = PolynomialRing(a[-1].base_ring(), "e").gen()
    layers: Layers = defaultdict(theta.parent().zero)
    falling = theta**0
    for i, c in enumerate(a):
        for j, value in c.dict().items():
            layers[QQ(sign * (j - i))] += value * falling
        falling *= sign * theta - i
    return dict(layers)
