"""Homomorphisms, substitutions, and names that suggest another algebra."""

import pytest
from sage.all import GF, QQ, SR, Hom, MatrixSpace, QuadraticField, set_random_seed

from sage_mct import WeylAlgebra

K = QQ["a"].fraction_field()["c"].fraction_field()
W, V = WeylAlgebra(K, "x,y"), WeylAlgebra(K, "u,v,w")
x, y, dx, dy = W.gens()
c = K.gen()


@pytest.mark.parametrize(
    "images",
    [["-dx", "y", "x", "dy"], ["x + y^2", "y", "dx", "dy - 2*y*dx"], [c * x, y, dx / c, dy + y],
     list(map(V, ["v", "u + w", "dv", "dw"]))],
    ids=str,
)  # fmt: skip
def test_a_map_respects_sums_and_products(images):
    set_random_seed(0)
    f = W.hom(images)
    assert f.domain() is W and [f(g) for g in W.gens()] == list(map(f.codomain(), images))
    for _ in range(3):
        a, b = W.random_element(3, 3), W.random_element(2, 3)
        assert f(a * b + c) == f(a) * f(b) + c
    assert (f * W.hom(W.gens()))(x * dx) == f(x * dx)


def test_a_representation_by_matrices():
    U, M = WeylAlgebra(GF(3), "x"), MatrixSpace(GF(3), 3)
    f = U.hom([M([0, 0, 0, 1, 0, 0, 0, 1, 0]), M([0, 1, 0, 0, 0, 2, 0, 0, 0])])
    assert f(U("x*dx")).diagonal() == [0, 1, 2]


def test_a_map_on_the_coefficients():
    field = QuadraticField(-1, "i")
    U = WeylAlgebra(field, "x")
    assert U.hom(U.gens(), base_map=field.hom([-field.gen()]))(U("i*x + dx")) == U("-i*x + dx")


def test_images_that_break_the_rules():
    for images, words in [
        ([dx, y, x, dy], r"dx\*x - x\*dx is -1, not 1"),
        ([x, y + dx, dx, dy], r"y\*x - x\*y is 1, not 0"),
        ([1, 2, 3, 4], "commutation rule"),
        ([x, dx], "expected 4 images"),
    ]:
        with pytest.raises(ValueError, match=words):
            W.hom(images)
    with pytest.raises((TypeError, ValueError)):
        Hom(W, W)([dx, y, x, dy])


def test_values_for_constants():
    w = W("(c + a)*x*dx + dy/(c - 1)")
    assert w.subs(c=2) == w.subs({c: 2}) == w.subs({SR.var("c"): "2"}) == W("(2 + a)*x*dx + dy")
    assert w.subs(c="-a") == W("-dy/(a + 1)") and w.subs(a=c, c="a") == W(
        "(c + a)*x*dx + dy/(a - 1)"
    )
    assert w.subs(x="2*x", dx="dx/2", c=0) == W("a*x*dx - dy") and w.subs() == w
    with pytest.raises(ZeroDivisionError, match="pole"):
        w.subs(c=1)
    for values, words in [({"b": 1}, "for b"), ({"c": x}, "constant"), ({"x": 0}, "commutation")]:
        with pytest.raises(ValueError, match=words):
            w.subs(values)


@pytest.mark.parametrize("names", ["x dx y dy", "x Dx y Dy", "x d_x p q"])
def test_names_in_pairs_are_refused(names):
    with pytest.raises(ValueError, match="is not the derivation"):
        WeylAlgebra(QQ, names=names.split())


@pytest.mark.parametrize("names", ["dx dy x y", "x y dy dx", "dx x"])
def test_other_odd_names_get_a_warning(names):
    with pytest.warns(UserWarning, match="is not the derivation"):
        assert WeylAlgebra(QQ, names=names.split()).variable_names() == tuple(names.split())


@pytest.mark.filterwarnings("error:in the order")
def test_other_names_stay():
    with pytest.raises(ValueError, match="is not the derivation"):
        WeylAlgebra(QQ, "x,Dx,y,Dy")
    for names in ("x dx Dx Ddx", "q p", "x y Dx Dy"):
        U = WeylAlgebra(QQ, names=names.split())
        n = U.ngens() // 2
        assert U.gen(n) * U.gen(0) == U.gen(0) * U.gen(n) + 1
