"""Modules for the tests, and series that their integrals must satisfy."""

import random

from sage.all import QQ, TermOrder, factorial, prod

from sage_mct import DModule, WeylAlgebra

Qt = QQ["t"].fraction_field()
BLOCKS = TermOrder("degrevlex", 3) + TermOrder("degrevlex", 3)


def airy(ground=QQ, order=BLOCKS):
    """The running example of the paper."""
    W = WeylAlgebra(ground["t"].fraction_field(), "x,y,z", order)
    relations = ["dx - x^2 + t + 2*z", "dy - y^2 + t + z", "dz + 2*x + y"]
    return DModule(W, relations, derivation={"t": "(dz - y)/2"})


def exponential(W, q, parameters="t"):
    """The module of exp(q), for a polynomial q."""
    q = W(q)
    derivations = W.gens()[W.ngens() // 2 :]
    relations = [d - (d * q - q * d) for d in derivations]
    gens = {t: W(t).lc() for t in parameters}
    derivation = {t: q.map_coefficients(lambda c, g=g: c.derivative(g)) for t, g in gens.items()}
    return DModule(W, relations, derivation=derivation)


def random_polynomial(rng, R, degree, terms):
    picks = (rng.choices(R.gens(), k=rng.randint(1, degree)) for _ in range(terms))
    return sum(rng.choice([-2, -1, 1, 2, 3]) * prod(pick) for pick in picks)


def perturbed_gaussian(seed):
    """exp(-|x|^2/2 + t*g) for a random g, and the first terms of its integral over R^n."""
    rng = random.Random(seed)
    names = rng.choice([["x"], ["x", "y"], ["x", "y"]])
    R = QQ[",".join(names)]
    g = random_polynomial(rng, R, 5 - len(names), 3)
    W = WeylAlgebra(Qt, names)
    M = exponential(W, Qt.gen() * W(g) - sum(W(x) ** 2 for x in names) / 2)

    def mean(f):
        moments = W(f).dict().items()
        return sum(QQ(c) * prod(prod(range(1, k, 2)) * (1 - k % 2) for k in e) for e, c in moments)

    return M, QQ[["t"]]([mean(g**k) / factorial(k) for k in range(25)], 25)


def random_module(seed):
    """A random module of one of four kinds: its relations have derivations in leading place."""
    rng = random.Random(seed)
    t = Qt.gen()
    W = WeylAlgebra(Qt, "x")
    x, dx = W.gens()

    def polynomial(degree):
        return x**degree + sum(rng.randint(-3, 3) * x**k for k in range(degree))

    exponent = QQ(rng.randint(-5, 5)) / rng.randint(1, 3)
    if seed % 4 == 0:  # F^exponent * exp(t*q)
        F, q = polynomial(2), polynomial(rng.randint(1, 2))
        return DModule(W, [F * dx - exponent * dx(F) - t * F * dx(q)], derivation={t: q})
    if seed % 4 == 1:  # the Fourier transform of a random operator, times exp(t*x)
        P = polynomial(1) * (dx - t) ** 2 + polynomial(2) * (dx - t) + polynomial(1)
        return DModule(W, [P], derivation={t: x})
    if seed % 4 == 2:  # a random connection of rank 2, times exp(t*x)
        rows = [[dx - t + polynomial(1), polynomial(0)], [polynomial(1), dx - t + polynomial(2)]]
        return DModule(W, rows, 2, derivation={t: [[x, 0], [0, x]]})
    W = WeylAlgebra(Qt, "x,y")  # 1/F, as the integral of exp(y*F)
    x, y = W.gens()[:2]
    return exponential(W, y * (polynomial(rng.randint(2, 3)) + t * polynomial(1)))


def annihilates(L, series):
    """Whether the ODE takes the series to zero, by plain differentiation."""
    total = 0
    for c in L.list():
        total += series.parent()(c.list()) * series
        series = series.derivative()
    assert total.prec() > 10
    return total == 0
