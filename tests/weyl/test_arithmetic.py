"""Products against Sage's own Weyl algebra and against the action on functions."""

import pytest
from sage.all import (
    GF,
    QQ,
    SR,
    DifferentialWeylAlgebra,
    LaurentPolynomialRing,
    PowerSeriesRing,
    matrix,
    prod,
    set_random_seed,
)

from sage_mct import WeylAlgebra
from sage_mct.weyl.product import multiply_monomials

Qt = QQ["t"].fraction_field()


@pytest.mark.parametrize("field", [QQ, GF(2), GF(3), Qt], ids=str)
def test_products_agree_with_sage(field):
    set_random_seed(2)
    W, D = WeylAlgebra(field, "x,y"), DifferentialWeylAlgebra(field["x,y"])

    def theirs(a):
        return sum(D(c) * prod(g**k for g, k in zip(D.gens(), e)) for e, c in a.dict().items())

    for _ in range(10):
        a, b = W.random_element(6, 6), W.random_element(6, 6)
        assert a * b == W(theirs(a) * theirs(b))
        a, b = (
            (c.map_coefficients(lambda c: c.numerator()) for c in (a, b)) if field is Qt else (b, a)
        )
        assert a * b == W(theirs(a) * theirs(b))


def test_monomial_products():
    assert multiply_monomials((0, 2), (2, 0)) == [((2, 2), 1), ((1, 1), 4), ((0, 0), 2)]
    assert multiply_monomials((1, 0), (2, 3)) == [((3, 3), 1)]


def test_powers_and_division():
    x, dx = WeylAlgebra(GF(5), "x").gens()
    assert dx**20 * x**10 == x**10 * dx**20
    assert (x * dx) ** 5 == x**5 * dx**5 + x * dx
    assert x / 2 == 3 * x == x / (dx * x - x * dx + 1) and (0 * x) ** 0 == 1
    assert 1 / (2 + 0 * x) == (2 + 0 * x) ** -1 == 3
    with pytest.raises(ZeroDivisionError):
        x / 5
    with pytest.raises(ValueError, match="constants"):
        dx / x
    with pytest.raises(TypeError, match="integer"):
        x ** (QQ(1) / 2)


def test_the_action_is_one():
    set_random_seed(3)
    W = WeylAlgebra(Qt, "x,y")
    x, y = QQ["x,y"].gens()
    u, v, t = QQ["x,z,t"].gens()
    sx, sy, st = SR.var("x,y,t")
    for f in [
        x**3 * y**2,
        1 / (x - y),
        u**3 * v / t,
        LaurentPolynomialRing(QQ, "y").gen() ** -2,
        5,
    ]:
        a, b = W("t*dx*y + dy^2 - x"), W("x*dx/t + dy*y^2")
        assert (a * b)(f) == a(b(f)) != 0
    f = (sx * sy * st).sin()
    assert ((a * b)(f) - a(b(f))).expand().is_trivial_zero()
    assert W("dx")(W("x^2*y")) == W("2*x*y")
    s = PowerSeriesRing(QQ, "x", default_prec=8).gen()
    assert WeylAlgebra(QQ, "x")("dx - 1")(s.exp()) == 0
    assert WeylAlgebra(QQ, "x")("x*dx")(QQ["x"].gen() ** 3).parent() is QQ["x"]
    with pytest.raises(TypeError):
        a("x")


def test_vectors():
    W = WeylAlgebra(Qt, "x")
    x, dx = W.gens()
    F, P = W**2, W.free_module(2, "pot")
    v = F([x**2, dx])
    assert dx * v == F([x**2 * dx + 2 * x, dx**2]) and v * x == F([x**3, x * dx + 1])
    assert (dx * x) * v == dx * (x * v) and 2 * v == v + v == v * 2 == Qt(4) * v / 2
    assert v * matrix(W, [[0, dx], [x, 0]]) == F([dx * x, x**2 * dx])
    assert (v.lm(), P(v).lm(), F([x, x]).lm()) == (F([x**2, 0]), P([0, dx]), F([0, x]))
    assert v == P(v) and v - v == 0 and v.degree() == 2 and list(v) == [x**2, dx]
    assert F._from_terms_(v._terms_()) == v
    for bad in ([x], x, [x, x, x]):
        with pytest.raises((TypeError, ValueError)):
            F(bad)
    for rank in (0, -1, 1.5):
        with pytest.raises((TypeError, ValueError), match="rank"):
            W.free_module(rank)
