"""The operator, applied to the integral, is the right-hand side."""

import mpmath as mp
import pytest
from integrand_checks import ranges
from sage.all import QQ, SR, oo

from sage_mct import telescoper

s, t = SR.var("s t")


def pair(f, over, parameter=t, **options):
    return telescoper(SR(f), parameter, ranges(over), inhomogeneous=True, **options)


def number(e, **point):
    """The value of an expression, with quadrature for the integrals in it."""
    if getattr(e.operator(), "name", str)() == "integrate":
        f, x, *ends = e.operands()
        ends = [number(end, **point).real for end in ends]
        return complex(
            mp.quad(lambda v: number(f, **point, **{str(x): min(float(v), 1 - 1e-16)}), ends)
        )
    if "integrate" in str(e):
        return complex(e.operator()(*(number(g, **point) for g in e.operands())))
    return complex(e.subs(**point))


# The integrand, its ranges, the order, and the integral.
CASES = [
    ("exp(-t*x^2)/sqrt(pi)", "x 0 1", 1, "erf(sqrt(t))/sqrt(t)/2"),
    ("exp(x)/x", "x t t^2", 1, "Ei(t^2) - Ei(t)"),
    ("1/sqrt(I*x + 1)^3", "x t^2 t", 1, "2*I/sqrt(I*t + 1) - 2*I/sqrt(I*t^2 + 1)"),
    ("exp(-x^2)", "x t oo", 1, "sqrt(pi)*erfc(t)/2"),
    ("1/(x^2 + t)", "x -1 sqrt(3)", 1, "(arctan(sqrt(3/t)) + arctan(1/sqrt(t)))/sqrt(t)"),
    ("sin(t*cos(x))", "x 0 pi/2", 2, "pi*struve_H(0, t)/2"),
    ("abs(x - t)*exp(x)", "x 0 1", 1, "2*exp(t) - t - 1 - e*t"),
    ("log(x)*exp(-t*x)", "x 0 1", 2, "-(euler_gamma + log(t) + exp_integral_e1(t))/t"),
    ("x*exp(t*x*y)", "y 0 1, x 0 1", 0, "(exp(t) - 1 - t)/t^2"),
    ("exp(-x^2 - y^2)", "y 0 t, x 0 t", 1, "pi*erf(t)^2/4"),
    ("exp(t*(x + 2*y))", "y 0 1-x, x 0 1", 0, "(exp(t) - 1)^2/(2*t^2)"),
    ("x*exp(t*y)", "y 0 sqrt(1-x^2), x 0 1", 0, "(exp(t)*(t - 1) + 1)/t^3 - 1/(2*t)"),
    # The integrand is singular at each end, which leaves a homogeneous equation.
    ("(exp(-x) - exp(-t*x))/x", "x 0 oo", 2, "log(t)"),
]


@pytest.mark.parametrize("f, over, order, integral", CASES, ids=[case[0] for case in CASES])
def test_the_equation_holds(f, over, order, integral):
    L, right = pair(f, over)
    assert L.order() == order
    for at in (QQ("2/7"), QQ("5/6")):
        assert abs(number(SR(L(SR(integral))), t=at) - number(right, t=at)) < 1e-7


def test_a_system_has_a_list_of_right_hand_sides():
    system, sides = pair("exp(t*x)*sqrt(s)", "x 0 s", [s, t])
    images = system(SR("(exp(s*t) - 1)/t*sqrt(s)"))
    assert all(abs(number(a - b, s=2, t=3)) < 1e-9 for a, b in zip(images, sides))
    assert len(sides) == len(system) and any(not side.is_trivial_zero() for side in sides)


def test_options():
    L, right = pair("exp(t*x - x^3/3)", "x 0 oo", proof=True)
    assert (str(L), str(right), L.is_proved()) == ("Dt^2 - t", "1", True)
    assert pair("exp(t*x - x^3/3)", "x 0 oo", algorithm="direct")[0] == L
    assert telescoper(SR("exp(t*x - x^3/3)"), t, "x", inhomogeneous=True) == (L, 0)
    with pytest.raises(ValueError, match="prime"):
        pair("exp(t*x)", "x 0 1", prime=1009)
    with pytest.raises(TypeError, match="inhomogeneous"):
        telescoper(SR("exp(-t*x)"), t, [("x", 0, oo)], inhomogeneous="yes")
