"""Seeded random submodules whose Gröbner bases are neither trivial nor out of reach."""

import random

from sage.all import QQ, TermOrder, matrix, prod

from sage_mct import WeylAlgebra

ORDERS = [
    "degrevlex",
    "lex",
    "deglex",
    TermOrder("degrevlex", 2) + TermOrder("degrevlex", 2),
    TermOrder("wdegrevlex", (1, 2, 3, 1)),
    TermOrder(matrix([[0, 0, 1, 1], [1, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0]])),
]


def scalar(K, rng):
    c = K(rng.randint(1, 9) * rng.choice([-1, 1])) + rng.choice([0, 0, 1]) * rng.choice(K.gens())
    return c or K(1)


def operator(W, rng, degree=2, terms=3, among=None):
    among = among or W.gens()
    total = W(0)
    for _ in range(terms):
        term = W(scalar(W.base_ring(), rng))
        for _ in range(rng.randint(0, degree)):
            term *= rng.choice(among)
        total += term
    return total


def relations(W, rng):
    """Two equations for f^s exp(g), which have a solution and so never give the unit ideal."""
    x, y, dx, dy = W.gens()
    f = operator(W, rng, 1, 2, [x, y]) + rng.choice([x * y, x * x + y, x])
    g, s = operator(W, rng, 2, 2, [x, y]), scalar(W.base_ring(), rng)
    return [f * d - s * (d * f - f * d) - f * (d * g - g * d) for d in (dx, dy)]


def submodule(K, seed):
    """An ideal for even seeds, and else a submodule of W^2, in turn for each order."""
    rng = random.Random(seed)
    W = WeylAlgebra(K, "x,y", order=ORDERS[seed // 2 % len(ORDERS)])
    a, b = relations(W, rng)
    if seed % 2 == 0:
        return W.ideal([a, operator(W, rng, 1, 2) * b if seed % 4 else b])
    F = W.free_module(2, "top" if seed % 4 == 1 else "pot")
    c, v = rng.choice(W.gens()), rng.choice(W.gens())
    # A direct sum, in a basis that mixes its two parts.
    return F.submodule(
        [[a, a * c], [b, b * c], [0, v], [0, W.gen((W.gens().index(v) + 1) % 4) ** 2]]
    )


def singular_polynomial(seed):
    """A few terms of degrees 2 to 5, in two variables or in three: singular at the origin."""
    rng = random.Random(seed)
    R = QQ["x,y,z" if seed % 3 == 0 else "x,y"]
    top = 3 if R.ngens() == 3 else 5
    picks = [rng.choices(R.gens(), k=rng.randint(2, top)) for _ in range(3)]
    return sum(c * prod(pick) for c, pick in zip([1, 2, -7], picks))


def holonomic_ideal(seed, names="x,y"):
    """The equations of x^a y^b exp(g), after a random linear change of the variables."""
    rng = random.Random(seed)
    W = WeylAlgebra(QQ, names)
    x, y, dx, dy = map(W, ["x", "y", "dx", "dy"])
    g = operator(W, rng, 2, 2, [x, y])
    slopes = [d * g - g * d for d in (dx, dy)]
    c = rng.randint(-2, 2)
    u, v, du, dv = x + c * y, y, dx - slopes[0], dy - slopes[1] - c * (dx - slopes[0])
    exponents = [QQ(rng.randint(-4, 4)) / rng.choice([1, 1, 2, 3]) for _ in range(2)]
    return W.ideal([u * du - exponents[0], v * dv - exponents[1] if seed % 3 else dv])
