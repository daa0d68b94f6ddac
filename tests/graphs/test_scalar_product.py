import random
from functools import cache

import pytest
from dmodules.samples import annihilates, random_polynomial
from sage.all import GF, QQ, RR, SR, QuadraticField, factorial, prod

from sage_mct import scalar_product_ode


def scalar_product_series(f, g, count):
    """From the definition: the monomials in the p_i are orthogonal, of norm prod i^e e!."""
    ring = f.parent()

    @cache
    def exponential_coefficient(e):
        if not any(e):
            return 1
        i = next(i for i, a in enumerate(e) if a)
        rests = ((m[i] * c, tuple(a - b for a, b in zip(e, m))) for m, c in f.dict().items())
        terms = (c * exponential_coefficient(r) for c, r in rests if c and min(r) >= 0)
        return sum(terms, ring.base_ring().zero()) / e[i]

    def norm(e):
        return prod(i**a * factorial(a) for i, a in enumerate(e, 1))

    def paired(h):
        return sum(c * exponential_coefficient(tuple(e)) * norm(e) for e, c in h.dict().items())

    return ring.base_ring()[["t"]]([paired(g**n) / factorial(n) for n in range(count)], count)


@pytest.mark.parametrize("seed", range(16))
def test_random_pairs_against_the_definition(seed):
    rng, R = random.Random(seed), QQ["p1,p2"]
    f, g = (R(random_polynomial(rng, R, degree, 3)) for degree in rng.sample([2, 3], 2))
    ode = scalar_product_ode(f, g)
    assert annihilates(ode, scalar_product_series(f, g, ode.order() + 14))


def test_algebraic_numbers():
    K = QuadraticField(2, "r")
    p1, p2 = K["p1,p2"].gens()
    f, g = K.gen() * p1**2 - p2**2 / 4, p1**2 / 2 + (1 + K.gen()) * p2 + p1
    assert annihilates(scalar_product_ode(f, g), scalar_product_series(f, g, 20))


def test_constants_specialise():
    def ode(a, b, p1, p2):
        return scalar_product_ode(a * p1**2 + b * p2**2 - p2, p1**2 + a * p2).list()

    R = QQ["a,b"]
    general, special = ode(*R.gens(), *R["p1,p2"].gens()), ode(3, 5, *QQ["p1,p2"].gens())
    t = special[0].parent().gen()
    values = [QQ["a,b,t"](str(c))(3, 5, t) for c in general]
    assert [v * special[-1] for v in values] == [s * values[-1] for s in special]


@pytest.mark.parametrize("p", [101, 2**31 - 1])
def test_finite_fields(p):
    def ode(field):
        p1, p2, p3 = field["p1,p2,p3"].gens()
        return scalar_product_ode(p1**2 / 2 - p2 / 2 + p3**2 / 6, p3 / 3 + p1 * p2 / 2 + p1**3 / 6)

    assert ode(GF(p)) == ode(QQ).modulo(p)


def test_degenerate_pairs():
    p1, p2 = QQ["p1,p2"].gens()
    assert scalar_product_ode(p1, 0).list() == [0, 1]
    assert scalar_product_ode(0, p1 + 3).list() == [-3, 1]
    assert scalar_product_ode(p1**2, p2).list() == [0, 1]


def test_bad_pairs():
    with pytest.raises(TypeError, match="polynomials in one ring"):
        scalar_product_ode(SR.var("p1"), 1)
    with pytest.raises(TypeError, match="polynomials in one ring"):
        scalar_product_ode(QQ["a,b"].gen(), QQ["c,d"].gen())
    with pytest.raises(ValueError, match="exact field"):
        scalar_product_ode(*RR["p1,p2"].gens())
    with pytest.raises(ValueError, match="must not involve t"):
        scalar_product_ode(*QQ["p1,t"].gens())
