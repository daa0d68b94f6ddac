"""Break points, the pieces between them, and the integrals that are prepared for slicing."""

import math
import random
from itertools import combinations

import numpy as np
import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    ComplexBallField,
    Polyhedron,
    fast_callable,
    heaviside,
    matrix,
    oo,
    sage_eval,
    sgn,
)
from scipy.integrate import nquad

from sage_mct import LimitError
from sage_mct.integrands import (
    Integral,
    Mode,
    integrals_of,
    module_of_integrals,
    prepared,
    read_ranges,
    with_bounds,
)
from sage_mct.integrands.intervals import without_kinks
from sage_mct.numerics.breaks import break_points, is_bounded, point_masses, resolved
from sage_mct.numerics.points import RealPoint, compare

SYMBOLS = {name: SR.var(name) for name in "xyzwt"}
x, y, z, w, t = SYMBOLS.values()
TORUS = "heaviside(16*(x^2 + y^2) - (x^2 + y^2 + z^2 + 3)^2)"
SQUARE, PLANE, RAY = "x,0,1 y,0,1", "x,-oo,oo y,-oo,oo", "x,0,oo"


def read(text):
    return SR(sage_eval(text, dict(SYMBOLS)))


def integral(f, over=""):
    ranges = [tuple(map(read, r.split(","))) if "," in r else read(r) for r in over.split()]
    return integrals_of(read(f), read_ranges(ranges), [])[0]


def points(text):
    return [RealPoint.of(read(word)) for word in text.split()]


def same(found, expected):
    return len(found) == len(expected) and not any(map(compare, found, expected))


def intervals(breaks):
    ends = [RealPoint.of(-oo), *breaks.points, RealPoint.of(oo)]
    return zip(ends, ends[1:])


@pytest.mark.parametrize(
    "f, over, expected",
    [
        (TORUS.replace("z", "t"), PLANE, "-1 1"),
        (TORUS.replace("z", "0").replace("y", "t"), "x,-oo,oo", "-3 -1 1 3"),
        ("heaviside(t - x^2 - y^2 - z^2)", SQUARE + " z,0,1", "0 1 2 3"),
        ("heaviside(t - x - sqrt(2)*y)", SQUARE, "0 1 sqrt(2) 1+sqrt(2)"),
        ("heaviside(1 - x^2 - y^2)*heaviside(1 - (x - t)^2 - y^2)", "x y", "-2 0 2"),
        ("dirac_delta(x^2 + y^2 - t)", SQUARE, "0 1 2"),
        ("abs(y - t)", "y,0,sqrt(4-x^2) x,0,1", "0 sqrt(3) 2"),
        ("abs(x - t)", "x,pi,0", "0 pi"),
        ("heaviside(x - 1)", "x,sqrt(t),2", "0 1 4"),
        ("1/(x - I*t)", "x,-1,1", "0"),
        ("1/(2 + t*x^2*y)", SQUARE, "-2"),
        ("1/(1 + t^2*x^2)^2", RAY, "0"),
        ("log(3 + t*sin(x))", "x,0,2*pi", "-3 3"),
        ("x", "x,0,exp(t)", ""),
        ("sin(x)*sin(t*x)/x^2", RAY, "-1 1"),
        ("bessel_J(0, 2*x)*cos(t*x)", RAY, "-2 2"),
        ("cosh(t*x)*exp(-x)", RAY, "-1 1"),
        ("exp(-t*abs(x))*erf(x)", "x,-oo,oo", "0"),
        ("exp((1 - t)/x)", "x,0,1", "1"),
        ("exp(-t*x)*hypergeometric([], [1, 2], x^3)", RAY, "-3/2 3"),
        ("exp(I*t*x - x^2 - y^2)", PLANE, ""),
    ],
)
def test_known_points(f, over, expected):
    found = break_points(integral(f, over), "t")
    assert found.complete and same(found.points, points(expected))


@pytest.mark.parametrize(
    "f, over, expected",
    [
        ("exp(-x^2 - y^2 + t*x*y)", PLANE, "-2 2"),
        ("exp((1 - t)*y/x)", SQUARE, "1"),
        ("airy_ai(-x)*exp(-t*x)", RAY, "0"),
    ],
)
def test_points_without_a_proof(f, over, expected):
    found = break_points(integral(f, over), "t")
    assert not found.complete and same(found.points, points(expected))


