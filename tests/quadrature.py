"""Whether an integral in x, or in y and then x, solves an ODE. No code is shared with the package.

The integral is cut where some polynomials vanish, each piece is found by double-exponential
quadrature, and the derivatives in t by finite differences.
"""

import math
import operator
from functools import cache, reduce
from itertools import combinations
from typing import NamedTuple

from sage.all import QQ, SR, ComplexBallField, RealField, matrix
from sage.symbolic.operators import add_vararg, mul_vararg

RING = QQ["x,y,t"]
STEP = QQ((1, 4096))


class Case(NamedTuple):
    """``walls`` are polynomials, off whose zeros the integrand is analytic in the region."""

    f: object
    over: list
    walls: list
    at: object
    falls_fast: bool = True
    kind: str = ""


def _positive(z):
    return z.real().mid() > 0


_FUNCTIONS = {
    "abs": lambda z: z.parent()(abs(z)),
    "heaviside": lambda z: z.parent()(int(_positive(z))),
    "sgn": lambda z: z.parent()(2 * _positive(z) - 1),
    "max": lambda a, b: a if _positive(a - b) else b,
    "min": lambda a, b: b if _positive(a - b) else a,
    "sin_integral": lambda z: z.Si(),
    "dilog": lambda z: z.polylog(2),
    "exp_integral_e": lambda n, z: z.exp_integral_e(n),
    **{f"bessel_{k}": lambda n, z, k=k: getattr(z, f"bessel_{k}")(n) for k in "JYIK"},
}


def _compiled(e, field, inner):
    """A function of a dictionary of balls. Parts without the inner variable are remembered."""
    if not e.variables():
        value = field(e.pyobject() if e.is_numeric() else e.n(field.precision()))
        return lambda point: value
    if e.is_symbol():
        return operator.itemgetter(str(e))
    head, parts = e.operator(), [_compiled(g, field, inner) for g in e.operands()]
    if head in (add_vararg, mul_vararg):
        combine = operator.add if head is add_vararg else operator.mul

        def call(*values):
            return reduce(combine, values)
    elif head is operator.pow:
        call = operator.pow
        if e.operands()[1].is_numeric() and e.operands()[1].pyobject() in QQ:
            exponent = QQ(e.operands()[1])
            parts[1] = lambda point: exponent
    else:
        call = _FUNCTIONS.get(head.name()) or operator.methodcaller(head.name())

    def value(point):
        return call(*[part(point) for part in parts])

    if e.has(SR.var(inner)):
        return value
    last = [None, None]

    def remembered(point):
        if last[0] is not point["outer"]:
            last[:] = point["outer"], value(point)
        return last[1]

    return remembered


class _Rule:
    """Quadrature to about ``digits`` digits.

    Its error is a smooth function of t, so finite differences need only ``more`` in the arithmetic.
    """

    def __init__(self, digits, more, falls_fast):
        self.field, self.small = ComplexBallField(int(3.4 * (3 * digits + more))), 10.0**-digits
        step, depth = QQ((5, 2 * digits)), 7 * digits

        def nodes(rule, low, high):
            points = range(int(low / step), int(high / step) + 1)
            return [(x, slope * step) for x, slope in (rule(self.field(k * step)) for k in points)]

        def between(u):
            q = (-3 * u.sinh()).exp()
            return q / (1 + q), 3 * u.cosh() * q / (1 + q) ** 2

        def exponential(u):
            return (x := (u - (-u).exp()).exp()), x * (1 + (-u).exp())

        def algebraic(u):
            return (x := (2 * u.sinh()).exp()), 2 * x * u.cosh()

        self.finite = nodes(between, -math.asinh(depth / 3), math.asinh(depth / 3))
        if falls_fast:
            self.infinite = nodes(exponential, -math.log(depth), math.log(2 * digits))
        else:
            self.infinite = nodes(algebraic, -math.asinh(depth / 2), math.asinh(depth / 8))

    def piece(self, f, a, b):
        """The integral from a to b, of which one may be None for the infinity on its side."""
        if a is None or b is None:
            points = ((b - x if a is None else a + x, weight) for x, weight in self.infinite)
        else:
            points = ((a + (b - a) * x, (b - a) * weight) for x, weight in self.finite)
        terms = ((f(x.squash()) * weight).squash() for x, weight in points)
        return sum((z for z in terms if not z.is_NaN()), self.field(0))

    def integral(self, f, ends, cuts):
        low, high = (end if isinstance(end, float) else end.real().mid() for end in ends)
        if low > high:
            return -self.integral(f, ends[::-1], cuts)
        points, gap = [low], self.small**3
        for cut in sorted([*cuts, *[0] * (low == -high == -math.inf)]):
            if cut - points[-1] > gap and high - cut > gap:
                points.append(cut)
        points = [None if math.isinf(x) else self.field(x) for x in (*points, high)]
        return sum(self.piece(f, a, b) for a, b in zip(points, points[1:]))


