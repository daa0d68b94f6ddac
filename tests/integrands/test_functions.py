"""Each kind of integrand, against a closed form or a quadrature, up to a constant factor."""

import mpmath as mp
import pytest
from integrand_checks import assert_solves, residual
from sage.all import QQ, SR, sqrt

from sage_mct import telescoper

LINE, BELL = [-mp.inf, 0, mp.inf], [-9, -3, 0, 3, 9]
HALF, QUARTER = QQ((1, 2)), QQ((1, 4))


def gaussian_mean(g):
    return lambda t: mp.quad(lambda x: g(t, x) * mp.exp(-(x**2)), BELL, method="gauss-legendre")


def third(k):
    return mp.mpf(k) / 3


# The integrand, the order of its ODE, and its integral.
CASES = [
    ("1/(x^2 + t)^7", 1, lambda t: t**-6.5),
    ("x^2/(x^4 + t*x + 1)^2", 3, lambda t: mp.quad(lambda x: (x / (x**4 + t * x + 1)) ** 2, LINE)),
    ("1/(x^2 + t) + 1/(x^4 + t)", 2, lambda t: t**-0.5 + t**-0.75 / mp.sqrt(2)),
    ("1/((x^2 + t)^2*(x^2 + 1)^3)", 2,
     lambda t: mp.quad(lambda x: (x**2 + t) ** -2 * (x**2 + 1) ** -3, LINE)),
    ("1/((x^2 + t)^2*(x^2 + 2*t)*(x^2 + 1)*(x^2 + 2))", 4,
     lambda t: mp.quad(lambda x: (x**2 + t) ** -2 / (x**2 + 2 * t) / (x**4 + 3 * x**2 + 2), LINE)),
    ("1/sqrt(x*y*z*w*(1 - x)*(1 - y)*(1 - z)*(1 - w)*(1 - t*x*y*z*w))", 5,
     lambda t: mp.hyper([0.5] * 5, [1] * 4, t)),
    ("1/(x^4 + y^4 + t)", 1, lambda t: t**-0.5),
    ("x^(1/3)*(1 - x)^(1/4)/(1 - t*x)^(2/3)", 2,
     lambda t: mp.hyp2f1(third(2), third(4), third(4) + 1.25, t)),
    ("exp(-x^2 - t/x^2)", 2, lambda t: mp.exp(-2 * mp.sqrt(t))),
    ("exp(-x^2 - t/(1 + x^2))", 3, gaussian_mean(lambda t, x: mp.exp(-t / (1 + x**2)))),
    ("exp(x)^t*exp(-x^2)", 1, lambda t: mp.exp(t**2 / 4)),
    ("x*exp(-x^2)*sinh(t*x)", 1, lambda t: t * mp.exp(t**2 / 4)),
    ("exp(-x^2)*cosh(t*x)^2", 2, lambda t: 1 + mp.exp(t**2)),
    ("cos(t*x)/(1 + x^2)", 2, lambda t: mp.exp(-t)),
    ("sin(t*x)^2/x^2", 1, lambda t: t),
    ("exp(-x^2)*cos(t*x^2)", 2, lambda t: ((1 + 1j * t) ** -0.5).real),
    ("exp(-x^2)*sin(t/(1 + x^2))", 6, gaussian_mean(lambda t, x: mp.sin(t / (1 + x**2)))),
    ("exp(-x^2)*(cos(t*x) + sin(t*x) + t)", 2, lambda t: mp.exp(-(t**2) / 4) + t),
    ("log(x^2 + t^2)/(1 + x^2)", 3, lambda t: mp.log(1 + t)),
    ("x*arctan(t*x)*exp(-x^2)", 2, gaussian_mean(lambda t, x: x * mp.atan(t * x))),
    ("erf(x + t)*exp(-x^2)", 2, lambda t: mp.erf(t / mp.sqrt(2))),
    ("erf(t*x)^2*exp(-x^2)", 2, lambda t: mp.asin(t**2 / (1 + t**2))),
    ("bessel_J(0, t*x)*exp(-x^2)", 2, lambda t: mp.exp(-(t**2) / 8) * mp.besseli(0, t**2 / 8)),
    ("bessel_I(2, t*x)*exp(-x^2)", 2, lambda t: mp.exp(t**2 / 8) * mp.besseli(1, t**2 / 8)),
    ("bessel_J(0, t/(1 + x^2))*exp(-x^2)", 6, gaussian_mean(lambda t, x: mp.j0(t / (1 + x**2)))),
    ("airy_ai(x)*exp(t*x)", 1, lambda t: mp.exp(t**3 / 3)),
    ("airy_ai_prime(x + t)*exp(-x^2)", 2,
     lambda t: mp.exp(t / 4) * (mp.airyai(t + 0.0625) / 4 + mp.airyai(t + 0.0625, 1))),
    ("hypergeometric([1/2, 1/2], [1], t*x)/sqrt(x*(1 - x))", 3,
     lambda t: mp.hyper([0.5] * 3, [1, 1], t)),
    ("log(t)*airy_ai(t)*exp(t*x - x^2)", 4, lambda t: mp.log(t) * mp.airyai(t) * mp.exp(t**2 / 4)),
    ("exp(I*t*x - (1 + I)*x^2)", 1, lambda t: mp.exp(-(t**2) / 4 / (1 + 1j))),
    ("exp(2*pi*I*t*x - pi*x^2)", 1, lambda t: mp.exp(-mp.pi * t**2)),
    ("x^I*exp(-t*x)", 1, lambda t: t ** (-1 - 1j)),
]  # fmt: skip