@pytest.mark.parametrize(
    "f, ends, expected",
    [
        ("heaviside(1 - x^2)*abs(x - 3)", "-oo oo", "-1 1"),
        ("abs(x^2 - 2)", "-2 sqrt(2)", "-sqrt(2)"),
        ("abs(x^2 - pi)", "-2 sqrt(pi)", "-sqrt(pi)"),
        ("abs(x - log(6))*abs(x - log(2) - log(3))", "0 2", "log(6)"),
        ("abs(x^2 - 2*log(6)*x + (log(2) + log(3))^2)", "0 2", "log(6)"),
        ("abs((log(6) - log(2) - log(3))*x^2 + x - 1)", "0 2", "1"),
        ("log(I*sin(x) - exp(x))", "-1 4", "0 pi"),
        ("abs(x^3 - sqrt(2))", "-oo oo", "2^(1/6)"),
        ("log(I*x - 1)", "-oo oo", "0"),
        ("1/(x - 1 + I*(x^2 - 1))", "-oo oo", "1"),
        ("(x^2 - 1)/(x - 1)", "-oo oo", "1"),
        ("x^x/(1 - cos(x))", "-1 7", "0 2*pi"),
        ("x*exp(-exp(x))/cosh(x)", "-oo oo", ""),
        ("1/log(x)", "0 oo", "1"),
        ("x*sqrt(tan(x))", "0 pi", "pi/2"),
        ("max_symbolic(exp(x), 2)*x^x", "0 oo", "log(2)"),
        ("gamma(x)", "-3/2 oo", "-1 0"),
        ("exp(-x)/(2 + cos(x))", "0 oo", ""),
    ],
)
def test_points_of_a_formula(f, ends, expected):
    found = break_points(integral(f), "x", *points(ends))
    assert found.complete and same(found.points, points(expected))
    assert all(p.ball(1000).rad() < 2.0**-990 for p in found.points)


def test_refusals():
    with pytest.raises(ValueError, match="infinitely many"):
        break_points(integral("abs(sin(x))*exp(-x)"), "x")
    with pytest.raises(ValueError, match="not holonomic"):
        prepared(integral("x^y", SQUARE))
    with pytest.raises(LimitError, match="projection"):
        f = "heaviside(t - x^6 - y^6 - z^6 + x^3*y*z + x*y^2 + x^2*z^3 + y)"
        break_points(integral(f, "x y z"), "t")


@pytest.mark.parametrize("seed", range(3))
def test_the_area_of_a_polygon_is_one_quadratic_between_the_points(seed):
    rng = random.Random(seed)
    rows = [[rng.randint(1, 4), *(rng.choice([-3, -2, -1, 1, 2]) for _ in "xyt")] for _ in range(3)]
    f = math.prod(heaviside(c + a * x + b * y + d * t) for c, a, b, d in rows)
    box = [(1, 1, 0), (1, -1, 0), (1, 0, 1), (1, 0, -1)]

    def area(at):
        polygon = Polyhedron(
            ieqs=[*box, *((c + d * at, a, b) for c, a, b, d in rows)], base_ring=QQ
        )
        return polygon.volume() if polygon.dim() == 2 else 0

    for a, b in intervals(break_points(integral("1", "x,-1,1 y,-1,1")._replace(f=f), "t")):
        low, high = (QQ(100 * p.infinite or p.algebraic) for p in (a, b))
        values = [area(low + (high - low) * QQ((2 * k + 1, 10))) for k in range(5)]
        assert not any(np.diff(np.array(values, dtype=object), 3))


def _is_smooth(f, a, b, depth=12):
    """A complex singular point stops to matter on short intervals, and a real one does not."""
    series = np.polynomial.Chebyshev.interpolate(np.vectorize(f), 40, [a, b])
    if max(abs(series.coef[-5:])) < 1e-10:
        return True
    halves = ((a, 0.4 * a + 0.6 * b), (0.6 * a + 0.4 * b, b))
    return depth > 0 and all(_is_smooth(f, *half, depth - 1) for half in halves)


@pytest.mark.parametrize("seed", range(5))
def test_slices_between_curves_are_smooth(seed):
    """The slices come from the roots in floating point, and must be close to a polynomial."""
    rng, ring = random.Random(seed), QQ["x, t"]
    u, v = ring.gens()
    curves = [
        sum(rng.randint(-4, 4) * u**i * v**j for i in range(4) for j in range(4 - i)) for _ in "pq"
    ]
    f = heaviside(SR(curves[0])) * sgn(SR(curves[1]))
    tables = [np.array([[float(p[i, j]) for j in range(4)] for i in (3, 2, 1, 0)]) for p in curves]

    def length(at):
        own = [table @ at ** np.arange(4) for table in tables]
        roots = [r.real for p in own for r in np.roots(p) if not r.imag and abs(r) < 2]
        cuts = np.array([-2, *sorted(roots), 2])
        p, q = (np.sign(np.polyval(c, (cuts[1:] + cuts[:-1]) / 2)) for c in own)
        return np.sum(np.diff(cuts) * (p > 0) * q)

    assert not _is_smooth(abs, -1, 2)
    low, high = points("-2 2")
    ends = [low, *break_points(integral("1", "x,-2,2")._replace(f=f), "t", low, high).points, high]
    for a, b in zip(ends, ends[1:]):
        start, stop = (float(p.ball(53).mid()) for p in (a, b))
        margin = (stop - start) / 100
        assert _is_smooth(length, start + margin, stop - margin)


