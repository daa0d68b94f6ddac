"""Formulas in ball arithmetic, against Sage's floating-point values."""

import pytest
import sage.all
from sage.all import (
    QQ,
    SR,
    ZZ,
    ComplexBallField,
    ComplexField,
    CyclotomicField,
    I,
    QQbar,
    QuadraticField,
    RealBallField,
    function,
    hypergeometric,
    pi,
    sqrt,
)

from sage_mct.integrands import BallFormula, ball_value, is_finite, log2, magnitude
from sage_mct.integrands.special import DERIVATIVES, TABLE

x, y = SR.var("x y")
BALLS, FLOATS = ComplexBallField(100), ComplexField(70)
REAL = [QQ(c) for c in ("-7/2", "-5/4", "-9/10", "-2/7", "2/7", "9/10", "8/7", "7/2")]
COMPLEX = [2 + I / 3, -2 - I / 3, 2 * I, -2 * I]
OTHERS = "tan cot sec csc tanh coth sech csch dilog arcsec arccsc arcsech arccsch sqrt"
COUNTS = {"gen_legendre_P": 2, "gen_legendre_Q": 2, "jacobi_P": 3}


def calls(name):
    """The function at fractional parameters and at integers, as far as Sage allows them."""
    row, head = TABLE.get(name), getattr(sage.all, name)
    count = COUNTS.get(name) or next(k for k in range(3) if not row or row.takes(k))
    fractions, integers = [QQ("1/3"), QQ("3/4"), QQ("2/5")][:count], [ZZ(3), ZZ(1), ZZ(2)][:count]
    if name.startswith("inverse_jacobi"):
        return [head(x, *fractions)]
    if name == "gamma_inc_lower":
        return [head(*fractions, x, hold=True)]
    if name in ("gegenbauer", "hermite", "polylog") or not count:
        return [head(*integers, x)]
    return [head(*fractions, x), head(*integers, x), head(fractions[0], *integers[1:], x)]


def expected(f, point):
    """Sage's exact rules for arctanh(2) and arccosh(-2) disagree with its numerical values."""
    inexact = any(word in str(f) for word in ("arc", "bessel_Y"))
    return FLOATS(f.subs({x: ComplexField(90)(point) if inexact else point}).n(90))


def agrees(f, points):
    for point in points:
        z, value = ball_value(f, {"x": QQbar(point)}, 60), expected(f, point)
        assert abs(FLOATS(z.mid()) - value) <= 1e-14 * abs(value), (f, point)
        assert z.accuracy() >= 60 or not value, (f, point)
        if point in QQ:
            w, real = BallFormula(f, ["x"]).analytic(BALLS, BALLS(point).add_error(1e-9))
            assert not is_finite(w) or w.overlaps(BALLS(z)) and (z.is_real() or not real), (
                f,
                point,
            )


@pytest.mark.parametrize(
    "name", sorted({*TABLE, *DERIVATIVES, *OTHERS.split()} - {"dirac_delta", "hypergeometric"})
)
def test_principal_values(name):
    real = name in TABLE and TABLE[name].cuts is None
    for f in calls(name):
        agrees(f, REAL if real else REAL + COMPLEX)


@pytest.mark.parametrize(
    "upper, lower",
    [("", "1/3"), ("1/3", "2"), ("1/3 1", "5/2"), ("1/3 2/3", "1"), ("1/3 1/3", "4/3")]
    + [("1/3 1", "2 5/2"), ("-3 1", ""), ("1/3", "")],
)
def test_hypergeometric_functions(upper, lower):
    agrees(hypergeometric(*([QQ(c) for c in s.split()] for s in (upper, lower)), x), REAL + COMPLEX)


@pytest.mark.parametrize(
    "text",
    ["x^(1/3)", "x^(-3/2)", "(-2)^x", "x^I", "abs(x)", "sgn(x)", "heaviside(x)", "unit_step(x)"]
    + ["arctan2(x, -1)", "struve_H(-3/2, x)", "bessel_K(1/3, 20*x)", "erfc(1000*x)"],
)
def test_other_formulas(text):
    agrees(SR(text), REAL)


def test_incomplete_elliptic_integrals():
    m = QQ("1/3")
    for f in (sage.all.elliptic_f(x, m), sage.all.elliptic_e(x, m), sage.all.elliptic_pi(-m, x, m)):
        agrees(f, REAL)


