"""The compiled elimination against the exact one, on systems with every kind of structure."""

import random

import pytest
from sage.all import GF, QQ, NumberField, diagonal_matrix, matrix, prod

from sage_mct.operators import FirstOrderSystem


def random_system(seed, field=QQ):
    """Sparse or dense; with a symmetry in t^q, repeated blocks, or apparent singularities."""
    rng, K = random.Random(seed), field["t"].fraction_field()
    t, size, q = K.gen(), rng.choice([1, 2, 2, 3, 3, 4, 5]), rng.choice([1, 1, 2, 3])
    s, density = t**q, rng.choice([0.3, 0.6, 1])
    poles = [s, s - 1, 2 * s + 3, s**2 + s + 1]

    def entry():
        numerator = sum(rng.randint(-9, 9) * s**e for e in range(rng.randint(1, 4)))
        return numerator / prod(rng.choices(poles, k=rng.randint(0, 2))) * (rng.random() < density)

    A = matrix(K, size, size, lambda i, j: entry() / t)
    if size < 3 and rng.random() < 0.5:
        A = A.block_sum(A).block_sum(A * rng.randint(1, 2))
    gauge = diagonal_matrix([rng.choice([K(1), t, 1 / t**2, s - 5]) for _ in range(A.nrows())])
    A = (gauge.apply_map(lambda f: f.derivative()) + gauge * A) * ~gauge
    coordinates = [entry() + (i == 0) * rng.choice([0, 1, t]) for i in range(A.nrows())]
    return FirstOrderSystem(list(map(str, range(A.nrows()))), {t: A}, coordinates)


@pytest.mark.parametrize("seed", range(40))
def test_over_the_rationals(seed):
    system = random_system(seed)
    expected = system.telescoper(algorithm="direct")
    assert system.telescoper(seed=seed) == expected
    assert system.telescoper(seed=seed, prime=2013265921) == expected.modulo(2013265921)


@pytest.mark.parametrize("p", [10007, 998244353, 2**61 - 1])
@pytest.mark.parametrize("seed", range(10))
def test_over_prime_fields(seed, p):
    system = random_system(seed, GF(p))
    assert system.telescoper(seed=seed) == system.telescoper(algorithm="direct")


@pytest.mark.parametrize("seed", range(4))
def test_systems_over_number_fields(seed):
    rng, z = random.Random(seed), QQ["z"].gen()
    ring = NumberField([z**2 + 1, z**3 - 2][seed % 2], "a")["t"]

    def entry(*_):
        return ring(
            [rng.randint(-2, 2) + rng.randint(-1, 1) * ring.base_ring().gen() for _ in "ab"]
        )

    A = matrix(ring, 4, 4, entry) / (entry() + ring.gen() ** 2)
    system = FirstOrderSystem(range(4), {ring.gen(): A}, [entry() for _ in range(4)])
    assert system.telescoper(seed=seed) == system.telescoper(algorithm="direct")
