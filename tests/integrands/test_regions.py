"""Steps, absolute values and deltas: the ODE must hold for the integral over all real points."""

import mpmath as mp
import pytest
from integrand_checks import assert_solves, residual
from mpmath import exp, log, sqrt
from sage.all import SR, dirac_delta, max_symbolic

from sage_mct import telescoper


def ode(f, walls=""):
    f = SR(f) * SR.one().mul(*(SR(f"heaviside({p})") for p in walls.split(",") if p))
    return telescoper(f, "t", over=[v for v in f.variables() if str(v) != "t"], seed=1)


def mean_distance(t):
    return exp(-(t**2)) + t * sqrt(mp.pi) * mp.erf(t)


# The polynomials that are positive in the region, the integrand, the order, and the integral.
BOUNDED = [
    ("x*(t - x)", "1", 1, lambda t: t),
    ("x, 1 - x", "exp(t*x)", 2, lambda t: mp.expm1(t) / t),
    ("x, 1 - x", "1/(1 + t*x)^3", 1, lambda t: (1 - (1 + t) ** -2) / t),
    ("x, 1 - x", "(exp(t*x) - 1)/x", 3, lambda t: mp.ei(t) - log(t) - mp.euler),
    ("x, 1 - x", "log(1 + t*x)/x", 3, lambda t: mp.polylog(2, -t)),
    ("x, 1 - x", "elliptic_kc(t*x)", 3, lambda t: mp.hyp2f1(0.5, 0.5, 2, t)),
    ("x, t - x", "1/sqrt(1 - x^2)", 2, mp.asin),
    ("x, pi - x", "sin(t*x)", 3, lambda t: (1 - mp.cos(mp.pi * t)) / t),
    ("x, y, 1 - x, 1 - y, t - x*y", "1", 3, lambda t: t - t * log(t)),
    ("x, y, z, 1 - x, 1 - y, 1 - z", "1/(1 - t*x*y*z)", 4, lambda t: mp.polylog(3, t) / t),
    ("1 - x^2 - y^2, x - t", "1", 2, lambda t: mp.acos(t) - t * sqrt(1 - t**2)),
    ("1 - x^2 - y^2 - z^2, 1 - (x - t)^2 - y^2 - z^2", "1", 2, lambda t: (4 + t) * (2 - t) ** 2),
    ("1 - x^2 - y^2 + t*x*y", "1", 1, lambda t: 1 / sqrt(4 - t**2)),
    ("t*(x^2 - y^2) - (x^2 + y^2)^2", "1", 1, lambda t: t),
    ("x, x + 1, 1 - x, 3 - 2*x", "exp(t*x)", 2, lambda t: mp.expm1(t) / t),
    ("", "heaviside(2*t - x^2 - y^2) - heaviside(t - x^2 - y^2)", 1, lambda t: t),
    ("y, x^2 - y, x, t - x", "1", 1, lambda t: t**3),
]
UNBOUNDED = [
    ("x - t", "x*exp(-x^2)", 1, lambda t: exp(-(t**2))),
    ("x - t", "exp(-x^2)*erf(x)", 3, lambda t: 1 - mp.erf(t) ** 2),
    ("x - t", "airy_ai(x)^2", 3, lambda t: mp.airyai(t, 1) ** 2 - t * mp.airyai(t) ** 2),
    ("x", "exp(-t*x)*log(x)^2", 3, lambda t: ((mp.euler + log(t)) ** 2 + mp.pi**2 / 6) / t),
    ("x", "exp(-t*x)*bessel_J(1, x)", 2, lambda t: 1 - t / mp.hypot(1, t)),
    ("x", "exp(-t*x)*bessel_K(0, x)", 2, lambda t: mp.acos(t) / sqrt(1 - t**2)),
    ("x", "exp(-t*x)*sin(x)/x", 2, mp.acot),
    ("x", "x*bessel_J(1, t*x)*bessel_I(1, t*x)*bessel_Y(0, x)*bessel_K(0, x)", 2,
     lambda t: log(1 - t**4) / t**2),
    ("x*y", "exp(t*x*y - x^2 - y^2)", 2, lambda t: mp.acos(-t / 2) / sqrt(4 - t**2)),
    ("x, y, x - y", "exp(-x - t*y)", 1, lambda t: 1 / (1 + t)),
    # A term is left at infinity in these.
    ("x", "1/(x^2 + y^2 + t)^2", 1, lambda t: 1 / t),
    ("x", "arctan(t*x)/(x + x^3)", 3, lambda t: log(1 + t)),
    ("x", "exp(-t*x/(1 + x))/(1 + x)^2", 2, lambda t: mp.expm1(-t) / t),
    ("x", "erf(t*x)/(1 + x)^2", 4,
     lambda t: t * mp.quad(lambda x: exp(-((t * x) ** 2)) / (1 + x), [0, 1, 4, 12, 30])),
    ("x - 1", "bessel_J(1, t*x)^2/x", 4, lambda t: mp.j0(t) ** 2 + mp.j1(t) ** 2),
    ("x - 1, y, t - x^2*y", "1", 3, lambda t: t),
    ("x, y", "exp(-t*x*(1 + y)^2)", 3, lambda t: 1 / t),
    # The terms of these diverge one by one.
    ("x", "(exp(-x) - exp(-t*x))/x", 2, log),
    ("x", "1/sqrt(x^2 + t) - 1/(x + 1)", 2, lambda t: log(4 / t)),
    ("x", "(exp(-t*x) - heaviside(1 + t - x))/x", 2, lambda t: log(t) + log(1 + t) + mp.euler),
    ("y, x - y", "exp(y - x)/(x + t)^2", 8, lambda t: exp(t) * mp.e1(t)),
    ("x, t - x", "exp(-y^2/x)/sqrt(x)", 4, lambda t: t),
    ("x, t - x", "x*exp(-x^2*y^2)", 4, lambda t: t),
    ("x, y", "(exp(-x - y) - 1/(1 + x + t*y)^2)/y", 2, lambda t: log(t) - mp.euler),
]  # fmt: skip
KINKS = [
    ("", "abs(x - t)*exp(-x^2)", 2, mean_distance),
    ("", "sqrt(x^2 - 2*t*x + t^2)*exp(-x^2)", 2, mean_distance),
    ("", "sgn(x - t)*exp(-x^2)", 2, mp.erf),
    ("", "exp(-abs(x))*cos(t*x)", 1, lambda t: 1 / (1 + t**2)),
    ("", "x*arctan(t/x)*exp(-x^2)", 3, lambda t: 1 - exp(t**2) * mp.erfc(t)),
    ("", "x*arccot(x/t)*exp(-x^2)", 3, lambda t: 1 - exp(t**2) * mp.erfc(t)),
    ("", "x*erf(t/x)*exp(-x^2)", 3, lambda t: 1 - exp(-2 * t)),
]
DELTAS = [
    ("", "dirac_delta(x^2 - t)", 1, lambda t: 1 / sqrt(t)),
    ("", "dirac_delta(x^2 + y^2 + z^2 - 1)*exp(t*x)", 2, lambda t: mp.sinh(t) / t),
    ("", "dirac_delta(x*y - t)*exp(-x^2 - y^2)", 2, lambda t: mp.besselk(0, 2 * t)),
    ("", "dirac_delta(x/y - t)*exp(-x^2 - y^2)", 1, lambda t: 1 / (1 + t**2)),
    ("", "dirac_delta(x - t)*dirac_delta(y - x^2)*exp(y)", 1, lambda t: exp(t**2)),
    ("", "(exp(-t*abs(x)) - 2*dirac_delta(x))*exp(-t*abs(x))", 2, lambda t: 1 / t - 2),
    ("", "heaviside(x)*exp(-t*x) + dirac_delta(x)*exp(t)", 2, lambda t: 1 / t + exp(t)),
    ("", "dirac_delta(x - y)*exp(y - x)/sqrt(x^2 + t)^3", 2, lambda t: 1 / t),
    ("x, y", "dirac_delta(x + y - t)*exp(-x - 2*y)", 2, lambda t: exp(-t) - exp(-2 * t)),
]
CASES = BOUNDED + UNBOUNDED + KINKS + DELTAS


