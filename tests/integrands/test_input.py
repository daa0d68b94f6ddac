"""The ways to write one integrand, and the inputs that are refused."""

import pytest
from sage.all import GF, QQ, RR, SR, ZZ, I, LaurentPolynomialRing, QuadraticField, cos, e, exp, pi

from sage_mct import DModule, LimitError, integrand_module, telescoper

x, y, t = SR.var("x y t")


def ode(f, over="x", parameter=t):
    return telescoper(SR(f) if isinstance(f, str) else f, parameter, over=over, seed=1)


@pytest.mark.parametrize(
    "texts",
    [
        ["1/sqrt(x*(1 - x)*(t - x))", "(x^3 - (t + 1)*x^2 + t*x)^(-1/2)",
         "7/sqrt(x)/sqrt(1 - x)/sqrt(t - x)", "sqrt(x)/x*(4*(1 - x)*(t - x))^(-1/2)"],
        ["exp(t*x - x^2)", "e^(t*x)*e^(-x^2)", "exp(x*(t - x))/sqrt(2*pi)", "cosh(t*x)/exp(x^2)"],
        ["exp(-x^2)*cos(t*x)", "exp(I*t*x - x^2)", "exp(-x^2)*(1 - 2*sin(t*x/2)^2)"],
        ["1/((x^2 + t)*(x^2 + 1))", "1/(x^4 + (t + 1)*x^2 + t)",
         "(1/(x^2 + 1) - 1/(x^2 + t))/(t - 1)", "1/((x + I)*(x - I)*(x^2 + t))"],
        ["x^a*exp(-t*x)", "exp(a*log(x) - t*x)", "x^(a - 1)*x/exp(t*x)"],
        ["heaviside(1 - x^2)*exp(t*x)", "unit_step(1 - x)*unit_step(1 + x)*exp(t*x)",
         "(heaviside(x + 1) - heaviside(x - 1))*exp(t*x)", "heaviside(1 - abs(x))*exp(t*x)"],
    ],
    ids=lambda texts: texts[0],
)  # fmt: skip
def test_the_same_integrand_gives_the_same_ode(texts):
    assert len({str(ode(text)) for text in texts}) == 1


@pytest.fixture
def symbol():
    """Symbols that are forgotten afterwards, or the parser would take them for the numbers."""
    before = set(SR.symbols)
    yield SR.symbol
    for name in set(SR.symbols) - before:
        del SR.symbols[name]


@pytest.mark.parametrize("names", ["d dx", "y x", "e I", "λ θ", "u1 y1", "Dt epsilon", "_a du1"])
def test_names_do_not_matter(names, symbol):
    def integrand(u, v):
        return e ** (-pi * v**2) * cos(t * v) / (u**2 + v**2 + 1)

    u, v = map(symbol, names.split())
    assert ode(integrand(u, v), [u, v]) == ode(integrand(x, y), [y, x])


def test_a_constant_may_have_the_name_of_a_number(symbol):
    assert str(ode(exp(-(x**2)) * cos(symbol("I") * t * x))) == "2*Dt + I^2*t"
    assert str(ode(exp(symbol("pi") * t * x - pi * x**2))) == "2*pi_*Dt - pi^2*t"


def test_rings_and_ways_to_name_variables():
    expected = ode("1/(x*y - t*(x^2*y + x*y^2 + 1))", [x, y])
    for ring in (QQ["x,y,t"], ZZ["t,y,x"], QQ["t"].fraction_field()["x,y"], QQ["y"]["t"]["x"]):
        a, b, s = (ring.gens_dict_recursive().get(name) or ring(name) for name in "xyt")
        f = 1 / (a * b - s * (a**2 * b + a * b**2 + 1))
        assert ode(f, [b, a], s) == ode(f, "x, y", "t") == ode(f, (x, "y")) == expected
    a, b, s = LaurentPolynomialRing(QQ, "x,y,t").gens()
    assert ode(1 / (a * b * (1 - s * (a + b + ~a * ~b))), [a, b], s) == expected
    assert str(ode(s / a + a**-2, [a], s)) == "t*Dt - 1"
    assert ode(1 / (SR["x"].gen() ** 2 + t)) == ode("1/(x^2 + t)")


