from itertools import product

import pytest
from sage.all import GF, QQ, PolynomialRing, QQbar, QuadraticField, lcm, matrix, prod

from sage_mct import WeylAlgebra
from sage_mct.groebner import closure
from sage_mct.groebner.roots import evident_integer_roots, integer_roots

W = WeylAlgebra(QQ, "x")
V = WeylAlgebra(QQ, "x,y")


@pytest.mark.parametrize(
    "given, added",
    [
        ("x*dx - 40", ["dx^41"]),
        ("x*dx + 5", []),
        ("x^2*dx^2 - 2*x*dx + 1", []),
        ("x^2*dx^2 - 2*x*dx + 2", ["dx^3"]),
        ("x^3*dx + 2", []),
        ("dx^2 - x", []),
        ("(x^2 + 1)^2*(dx - x)", ["dx - x"]),
        ("(x^2 - 2)*dx - 2*x", ["x*dx^2 - dx", "dx^3"]),
        ("x^2 + 1", ["1"]),
    ],
)
def test_one_variable(given, added):
    assert W.ideal([given]).weyl_closure() == W.ideal([given, *added])


def annihilators(algebra, logarithmic, degree):
    """By linear algebra: all operators up to a degree that kill u, where du/u is given."""
    field = logarithmic[0].parent()
    variables, n = field.gens(), field.ngens()
    exponents = [e for e in product(range(degree + 1), repeat=2 * n) if sum(e) <= degree]
    images = []
    for e in exponents:
        image = field(1)
        for v, slope, order in zip(variables, logarithmic, e[n:]):
            for _ in range(order):
                image = image.derivative(v) + slope * image
        images.append(image * prod(v**a for v, a in zip(variables, e)))
    common = lcm([image.denominator() for image in images])
    rows = [field.ring()(image * common).dict() for image in images]
    columns = list({m for row in rows for m in row})
    kernel = matrix(QQ, [[row.get(m, 0) for m in columns] for row in rows]).left_kernel()
    return [algebra(dict(zip(exponents, v))) for v in kernel.basis()]


@pytest.mark.parametrize(
    "powers, exponential",
    [
        ([("x^2 - y^3", -1)], "0"),
        ([("x^2 + y^2", 2)], "0"),
        ([("x", 2), ("x + y", -1)], "0"),
        ([("1 - x*y", QQ(1) / 2), ("x", 1)], "x"),
        ([], "y/x"),
    ],
)
def test_closure_is_the_whole_annihilator(powers, exponential):
    F = QQ["x,y"].fraction_field()
    slopes = [
        F(exponential).derivative(v) + sum(s * F(f).derivative(v) / F(f) for f, s in powers)
        for v in F.gens()
    ]
    S = V.ideal([f"d{v} - ({slope})" for v, slope in zip("xy", slopes)])
    whole, partial = S.weyl_closure(partial=False), S.weyl_closure(partial=True)
    assert S <= partial <= whole and partial.is_holonomic() and whole.holonomic_rank() == 1
    degree = max(g.degree() for g in whole.gens())
    assert whole == V.ideal(annihilators(V, slopes, max(degree, 4)))


def test_closure_needs_more_than_first_order_operators():
    f = QQ["x,y"]("x^4 + y^5 + x*y^4")
    S = V.ideal([d * V(f) for d in V.gens()[2:]])
    whole = S.weyl_closure(partial=False)
    assert S.weyl_closure(partial=True) < whole and all(g(1 / f) == 0 for g in whole.gens())
    assert max(sum(e[2:]) for g in whole.gens() for e in g.dict()) == 2


@pytest.mark.parametrize(
    "K", [QQ["t"].fraction_field(), QQ["s,t"].fraction_field(), QuadraticField(2, "t")], ids=str
)
def test_other_fields(K):
    A = WeylAlgebra(K, "x,y")
    S = A.ideal(["dx - t*2*x/(x^2 - y^3)", "dy + t*3*y^2/(x^2 - y^3)"])
    assert S.weyl_closure() == A.ideal(["3*x*dx + 2*y*dy - 6*t", "3*y^2*dx + 2*x*dy"])
    assert A("dx^3") in A.ideal(["(x - t)*dx - 2", "dy"]).weyl_closure()


@pytest.mark.parametrize("others", [[], ["y"]])
def test_a_field_that_singular_lacks(others):
    A, constant = WeylAlgebra(QQbar, ["x", *others]), [f"d{y}" for y in others]
    S = A.ideal(["dx - 3/x", *constant])
    assert S.weyl_closure() == A.ideal(["x*dx - 3", "dx^4", *constant])


def test_bessel_function_in_three_variables():
    A = WeylAlgebra(QQ, "x,y,z")
    S = A.ideal(["x*dx - y*dy", "x*dx - z*dz", "x*dx^2 + dx + x*y^2*z^2"])
    R = PolynomialRing(QQ, "x,y,z")
    u = prod(R.gens())
    series = sum((-(u**2) / 4) ** k / prod(range(1, k + 1)) ** 2 for k in range(9))
    whole = S.weyl_closure()
    assert whole.is_holonomic() and whole.holonomic_rank() == 2 and whole >= S
    assert all(m.degree() > 40 for g in whole.gens() for m in g(series).monomials())
    assert whole.weyl_closure() == whole


@pytest.mark.parametrize("order", ["top", "pot"])
def test_submodule(order):
    # The one solution is (x^2, 1/x).
    F = W.free_module(2, order)
    whole = F.submodule([["x*dx - 2", 0], ["x", "-x^4"]]).weyl_closure()
    assert whole == F.submodule([[0, "x*dx + 1"], [1, "-x^3"]])


def test_refusals():
    with pytest.raises(ValueError, match="rank is infinite"):
        V.ideal(["dx - y"]).weyl_closure()
    with pytest.raises(ValueError, match="characteristic"):
        WeylAlgebra(GF(7), "x").ideal(["dx"]).weyl_closure()
    with pytest.raises(ValueError, match="limit"):
        W.ideal(["x*dx - 1000000"]).weyl_closure()
    with pytest.raises(TimeoutError):
        W.ideal(["x*dx - 9000"]).weyl_closure(timeout=0.05)


def test_lost_patience_is_announced(monkeypatch):
    monkeypatch.setattr(closure, "_PATIENCE", 0)
    S = W.ideal(["x^2*dx - 5*x"])
    with pytest.warns(RuntimeWarning, match="may be smaller"):
        assert S.weyl_closure() == W.ideal(["x*dx - 5"])
    assert W("dx^6") in S.weyl_closure(partial=False)


def test_integer_roots():
    s, p = QQ["s"].gen(), 2**61 - 1
    b = s * (s - 3) ** 2 * (s + 2) * (s - QQ(1) / 3) * (s - 70000)
    assert sorted(evident_integer_roots([int(c % p) for c in b], p)) == [0, 3, 70000]
    b *= (s * s - 3 * s + 1) * (s - 10**40) * (s + 10**30)
    assert sorted(integer_roots(b.list())) == [0, 3, 70000, 10**40]
    assert evident_integer_roots([int(c % p) for c in b], p) is None
    assert integer_roots([QQ(1)]) == evident_integer_roots([1], p) == []


def test_integral_of_a_closure():
    A = WeylAlgebra(QQ, "t,x")
    S = A.ideal(["dt - x^2/(2 - 2*t*x^2)", "dx - x/(1 - x^2) - t*x/(1 - t*x^2)"])
    L = S.weyl_closure().scalar_extension(A.gen(0)).telescoper()
    t = QQ["t"].gen()
    assert L.list() == [1, 8 * t - 4, 4 * t * t - 4 * t]
