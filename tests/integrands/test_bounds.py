"""Integrals with bounds, against closed forms."""

import warnings

import mpmath as mp
import pytest
from integrand_checks import assert_solves, ranges
from mpmath import exp, log, pi, sqrt
from sage.all import QQ, SR, assume, cases, forget, oo, piecewise

from sage_mct import integrand_module, telescoper

x, y, t, a = SR.var("x y t a")


def ode(f, over, **options):
    return telescoper(SR(f), t, over=ranges(over), seed=1, **options)


def quad(f, *points):
    return lambda t: mp.quad(lambda x: f(x, t), points)


# The integrand, its ranges, the least order, and the integral up to a constant factor.
BOUNDS = [
    ("exp(t*x)", "x 1 0", 2, lambda t: mp.expm1(t) / t),
    ("exp(t*x)", "x -oo 1", 1, lambda t: exp(t) / t),
    ("exp(x)/x", "x t 2*t", 2, lambda t: mp.ei(2 * t) - mp.ei(t)),
    ("exp(t*x)", "x 0 sqrt(2)", 3, lambda t: mp.expm1(sqrt(2) * t) / t),
    ("sin(t*x)", "x 0 pi", 3, lambda t: (1 - mp.cos(pi * t)) / t),
    ("exp(x)", "x -sqrt(t) t", 3, lambda t: exp(t) - exp(-sqrt(t))),
    ("exp(t*x)", "x 0 abs(t-1)", 2, lambda t: mp.expm1(t - t**2) / t),
    ("x + t", "x 0 exp(t)", 2, lambda t: exp(2 * t) / 2 + t * exp(t)),
    ("1/(1 + x^2)", "x 1/t oo", 2, mp.atan),
    ("1", "y 0 sqrt(t-x^2), x 0 sqrt(t)", 1, lambda t: t),
    ("exp(-t*x)", "y 0 1/sqrt(x), x 0 oo", 1, lambda t: 1 / sqrt(t)),
    ("exp(-x^2 - y^2)", "y 0 t*x, x 0 oo", 2, mp.atan),
    ("exp(-x - y)/(x + t*y)", "y 0 oo, x 0 oo", 2, lambda t: log(t) / (t - 1)),
    ("t*y + 1", "y 0 sin(x), x 0 pi", 1, lambda t: pi * t / 4 + 2),
    ("1/sqrt(x^2 + t)^3", "x -oo oo", 1, lambda t: 1 / t),
    # The exponentials cancel along a wall.
    ("exp(y - x)/(x + t)^2", "y 0 x, x 0 oo", 2, lambda t: exp(t) * mp.e1(t)),
    ("exp(y - x)/sqrt(x^2 + t)^3", "y x-1 x, x -oo oo", 1, lambda t: 1 / t),
    ("exp(x - y)/(y + t)^2", "y x oo, x 0 oo", 2, lambda t: exp(t) * mp.e1(t)),
    (
        "exp(-t*x^2)*cos(y)",
        "y -x x, x 0 oo",
        2,
        lambda t: mp.erfi(0.5 / sqrt(t)) * exp(-0.25 / t) / sqrt(t),
    ),
    ("sin(t*x)/x*cos(x)", "x 0 oo", 1, lambda t: 1),
]
SINGULAR = [
    ("erf(t + x) + erf(t - x)", "x -oo oo", 1, lambda t: t),
    ("exp(-y^2/x)/sqrt(x)", "y -oo oo, x 0 t", 1, lambda t: t),
    ("arcsin(2*x*t/(x^2 + t^2))", "x 0 1", 3,
     lambda t: mp.quad(lambda x: 2 * mp.atan(min(x / t, t / x)), [0, t, 1])),
    ("x*log(abs((t + x)/(t - x)))", "x 0 1", 2, lambda t: t + (1 - t**2) * mp.atanh(t)),
    ("sin(log(x^2))", "x 0 t", 2, lambda t: t * (mp.sin(2 * log(t)) - 2 * mp.cos(2 * log(t)))),
    ("bessel_J(-30, x)/x*exp(-t*x)", "x 0 oo", 2, lambda t: (mp.hypot(1, t) - t) ** 30),
    ("(bessel_J(1, x) - bessel_J(-2, x))*exp(-t*x)", "x 0 oo", 2,
     lambda t: ((r := mp.hypot(1, t) - t) - r**2) / (r + t)),
    ("(1 - cos(t*x))/x^2", "x 0 oo", 1, lambda t: t),
    ("unit_step(max(x, 0))*exp(t*x)", "x -2 1", 2, lambda t: (exp(t) - exp(-2 * t)) / t),
    ("log(x - t)", "x 0 1", 3, lambda t: (1 - t) * log(1 - t) + t * log(t) - 1 + 1j * pi * t),
    ("log(I*(x - t) - 1)", "x 0 1", 3,
     lambda t: mp.quad(lambda x: log(1j * (x - t) - 1), [0, t, 1])),
    ("abs(log(x))*exp(-t*x)", "x 0 oo", 3, lambda t: (mp.euler + log(t) + 2 * mp.e1(t)) / t),
    ("log(x^(1/3)*exp(x))", "x 0 t", 2, lambda t: t * log(t) / 3 - t / 3 + t**2 / 2),
    ("arctan2(t, x)", "x -1 2", 3, quad(lambda x, t: mp.atan2(t, x), -1, 0, 2)),
    ("real_nth_root(x - t, 3)", "x 0 1", 2, lambda t: mp.cbrt(1 - t) ** 4 - mp.cbrt(t) ** 4),
    ("log(x + t*y)", "y 0 1, x 0 1", 3,
     lambda t: ((1 + t) ** 2 * log(1 + t) - t**2 * log(t)) / t - 3),
    ("1/sqrt(x^2 + y^2)", "y 0 t, x 0 1", 3, lambda t: mp.asinh(t) + t * mp.asinh(1 / t)),
]  # fmt: skip
ROOTS = [
    ("exp(-t*sqrt(x))", "x 0 oo", 1, lambda t: t**-2),
    ("bessel_J(0, sqrt(x))*exp(-t*x)", "x 0 oo", 1, lambda t: exp(-1 / (4 * t)) / t),
    ("1/(t + sqrt(x))", "x 0 1", 2, lambda t: 1 - t * log(1 + 1 / t)),
    ("sqrt(x + sqrt(x^2 + t))", "x 0 1", 3, quad(lambda x, t: sqrt(x + sqrt(x * x + t)), 0, 1)),
    ("abs(sqrt(x) - t)", "x 0 1", 1, lambda t: 2 * t**3 - 3 * t + 2),
    ("1/(t + x^(1/3) + x^(2/3))", "x 0 1", 3, quad(lambda u, t: u * u / (t + u + u * u), 0, 1)),
]
SUBSTITUTIONS = [
    ("cos(3*x - t*sin(x))", "x 0 pi", 2, lambda t: mp.besselj(3, t)),
    ("1/(1 + t*cos(x))", "x -pi/3 5*pi/2", 2,
     quad(lambda x, t: 1 / (1 + t * mp.cos(x)), -pi / 3, 2, 5, 5 * pi / 2)),
    ("1/(1 + t*cos(x))", "x 0 1", 2, quad(lambda x, t: 1 / (1 + t * mp.cos(x)), 0, 1)),
    ("x*sin(x)/(1 + t*cos(x)^2)", "x 0 pi", 2, lambda t: mp.atan(sqrt(t)) / sqrt(t)),
    ("exp(t*sin(pi*x))", "x 0 1", 3, lambda t: mp.besseli(0, t) + mp.struvel(0, t)),
    ("exp(t*abs(cos(x)))", "x 0 2*pi", 3, lambda t: mp.besseli(0, t) + mp.struvel(0, t)),
    ("1/(1 - t*exp(I*x))", "x 0 pi", 2, lambda t: pi + 2j * mp.atanh(t)),
    ("exp(t*cos(y))", "y 0 x, x 0 pi", 3, quad(lambda y, t: (pi - y) * exp(t * mp.cos(y)), 0, pi)),
    ("1/(cosh(x) + t)", "x -oo oo", 2, lambda t: mp.acos(t) / sqrt(1 - t**2)),
    ("x/(exp(t*x) + 1)", "x 0 oo", 1, lambda t: t**-2),
    ("exp(x - t*exp(x))", "x -oo 0", 2, lambda t: mp.expm1(-t) / t),
    ("2^x/(1 + t*2^x)^2", "x 0 1", 1, lambda t: 1 / (1 + t) / (1 + 2 * t)),
    ("elliptic_f(pi/4, t)*x", "x 0 1", 3, lambda t: mp.ellipf(pi / 4, t)),
]  # fmt: skip
CASES = BOUNDS + SINGULAR + ROOTS + SUBSTITUTIONS


