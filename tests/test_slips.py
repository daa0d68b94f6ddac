"""A call that is probably not what was meant keeps its answer, and gets a warning."""

import warnings

import pytest
from dmodules.samples import airy
from sage.all import QQ, SR

from sage_mct import constant_term_ode, diagonal_ode, integrand_module, telescoper

M = airy()
(t,) = M.parameters()
x, s = SR.var("x s")
u, v = QQ["x,t"].gens()


def warned(words, call, *arguments):
    with pytest.warns(UserWarning, match=words) as caught:
        result = call(*arguments)
    assert [warning.filename for warning in caught] == [__file__]
    return result


@pytest.fixture(autouse=True)
def no_other_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


@pytest.mark.parametrize("element", [t, "t", SR.var("t"), QQ["t"].gen()], ids=type)
def test_the_parameter_in_place_of_the_element(element):
    L = warned("parameter=t", M.telescoper, element)
    assert L == M.telescoper(M(t)) == M.telescoper([t]) != M.telescoper(parameter=t)
    assert warned("parameter=t", M.gauss_manin, element).telescoper() == L
    assert warned("parameter=t", M.is_telescoper, L, element) and M.telescoper(2 * t) == L


def test_a_parameter_that_does_not_occur():
    f = SR("exp(-t*x^2)")
    assert str(warned("parameter s does not occur", telescoper, f, s, x)) == "Ds"
    assert len(warned("parameter s does not occur", telescoper, f, [s, "t"], x)) == 2
    warned("parameter s does not occur", integrand_module, f, s, x)
    assert str(warned("parameter t does not occur", telescoper, 1 / (u**2 + 1), v, u)) == "Dt"
    assert telescoper(1 / (u**2 + v), v, u).order() == 1


def test_t_among_the_variables_of_a_series():
    P, F = SR("x + t/x"), SR("1/(1 - x - t)")
    assert warned("t is taken as one of", constant_term_ode, P) == constant_term_ode(P, "x t")
    assert warned("t is taken as one of", diagonal_ode, F) == diagonal_ode(SR("1/(1 - x - y)"))
    assert constant_term_ode(P, [x], s).order() == 1
