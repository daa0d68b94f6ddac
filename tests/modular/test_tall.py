"""Elements of high degree: the tube, and the ODE that is found without the system."""

import logging
import random

import pytest
from sage.all import QQ, SR, bessel_J, exp, oo, sqrt

from sage_mct import integrand_module, limits, telescoper
from sage_mct.integrands import summands
from sage_mct.modular import tall, tracer
from sage_mct.modular.tubes import Tube

x, y, t, a = SR.var("x y t a")
HALF = QQ(1) / 2
CASES = {
    "quartic": lambda m: (x**m * exp(-(x**4) - t * x**2), [x]),
    "order three": lambda m: (x**m * exp(x**4 + t * x**3), [x]),
    "a large ODE": lambda m: (x**m * exp(x**3 - t * x), [x]),
    "zero": lambda m: (x ** (2 * m + 1) * exp(-t * x**2), [x]),
    "a constant": lambda m: ((x**m + a * x**2) * exp(-a * t * x**2), [x]),
    "a number field": lambda m: (x**m * exp(-(t + sqrt(2)) * x**2), [x]),
    "denominators in t": lambda m: (x**m / (t - 1) * exp(-(x**2) / (t + 2)), [x]),
    "a sum": lambda m: (x**m * exp(-t * x**2) + x**m * exp(-t * x**4), [x]),
    "two variables": lambda m: (x**m * exp(-t * x**2 - y**2 + x * y), [x, y]),
    "a moving pole": lambda m: (exp(-(x**2)) / (x + t) ** m, [x]),
    "a fixed pole": lambda m: (exp(t * x) / (x**2 + 1) ** m, [x]),
    "a symbolic exponent": lambda m: (x**a * exp(t * x) / (x + 1) ** m, [x]),
    "a branch point": lambda m: ((x**3 + t * x + 1) ** (-m - HALF), [x]),
    "a pole at zero": lambda m: (exp(t * (x - 1 / x) / 2) / x ** (m + 1), [x]),
    "a function": lambda m: (bessel_J(0, x) / (x + t) ** m, [x]),
    "a weight": lambda m: (1 / (x**2 + t) ** m, [(x, -oo, oo)]),
    "bounds": lambda m: ((t - x) ** m * exp(x), [(x, 0, t)]),
}


def same(L, coefficients):
    ratios = {(SR(c) / e).simplify_rational() for c, e in zip(L.list(), coefficients)}
    return L.order() + 1 == len(coefficients) and len(ratios) == 1


@pytest.mark.filterwarnings("ignore:the result is 1")
@pytest.mark.parametrize("name", CASES)
def test_against_the_first_order_system(name, monkeypatch):
    f, over = CASES[name](2 * random.Random(name).randrange(16, 21))
    with monkeypatch.context() as patch:
        patch.setattr(tracer, "CHEAP_COLUMNS", 100)
        found = telescoper(f, t, over)
    monkeypatch.setattr(tall, "TALL", limits.exponent)
    monkeypatch.setattr(tracer, "tubes", lambda encoding: [])
    assert found == telescoper(f, t, over)


@pytest.mark.parametrize("m", [200, 2000, 10000])
def test_gaussian_moments(m):
    """The integral is a multiple of t^(-(m + 1)/2)."""
    assert same(telescoper(x**m * exp(-t * x**2), t, [x]), [m + 1, 2 * t])


@pytest.mark.parametrize("m", [150, 1500])
def test_a_pole_of_high_order_needs_few_columns(m):
    """The residue is a Hermite function. All monomials up to degree m would be m^2/2 columns."""
    with limits.changed(columns=3000 + 30 * m):
        L = telescoper(exp(-(x**2)) / (x + t) ** m, t, [x])
    assert same(L, [2 * m, 2 * t, 1])


def test_bessel_functions_modulo_a_prime():
    f, over = CASES["a pole at zero"](500)
    L = telescoper(f, t, over)
    assert same(L, [t**2 - 500**2, t, t**2])
    assert telescoper(f, t, over, prime=10007) == L.modulo(10007)


@pytest.mark.parametrize("name", ["a fixed pole", "a symbolic exponent", "a branch point"])
def test_a_power_that_is_not_expanded(name, monkeypatch):
    f, over = CASES[name](30)
    monkeypatch.setattr(summands, "_MOST_TERMS", (10, 10))
    found = telescoper(f, t, over)
    monkeypatch.setattr(summands, "_MOST_TERMS", (10**9, 10**9))
    assert found == telescoper(f, t, over)


def test_a_proof_along_a_tube():
    L = telescoper(exp(-(x**2)) / (x + t) ** 70, t, [x], proof=True)
    assert L.is_proved() and same(L, [140, 2 * t, 1])


def test_a_tube_that_is_too_narrow(monkeypatch, caplog):
    def narrow(encoding):
        return [Tube(tubes(encoding)[0].slope, [0.5, 0.5])]

    tubes, M = tracer.tubes, integrand_module(exp(-(x**2)) / (x + t) ** 90, t, [x])
    monkeypatch.setattr(tracer, "tubes", narrow)
    with caplog.at_level(logging.INFO, "sage_mct"):
        assert same(M.telescoper(), [180, 2 * t, 1])
    assert "does not close in a tube" in caplog.text
