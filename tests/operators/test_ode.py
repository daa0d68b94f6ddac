import copy
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from operator_samples import FIELDS, random_operator, random_polynomial
from sage.all import (
    CDF,
    GF,
    QQ,
    RR,
    SR,
    ZZ,
    FunctionField,
    LaurentPolynomialRing,
    LaurentSeriesRing,
    LazyLaurentSeriesRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    airy_ai,
    dumps,
    latex,
    loads,
    prod,
)

from sage_mct.operators import ODE, Recurrence

R = QQ["t"]
t = R.gen()
D = ODE([0, 1])
fields = pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS)


def test_vocabulary():
    L = ODE([t / 7, 0, -1, 0])
    assert L.list() == list(L) == [-t, 0, 7] and L.list()[0].parent() is R is L.base_ring()
    assert (L.order(), L.degree(), L[2], L[5], L.leading_coefficient()) == (2, 1, 7, 0, 7)
    assert L.dict() == {0: -t, 2: 7} and L.coefficients() == [-t, 7]
    assert L.monic().list() == [-t / 7, 0, 1] and L.variables() == (t,)
    assert not L.is_proved() and ODE([t, 1], proved=True).normalize().is_proved()
    assert not (2 * ODE([t, 1], proved=True)).is_proved()
    with pytest.raises(AttributeError, match=r"to_ore_algebra\(\).to_S"):
        L.to_S("Sn")
    assert ODE([Fraction(1, 2), 1]).list() == [1, 2]
    zero = ODE([])
    assert (zero.order(), zero.list(), repr(zero), zero(t)) == (-1, [], "0", 0) and zero == L - L


@fields
def test_normalisation_forgets_a_scalar_factor(field):
    rng = random.Random(1)
    L = random_operator(rng, field)
    factor = random_polynomial(rng, field, 2) / random_polynomial(rng, field, 1)
    again = ODE([factor * c for c in L.list()])
    assert again.list() == L.list() and again == L and hash(again) == hash(L)
    assert (factor * L).normalize() == L and factor * L != L
    assert L.list()[0].parent() is field["t"]
    assert L.parent()(L.list()) == L


def test_normal_forms():
    assert ODE([2, 3 * GF(5)["t"].gen()]).list() == [4, GF(5)["t"].gen()]
    a, b, s = QQ["a,b,t"].gens()
    assert str(ODE([a * b / 2, -a * s / (3 * b)])) == "2*t*Dt - 3*b^2"
    assert str(ODE([a, s], variable=a)) == "t*Da + a"
    i = QuadraticField(-1, "i").gen()
    assert str(ODE([t, 2 * i])) == "2*Dt - i*t"


def test_coefficients_from_any_ring():
    laurent, function = LaurentPolynomialRing(QQ, "t").gen(), FunctionField(QQ, "t").gen()
    for s in (SR.var("t"), laurent, function, ZZ["t"].gen()):
        assert ODE([s**-2, 3, s]).list() == [1, 3 * t**2, t**3]
    a, s = QQ["a"].gen(), QQ["a"].fraction_field()["b"].fraction_field()["t"].gen()
    assert str(ODE([s / a, s.base_ring().gen()])) == "a*b*Dt + t"


@pytest.mark.parametrize(
    "coefficients, error, word",
    [
        ([1.5, t], TypeError, "exact"),
        ([RR["t"].gen()], TypeError, "exact"),
        (["t", 1], TypeError, "not a polynomial"),
        ("Dt", TypeError, "parse_operator"),
        (3, TypeError, "list"),
        ([SR.var("t").sin()], TypeError, "sin"),
        ([SR.var("t") * 0.5], TypeError, "rational"),
        ([PowerSeriesRing(QQ, "t").gen()], TypeError, "not a polynomial"),
        (QQ["x,y"].gens(), ValueError, "variable"),
        (Recurrence([1, 1]), ValueError, "no ODE"),
    ],
)
def test_bad_coefficients(coefficients, error, word):
    with pytest.raises(error, match=word):
        ODE(coefficients)


@fields
@pytest.mark.parametrize("kind", [ODE, Recurrence])
def test_arithmetic_is_that_of_the_action(field, kind):
    rng = random.Random(2)
    A, B = (random_operator(rng, field, order, 1, kind) for order in (2, 1))
    name = str(A.variables()[0])
    f, g = random_polynomial(rng, field, 3, name), random_polynomial(rng, field, 1, name)
    s = f.parent().gen()
    images = [f(s + i) if kind is Recurrence else f.derivative(s, i) for i in range(3)]
    assert A(f) == sum(c * image for c, image in zip(A.list(), images))
    assert (A * B)(f) == A(B(f)) and (A + B)(f) == A(f) + B(f) and (A - B)(f) == A(f) - B(f)
    assert (g * B * g + 1)(f) == g * B(g * f) + f and (B**2)(f) == B(B(f))
    assert (B / g)(f) == B(f / g)
    quotient, remainder = A.quo_rem(B)
    assert quotient * B + remainder == A and remainder.order() < 1 and (A * B) % B == 0


def test_arithmetic_is_not_normalised():
    assert (D + D).list() == [0, 2] and (-D).list() == [0, -1] and (1 - D).list() == [1, -1]
    assert (t * D).list() == [0, t] and (D * t).list() == [1, t] and D**0 == 1
    assert (D / t).list() == [-1 / t**2, 1 / t] and SR.var("t") * D == t * D
    assert sum([D, D]) == QQ(2) * D == ZZ(2) * D and hash(D**0) == hash(1)
    a = QQ["a"].gen()
    assert str((D + a) * (D - a)) == "Dt^2 - a^2" and (D + a) - a == D
    assert hash((D + a) - a) == hash(D)


