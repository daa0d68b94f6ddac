"""The common options, and systems in several parameters."""

from functools import partial

import pytest
from sage.all import SR, log

from sage_mct import constant_term_ode, diagonal_ode, telescoper

s, t = SR.var("s t")
# Between them they take each way to the result: number fields, constants, a deformation, a torus.
CALLS = {
    "plain": partial(telescoper, SR("exp(t*x^2 - x^6)"), t, "x"),
    "cosine": partial(telescoper, SR("exp(-a*x^2)*cos(t*x)"), t, "x"),
    "deformed": partial(telescoper, SR("heaviside(x)*log(x)/(x + t)^2"), t, "x"),
    "bounds": partial(telescoper, SR("abs(x - t)*cos(x)"), t, [("x", 0, 1)]),
    "system": partial(telescoper, SR("exp(-s*x^2)*cos(t*x)"), [s, t], "x"),
    "constant term": partial(constant_term_ode, SR("x + y + 1/(x*y)")),
    "diagonal": partial(diagonal_ode, SR("x/(1 - x - y - 2*x*y)")),
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


@each_call
def test_algorithms_seeds_and_proofs_agree(call):
    L, proved, direct = call(seed=1), call(seed=2, proof=True), call(algorithm="direct")
    assert L == proved == direct == call(seed=3, algorithm="modular", threads=1)
    assert (L.is_proved(), proved.is_proved(), direct.is_proved()) == (False, True, True)


@each_call
def test_a_prime_gives_the_image(call):
    L = call(seed=1)
    for p in (1019, 2**31 - 1):
        assert call(prime=p, seed=1) == L.modulo(p)
    assert call(prime=1019, seed=1, proof=True).is_proved()


def test_a_prime_needs_a_rational_result():
    with pytest.raises(ValueError, match="rationals"):
        telescoper(SR("exp(t*x - sqrt(2)*x^2)"), t, "x", prime=1019)


@pytest.mark.parametrize("name", ["deformed", "constant term", "diagonal"])
def test_algebra(name):
    pytest.importorskip("ore_algebra")
    L = CALLS[name](seed=1).to_ore_algebra()
    result = CALLS[name](seed=1, algebra=L.parent())
    assert result.parent() is L.parent() and result == L


@pytest.mark.parametrize("name", ["cosine", "diagonal"])
def test_checkpoint(name, tmp_path):
    first = CALLS[name](seed=1, checkpoint=tmp_path)
    assert any(tmp_path.iterdir())
    assert CALLS[name](seed=2, checkpoint=tmp_path) == first == CALLS[name](seed=1)


def test_timeout():
    F = SR("x^7 + y^7 + z^7 + w^7 + x*y + x*z*w + y*z^3")
    with pytest.raises(TimeoutError):
        telescoper(1 / (F + t), t, "x y z w", timeout=0.2)
    with pytest.raises(TimeoutError):
        constant_term_ode(F + SR("1/(x*y*z*w)"), timeout=0.2)


@each_call
def test_an_unknown_option(call):
    with pytest.raises(TypeError, match="modulus"):
        call(modulus=7)


@pytest.mark.parametrize(
    "text, integral, count",
    [
        ("exp(-s*x^2)*cos(t*x)", SR("exp(-t^2/(4*s))/sqrt(s)"), 2),
        ("heaviside(x)*heaviside(s - x)*exp(t*x)", SR("(exp(s*t) - 1)/t"), 2),
        ("heaviside(x)/((x + s)*(x + t))", (log(s) - log(t)) / (s - t), 2),
        ("heaviside(x)*(exp(-s*x) - exp(-t*x))/x", log(t) - log(s), 2),
        ("exp(-s*x^2 - t/x^2)", SR("exp(-2*sqrt(s)*sqrt(t))/sqrt(s)"), 2),
    ],
)
def test_several_parameters(text, integral, count):
    system = telescoper(SR(text), [s, t], "x", seed=1)
    assert len(system) == count
    assert all(abs(image(s=2, t=3).n(100)) < 1e-20 for image in system(integral))
