"""The limit of a first-order system, against the limit of its exact ODE."""

import random

import pytest
from sage.all import QQ, SR, QuadraticField, diagonal_matrix, matrix, vector

from sage_mct import telescoper
from sage_mct.integrands.limit import limit
from sage_mct.operators import FirstOrderSystem, make_first_order
from sage_mct.runtime import Jobs, Options


def ode_of_limit(system, seed=0):
    with Jobs(Options(seed=seed)) as jobs:
        found = limit(system._flat_, jobs)
    return found and make_first_order(found).telescoper(algorithm="direct")


def hidden_system(rng, ground, size):
    """A system that splits at s = 0, in a basis that gives it poles there."""
    field = ground["s,t"].fraction_field()
    s, t = field.gens()

    def small():
        return rng.randint(-2, 2) * ground.gen() + rng.randint(-1, 1) * t

    def entry(i, j):
        return small() * s ** (rng.randint(0, 2) * (i != j)) * (i < size - 1 or j == i)

    A = matrix(field, size, size, entry) / (t + s + 1)
    T = matrix(field, size, size, lambda i, j: small() if j == i + 1 else int(i == j))
    T *= diagonal_matrix([s ** rng.randint(0, 2) for _ in range(size)])
    A = (T.derivative(t) + T * A) * ~T
    v = vector(field, [1, *(small() * s ** rng.randint(0, 2) for _ in range(size - 1))])
    return FirstOrderSystem(range(size), {t: A}, v / (s * t + s**2))


@pytest.mark.parametrize("seed", range(16))
def test_random_systems(seed):
    rng = random.Random(seed)
    system = hidden_system(rng, QQ if seed % 4 else QuadraticField(2), 2 + seed % 3)
    assert ode_of_limit(system, seed) == system.telescoper(algorithm="direct").subs(s=0).normalize()


def test_the_integral_spans_only_a_part():
    s, t = QQ["s,t"].gens()
    A = matrix([[0, s, 0], [t, 0, 0], [1, 1, t]])
    system = FirstOrderSystem(range(3), {t: A}, [1, 0, 0])
    assert str(ode_of_limit(system)) == "Dt^2"


def test_a_system_without_a_limit():
    s, t = QQ["s,t"].gens()
    assert ode_of_limit(FirstOrderSystem([0], {t: matrix([[1 / s]])}, [1])) is None


@pytest.mark.parametrize(
    "text",
    [
        "heaviside(x)*heaviside(1 - x)*log(x)*(exp(t*x) - 1)/x",
        "heaviside(x)*heaviside(y)/((1 + x + y)*(x + y + x*y) - t*x*y)",
        "heaviside(x)*log(x)*(exp(I*x) - exp(-t*x))/x",
    ],
)
def test_a_proof_takes_the_exact_way_to_the_same_ode(text):
    f = SR(text)
    over = [v for v in f.variables() if str(v) != "t"]
    assert telescoper(f, "t", over, seed=1) == telescoper(f, "t", over, seed=1, proof=True)
