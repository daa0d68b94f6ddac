import random

import pytest
from operator_samples import FIELDS, random_operator, random_polynomial
from sage.all import QQ, SR, ZZ, binomial, prod

from sage_mct import LimitError
from sage_mct.operators import ODE, Recurrence

t, n = QQ["t"].gen(), QQ["n"].gen()


@pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS)
def test_recurrence_does_to_coefficients_what_the_ode_does_to_series(field):
    rng = random.Random(1)
    L, f = random_operator(rng, field, 2, 3), random_polynomial(rng, field, 12)
    low = min(i - j for i, c in L.dict().items() for j in c.exponents())
    image = L(f).shift(low).padded_list(20)
    values = L.recurrence()(f.padded_list(30))[:20]
    k = next(k for k, c in enumerate(image) if c)
    assert values[k] and all(v * image[k] == c * values[k] for v, c in zip(values, image))


@pytest.mark.parametrize("seed", range(8))
def test_exponential_recurrence(seed):
    rng = random.Random(seed)
    L = random_operator(rng, QQ, rng.randrange(1, 4), rng.randrange(5))
    f = random_polynomial(rng, QQ, 12)
    low = min(0, *(i - j for i, c in L.dict().items() for j in c.exponents()))
    counts, image = (
        [c * ZZ(k).factorial() for k, c in enumerate(g.padded_list(40))] for g in (f, L(f))
    )
    values = L.recurrence(exponential=True)(counts)[:20]
    assert values in (image[-low:][:20], [-c for c in image[-low:][:20]])


def test_large_coefficients_of_either_sign():
    rng = random.Random(2)
    choices = [0, 1, -1, 2**200 - 1, -(2**200), 2**64]
    for _ in range(20):
        L = ODE([QQ["t"](rng.choices(choices, k=30)) for _ in range(7)] + [1])
        falling = [prod((n - k for k in range(i)), n**0) for i in range(8)]
        low = min(i - j for i, c in L.dict().items() for j in c.exponents())
        expected = [
            sum(L[i][i - low - s] * falling[i](n + s) for i in range(8)) for s in range(8 - low)
        ]
        assert L.recurrence().list() == expected


def test_factors_that_protect_the_first_terms_stay():
    cubic = ODE([-3, t]).recurrence()
    assert cubic.list() == [n - 3] and cubic([0, 0, 0, 5, 0]) == [0] * 5
    for exponential in (False, True):
        assert not any(ODE([0, 0, 1]).recurrence(exponential)([4, 5, 0, 0, 0, 0]))
    assert Recurrence([2 * n, -4 * n]).list() == [-n, 2 * n]
    assert Recurrence([2 * n, -4 * n]).normalize().list() == [-1, 2]
    a, m = QQ["a,n"].gens()
    assert str(Recurrence([a * m, a * m * m])) == "n^2*Sn + n"


def test_to_list():
    central = ODE([-2, 1 - 4 * t]).recurrence()
    assert central.to_list([1], 30) == [binomial(2 * k, k) for k in range(30)]
    assert central.to_list([1, 2, 6], 2) == [1, 2]
    with pytest.raises(ValueError, match=r"u\(0\)"):
        central.to_list([], 3)
    with pytest.raises(ValueError, match=r"u\(3\): give 4 terms"):
        Recurrence([1, n - 2]).to_list([1], 5)


def test_action_on_functions():
    m = SR.var("n")
    assert Recurrence([-2, 1])(2**m).canonicalize_radical() == 0
    assert Recurrence([-n, n + 1])(1 / n) == 0


def test_name_of_the_index():
    L = ODE([QQ["n,t"].gen(0), 1])
    with pytest.raises(ValueError, match="n is a constant"):
        L.recurrence()
    assert str(L.recurrence(variable="k")) == "(k + 1)*Sk + n"


def test_a_hopeless_exponential_recurrence_is_refused():
    L = ODE([sum(t**k for k in range(0, 24000, 8)), 1])
    assert L.recurrence().degree() == 1
    with pytest.raises(LimitError, match="recurrence"):
        L.recurrence(exponential=True)