@pytest.mark.parametrize("f, over, least, integral", CASES, ids=[str(c[:2]) for c in CASES])
def test_the_integral_solves_an_ode_of_small_order(f, over, least, integral):
    L = ode(f, over)
    assert L.order() <= 2 * least + 2
    assert_solves(L, integral, cos_1=SR(1).cos())


def test_symbolic_exponents_and_degrees():
    L = ode("legendre_P(a, x)*exp(t*x)", "x -1 1")
    assert_solves(L, lambda t: mp.besseli(3.5, t) / sqrt(t), a=3)
    assert_solves(L, quad(lambda x, t: mp.legendre(0.25, x) * exp(t * x), -1, 1), a=QQ("1/4"))
    assert_solves(
        ode("gen_laguerre(a, 1, x)*x*exp(-t*x)", "x 0 oo"), lambda t: (t - 1) ** 4 / t**6, a=4
    )
    L = ode("cos(a*x - t*sin(x))", "x 0 pi")
    assert_solves(L, lambda t: mp.angerj(0.25, t), a=QQ("1/4"))


def test_piecewise_and_cases():
    g = piecewise([((0, 1), x), ([1, 2], 1), ((3, oo), (-x).exp())], var=x)
    L = telescoper(g * (t * x).exp(), t, [(x, -1, oo)])
    value = quad(lambda x, t: exp(t * x) * min(x, 1), 0, 1, 2)
    assert_solves(L, lambda t: value(t) + exp(3 * (t - 1)) / (1 - t))
    g = cases([(SR("max(x, 0)") <= 0, (t * x).exp()), (True, 0)])
    assert_solves(telescoper(g, t, [(x, -1, 1)]), lambda t: mp.expm1(-t) / t)
    g = cases([(x < t, x), (x == 1, 5), (2 * x <= 1, x.exp()), (True, 0)])
    assert_solves(telescoper(g, t, [(x, 0, 2)]), lambda t: t**2 / 2 + exp(0.5) - exp(t))