@pytest.mark.parametrize("seed", range(3))
def test_every_critical_point_of_a_region_is_found(seed):
    """Gröbner bases give the points where the walls of a slice are not transversal."""
    rng, ring = random.Random(seed), QQ["x, y, t"]
    u, v, s = ring.gens()
    monomials = [1, u, v, s, u * u, u * v, v * v, u * s, v * s, s * s]
    walls = [4 - u * u - v * v - s * s, 2 + rng.randint(1, 3) * u - v + s]
    walls.append(sum(rng.choice([-3, -2, -1, 1, 2, 3]) * m for m in monomials))
    f = math.prod(heaviside(SR(p)) for p in walls)
    found = break_points(integral("1", PLANE)._replace(f=f), "t").points
    critical = []
    for group in (group for k in (1, 2, 3) for group in combinations(walls, k)):
        minors = matrix([[p.derivative(u), p.derivative(v)] for p in group]).minors(len(group))
        if (ideal := ring.ideal([*group, *minors])).dimension() == 0:
            roots = (ideal.elimination_ideal([*{u, v, s} - {g}]).gen(0) for g in (u, v, s))
            lists = [[r.n(200) for r in p.univariate_polynomial().roots(AA, False)] for p in roots]
            for point in ((a, b, c) for a in lists[0] for b in lists[1] for c in lists[2]):
                if all(abs(p(*point)) < 1e-40 for p in ideal.gens()) and all(
                    p(*point) > -1e-40 for p in walls
                ):
                    critical.append(float(point[2]))
    assert [float(p.ball(53).mid()) for p in found] == pytest.approx(sorted(set(critical)))


def test_bare_variables():
    assert str(with_bounds(integral("exp(-sqrt(x^2))", "x")).ranges[0].bounds) == str((-oo, oo))
    with pytest.raises(ValueError, match="y has no bounds.*give bounds"):
        with_bounds(integral("heaviside(1 - x^2)/y", "x y"))


def _numerically(given):
    symbols = [r.symbol for r in given.ranges]

    def limits(k):
        bounds = given.ranges[k].bounds
        return lambda *outer: [float(b.subs(dict(zip(symbols[k + 1 :], outer)))) for b in bounds]

    f = fast_callable(given.f, vars=symbols, domain=float)
    return nquad(
        f, [limits(k) for k in range(len(symbols))], opts={"epsabs": 1e-7, "epsrel": 1e-7}
    )[0]


@pytest.mark.parametrize(
    "f, over",
    [
        ("x/(2 + sin(x))", "x,7,-1"),
        ("1/(3 + sin(2*x) + y)", "x,0,pi y,1,0"),
        ("1/(1 + x)", "x,0,exp(y) y,0,1"),
        ("x*y", "x,sin(y),1 y,0,2"),
        ("1/(y + cosh(2*x))^3", "x,0,oo y,0,1"),
    ],
)
def test_a_change_of_variable_keeps_the_value(f, over):
    given = integral(f, over)
    parts = prepared(given)
    assert sum(map(_numerically, parts)) == pytest.approx(_numerically(given), rel=1e-5)
    for part in parts:
        assert part is not given and part.factor == 1
        module_of_integrals([Integral(part.f, part.ranges[:-1])], [part.ranges[-1].name], Mode())


@pytest.mark.parametrize("f, over", [("exp(x*y)", "x,0,y y,0,oo"), ("x^x", "x,0,1")])
def test_an_integral_that_needs_no_change_is_kept(f, over):
    given = integral(f, over)
    (part,) = prepared(given)
    assert part is given


