"""Integrals over an interval, with singular and infinite ends."""

import pickle
import random

import pytest
from sage.all import QQ, SR, ComplexBallField, beta, gamma, hypergeometric, oo, pi, sage_eval

from sage_mct.integrands import ball_value
from sage_mct.numerics.line import Oscillating, line_integral
from sage_mct.numerics.points import RealPoint

x = SR.var("x")


def read(text):
    return SR(sage_eval(text, {"x": x}))


def integrate(f, a, b, bits=100):
    return line_integral(f, "x", RealPoint.of(a), RealPoint.of(b), bits)


def holds(z, exact, bits=100):
    value = ball_value(SR(exact), {}, bits + 100)
    if value.is_real() and not z.is_real():
        return False
    return ComplexBallField(bits + 130)(z).contains_exact(value) and z.accuracy() > bits - 20


@pytest.mark.parametrize(
    "case",
    [
        "x^(-99/100)*log(x)^3; 0; 1; -6*10^8",
        "cos(x)^(-9/10); 0; pi/2; sqrt(pi)/2*gamma(1/20)/gamma(11/20)",
        "(2 - x^2)^(-1/2); 0; sqrt(2); pi/2",
        "x^(-101/100); 1; oo; 100",
        "(exp(-2*x) - exp(-5*x))/x; 0; oo; log(5/2)",
        "x/tan(x); 0; pi/2; pi/2*log(2)",
        "exp(-1/x^2 - x^2); 0; oo; sqrt(pi)/2*exp(-2)",
        "exp(x - exp(x)); -oo; oo; 1",
        "exp(-x^(1/10)); 0; oo; factorial(10)",
        "x/sinh(x); -oo; 0; pi^2/4",
        "log(-x); 0; 1; -1 + I*pi",
        "sin(log(x)); 0; 1; -1/2",
        "sin(x)/x; 0; 1000; sin_integral(1000)",
        "exp(-x/20)*cos(x); 0; oo; 20/401",
        "x*bessel_K(0, x)^4; 0; oo; 7*zeta(3)/8",
        "elliptic_kc(x); 0; 1; 2",
        "hypergeometric([1/3, 2/3], [1], x); 0; 1; 9*sqrt(3)/4/pi",
        "inverse_jacobi_cn(x, 1/3); -1; 1; 2*elliptic_kc(1/3)",
        "10^500*exp(-x); 0; oo; 10^500",
        "exp(-x^2); 100; oo; sqrt(pi)/2*erfc(100)",
        "exp(-10^30*x); 0; oo; 10^-30",
        "log(x - 10^30); 10^30; 10^30 + 1; -1",
        "1/(x^2 + 10^20); 0; oo; pi/2/10^10",
        "exp(-x^2) + exp(-(x - 10^6)^2); -oo; oo; 2*sqrt(pi)",
        "1/(1 + x^2) + exp(-(x - 1000)^4)/10^20; -oo; oo; pi + 2*gamma(5/4)/10^20",
        "1/(1 + x^2) + exp(-x^2 + 2*10^6*x - 10^12); -oo; oo; pi + sqrt(pi)",
        "1/(1 + x^2) + x^1000*exp(-x)/factorial(1000); 0; oo; pi/2 + 1",
        "(1 + x*exp(-(log(x) - 100)^2))/(1 + x^2); 0; oo; pi/2 + sqrt(pi)",
        "x^1000*exp(-x^(1/10)); 0; oo; 10*factorial(10009)",
        "1/sqrt(x) + exp(-10^20*(x - 10^-6)^2); 0; 1; 2 + sqrt(pi)/10^10*(1 + erf(10^4))/2",
    ],
)
def test_closed_forms(case):
    f, a, b, exact = map(read, case.split("; "))
    z, certified = integrate(f, a, b)
    assert holds(z, exact) and not certified


@pytest.mark.parametrize("bits", [60, 500])
def test_precisions(bits):
    assert holds(integrate(x.log() * (-x).exp(), 0, oo, bits)[0], SR("-euler_gamma"), bits)