def _real_roots(coefficients):
    """Those of a polynomial of degree at most 2."""
    c, b, a = ([z.real().mid() for z in coefficients] + [0, 0])[:3]
    if not a:
        return [-c / b] if b else []
    square = b * b - 4 * a * c
    return [(-b + s * square.sqrt()) / (2 * a) for s in (1, -1)] if square > 0 else [-b / (2 * a)]


def _values(case, rule, points):
    x, y, _ = RING.gens()
    field, names = rule.field, [str(entry[0]) for entry in case.over]
    f = _compiled(case.f, field, names[0])
    ends = [
        [float(b) if b.is_infinity() else _compiled(b, field, "x") for b in map(SR, entry[1:])]
        for entry in case.over
    ]
    walls = {q for p in case.walls for q, _ in RING(p).factor()}
    steep = [p for p in walls if p.degree(y)]
    outer = [p for p in walls if not p.degree(y)] + [p.coefficient({y: p.degree(y)}) for p in steep]
    outer += [p.resultant(q, y) for p, q in combinations(steep, 2)]
    outer += [p.resultant(p.derivative(y), y) for p in steep]
    slices = [[_compiled(SR(c), field, "x") for c in p.polynomial(y).list()] for p in steep]

    def bounds(k, point):
        return [end if isinstance(end, float) else end(point) for end in ends[k]]

    for t in points:
        start = {"t": field(t), "outer": object()}

        def inner(value, start=start):
            point = {**start, "x": value}
            if len(names) == 1:
                return f(point)
            point["outer"] = value
            cuts = [r for row in slices for r in _real_roots([c(point) for c in row])]
            return rule.integral(lambda v: f({**point, "y": v}), bounds(0, point), cuts)

        line = (QQ["x"](RING(p(t=t)).polynomial(x).list()) for p in outer)
        reals = RealField(field.precision())
        cuts = [r for p in line if p.degree() > 0 for r in p.radical().roots(reals, False)]
        yield rule.integral(inner, bounds(-1, start), cuts)


def value(case):
    """The integral itself, to 10 digits or many more."""
    (found,) = _values(case, _Rule(48, 10, case.falls_fast), [case.at])
    return found.mid()


@cache
def _stencil(reach):
    nodes = range(-reach, reach + 1)
    return matrix(QQ, [[(k * STEP) ** j for j in range(len(nodes))] for k in nodes]).inverse()


def residual(L, case, effort=0):
    """The size of L applied to the integral, relative to that of its terms."""
    reach = L.order() // 2 + 3 + effort
    rule = _Rule(int((16 + L.order() / 2) * 1.7**effort), 10 + 4 * L.order(), case.falls_fast)
    values = list(_values(case, rule, [case.at + k * STEP for k in range(-reach, reach + 1)]))
    field, total, size = values[0].parent(), 0, 0
    for j, c in enumerate(L.list()):
        c = field(SR(str(c)).subs(t=case.at).n(field.precision()))
        derivative = math.factorial(j) * sum(map(operator.mul, _stencil(reach)[j], values))
        total += c * derivative
        size += abs(c) * (abs(derivative) + abs(values[reach]) + STEP)
    return float(abs(total).mid() / size.mid())


def function_verdict(F, case):
    """That on the ODE of a function, if its values are right beside its point and far from it.

    A far point may be refused.
    """
    for point in (case.at + QQ((1, 97)), case.at * QQ((23, 13)), QQ((1, 9))):
        try:
            found = F(point, digits=30)
        except ValueError:
            if abs(point - case.at) < QQ((1, 50)):
                raise
            continue
        expected = value(case._replace(at=point))
        if abs(found.mid() - expected) > 1e-9 * (1 + abs(expected)):
            return "wrong"
    return verdict(F.ode(), case)


def verdict(L, case):
    """ "right", "wrong" if a residual stays the same with more digits, or else "undecided"."""
    previous = math.inf
    for effort in range(4):
        if (found := residual(L, case, effort)) < 1e-9:
            return "right"
        if abs(found - previous) < found / 1000:
            return "wrong"
        previous = found
    return "undecided"