@pytest.mark.parametrize("text, order, integral", CASES, ids=[case[0] for case in CASES])
def test_the_integral_solves_the_ode(text, order, integral):
    f = SR(text)
    L = telescoper(f, "t", over=[v for v in f.variables() if str(v) != "t"], seed=1)
    assert L.order() == order
    assert_solves(L, integral)


def test_the_check_rejects_a_wrong_function():
    L = telescoper(SR("exp(t*x - x^2)"), "t", "x", seed=1)
    assert residual(L, lambda t: mp.exp(t**2 / 4) + 1e-6) > 1e-8


# The function, and the same in mpmath. A delta makes the integral the function itself.
SPECIAL = {
    "arccot": mp.acot, "arctanh": mp.atanh, "arccoth": mp.acoth, "arcsin": mp.asin,
    "arccos": mp.acos, "arcsinh": mp.asinh, "arccosh": mp.acosh, "erfc": mp.erfc, "erfi": mp.erfi,
    "Ei": mp.ei, "exp_integral_e1": mp.e1, "sin_integral": mp.si, "cos_integral": mp.ci,
    "sinh_integral": mp.shi, "cosh_integral": mp.chi, "airy_bi": mp.airybi,
    "airy_bi_prime": lambda z: mp.airybi(z, 1), "elliptic_kc": mp.ellipk, "elliptic_ec": mp.ellipe,
    "dilog": lambda z: mp.polylog(2, z),
}  # fmt: skip
SPECIAL = {f"{name}(z)": function for name, function in SPECIAL.items()} | {
    "polylog(3, z)": lambda z: mp.polylog(3, z),
    "gamma(1/4, z)": lambda z: mp.gammainc(0.25, z),
    "hypergeometric_M(1/4, 3/2, z)": lambda z: mp.hyp1f1(0.25, 1.5, z),
    "hypergeometric_U(1/4, 3/2, z)": lambda z: mp.hyperu(0.25, 1.5, z),
    "hypergeometric([1/4], [3/2, 2], z)": lambda z: mp.hyp1f2(0.25, 1.5, 2, z),
    "bessel_J(-3, z)": lambda z: mp.besselj(-3, z),
    "bessel_Y(1/4, z)": lambda z: mp.bessely(0.25, z),
    "bessel_I(1/4, z)": lambda z: mp.besseli(0.25, z),
    "bessel_K(3, z)": lambda z: mp.besselk(3, z),
    "hankel1(2, z)": lambda z: mp.hankel1(2, z),
    "bessel_K(1, z) + z*bessel_K(2, z)": lambda z: mp.besselk(1, z) + z * mp.besselk(2, z),
    "bessel_J(0, z)^3": lambda z: mp.j0(z) ** 3,
    "bessel_K(0, z)^7": lambda z: mp.besselk(0, z) ** 7,
    "bessel_I(1, z)^2*bessel_I(0, z)": lambda z: mp.besseli(1, z) ** 2 * mp.besseli(0, z),
    "airy_ai(z)^4": lambda z: mp.airyai(z) ** 4,
    "erf(z)^3": lambda z: mp.erf(z) ** 3,
    "bessel_J(-1, z) + bessel_J(2, z)": lambda z: mp.besselj(-1, z) + mp.besselj(2, z),
}


@pytest.mark.parametrize("text", SPECIAL)
def test_the_equation_of_each_special_function(text):
    f = SR(text).subs(z=SR("x^2/2 + 1/4")) * SR("dirac_delta(x - t)")
    assert_solves(telescoper(f, "t", "x", seed=1), lambda t: SPECIAL[text](t**2 / 2 + 0.25))


def test_symbolic_exponents_and_orders():
    def ode(text):
        return telescoper(SR(text), "t", "x", seed=1)

    assert_solves(
        ode("cos(t*x)/(1 + x^2)^a"), lambda t: t**1.25 * mp.besselk(1.25, t), a=7 * QUARTER
    )
    L = ode("bessel_J(a, x)*exp(-t*x)")
    assert_solves(L, lambda t: (mp.hypot(1, t) - t) ** 0.25 / mp.hypot(1, t), a=QUARTER)
    L = ode("hypergeometric([a], [b], t*x)*x^c*exp(-x)")
    assert L.order() == 2
    assert_solves(L, lambda t: mp.hyp2f1(0.25, 1.5, 1.75, t), a=QUARTER, b=7 * QUARTER, c=HALF)


def test_algebraic_constants():
    L = telescoper(SR("exp(t*x - sqrt(2)*x^2)"), "t", "x", seed=1)
    assert_solves(L, lambda t: mp.exp(t**2 / mp.sqrt(32)), sqrt2=sqrt(2))
    L = telescoper(SR("exp(sqrt(3)*t*x - 2^(1/3)*x^2)"), "t", "x", seed=1)
    field = L.list()[0].base_ring()
    assert_solves(L, lambda t: mp.exp(3 * t**2 / 4 / mp.cbrt(2)), alpha=field.gen().n(100))
    # Constants that cancel leave an operator over the rationals.
    assert telescoper(SR("exp(sqrt(2)*t*x - x^2)"), "t", "x", seed=1).list()[0].base_ring() is QQ


@pytest.mark.parametrize(
    "text, expected",
    [
        ("1/(x - t)^2", "1"),
        ("0", "1"),
        ("exp(-x^2)*(sin(t*x)^2 + cos(t*x)^2)", "Dt"),
        ("x^300*exp(-t*x^2)", "2*t*Dt + 301"),
        ("exp(t*x)/x^50", "t*Dt - 49"),
        ("1/(x^50 + t)", "50*t*Dt + 49"),
    ],
)
@pytest.mark.filterwarnings("ignore:the parameter t does not occur", "ignore:the result is 1")
def test_the_least_order_after_a_long_reduction_or_a_cancellation(text, expected):
    assert str(telescoper(SR(text), "t", "x", seed=1)) == expected
