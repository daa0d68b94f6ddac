"""Numbers in an integrand: symbolic ones keep their meaning, and none is too large or unlucky."""

from itertools import islice

import pytest
from sage.all import SR, dumps, function, loads

from sage_mct import (
    ODE,
    constant_term_ode,
    diagonal_ode,
    integrand_module,
    load_operator,
    save_operator,
    telescoper,
)
from sage_mct.lifting import descending_primes

a, t, x = SR.var("a t x")
CONSTANTS = ["pi", "log(2)", "exp(1)", "sqrt(a)", "a^(2/3)", "sqrt(pi)", "gamma(1/3)", "zeta(3)"]
CONSTANTS += ["log(1 + pi*a)", "2^a", "euler_gamma", "sqrt(2)", "2^(1/3)", "pi*I", "sin(1 + I)"]


def kills(L, f):
    return L.order() > 0 and abs(L(f).subs(t=SR(2) / 7, a=3).n(200)) < 1e-50


@pytest.mark.filterwarnings("error:the file format")
@pytest.mark.parametrize("text", CONSTANTS)
def test_an_operator_knows_its_constants(text, tmp_path):
    c = SR(text)
    f, integral = (c * t * x - x**2).exp(), (c**2 * t**2 / 4).exp()
    L, M = telescoper(f, t, [x]), loads(dumps(integrand_module(f, t, [x])))
    save_operator(L, tmp_path / "L.mct")
    system = loads(dumps(M.gauss_manin()))
    copies = [loads(dumps(L)), load_operator(tmp_path / "L.mct"), ODE(L), (t * L).normalize()]
    assert all(copy.parent() is L.parent() for copy in copies[:1] + copies[2:])
    for P in (L, *copies, L * L, M.telescoper(algorithm="direct"), system.telescoper()):
        assert kills(P, integral) and not kills(P, integral + t)
    terms = L.recurrence().to_list([SR(1), SR(0)], 5)
    assert abs((terms[4] - c**4 / 32).subs(a=3).n(200)) < 1e-50


def test_series_and_systems():
    assert kills(constant_term_ode(x + SR.pi() / x), SR("1/sqrt(1 - 4*pi*t^2)"))
    assert kills(
        diagonal_ode(SR("1/(1 - log(2)*x - y)"), algorithm="direct"), SR("1/sqrt(1 - 4*log(2)*t)")
    )
    system = telescoper(SR("exp(t*x - pi*a*x^2)"), [a, t], [x])
    assert all(kills(L, SR("exp(t^2/(4*pi*a))/sqrt(a)")) for L in system)


def test_the_name_alone_still_compares_equal():
    L = telescoper(SR("exp(t*x - pi*x^2)"), t, [x])
    assert ODE(L.list()) == L and hash(ODE(L.list())) == hash(L)
    assert L.constants() == {"pi": SR.pi()} and L.subs(pi=3).constants() == {}


def test_one_name_for_two_constants():
    L, M = (telescoper((c * t - x**2).exp(), t, [x]) for c in (SR("sin(a + 1)"), SR("sin(a - 1)")))
    assert list(L.constants()) == list(M.constants()) and L != M
    with pytest.raises(TypeError):
        L + M


def test_a_constant_that_no_file_can_describe(tmp_path):
    L = telescoper((function("g")(a) * t - x**2).exp(), t, [x])
    with pytest.warns(UserWarning, match="g_a is saved as a plain symbol"):
        save_operator(L, tmp_path / "L.mct")
    assert load_operator(tmp_path / "L.mct") == L


@pytest.mark.parametrize("c", [536870909, 2**31 + 5, 2**64 + 13, *islice(descending_primes(), 1)])
@pytest.mark.parametrize("algorithm", [None, "traced"])
def test_no_coefficient_is_too_large_or_unlucky(c, algorithm):
    def ode(text, over):
        return telescoper(SR(text), t, over, algorithm=algorithm)

    assert ode(f"exp({c}*t - x^2)", "x") == ODE([-c, 1])
    assert ode(f"heaviside(t - {c}*x^2 - y^2)", "x y") == ODE([-1, t])
    assert ode(f"heaviside(t - x^2/{c} - y^2)", "x y") == ODE([-1, t])
    assert diagonal_ode(SR(f"1/(1 - {c}*x)"), algorithm=algorithm) == ODE([c, c * t - 1])