@pytest.mark.parametrize("walls, f, order, integral", CASES, ids=[str(c[:2]) for c in CASES])
def test_the_integral_solves_the_ode(walls, f, order, integral):
    L = ode(f, walls)
    assert L.order() == order
    assert_solves(L, integral)


def test_one_ode_serves_every_range_of_the_parameter():
    L = ode("1", "x, y, 1 - x, 1 - y, t - x^2 - y^2")
    assert_solves(L, lambda t: t)
    assert_solves(L, lambda t: sqrt(t - 1) + t * (mp.pi / 4 - mp.asec(sqrt(t))), at="3/2")


def test_an_end_point_counts_only_if_it_is_written():
    assert residual(ode("exp(-t*x)*bessel_J(1, x)"), lambda t: 1 - t / mp.hypot(1, t)) > 0.01


@pytest.mark.parametrize("proof", [False, True])
def test_the_potential_of_a_disc_inside_and_outside(proof):
    f = SR("heaviside(1 - x^2 - y^2)*log((x - t)^2 + y^2)")
    L = telescoper(f, "t", over="x y", proof=proof)
    assert_solves(L, lambda t: t**2 - 1)
    assert_solves(L, log, at=2)


def test_a_bare_variable_beside_a_step_may_run_over_a_cycle():
    # The residue at y = 0 inside the unit circle is 1/sqrt(1 - 4 t^2 x^2).
    assert_solves(ode("1/(y - t*x*(1 + y^2))", "x, 1 - x"), lambda t: mp.asin(2 * t) / t)
    assert_solves(ode("exp(t*x*(y + 1/y))*x/y", "x, 1 - x"), lambda t: mp.besseli(1, 2 * t) / t)


def test_a_maximum():
    x, t = SR.var("x t")
    assert_solves(
        ode(max_symbolic(x - t, 0) * SR("exp(-x^2)")), lambda t: mean_distance(t) - t * sqrt(mp.pi)
    )


def test_derivatives_of_delta():
    x, y, t = SR.var("x y t")
    L = ode(dirac_delta(x - t).diff(t) * SR("exp(-x^2)"))
    assert_solves(L, lambda t: t * exp(-(t**2)))
    L = ode(dirac_delta(x / y - t).diff(t) * SR("exp(-x^2 - y^2)"))
    assert_solves(L, lambda t: t / (1 + t**2) ** 2)


@pytest.mark.parametrize(
    "f, walls",
    [("dirac_delta(x - t)^2", ""), ("dirac_delta(x^2)*t", ""), ("t*dirac_delta(x)", "x")],
)
def test_products_that_have_no_meaning_are_refused(f, walls):
    with pytest.raises(ValueError, match="dirac_delta"):
        ode(f, walls)
