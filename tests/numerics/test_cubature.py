"""Certified integrals of analytic functions."""

import random

import pytest
from sage.all import QQ, SR, ZZ, RealBallField, prod

from sage_mct.integrands import Integral, Range, ball_value, log2, radius
from sage_mct.numerics.cubature import is_analytic, smooth_integral
from sage_mct.numerics.gauss import gauss_rule


def integral(f, over=""):
    """The ranges are written as in ``y, 0, x; x, 0, 1``."""
    triples = [entry.split(", ") for entry in over.split("; ") if entry]
    return Integral(SR(f), tuple(Range(name, (SR(a), SR(b))) for name, a, b in triples))


def holds(z, exact, bits):
    return z.overlaps(ball_value(SR(exact), {}, bits + 100)) and z.accuracy() > bits - 10


@pytest.mark.parametrize("n", [2, 10, 96])
def test_a_rule_is_exact_up_to_its_degree(n):
    nodes, weights = gauss_rule(n, 128)
    total = sum(w * x ** (2 * n - 1) for x, w in zip(nodes, weights))
    assert total.contains_exact(QQ((1, 2 * n))) and total.accuracy() > 110


@pytest.mark.parametrize(
    "f, over, exact, bits",
    [
        ("1/(1 + x^2)", "x, 0, 1", "pi/4", 1000),
        ("1/(x^2 + 10^(-12))", "x, -1, 1", "2*10^6*arctan(10^6)", 100),
        ("x", "x, pi, sqrt(2)", "1 - pi^2/2", 100),
        ("3", "x, 0, 1; y, 0, 2", "6", 100),
        ("exp(-x^2)", "x, 40, 41", "sqrt(pi)/2*(erfc(40) - erfc(41))", 200),
        ("10^500*exp(x)", "x, 0, 1", "10^500*(e - 1)", 200),
        ("exp(-10^6*(x - 1/3)^2)", "x, -9, 9", "sqrt(pi)/2000*(erf(26000/3) + erf(28000/3))", 100),
        ("log(x - 2)", "x, 0, 1", "2*log(2) - 1 + I*pi", 200),
        ("bessel_Y(1, I*x)", "x, 2, 3", "I*(bessel_Y(0, 3*I) - bessel_Y(0, 2*I))", 100),
        ("abs(x - 2)*heaviside(x + 1)", "x, 0, 1", "3/2", 200),
        ("1/(1 + x + y)", "y, 0, 1; x, 0, 1", "3*log(3) - 4*log(2)", 230),
        (
            "exp(x + y)",
            "y, x^2, x; x, 0, 1",
            "(e^2 - 1)/2 - sqrt(pi)/2*(erfi(3/2) - erfi(1/2))/e^(1/4)",
            100,
        ),
        ("1/(1 + x + y + z)^3", "z, 0, 1 - x - y; y, 0, 1 - x; x, 0, 1", "log(2)/2 - 5/16", 60),
        ("exp(x + y + z + w)", "w, 0, 1; z, 0, 1; y, 0, 1; x, 0, 1", "(e - 1)^4", 60),
    ],
)
def test_closed_forms(f, over, exact, bits):
    z = smooth_integral(integral(f, over), bits)
    assert holds(z, exact, bits) and z.is_real() == ("I" not in exact)


def test_cancellation_is_measured_against_the_modulus():
    z = smooth_integral(integral("sin(40*x)", "x, 0, pi"), 200)
    assert z.contains_zero() and log2(radius(z)) < -190


@pytest.mark.parametrize("seed", range(12))
def test_random_derivatives(seed):
    """At a low precision the error of the rule is not hidden by rounding."""
    rng, x, y = random.Random(seed), *SR.var("x y")
    parts = ["1/(z^2 + 1/9)", "exp(3*z)", "sin(7*z)", "log(z - 5)", "sqrt(z + 4)", "arctan(2*z)"]
    shifts = [x + QQ((rng.randint(-9, 9), 10)) * y, y + QQ((rng.randint(-9, 9), 10))]
    g = prod(SR(part).subs(z=z) for part, z in zip(rng.sample(parts, 2), shifts))
    f = g.diff(x).diff(y) if seed % 2 else g.subs({y: x}).diff(x)
    exact = g.subs(x=1, y=1) - g.subs(x=0, y=0)
    if seed % 2:
        exact += 2 * g.subs(x=0, y=0) - g.subs(x=1, y=0) - g.subs(x=0, y=1)
    z = smooth_integral(integral(f, "x, 0, 1; y, 0, 1" if seed % 2 else "x, 0, 1"), 20)
    assert z.overlaps(ball_value(exact, {}, 150))
    assert log2(radius(z)) < -8


@pytest.mark.parametrize(
    "f, over",
    [
        *(("sqrt(x)", "x, 0, 1"), ("abs(x - 1/3)", "x, 0, 1"), ("1/(x^2 - 2)", "x, 0, 2")),
        *(("exp(-x)", "x, 0, Infinity"), ("1/(x + y)", "y, 0, 1; x, 0, 1")),
        *(("1", "y, 0, sqrt(1 - x^2); x, 0, 1"), ("1", "y, 0, sqrt(x - 2); x, 0, 1")),
        *(("abs((x - 1/3)^2 + (y - 1/3)^2 - 1/99)", "y, 0, 1; x, 0, 1"), ("x", "x, 0, I")),
        ("x*dirac_delta(x - 1)", "x, 0, 2"),
    ],
)
def test_what_is_not_analytic_is_refused(f, over):
    assert not is_analytic(integral(f, over), {})
    assert smooth_integral(integral(f, over), 100) is None


@pytest.mark.parametrize("seed", range(9))
def test_random_regions(seed):
    """Each bound depends on a random set of the outer variables."""
    rng, ring = random.Random(seed), QQ["x, y, z, w"]
    variables = ring.gens()[: 2 + seed % 3]

    def polynomial(own):
        return ring(prod(v + rng.randint(-3, 3) for v in own if rng.random() < 0.6))

    exact = f = polynomial(variables) + polynomial(variables)
    ranges = []
    for k, v in enumerate(variables):
        a, b = (c * polynomial(variables[k + 1 :]) for c in (-1, 2))
        exact = exact.integral(v).subs({v: b}) - exact.integral(v).subs({v: a})
        ranges.append(Range(str(v), (SR(a), SR(b))))
    z = smooth_integral(Integral(SR(f), tuple(ranges)), 60)
    assert z.contains_exact(QQ(exact)) and log2(radius(z)) < -30


def test_too_much_work_is_refused():
    assert smooth_integral(integral("1/(9 + x*y + z)", "z, 0, 1; y, 0, 1; x, 0, 1"), 3000) is None


def test_analyticity_for_a_range_of_values():
    def between(a, b):
        return {"t": RealBallField(53)(QQ(a)).union(RealBallField(53)(QQ(b)))}

    square = integral("1/(1 - t*x*y)", "y, 0, 1; x, 0, 1")
    assert is_analytic(square, between("-2", "9/10"))
    assert not is_analytic(square, between("0", "1"))
    assert is_analytic(integral("exp(x)/x", "x, t^2, t"), between("1/8", "1/2"))
    assert is_analytic(integral("log(t)"), between("1/100", "50"))
    assert not is_analytic(integral("abs(t - 1/3)"), between("0", "1"))
    assert not is_analytic(integral("x^t", "x, 0, 1"), {"t": RealBallField(53)(ZZ(2))})
    assert is_analytic(integral("pi"), {})
