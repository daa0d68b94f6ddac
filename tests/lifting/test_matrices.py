import random
from itertools import islice
from math import gcd, prod

import numpy as np
import pytest

from sage_mct.kernels import VECTOR_BITS
from sage_mct.lifting import descending_primes, lift, random_primes
from sage_mct.lifting.vectors import denominator_of
from sage_mct.runtime import Image, Jobs, Options

PRIMES = list(islice(descending_primes(), 100))


def lifted(rows, spoil=lambda i, image: image, refusals=0, eager=False):
    """The primitive lift from images with random scales, and the number of primes it took."""
    rng, exact, used, asked = random.Random(0), np.array(rows, dtype=object), [], []

    def images():
        for i, p in enumerate(PRIMES):
            used.append(p)
            residues = (exact * rng.randrange(1, p) % p).astype(np.uint64)
            yield p, spoil(i, Image((1,), residues))

    def confirm(tag, reduced):
        if tag != (1,):
            return False
        p = next(random_primes(rng))
        ours = reduced(p).astype(object)
        asked.append(p)
        return (
            len(asked) > refusals and not ((ours * rows[-1][-1] - exact * ours[-1, -1]) % p).any()
        )

    with Jobs(Options(threads=2)) as jobs:
        values = [v for block in lift(images(), confirm, jobs, eager)[1] for v in block.unpack()]
    content = gcd(*values) * (1 if values[-1] > 0 else -1)
    return (np.array(values, dtype=object) // content).reshape(exact.shape).tolist(), len(used)


def random_rows(rng, bits, shape=(4, 30)):
    rows = [
        [rng.getrandbits(bits(j)) * rng.choice([1, -1]) for j in range(shape[1])]
        for _ in range(shape[0])
    ]
    rows[0][0], rows[-1][-1] = 1, abs(rows[-1][-1]) + 1
    return rows


@pytest.mark.parametrize("seed", range(20))
def test_random_matrices(seed):
    rng = random.Random(seed)
    top, shape = rng.choice([1, 40, 300, 1700]), (rng.randint(2, 5), rng.randint(1, 40))
    rows = random_rows(rng, lambda j: rng.randint(1, top), shape)
    assert lifted(rows)[0] == rows == lifted(rows, eager=True)[0]


def test_an_eager_lift_spares_a_prime():
    rows = random_rows(random.Random(0), lambda j: 65)
    rows[-1] = [0] * 29 + [1]
    assert lifted(rows, eager=True) == (rows, 2) and lifted(rows) == (rows, 3)


@pytest.mark.parametrize("end", [0, 29])
def test_a_short_end_halves_the_primes(end):
    rows = random_rows(random.Random(1), lambda j: 200 + 100 * abs(j - end))
    result, primes = lifted(rows)
    assert result == rows and primes * VECTOR_BITS < 1.1 * 3100


def test_primes_that_divide_the_entries_at_the_ends():
    rows = random_rows(random.Random(2), lambda j: 100)
    rows[-1][0] *= prod(PRIMES[:3])
    rows[-1][-1] *= prod(PRIMES[2:6])
    assert lifted(rows)[0] == rows


def test_an_entry_that_looks_short_at_the_first_primes():
    rows = random_rows(random.Random(3), lambda j: 10)
    rows[1][7] += prod(PRIMES[:9])
    result, primes = lifted(rows)
    assert result == rows and primes < 20


@pytest.mark.parametrize("unlucky", [{0}, {0, 1, 2}, {3}, {1, 4, 5}])
def test_images_with_a_smaller_tag_are_dropped(unlucky):
    rows = random_rows(random.Random(4), lambda j: 200)

    def spoil(i, image):
        return Image((0,), np.array([[1, 2]], dtype=np.uint64)) if i in unlucky else image

    assert lifted(rows, spoil)[0] == rows


def test_nothing_is_returned_without_confirmation():
    rows = random_rows(random.Random(5), lambda j: 50)
    assert lifted(rows, refusals=3)[1] == lifted(rows)[1] + 3
    with pytest.raises(ArithmeticError, match="ran out"):
        lifted([[1, 2]], refusals=len(PRIMES))


@pytest.mark.parametrize("seed", range(30))
def test_denominators_of_any_length(seed):
    rng = random.Random(seed)
    a, b = (rng.getrandbits(rng.choice([1, 30, 62, 200, 3000])) + 1 for _ in range(2))
    modulus = prod(islice(descending_primes(), (a * b).bit_length() // 46 + 3))
    value = rng.choice([-1, 1]) * a * pow(b, -1, modulus)
    assert denominator_of(value, modulus) == b // gcd(a, b)


def test_unbalanced_fractions():
    modulus = prod(PRIMES[:10])
    for numerator, denominator in [(3**250, 7), (-5, 11**110), (2**200 + 1, 3**125)]:
        assert denominator_of(numerator * pow(denominator, -1, modulus), modulus) == denominator
    assert denominator_of(random.Random(0).randrange(modulus), modulus) is None