def test_held_integrals():
    def held(f, *limits):
        return SR(f).integrate(*limits, hold=True)

    assert telescoper(held("exp(-t*x^2)", x, 0, 1), t) == ode("exp(-t*x^2)", "x 0 1")
    inner = held("exp(t*x*y)", y, 0, x)
    expected = ode("exp(t*x*y)", "y 0 x, x 0 1")
    assert telescoper(held(inner, x, 0, 1), t) == telescoper(inner, t, [(x, 0, 1)]) == expected
    # The variable may have the name of the parameter, or of another one.
    g = held("exp(-t^2)", t, 0, t)
    assert_solves(telescoper(g**2 + t.exp(), t), lambda t: pi / 4 * mp.erf(t) ** 2 + exp(t))
    assert_solves(telescoper(held(held("exp(x)", x, 0, x), x, 0, t), t), lambda t: exp(t) - 1 - t)


def test_ways_to_write_a_range():
    expected, (u, s) = ode("1/(x + t)^2", "x 0 oo"), QQ["x,t"].gens()
    for over in ((x, 0, oo), [[u, 0, float("inf")]], [("x", QQ(0), SR(oo))]):
        assert telescoper(1 / (u + s) ** 2, s, over) == expected


@pytest.mark.parametrize("f, over", [c[:2] for c in BOUNDS[5:10] + SINGULAR[:4] + ROOTS[:3]])
def test_the_module_is_holonomic_and_the_derivation_preserves_it(f, over):
    M, L = integrand_module(SR(f), t, ranges(over)), ode(f, over)
    found = M.telescoper(algorithm="direct", check=True)
    assert (found.subs(epsilon=0).normalize() if "epsilon" in str(found) else found) == L


