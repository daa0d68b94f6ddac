"""A seeded generator of convergent integrals, with kinks, logarithms and resonant exponents."""

import random

from quadrature import Case
from sage.all import QQ, SR

#: Factors that are singular where w = 0, with their exponent there, and other walls.
SINGULAR = [
    *(("abs(w)", 0), ("heaviside(w)", 0), ("sgn(w)", 0), ("max(w, 0)", 0)),
    *(("sqrt(w^2)", 0), ("exp(-abs(w))", 0), ("arctan(1/w)", 0), ("arccosh(1 + w^2)", 0)),
    *(("log(abs(w))", 0), ("log(w^2)", 0), ("log(w)", 0), ("log(abs(w))^2", 0)),
    *(("abs(w)^(1/3)", 0), ("w^(1/3)", 0), ("(w^2)^(1/6)*(w^4)^(1/6)", 0), ("sqrt(w)", 0)),
    *(("1/sqrt(abs(w))", "-1/2"), ("(w^2)^(-1/6)", "-1/3"), ("1/sqrt(w)", "-1/2")),
    *(("(exp(t*w) - 1)/w", 0), ("1/(1 + sqrt(abs(w)))", 0)),
]
#: Those that are too slow to evaluate in two variables.
SINGULAR_ON_A_LINE = [
    *(("abs(w)^(1/3)*bessel_K(1/3, abs(w))", 0), ("bessel_J(1/3, abs(w))/abs(w)^(1/3)", 0)),
    *(("bessel_K(0, abs(w))", 0), ("w*bessel_Y(1, abs(w))", 0), ("exp_integral_e(2, abs(w))", 0)),
    *(("sin(w)/w", 0), ("(1 - cos(w))/w^2", 0), ("erf(1/w)", 0), ("exp(-1/w^2)", 0)),
    *(("arcsin(2*w/(1 + w^2))", 0, "w^2 - 1"), ("log(1 + w^2)/w^2", 0), ("sin(log(w^2))", 0)),
    *(("log(I*w - 1)", 0), ("sqrt(I*w - 1)", 0), ("exp(-sqrt(abs(w)))", 0)),
]
SMOOTH = ["exp(-z^2)", "1/(1 + z^2)", "z", "log(1 + z^2)", "arctan(z)", "sqrt(1 + z^2)"]
SMOOTH_ON_A_LINE = ["erf(z)", "arcsinh(z)", "exp(-sqrt(1 + z^2))", "log(z + sqrt(1 + z^2))"]
WAVES = ["sin(z)", "cos(z)", "bessel_J(0, z)", "bessel_J(1, z)", "sin_integral(z)", "exp(z/3)"]
POINTS = ["0", "0", "1", "-1", "1/2", "t", "t", "-t", "1 - t"]
FINITE = ["0 1", "0 1", "-1 1", "0 t", "t 1", "-t 2", "t^2 t", "1 0", "0 sqrt(t)", "-1/2 1/t"]
INFINITE = ["0 oo", "0 oo", "t oo", "-oo oo", "-oo 1", "oo -1"]
#: Functions of the cosine c and the sine s.
ANGULAR = [
    *("1/(3 + t*c)", "log(3 + t*c)", "exp(t*c)", "cos(t*s)", "sqrt(3 - t*s^2)", "abs(s)", "c^2"),
    *("abs(c)", "log(s^2)", "1/(1 + t*s^2)", "arctan(t*s)", "s", "sqrt(abs(c))", "x", "sgn(c)"),
]
ANGLES = ["0 pi", "0 pi/2", "0 pi/4", "0 2*pi", "-pi/2 pi/3", "pi/6 3*pi/2", "pi 0"]
LINES = ["x", "y", "x - y", "x + y - t", "y - t*x", "x*y - t", "y - t", "x + y", "y - x^2"]
#: The bounds of y and of x, the walls that these make, and a factor that makes the integral finite.
REGIONS = [
    ("0 1", "0 1", "y*(1 - y)", "1"),
    ("0 1 - x", "0 1", "y*(1 - x - y)", "1"),
    ("0 x", "0 t", "y*(x - y)", "1"),
    ("-1 t", "0 1", "(1 + y)*(t - y)", "1"),
    ("x^2 x", "-1 1", "(y - x^2)*(x - y)", "1"),
    ("-sqrt(1-x^2) sqrt(1-x^2)", "-1 1", "1 - x^2 - y^2", "1"),
    ("0 oo", "0 1", "y", "exp(-(2 + t)*y)"),
    ("0 oo", "0 oo", "y", "exp(-2*x - (2 + t)*y)"),
]