def test_cases_and_extremes():
    assert ball_value(sage.all.cases([(x < 1, x), (True, x**2)]), {"x": 3}, 50) == 9
    agrees(sage.all.max_symbolic(x, 1, x**2) + sage.all.min_symbolic(x, QQ("1/3")), REAL)


def test_constants():
    zeta5, root = CyclotomicField(5).gen(), QuadraticField(-3).gen()
    for c in [
        *map(SR, ("pi", "e", "euler_gamma", "catalan", "golden_ratio", "gamma(1/3)", "zeta(3)")),
        *map(SR, ("(-8)^(1/3)", "log(-2)", zeta5, root, QQbar(2).sqrt())),
    ]:
        assert abs(FLOATS(ball_value(c, {}, 80).mid()) - FLOATS(c.n(90))) < 1e-18
    assert ball_value(x, {"x": zeta5 + ~zeta5}, 80).is_real()


def test_the_precision_rises_with_the_cancellation():
    z = ball_value((x - x.sin()) / x**3, {"x": QQ(10) ** -40}, 100)
    assert z.accuracy() >= 100 and (6 * z - 1).abs() < QQ(10) ** -29
    assert ball_value(x.sin() ** 2 + x.cos() ** 2 - 1, {"x": 1}, 100).contains_zero()
    third = RealBallField(40)(QQ("1/3"))
    assert ball_value(x * y, {"x": third, "y": 3}, 100).contains_exact(ZZ(1))


def test_what_has_no_value_is_named():
    with pytest.raises(ValueError, match="function mystery"):
        ball_value(function("mystery")(x), {"x": 1}, 50)
    with pytest.raises(ValueError, match="cannot evaluate y"):
        ball_value(x + y, {"x": 1}, 50)


@pytest.mark.parametrize(
    "text, middle, analytic",
    [
        *(("log(x - 2)", 0, True), ("abs(x - 2)", 0, True), ("bessel_J(1, x)", 0, True)),
        *(("arcsin(x)", 3, True), ("bessel_K(0, x)", -3, True), ("sqrt(x + I)", -3, True)),
        *(("abs(x)", 0, False), ("sqrt(x^2)", 0, False), ("sin(1/x)", 0, False)),
        *(("arccosh(x)", 1, False), ("log(I*x - 1)", 0, False), ("abs(x + 2*I)", 0, False)),
        *(("arctan(x + 2*I)", 0, False), ("bessel_J(1/3, x)", 0, False), ("dilog(x)", 1, False)),
        *(("heaviside(x)", 0, False), ("tan(pi*x/2)", 1, False), ("elliptic_ec(x)", 1, False)),
    ],
)
def test_analyticity(text, middle, analytic):
    z, _ = BallFormula(SR(text), ["x"]).analytic(BALLS, BALLS(middle).add_error(QQ("1/4")))
    assert is_finite(z) == analytic


def test_an_expanded_polynomial_keeps_its_sign():
    f = ((x - 1000) ** 3 * (x + pi)).expand()
    z = BallFormula(f, ["x"])(BALLS, BALLS(RealBallField(100)(1010).add_error(1)))
    assert z.real() > 0 and all(z.overlaps(ball_value(f, {"x": c}, 50)) for c in (1009, 1011))


@pytest.mark.parametrize(
    "name", ["sqrt", "arcsinh", "arcsin", "arccos", "arccosh", "airy_ai", "Ei", "erfc", "dilog"]
)
@pytest.mark.parametrize("middle", [-30, QQ("-1/2"), QQ("1/2"), 3, 30])
def test_a_wide_ball_holds_the_values_at_its_corners(name, middle):
    f, r = BallFormula(getattr(sage.all, name)(x), ["x"]), abs(middle) / QQ(8)
    z, _ = f.analytic(BALLS, BALLS(middle).add_error(r))
    corners = (BALLS(middle + a, b) for a in (r, -r) for b in (r, -r))
    assert is_finite(z) and all(z.overlaps(f.analytic(BALLS, c)[0]) for c in corners)


def test_a_continuation_crosses_the_cut():
    z, real = BallFormula(sqrt(x), ["x"]).analytic(BALLS, BALLS(-3, -4))
    assert z.overlaps(BALLS(-1, 2)) and not real


def test_sizes_beyond_floating_point():
    for z in (BALLS(pi), BALLS(2) ** -1000, BALLS(10**20).exp(), BALLS(-(10**20)).exp()):
        assert 0 <= magnitude(z) - log2(z) <= 2