def test_deltas_go_inside():
    (part,) = prepared(integral("dirac_delta(2*y - 1)*x", "x,0,y y,0,1"))
    assert [r.name for r in part.ranges] == ["y", "x"]
    at = [part.f.subs(x=QQ(c)) for c in ("-1/4", "1/4", "3/4")]
    masses = [point_masses(f, "y", *points("0 1"), 53) for f in at]
    assert all(QQ(c) in mass for c, mass in zip((0, "1/8", 0), masses))
    (part,) = prepared(integral("dirac_delta(2*x - y)*dirac_delta(x + y - 1)*y", SQUARE))
    assert QQ("2/9") in point_masses(part.f, part.ranges[0].name, *points("0 1"), 53)


@pytest.mark.parametrize(
    "f",
    [
        "dirac_delta((2*x - 1)*(2*y - 1))",
        "dirac_delta(x - y).diff(x)",
        "dirac_delta(x)*dirac_delta(2*y - 1)",
        "dirac_delta(x - y)^2",
    ],
)
def test_a_delta_that_a_slice_would_miss_is_refused(f):
    with pytest.raises(ValueError, match="delta"):
        (part,) = prepared(integral(f, SQUARE))
        point_masses(part.f, part.ranges[0].name, *points("0 1"), 53)


@pytest.mark.parametrize(
    "f, ends, expected",
    [
        ("dirac_delta(x^2 - 2)*exp(x) + x", "-oo oo", "cosh(sqrt(2))/sqrt(2)"),
        ("dirac_delta(x^2 - 2)*heaviside(x)", "2 -2", "-sqrt(2)/4"),
        ("dirac_delta(x)*(1 + abs(x))", "-1 1", "1"),
        ("dirac_delta(1/x - 2)", "-1 1", "1/4"),
        ("dirac_delta(4 - x^2).diff(x)*x^3", "0 oo", "-3"),
        ("dirac_delta(x - pi).diff(x, 2)*x^3", "0 4", "6*pi"),
    ],
)
def test_point_masses(f, ends, expected):
    found = point_masses(read(f), "x", *points(ends), 200)
    assert found.accuracy() >= 200 and found.overlaps(ComplexBallField(300)(read(expected)))


@pytest.mark.parametrize(
    "f",
    [
        "dirac_delta(x^2)",
        "dirac_delta(x - 1)",
        "dirac_delta(x)*sgn(x)",
        "dirac_delta(x)/x",
        "dirac_delta(x + I)",
    ],
)
def test_a_delta_without_a_value_is_refused(f):
    with pytest.raises(ValueError, match="delta"):
        point_masses(read(f), "x", *points("-1 1"), 53)


@pytest.mark.parametrize(
    "f, point, expected",
    [
        ("abs(abs(x) - 1)*sgn(x) + dirac_delta(x)", "-1/2", "-x - 1"),
        ("max_symbolic(x, 1 - x, 2/3)*min_symbolic(x^2, pi)", "1/2", "2/3*x^2"),
        ("heaviside(1 - x^2)*heaviside(sqrt(1 - x^2) - 1/2)/max_symbolic(-x, 0)", 2, "0"),
        ("heaviside(-x^2) + abs(-(x^2 + x^4))", 0, "x^4 + x^2"),
        ("unit_step(max_symbolic(x, 0))*abs(log(x^2))", "-1/2", "-log(x^2)"),
        ("piecewise([((0, 1), x), ((1, 2), x^2)], var=x)", "3/2", "x^2"),
    ],
)
def test_resolved(f, point, expected):
    assert (resolved(integral(f).f, "x", QQ(point)) - read(expected)).expand().is_trivial_zero()


def test_a_step_of_a_complex_number_is_refused():
    with pytest.raises(ValueError, match="not real"):
        resolved(read("heaviside(sqrt(x) - 1)"), "x", QQ(-1))


def test_a_kink_inside_a_kink_cuts_a_range_again():
    parts = without_kinks(integral("abs(abs(x) - 1)", "x,-1,3"))
    assert [str(part.f) for part in parts] == ["x + 1", "-x + 1", "x - 1"]


@pytest.mark.parametrize(
    "f, over, expected",
    [
        (TORUS, "x y z", True),
        ("x*abs(x - y)", "x,0,y^2 y,0,1", True),
        ("heaviside(1 - x^2 - 3*x*y - 5*y^2)", "x y", True),
        ("heaviside(1 - x^2 - (y - x^2)^2)*(x - 2)", "x y", True),
        ("heaviside(1 - x^2 - 3*x*y - y^2)", "x y", False),
        ("heaviside(1 - x^2 - x^2*y^2)", "x y", False),
        ("1", "x,0,1/y y,0,1", False),
        ("1/(x + y)", SQUARE, False),
        ("x^x", "x,0,1", False),
    ],
)
def test_boundedness(f, over, expected):
    assert is_bounded(with_bounds(integral(f, over))) is expected
