"""Volumes and periods, against closed forms."""

import importlib.util
import pickle
import random

import pytest
from sage.all import QQ, SR, ComplexBallField, matrix, vector

from sage_mct import integral_value

BALLS = ComplexBallField(800)
needs_ore_algebra = pytest.mark.skipif(
    not importlib.util.find_spec("ore_algebra"), reason="ore_algebra is not installed"
)


def value_of(f, over, digits, **options):
    entries = [tuple(map(SR, entry.split())) for entry in over.split(",")]
    return integral_value(SR(f), [e if e[1:] else e[0] for e in entries], digits, **options)


def check(value, closed, digits):
    expected = BALLS(SR(closed).n(800)).add_error(2.0**-780)
    assert value.overlaps(expected) and value.rad() <= 10.0**-digits * abs(expected.mid())


@pytest.mark.parametrize(
    ("f", "over", "closed", "is_certified"),
    [
        ("1/(1 + x^2)", "x 1 0", "-pi/4", True),
        ("exp(x*y)*x", "y 0 1, x 0 1", "e - 2", True),
        ("abs(x^2 - 2)", "x 0 2", "8*sqrt(2)/3 - 4/3", True),
        ("heaviside(2 - x^2)", "x", "2*sqrt(2)", True),
        ("exp(-x)", "x 300 301", "exp(-300) - exp(-301)", True),
        ("arctan2(max(x, 0), -1)", "x -1 0", "pi", True),
        ("arccosh(-2 - heaviside(x))", "x -1 0", "arccosh(2) + I*pi", True),
        ("log(x)/(1 - x)", "x 0 1", "-pi^2/6", False),
        ("exp(-x^2)*cos(20*x)", "x -oo oo", "sqrt(pi)*exp(-100)", False),
        ("log(abs(sin(x)))", "x 0 2*pi", "-2*pi*log(2)", False),
    ],
)
def test_without_ore_algebra(f, over, closed, is_certified):
    value = value_of(f, over, 40)
    check(value, closed, 40)
    assert value.is_certified() == is_certified == ("(certified)" in repr(value))
    copy = pickle.loads(pickle.dumps(value))
    assert copy.identical(value) and copy.evidence() == value.evidence()


def test_held_integrals_and_zero():
    x = SR.var("x")
    held = (1 / (1 + x**2)).integrate(x, 0, 1, hold=True)
    check(integral_value(held**2 + 1, digits=30), "pi^2/16 + 1", 30)
    zero = value_of("sin(x)^3", "x -1 1", 30)
    assert zero.contains_zero() and zero.rad() < 1e-30


@needs_ore_algebra
@pytest.mark.parametrize(
    ("f", "over", "closed"),
    [
        ("heaviside(9*4*(x^2 + y^2) - (x^2 + y^2 + z^2 + 8)^2)", "x, y, z", "6*pi^2"),
        ("heaviside(1 - x^2 - y^2 - z^2)*heaviside(z - 1/2)*z", "x, y, z", "9*pi/64"),
        ("heaviside(x^2 - y^2 - (x^2 + y^2)^2)", "x, y", "1"),
        ("heaviside(1 - abs(x) - abs(y))", "x, y", "2"),
        ("heaviside(1 - x^2 - y^2) + heaviside(1/10^8 - (x - 50)^2 - y^2)", "x, y", "pi + pi/10^8"),
        ("heaviside(1 - x^3 - y^3)", "x 0 oo, y 0 oo", "gamma(4/3)^2/gamma(5/3)"),
    ],
)
def test_certified_volumes(f, over, closed):
    value = value_of(f, over, 100, proof=True)
    check(value, closed, 100)
    assert value.is_certified() and value.imag().is_zero()


@needs_ore_algebra
@pytest.mark.parametrize("seed", range(5))
def test_an_affine_map_scales_a_volume(seed):
    rng, variables = random.Random(seed), SR.var("x y")
    A = matrix(
        QQ, 2, 2, [rng.randint(1, 5), rng.randint(0, 4), -rng.randint(0, 4), rng.randint(1, 5)]
    )
    u, v = A * vector(variables) + vector([QQ((rng.randint(-9, 9), 4)), 1])
    area = integral_value(SR("heaviside(x)").subs(x=1 - u**4 - v**4), variables, 40)
    check(area, SR("gamma(1/4)^2/(2*sqrt(pi))") / A.det(), 40)
    assert not area.is_certified()


@needs_ore_algebra
@pytest.mark.parametrize(
    ("f", "over", "closed"),
    [
        ("1/(1 - x*y*z)", "x 0 1, y 0 1, z 0 1", "zeta(3)"),
        ("1/(1 + x^2 + y^2)^2", "x -oo oo, y -oo oo", "pi"),
        ("exp(x*y - x^2 - y^2)", "x 0 oo, y 0 oo", "2*pi/3/sqrt(3)"),
        ("log(abs(x - y))", "x 0 1, y 0 1", "-3/2"),
        ("log(4 - 2*cos(x) - 2*cos(y))", "x 0 pi, y 0 pi", "4*pi*catalan"),
        ("exp(-x/y)/y", "x 0 1, y 0 1", "1 - exp(-1) + exp_integral_e1(1)"),
        ("heaviside(1 - y^2*(1 + x^2)^2)", "y, x", "2*pi"),
        ("heaviside(pi - x^2 - y^2)*exp(x)", "x, y", "2*pi*sqrt(pi)*bessel_I(1, sqrt(pi))"),
        ("exp(-x - y)*y^60", "x 0 y, y 0 oo", "factorial(60)*(1 - 1/2^61)"),
        ("abs(sin(x - y))", "x 0 pi, y 0 pi", "2*pi"),
        ("heaviside(1 - x^2 - y^2)*heaviside(x^2 + y^2 - 1 + 10^-18)", "x, y", "pi/10^18"),
        ("sin(x)/x", "x -oo 0", "pi/2"),
        ("sin(x)^2/x^2", "x 0 oo", "pi/2"),
        ("cos(x^2)", "x -oo oo", "sqrt(pi/2)"),
        ("airy_ai(x)", "x -oo oo", "1"),
        ("sin(1/(x - sqrt(2)))", "x sqrt(2) 1+sqrt(2)", "sin(1) - cos_integral(1)"),
        ("sin(x)*sin(x*y)/x^2", "x 0 oo, y 0 3", "5*pi/4"),
    ],
)
def test_periods_and_tails(f, over, closed):
    check(value_of(f, over, 30), closed, 30)


@needs_ore_algebra
@pytest.mark.parametrize(
    ("f", "over", "words"),
    [
        ("heaviside(1 - x^2*y^2)", "x, y", "unbounded"),
        ("heaviside(1 - x*y)", "x 0 oo, y 0 1", "unbounded"),
        ("heaviside(1 - x^2 - y^2) + heaviside(y - 10^12*x^2 - 10^6)", "x, y", "unbounded"),
        ("y*sin(x)", "y 0 1, x 0 oo", "diverges"),
        ("(x^2 - y^2)/(x^2 + y^2)^2", "x 0 1, y 0 1", "diverges"),
        ("1/((x - y)^2 + (x - 1/3)^2)", "x 0 1, y 0 1", "diverges at y = 1/3"),
    ],
)
def test_an_integral_without_a_value(f, over, words):
    with pytest.raises(ValueError, match=words):
        value_of(f, over, 15)