def test_other_coefficient_fields():
    a, s = GF(32003)["x,t"].gens()
    assert ode(1 / (a**3 + a + s)) == ode("1/(x^3 + x + t)").modulo(32003)
    field = QuadraticField(-1, "i")
    a, s = field["x,t"].gens()
    constant, leading = ode(1 / (a**2 + field.gen() * s + 1)).list()
    assert leading == 2 * constant * (leading.parent().gen() - field.gen())


def test_the_module_is_holonomic_and_has_the_same_telescoper():
    f = SR("log(1 + x^2)*bessel_J(0, t*x)/(x^2 + 2)")
    M = integrand_module(f, t, over=[x])
    assert isinstance(M, DModule)
    assert M.telescoper(check=True, seed=2) == ode(f)


@pytest.mark.parametrize(
    "text, part",
    [
        ("exp(-x^2)*tan(t*x)", r"tan\(t\*x\)"),
        ("gamma(x + t)", "gamma"),
        ("exp(t*x + exp(x))", r"e\^\(t\*x \+ e\^x\)"),
        ("x/(exp(t*x) + 1)", r"1/\(e\^\(t\*x\) \+ 1\)"),
        ("x/log(t*x)", "log"),
        ("t*sin(sin(x^2))", r"sin\(x\^2\)"),
        ("x^t*exp(-x)", r"x\^t"),
        ("exp(I*x)^t", "branches"),
        ("bessel_J(x, t)", "bessel_J"),
        ("exp(-t*x^pi)", r"x\^pi"),
        ("t*g(x)", r"g\(x\)"),
        ("heaviside(x + I*t)", "not real"),
        ("exp(Dt*t*x - x^2)", "Dt"),
    ],
)
def test_a_refusal_names_the_part(text, part):
    with pytest.raises(ValueError, match=part):
        ode(text)


@pytest.mark.parametrize(
    "f, parameter, over, error, words",
    [
        (exp(0.5 * t * x), t, [x], TypeError, "0.5.* is a float"),
        (0.5 * exp(t * x), t, [x], TypeError, "float"),
        (1 / (RR["x,t"].gen() + 1), t, [x], TypeError, "floats"),
        (exp(I * t * x), t, [x, t], ValueError, "parameter t"),
        (exp(t * x), t, [x, y], ValueError, "y does not occur"),
        (exp(t * x), t, [x, x], ValueError, "repeated"),
        (exp(t * x), t, [(x, 0)], TypeError, "two bounds"),
        (exp(t * x), t, [(x, 0, "t")], TypeError, "a bound must be"),
        (exp(t * x), t, [(x, 0, 0.5)], TypeError, "float"),
        (exp(t * x), t, [(x, 0, I)], ValueError, "bound I is not real"),
        (exp(t * x), t, [(x, 0, t + I)], ValueError, "is not real"),
        (exp(t * x), t, [(x, 0, x + 1)], ValueError, r"bound x \+ 1 of x depends on x"),
        (exp(t * x * y), t, [(x, 0, 1), (y, 0, x)], ValueError, "bound x of y depends on x"),
        (exp(t * x), t, [(x, 0, 1), (x, 0, 2)], ValueError, "repeated"),
        (exp(t * x), t, None, TypeError, "over="),
        (exp(t * x).integrate(x, hold=True), t, None, ValueError, "no bounds"),
        (1 / exp(t * x).integrate(x, 0, 1, hold=True), t, None, ValueError, "no polynomial"),
        (1 / (GF(7)["x,t"].gen() + 1), t, [(x, 0, 1)], ValueError, "real numbers"),
        (exp(t * x), 2 * t, [x], TypeError, r"2\*t"),
        (exp(t * x), [], [x], ValueError, "parameter"),
        ("exp(t*x)", t, [x], TypeError, "text"),
        (x ** (10**6) * exp(t * x), t, [x], LimitError, "exponent"),
    ],
)
def test_bad_arguments(f, parameter, over, error, words):
    with pytest.raises(error, match=words):
        telescoper(f, parameter, over=over)
