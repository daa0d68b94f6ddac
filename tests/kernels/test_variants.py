"""Every kernel variant that this processor has, against the portable one and plain integers."""

import random

import numpy as np
import pytest
from dmodules.samples import random_module
from sage.all import GF, matrix

from sage_mct import RegularGraphs
from sage_mct.kernels import Integers, Remainders, engine, is_prime
from sage_mct.lifting import descending_primes, random_primes

LARGEST = next(descending_primes())
# Without roots of unity, with few, with all that the transforms want, and past the vector range.
PRIMES = [1019, 2**31 - 1, 998244353, LARGEST, 2**46 - 21, 2**61 - 1, 2**62 - 57]


@pytest.fixture(params=engine.variants(), autouse=True)
def variant(request):
    with engine.using(request.param):
        yield request.param


def residues(rng, p, rows, columns):
    """Random residues, half of them the extremes that strain a floating-point sum."""
    picks = [0, 1, p // 2, p // 2 + 1, p - 1]
    values = [rng.choice([rng.choice(picks), rng.randrange(p)]) for _ in range(rows * columns)]
    return np.array(values, dtype=object).reshape(rows, columns)


def evaluated(rows, nodes, p):
    powers = np.array([[pow(z, e, p) for e in range(rows.shape[1])] for z in nodes], dtype=object)
    return powers @ rows.astype(object).T % p


@pytest.mark.parametrize("p", PRIMES)
def test_products(p):
    rng = random.Random(p)
    for m, k, n in [(1, 1, 1), (3, 0, 2), (7, 9, 17), (35, 113, 8), (2, 700, 3)]:
        a, b = residues(rng, p, m, k), residues(rng, p, k, n)
        assert engine.multiply(p, a, b).tolist() == (a @ b % p).tolist()


@pytest.mark.parametrize("p", PRIMES)
def test_long_sums_of_the_largest_products(p):
    for length in (111, 112, 113, 225, 5000):
        for a, b in [(p // 2, p // 2), (p // 2, p // 2 + 1), (p - 1, p - 1)]:
            product = engine.multiply(p, [[a] * length] * 5, [[b] * 9] * length)
            assert (product == a * b * length % p).all()


@pytest.mark.parametrize("p", PRIMES)
def test_echelon_forms(p):
    rng = random.Random(p)
    for m, rank, n in [(1, 1, 1), (6, 3, 9), (20, 11, 17), (9, 9, 30)]:
        a = residues(rng, p, m, rank) @ residues(rng, p, rank, n) % p
        expected = [list(row) for row in matrix(GF(p), a.tolist()).rref() if row]
        assert engine.echelon_form(p, a).tolist() == expected


@pytest.mark.parametrize("p", PRIMES)
def test_interpolation(p):
    rng = random.Random(p)
    for count, length in [(1, 1), (3, 8), (11, 97), (70, 13)]:
        rows, nodes = residues(rng, p, count, length), rng.sample(range(p), length + 2)
        rows[0, -1] = 1
        assert engine.interpolate(p, nodes, evaluated(rows, nodes, p)).tolist() == rows.tolist()


@pytest.mark.parametrize("p", PRIMES[1:])
@pytest.mark.parametrize("degrees", [(0, 0), (5, 0), (0, 7), (30, 4), (21, 60)])
def test_rational_interpolation(p, degrees):
    rng, (top, bottom) = random.Random(p), degrees
    rows = np.zeros((4, max(degrees) + 1), dtype=object)
    rows[:3, : top + 1] = [[rng.randrange(1, p) for _ in range(top + 1)] for _ in range(3)]
    rows[3, : bottom + 1] = [*(rng.randrange(1, p) for _ in range(bottom)), 1]
    nodes = rng.sample(range(p), top + bottom + 5)
    values = [[a * pow(v[3], -1, p) % p for a in v[:3]] for v in evaluated(rows, nodes, p)]
    assert engine.interpolate(p, nodes, values, 4, 1).tolist() == rows.tolist()
    assert engine.interpolate(p, nodes[1:], values[1:], 4, 1).size == 0


@pytest.mark.parametrize("p", [998244353, LARGEST, 2**61 - 1])
@pytest.mark.parametrize("degrees", [(700, 650), (40, 900), (900, 3)])
def test_long_rational_interpolation(p, degrees):
    rng, (top, bottom) = random.Random(p), degrees
    rows = np.zeros((3, max(degrees) + 1), dtype=np.uint64)
    rows[:2, : top + 1] = [[rng.randrange(1, p) for _ in range(top + 1)] for _ in range(2)]
    rows[2, : bottom + 1] = [*(rng.randrange(1, p) for _ in range(bottom)), 1]
    nodes = rng.sample(range(p), top + bottom + 5)
    powers = engine.monomial_values(p, [[z] for z in nodes], [[e] for e in range(rows.shape[1])])
    values = engine.multiply(p, powers, rows.T).tolist()
    values = [[a * pow(v[2], -1, p) % p for a in v[:2]] for v in values]
    assert np.array_equal(engine.interpolate(p, nodes, values, 4, 1), rows)


@pytest.mark.parametrize("p", [998244353, LARGEST, 2**61 - 1])
@pytest.mark.parametrize("size", [1, 2, 3, 5, 9, 14, 23])
def test_the_check_at_points_sees_each_entry(p, size):
    rng = random.Random(size)
    numerator = residues(rng, p, 3, size * size).astype(np.uint64).reshape(3, size, size)
    element = np.array([[rng.randrange(1, p) for _ in range(size)]], dtype=np.uint64)
    system = engine.EulerSystem(p, 2, numerator, [[0, 1], [5, 1]], [1, 2], element, [0, 1])
    relation = system.eliminate(0, 0, (), 0, 2)
    assert system.annihilates(relation, 1, 1)
    for _ in range(10):
        wrong, place = relation.copy(), tuple(map(rng.randrange, relation.shape))
        wrong[place] = (int(wrong[place]) + 1) % p
        assert not system.annihilates(wrong, 1, 1)


@pytest.mark.parametrize("count", [1, 2, 9, 111, 112, 250])
def test_chinese_remainders(count):
    rng = random.Random(count)
    primes = [p for p, _ in zip(descending_primes(), range(count))]
    scales = [rng.randrange(1, p) for p in primes]
    remainders = Remainders(primes, scales)
    bound = remainders.modulus >> 8
    values = [0, 1, -1, bound, -bound, *(rng.randrange(-bound, bound) for _ in range(70))]
    images = [
        np.array([v * pow(s, -1, p) % p for v in values], dtype=np.uint64)
        for p, s in zip(primes, scales)
    ]
    assert remainders(images).unpack() == values


@pytest.mark.parametrize("prime", [None, 1000003, 2**31 - 1, 2**61 - 1])
@pytest.mark.parametrize("arguments", [(5,), (6, 1, True), ([1, 2, 4], 2)])
def test_both_stages_on_graphs(variant, arguments, prime):
    ode = RegularGraphs(*arguments).ode(prime=prime)
    with engine.using("portable" if variant != "portable" else None):
        assert ode == RegularGraphs(*arguments).ode(prime=prime)


def test_both_stages_with_long_transforms(variant):
    ode = RegularGraphs(7).ode(prime=LARGEST)
    assert (ode.order(), ode.degree()) == (20, 1683)
    with engine.using("portable" if variant != "portable" else None):
        assert ode == RegularGraphs(7).ode(prime=LARGEST)


@pytest.mark.parametrize("seed", range(4))
def test_proofs_on_random_modules(seed):
    M = random_module(seed)
    assert M.telescoper(algorithm="modular", proof=True) == M.telescoper(algorithm="direct")


def test_big_integers():
    rng = random.Random(0)
    values = [0, -1, 2**63, -(2**63), 2**64, *(rng.randrange(-(9**99), 9**99) for _ in range(20))]
    packed = Integers.pack(values)
    assert packed.unpack() == values
    for p in PRIMES:
        assert (packed % p).tolist() == [v % p for v in values]
    assert Integers.pack([5, -8, 7]).first_longer_than(3) is None
    assert Integers.pack([5, -9, 7]).first_longer_than(3) == -9


@pytest.mark.parametrize("value", [0, -1, 2**63 - 1, 2**63, -(2**63), 1 - 2**63, -(2**127), 3**99])
def test_integers_in_more_and_fewer_words(value):
    packed = Integers.pack([value, -5])
    assert packed.widened(5).unpack() == [value, -5]
    assert np.array_equal(packed.widened(5).shortened().words, packed.words)


def test_primes():
    from sage.all import is_prime as proved_prime

    # 3215031751 and 3825123056546413051 are strong pseudoprimes to the first few bases.
    for n in [*range(300), *PRIMES, 3215031751, 3825123056546413051]:
        assert is_prime(n) == proved_prime(n)
    assert proved_prime(next(random_primes(random.Random(0))))


def test_misuse_is_refused():
    with pytest.raises(ValueError, match="sizes"):
        engine.multiply(7, [[1, 2]], [[1, 2]])
    with pytest.raises(ValueError, match="distinct"):
        engine.interpolate(7, [1, 1], [[1], [2]])
    with pytest.raises(ValueError, match="between"):
        engine.multiply(2**62, [[1]], [[1]])
    with engine.using("sse"), pytest.raises(ValueError, match="no kernel variant"):
        engine.multiply(7, [[1]], [[1]])


@pytest.mark.parametrize("length", [100, 2000])
def test_transforms_of_the_largest_residues(length):
    """The equation of t y' = N y is known, and sums of the coefficients of N must not overflow."""
    p, rng = LARGEST, random.Random(0)
    values = [p // 2 - rng.randrange(2**40) for _ in range(length)]
    numerator = np.array(values, dtype=np.uint64).reshape(-1, 1, 1)
    system = engine.EulerSystem(p, 1, numerator, [], [], np.ones((1, 1), dtype=np.uint64), [])
    expected = [[p - v for v in values], [1] + [0] * (length - 1)]
    assert system.eliminate(0, 0, (), 0, 2).tolist() == expected


@pytest.mark.parametrize("p", PRIMES)
def test_series(p):
    """With u' = u and t^2 v' = v - u, the leading block is singular."""
    blocks = [[0, 0], [p - 1, 1], [0, 0], [0, 0], [1, 0], [0, 0]]
    y = engine.series(p, blocks, [0, 1, 0], [[1, 1]], 30).tolist()
    for n in range(1, 30):
        assert (n * y[n][0] - y[n - 1][0]) % p == 0
        assert ((n - 1) * y[n - 1][1] - y[n][1] + y[n][0]) % p == 0
    # One equation leaves the coefficient of t^3 free; the other contradicts the given term.
    assert engine.series(p, [[3]], [1], [[0]], 9).size == 0
    assert engine.series(p, [[1], [1]], [1, 0], [[1]], 9).size == 0