def test_an_analytic_integrand_is_certified():
    z, certified = integrate(x * x.sin(), 0, pi)
    assert holds(z, pi) and certified


@pytest.mark.parametrize("f", ["0", "heaviside(-x)", "(sin(x)^2 + cos(x)^2 - 1)/sqrt(x)"])
def test_zero(f):
    z, _ = integrate(read(f), 0, 1)
    assert z.contains_zero() and z.abs() < QQ(2) ** -100


@pytest.mark.parametrize("seed", range(12))
def test_random_powers(seed):
    rng = random.Random(seed)
    p, q = (QQ((rng.randint(1, 40), rng.choice([7, 20]))) for _ in "pq")
    c, a = QQ((rng.randint(1, 99), 100)) * 1000 ** rng.randint(0, 1), QQ((rng.randint(-50, 50), 3))
    d = x - a
    f, b, exact = [
        (d ** (p - 1) * (-c * d).exp(), oo, gamma(p) / c**p),
        (d ** (p - 1) / (c + d) ** (p + q), oo, beta(p, q) / c**q),
        (
            d ** (p - 1) * (1 - d) ** (q - 1) / (1 + c * d),
            a + 1,
            beta(p, q) * hypergeometric([1, p], [p + q], -c),
        ),
    ][seed % 3]
    assert holds(integrate(f, a, b)[0], exact)


@pytest.mark.parametrize(
    "case",
    [
        *("1/x; 0; 1; 0", "log(x)/x; 1; oo; .Inf", "1/cos(x); 0; pi/2; 1.57", "1; -oo; 0; -Inf"),
        *("x^(-101/100); 0; 1; 0", "1/sqrt(x) + 10^-100/x; 0; 1; 0", "exp(exp(x)); 0; oo; .Inf"),
        *("sin(x); 0; oo; .Inf", "x*sin(x); 0; oo; .Inf", "sin(x) + sin(3*x); 0; oo; .Inf"),
        *("sin(x)^2/x; 1; oo; .Inf", "sin(x)/sqrt(x) + 1/x; 1; oo; .Inf", "sin(1/x)/x^2; 0; 1; 0"),
        *("bessel_J(0, x)^2; 0; oo; .Inf", "sin(x)/x^3; 0; oo; 0"),
    ],
)
def test_divergence(case):
    *given, place = case.split("; ")
    with pytest.raises(ValueError, match=f"diverges at x = {place}"):
        integrate(*map(read, given))


@pytest.mark.parametrize(
    "case",
    [
        *("sin(x)/x; 0; oo; 1", "sin(x^2); 0; oo; 1", "bessel_J(0, x); 0; oo; 1"),
        *("airy_ai(x); -oo; 0; 0", "sin(1/x); 0; 1; 0", "exp(I*x)/(1 + x^2); 0; oo; 1"),
        *(
            "1/x^2 + sin(x)/x^3; 1; oo; 1",
            "sin(x)/x^(1/10); 1; oo; 1",
            "sin_integral(x)/x^3; 1; oo; 1",
        ),
    ],
)
def test_endless_oscillation(case):
    *given, end = map(read, case.split("; "))
    with pytest.raises(Oscillating) as caught:
        integrate(*given)
    assert pickle.loads(pickle.dumps(caught.value)).end == end


@pytest.mark.parametrize("k", range(14, 26, 2))
def test_a_faint_wave_is_followed_or_reported(k):
    try:
        z, _ = integrate((1 + x.cos() / 10**k) / (1 + x**2), 0, oo, 60)
    except Oscillating:
        assert k < 24
    else:
        assert holds(z, pi / 2 * (1 + SR(-1).exp() / 10**k), 60)


def test_a_slow_convergence_is_refused():
    with pytest.raises(ArithmeticError, match="too slowly"):
        integrate(1 / (x * x.log() ** 2), 0, QQ("1/2"))


def test_the_bounds_must_be_in_order():
    with pytest.raises(ValueError, match="lower bound"):
        integrate(x, 1, 0)