def _range(name, text):
    return (SR.var(name), *map(SR, text.split(" ", 1)))


def _singular_factors(rng, count, table, places):
    """Their product and its walls. It is integrable, even where two walls meet."""
    while True:
        chosen = [(rng.choice(table), SR(rng.choice(places))) for _ in range(count)]
        if sum(QQ(entry[1]) for entry, _ in chosen) > QQ("-3/4"):
            f = SR.one().mul(*(SR(entry[0]).subs(w=w) for entry, w in chosen))
            return f, [SR(p).subs(w=w) for entry, w in chosen for p in ("w", *entry[2:])]


def on_a_line(rng, at):
    bounds = rng.choice(FINITE + INFINITE)
    decay, smooth = "1", SMOOTH + SMOOTH_ON_A_LINE + WAVES
    if "oo" in bounds:
        decay = rng.choice(["exp(-x^2)", "exp(-(2 + t)*abs(x))", "exp(t*x - x^2)", "1/(x^2 + t)^3"])
    count, table = rng.choice([2, 2, 3]), SINGULAR + SINGULAR_ON_A_LINE
    if slow := decay.startswith("1/"):
        smooth = SMOOTH + SMOOTH_ON_A_LINE
        table = [
            e for e in table if not any(k in e[0] for k in ("sin(w", "cos(w", "_J", "_Y", "t*w"))
        ]
    kind = f"one variable, {count} factors"
    count -= decay != "1"
    singular = rng.randint(1, count)
    f, walls = _singular_factors(rng, singular, table, [f"x - ({p})" for p in POINTS])
    for _ in range(count - singular):
        f *= SR(rng.choice(smooth)).subs(z=SR(rng.choice(["x", "t*x", "t*x", "x + t"])))
    return Case(f * SR(decay), [_range("x", bounds)], [*walls, SR("x")], at, not slow, kind)


def on_a_circle(rng, at):
    x = SR.var("x")
    f = SR.one().mul(*(SR(g).subs(c=x.cos(), s=x.sin()) for g in rng.sample(ANGULAR, 2)))
    quarter = QQ((SR.pi() / 2).n(6000).exact_rational())
    walls = [x - k * quarter for k in range(4)]
    return Case(f, [_range("x", rng.choice(ANGLES))], walls, at, kind="one variable, angles")


def in_a_plane(rng, at):
    inner, outer, wall, decay = rng.choice(REGIONS)
    f, walls = _singular_factors(rng, 1, SINGULAR[:-2], LINES)
    other = rng.choice(["exp(-t*x)", "1/(1 + t*x^2)", "x + t", "t*y", "exp(-t*y)", "abs(x - t)"])
    if rng.random() < 0.15:
        f, walls = SR(rng.choice(["log(q)", "q^(-1/4)"])).subs(q=SR("(x - t)^2 + y^2")), [SR("y")]
    over = [_range("y", inner), _range("x", outer)]
    return Case(
        f * SR(other) * SR(decay), over, [*walls, SR(wall), SR("x - t")], at, kind="two variables"
    )


def random_case(seed):
    """One case in ten is a double integral, and one in ten is trigonometric."""
    rng = random.Random(seed)
    kind = {0: in_a_plane, 5: on_a_circle}.get(seed % 10, on_a_line)
    while True:
        case = kind(rng, QQ((rng.choice([2, 2, 5, 9]), 7)))
        if any(SR(e).has(SR.var("t")) for e in (case.f, *(b for r in case.over for b in r))):
            return case