def test_what_does_not_combine():
    other = ODE([QQ["x"].gen(), 1])
    for bad in (other, Recurrence([1, 1]), "t", 1.5, None, ODE([GF(5)(1), 1])):
        assert bad != D
        with pytest.raises(TypeError):
            D * bad
    with pytest.raises(ValueError, match="positive order"):
        D**-1
    with pytest.raises(ZeroDivisionError):
        D / 0


def test_action():
    L = ODE([-t, 0, 1])
    assert L(airy_ai(SR.var("t"))).simplify_full() == 0
    assert L(1) == -t and L(t**3).parent() is R and L(1 / t) == 2 / t**3 - 1
    for name in "tx":
        s = PowerSeriesRing(QQ, name).gen()
        image = L((1 + s**3 / 6 + s**6 / 180).add_bigoh(9))
        assert image == 0 and image.prec() == 7
    s = LaurentSeriesRing(QQ, "t").gen()
    assert L(1 / s) == 2 / s**3 - 1
    s = LazyLaurentSeriesRing(QQ, "t").gen()
    if hasattr(s, "derivative"):  # not in Sage 9.5
        assert [L(s**-1)[k] for k in range(-3, 2)] == [2, 0, 0, -1, 0]
    x, u = PowerSeriesRing(QQ, "x,t").gens()
    assert L(x * u**2) == 2 * x - x * u**3
    x, u = QQ["x,t"].gens()
    assert L(x * u**2) == 2 * x - x * u**3 and L(QQ["x"].gen()) == -(QQ["x"].gen() ** 2)
    a = QQ["a"].fraction_field().gen()
    series = PowerSeriesRing(a.parent(), "t").gen()
    assert (D - a)((a * series).exp(8)) == 0 and (D - a)((SR(a) * SR(t)).exp()) == 0
    assert (D - a)(a) == -(a**2)
    with pytest.raises(TypeError, match="acts on"):
        L("t")


def test_modulo():
    assert ODE([t, 5, 10 * t + 5]).modulo(5) == 1
    s = GF(7)["t"].gen()
    assert ODE([t + 7, 3 * t**2]).modulo(7).list() == [5, s]
    assert str(ODE([QQ["a,t"].gen(0), 2]).modulo(5)) == "Dt - 2*a"
    with pytest.raises(ValueError, match="not prime"):
        D.modulo(6)
    with pytest.raises(ValueError, match="rationals"):
        D.modulo(5).modulo(5)


def test_printing():
    L = ODE([-t - 1, -1, -2 * t, t**2 + 1])
    assert repr(L) == "(t^2 + 1)*Dt^3 - 2*t*Dt^2 - Dt - t - 1"
    expected = r"\left(t^{2}+1\right)\partial_{t}^{3}-2t\partial_{t}^{2}-\partial_{t}-t-1"
    assert str(latex(L)).replace(" ", "") == expected and L._repr_latex_().startswith("$")
    for huge in (ODE([10**20000, 1]), ODE([(t + 1) ** 3000, 1])):
        assert repr(huge).startswith("ODE of order 1 and degree") and len(latex(huge)) < 100


@fields
def test_pickles(field):
    L = ODE(random_operator(random.Random(3), field), proved=True)
    for again in (loads(dumps(L)), pickle.loads(pickle.dumps(L)), copy.deepcopy(L)):
        assert type(again) is ODE and again.list() == L.list() and again.is_proved()


def test_singularities():
    L = ODE([1, t**3 * (t**2 + 1) ** 2 * (27 * t - 1)])
    assert L.singularities() == pytest.approx([0, 1 / 27, -1j, 1j])
    assert len(L.plot_singularities()[0].xdata) == 4 and D.singularities() == []
    i = QuadraticField(-1, "i").gen()
    assert ODE([1, t - 2 * i]).singularities() == pytest.approx([2j])
    a = QQ["a,t"].gen(0)
    assert ODE([1, a * (t - 1)]).singularities() == [1]
    for bad, word in ((ODE([1, t - a]), "depend on a"), (L.modulo(5), "complex")):
        with pytest.raises(ValueError, match=word):
            bad.singularities()


def test_singularities_of_hard_polynomials():
    rng = random.Random(4)
    wilkinson = prod(t - k for k in range(1, 41))
    close = (t - 1) * (10**30 * t - 10**30 - 1) * (t - 10**50) * (10**40 * t + 1)
    for p in (wilkinson, close, t**12 - 2 * t**3 + 5, random_polynomial(rng, QQ, 30)):
        found, exact = ODE([1, p]).singularities(), p.roots(QQbar, multiplicities=False)
        assert len(found) == len(exact)
        assert all(min(abs(z - CDF(r)) for z in found) <= 1e-11 * abs(CDF(r)) for r in exact)
    with pytest.raises(ValueError, match="range"):
        ODE([1, t - 10**400]).singularities()


def test_plots_render(tmp_path):
    for L in (D, ODE([1, t]), ODE([1, t**2 - 1])):
        L.plot_singularities().save(str(tmp_path / "plot.png"))
        assert (tmp_path / "plot.png").stat().st_size > 1000


def test_in_a_thread():
    def work():
        L = ODE([t / 3, (t + 1) / 2])
        return (
            str((L * L).modulo(1009).recurrence()),
            str(L.recurrence()),
            str(ODE([QQ["a,t"].gen(0) / 2, t])),
        )

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result() == work()
