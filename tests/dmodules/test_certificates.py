"""Operators from anywhere, and their certificates."""

import pytest
from dmodules.samples import Qt, airy, exponential, random_module
from sage.all import GF, QQ, SR

from sage_mct import DModule, WeylAlgebra
from sage_mct.operators import ODE, Recurrence

t = Qt.gen()


@pytest.mark.parametrize("algorithm", ["direct", None])
@pytest.mark.parametrize("seed", range(4))
def test_one_changed_coefficient_is_rejected(seed, algorithm):
    M = random_module(seed)
    L = M.telescoper(algorithm="direct")
    assert L.order() > 0
    for multiple in (L, L.list(), [c / (t + 1) for c in L], ODE([t, 1]) * L, L.modulo(10007)):
        assert M.is_telescoper(multiple, algorithm=algorithm)
    for i in range(L.order() + 1):
        changed = [c + t**2 * (i == j) for j, c in enumerate(L)]
        assert not M.is_telescoper(changed, algorithm=algorithm)
        assert not M.is_telescoper(changed, algorithm=algorithm, prime=10007)


@pytest.mark.parametrize("algorithm", ["direct", None])
def test_operators_in_a_shift_or_in_some_of_the_parameters(algorithm):
    W = WeylAlgebra(QQ["n,t"].fraction_field(), "x")
    M = DModule(W, ["x*dx + t*x - n"], derivation={"t": "-x"}, shift={"n": "x"})
    for parameter, right in (("n", ["-n - 1", "t"]), ("t", ["n + 1", "t"])):
        assert M.is_telescoper(right, parameter=parameter, algorithm=algorithm)
        assert not M.is_telescoper([right[0], "2*t"], parameter=parameter, algorithm=algorithm)
    assert M.is_telescoper(M.telescoper(), algorithm=algorithm)
    assert not M.is_telescoper(M.telescoper(), "x + 1", algorithm=algorithm)


def test_ways_to_write_an_operator():
    M = airy()
    assert M.is_telescoper(["-t", 0, 7]) and M.is_telescoper([-SR.var("t"), 0, 7])
    assert airy(GF(32003)).is_telescoper([-t, 0, 7])
    assert not M.is_telescoper([-t, 0, 7], "y") and not M.is_telescoper([0])
    for wrong in (Recurrence([t, 1]), ODE([QQ["s"].gen(), 1]), [QQ["s"].gen(), 1], "Dt", 3):
        with pytest.raises((TypeError, ValueError)):
            M.is_telescoper(wrong)


def test_an_operator_of_ore_algebra():
    Dt = pytest.importorskip("ore_algebra").OreAlgebra(Qt, "Dt").gen()
    M = airy()
    assert M.is_telescoper(Dt**2 - t / 7) and not M.is_telescoper(Dt**2 - t)
    assert M.telescoper(algebra=Dt.parent()) == 7 * Dt**2 - t


@pytest.mark.parametrize("seed", range(8))
def test_certificates_satisfy_their_identity(seed):
    M = random_module(seed)
    W = M.base_ring()
    f = W("x + 1") * M.gen()
    L = M.telescoper(f, "direct")
    g = M.certificates([c / t for c in L], f)
    total = M.zero()
    for c in L:
        total, f = total + W(c / t) * f, f.derivative()
    assert total == sum(d * M(g_i) for d, g_i in zip(W.gens()[len(g) :], g))


def test_certificates_by_calculus():
    q = "y*(x^3 - x + t)"
    M = exponential(WeylAlgebra(Qt, "x,y"), q)
    L = M.telescoper()
    x, y, s = SR.var("x,y,t")
    f = (y * (x**3 - x + s)).exp()
    g = [g_i(f) for g_i in M.certificates(L)]
    left = sum(SR(c) * f.derivative(s, k) for k, c in enumerate(L))
    error = (left - g[0].derivative(x) - g[1].derivative(y)).subs({f: 1})
    assert left.subs({f: 1, x: 2, y: 3, s: 5}) and error.numerator().expand().is_trivial_zero()


def test_certificates_of_a_recurrence_and_of_a_wrong_operator():
    W = WeylAlgebra(QQ["n"].fraction_field(), "x")
    M = DModule(W, ["x*dx + x - n"], shift={"n": "x"})
    assert M.certificates(["-n - 1", 1]) == [W("-x")]
    assert M.is_telescoper([0, "-n - 2", 1]) and not M.is_telescoper([0, "-n - 1", 1])
    with pytest.raises(ValueError, match="not a telescoper"):
        M.certificates(["-n", 1])
