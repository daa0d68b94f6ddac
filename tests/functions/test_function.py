"""The class of functions, on exact series. Nothing here needs ore_algebra."""

import importlib.util
import pickle
from pathlib import Path

import pytest
from sage.all import GF, QQ, RBF, SR, binomial, latex, load, oo

from sage_mct import (
    ODE,
    HolonomicFunction,
    LimitError,
    constant_terms,
    diagonal,
    diagonal_ode,
    holonomic_function,
    integral_value,
)
from sage_mct.functions import _rebuild

t, x, y, z, w, a = SR.var("t x y z w a")
STORED = Path(__file__).parent / "version1"


def test_the_apery_numbers():
    F = diagonal(1 / ((1 - x - y) * (1 - z - w) - x * y * z * w))
    sums = [
        sum((binomial(n, k) * binomial(n + k, k)) ** 2 for k in range(n + 1)) for n in range(40)
    ]
    assert F.series(40).list() == sums and F.series(40).prec() == 40
    assert (F.ode().order(), F.recurrence().order()) == (3, 2)
    assert not any(F.recurrence()(sums)) and not F.ode()(F.series(40))
    assert F.initial_values() == {0: 1} and F.point() == 0 and F.series(0).prec() == 0


def test_the_order_is_below_that_of_the_telescoper():
    f = y / ((1 - x) * (1 - y))
    F = diagonal(f, proof=True)
    assert F.ode().order() == 1 < diagonal_ode(f).order()
    assert F.ode().is_proved() and F.recurrence().is_proved() and not diagonal(f).ode().is_proved()
    assert F.series(4).list() == [0, 1, 1, 1]


def test_negative_powers_constants_and_zero():
    F = diagonal(1 / (x * y * (1 - a * x - y)), over=[x, y], t="s")
    assert str(F.series(2)) == "s^-1 + 2*a + 6*a^2*s + O(s^2)"
    zero = diagonal(x / (1 - x * y))
    assert zero.ode().order() == 0 and not zero.series(5) and "near t = 0: 0" in repr(zero)


def test_text_and_latex_say_what_is_proved():
    F = constant_terms(x - 1 / x, proof=True)
    assert "1 - 2*t^2 + 6*t^4 - 20*t^6 + ..." in repr(F) and "ODE: proved" in repr(F)
    assert r"1 - 2\,t^{2} + 6\,t^{4}" in latex(F) and r"\partial_{t}" in F._repr_latex_()
    assert constant_terms(x + 1 / x).guarantees()["ODE"] == "confirmed at random primes"


@pytest.mark.parametrize("f", [1 / (x * y * (1 - x - y)), 1 / (1 - SR.pi() * x - SR(2).sqrt() * y)])
def test_a_pickle_keeps_a_series(f):
    F = diagonal(f)
    G = pickle.loads(pickle.dumps(F))
    assert (G.ode(), G.series(9), repr(G)) == (F.ode(), F.series(9), repr(F))


def test_the_pickles_of_version_1_open():
    series, integral, value = (
        load(str(STORED / f"{n}.sobj")) for n in ("series", "integral", "value")
    )
    assert series.series(5).list() == [1, 3, 13, 63, 321] and series.ode().is_proved()
    assert integral.ode() == ODE([1, 1], variable="t") and integral.point() == 1
    assert integral.initial_values()[0].real().overlaps(RBF.pi() / 2 / RBF(1).exp())
    assert value.real().overlaps(RBF.pi().sqrt() / 2) and len(value.evidence()) == 1
    with pytest.raises(ValueError, match="newer sage_mct"):
        _rebuild(2, "series")


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda F: F.series(-1), ValueError, "negative"),
        (lambda F: F.series(2.5), TypeError, "integer"),
        (lambda F: F.series(10**9), LimitError, "coefficients"),
        (lambda F: F(1, digits=0), ValueError, "at least 1"),
        (lambda F: F(1, digits=10**9), LimitError, "digits"),
        (lambda F: F("1/8"), TypeError, "must be a number"),
        (lambda F: F(a), ValueError, "give a value to a"),
        (lambda F: F(oo), ValueError, "finite"),
        (lambda F: F(RBF(1) / 3), TypeError, "interval"),
        (lambda F: F(GF(7)(1)), TypeError, "characteristic"),
        (lambda F: F(1, path=2), TypeError, "list of points"),
        (lambda F: F.plot(0), ValueError, "two real ends"),
        (lambda F: F.plot(1, 1), ValueError, "different ends"),
        (lambda F: HolonomicFunction(F.ode()), TypeError, "comes from"),
        (lambda F: diagonal(1 / (1 - x - y), prime=7), ValueError, "modulo a prime"),
        (lambda F: diagonal(1 / (1 - a * x - y), [x, y])(0), ValueError, "constant a is free"),
        (lambda F: holonomic_function(a * t * x, t, [(x, 0, 1)]), ValueError, "constant a is free"),
        (lambda F: holonomic_function(t * x, t, [(x, 0, a)]), ValueError, "constant a is free"),
        (lambda F: holonomic_function((t - x**2).exp(), t, [x]), ValueError, "no bounds"),
        (lambda F: holonomic_function(t * x, [t, a], [(x, 0, 1)]), ValueError, "one parameter"),
        (lambda F: holonomic_function(t * x, t, [(x, 0, 1)], at=SR.pi()), ValueError, "rational"),
        (lambda F: integral_value(a * x, [(x, 0, 1)]), ValueError, "constant a is free"),
        (lambda F: integral_value(0.5 * x, [(x, 0, 1)]), TypeError, "float"),
        (lambda F: integral_value(x), TypeError, "over="),
        (lambda F: integral_value(1 / x, [(x, 0, 1)]), ValueError, "diverges at x = 0"),
        (lambda F: integral_value(SR("heaviside(y - x^2)"), [x, y]), ValueError, "unbounded"),
        (lambda F: integral_value(SR("heaviside(1 - x^2)"), [x, y]), ValueError, "unbounded"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call(diagonal(1 / (1 - x - y)))


@pytest.mark.skipif(bool(importlib.util.find_spec("ore_algebra")), reason="ore_algebra is there")
def test_a_missing_ore_algebra_is_explained():
    F = diagonal(1 / (1 - x - y))
    for call in (
        lambda: F(QQ((1, 8))),
        F.plot,
        lambda: holonomic_function((t * x).exp(), t, [(x, 0, 1)]),
        lambda: integral_value(SR("heaviside(1 - x^2 - y^2)"), [x, y]),
    ):
        with pytest.raises(ModuleNotFoundError, match="install it with"):
            call()