@pytest.mark.parametrize(
    "f, over, where",
    [
        ("exp(-t*x)/x", "x 0 1", "x = 0"),
        ("t*log(x)/x^(4/3)", "x 1 0", "x = 0"),
        ("exp(t*x)/x^2", "x -1 1", "x = 0"),
        ("1/abs(2*x - t)", "x 0 t", "x = 1/2"),
        ("1/(x + t^2)", "x 0 oo", "x = .Infinity"),
        ("exp(x^2 - t*x)", "x -oo 0", "x = -Infinity"),
        ("t*tan(x)", "x 0 pi/2", "x = 1/2.pi"),
        ("t/(1 - 2*cos(x))", "x 0 pi", "cos_x = 1/2"),
        ("t/(x^2 + y^2)", "y 0 1, x 0 1", "y = 0, x = 0"),
        ("(x^2 - y^2)/(x^2 + y^2)^2", "y 0 1, x 0 t", "y = 0, x = 0"),
    ],
)
def test_a_divergence_is_named(f, over, where):
    with pytest.raises(ValueError, match=f"diverges.* at {where}"):
        ode(f, over)


@pytest.mark.parametrize(
    "f, over",
    [
        ("t/(x + 10^-40)/sqrt(x)*log(1/x + t)", "x 0 1"),
        ("t*exp(x^2 - x^3/10^12)", "x 0 oo"),
        ("exp(((t - 5)^2 - 1)*x)", "x 0 oo"),
        ("x^(a - 9)*exp(-t*x)", "x 0 oo"),
        ("cos(t*sinh(x))", "x 0 oo"),
        ("sin(t/x)/x", "x 0 1"),
    ],
)
def test_these_only_look_divergent(f, over):
    assert ode(f, over).order() > 0


@pytest.mark.parametrize(
    "f, over, words",
    [
        ("x^t*exp(-x)", "x 0 oo", r"x\^t: it is not holonomic"),
        ("exp(-t*x)*tanh(x)", "x 0 oo", r"tanh\(x\)"),
        ("1/(2 + cos(x))", "x 0 t", r"cos\(x\)"),
        ("t*exp(-x)/(2 + cos(x))", "x 0 oo", r"cos\(x\)"),
        ("heaviside(max(x, 0))*exp(t*x)", "x -1 1", "0 on a whole region"),
        ("sgn(sqrt(x^2) - x)*exp(t*x)", "x -1 1", "0 on a whole region"),
        ("abs(x + I*t)", "x 0 1", "not real"),
        ("abs(sqrt(x) - t)", "x -1 1", "not real"),
        ("heaviside(exp(x) - t*x)", "x 0 1", "sign"),
        ("t/(x + sqrt(x^2))", "x 1 2", "divides by zero"),
        ("dirac_delta(x)*exp(t*x)", "x 0 1", "dirac_delta"),
        ("legendre_Q(a, I*x + t)", "x 0 1", "real"),
    ],
)
def test_what_cannot_be_made_sound_is_refused(f, over, words):
    with pytest.raises(ValueError, match=words):
        ode(f, over)


@pytest.fixture
def assumptions():
    yield assume
    forget()


def test_an_assumption_on_the_parameter_spares_a_wall(assumptions):
    general = ode("abs(x + t)*exp(x)", "x 0 1")
    assumptions(t > 0)
    L = ode("sqrt((x + t)^2)*exp(x)", "x 0 1")
    assert L.order() < general.order()
    assert_solves(L, lambda t: 1 + t * (mp.e - 1))


def test_a_bare_variable_gets_advice(assumptions):
    for f in ("erf(t + x) + erf(t - x)", "(x^2 + t)^(-3/2)", "arcsin(2*x*t/(x^2 + t^2))*exp(-x^2)"):
        with pytest.warns(UserWarning, match="bounds"):
            telescoper(SR(f), t, [x])
    assumptions(x > 0)
    with pytest.warns(UserWarning, match="assumption x > 0 .* bounds"):
        telescoper(SR("heaviside(x)*exp(-t*x^2)"), t, [x])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert str(telescoper(SR("exp(-t*x)"), t, [(x, 0, oo)])) == "t*Dt + 1"
