"""Every row of the table of special functions, against Sage's numerical values."""

import pytest
from sage.all import QQ, SR, ComplexField, dirac_delta

from sage_mct import telescoper
from sage_mct.integrands.equations import Equation
from sage_mct.integrands.scope import Scope
from sage_mct.integrands.special import DERIVATIVES, TABLE, sage_function

FIELD, STEP = ComplexField(300), QQ((1, 10**7))
x, t, n = SR.var("x t n")
PARAMETERS = {"polylog": [3], "hypergeometric": [[QQ("1/4")], [QQ("3/2"), 2]]}
# Sage takes no other degree for these than a natural number, or a symbol. It has 3 for its value.
PARAMETERS |= {"hermite": [n], "gegenbauer": [n, QQ("1/3")], "exp_integral_e": [3]}
NAMES = [name for name in (*TABLE, *DERIVATIVES) if name != "dirac_delta"]
# Where Sage gives these a real value.
POINTS = {f"inverse_jacobi_{kind}": QQ("6/5") for kind in ("ns", "dc", "nc", "nd", "ds")}
POINTS["inverse_jacobi_dn"] = QQ("9/10")


def parameters(name):
    row = TABLE[DERIVATIVES.get(name, name)]
    count = next(k for k in (3, 2, 1, 0) if row.takes(k))
    count = 1 if name in ("legendre_P", "legendre_Q") else count
    return PARAMETERS.get(name, [QQ(c) for c in ("2/5", "1/3", "3/7")[:count]])


def call(name, z):
    operands = list(parameters(name))
    operands.insert(0 if name.startswith("inverse") else len(operands), z)
    return sage_function(name)(*operands)


def value(f, **point):
    return FIELD(SR(SR(f).subs(n=3).subs(**{k: FIELD(v).real() for k, v in point.items()})).n(300))


def derivatives(f, at, count):
    """The first derivatives in t, by central differences."""
    values, found = [value(f, t=at + k * STEP) for k in range(-count, count + 1)], []
    for _ in range(count + 1):
        found.append(values[len(values) // 2])
        values = [(b - a) / (2 * STEP) for a, b in zip(values, values[2:])]
    return found


def applied(L, f, at):
    pairs = zip(L.list(), derivatives(f, at, L.order()))
    return [value(SR(str(c)), t=at) * d for c, d in pairs]


@pytest.mark.parametrize("name", NAMES)
def test_the_equation_holds(name):
    at = POINTS.get(name, QQ("3/5"))
    # A delta makes the integral the function itself. Without a variable, the reading is plain.
    for f, over in ((call(name, x) * dirac_delta(x - t), [x]), (call(name, t), [])):
        terms = applied(telescoper(f, t, over), call(name, t), at)
        assert abs(sum(terms)) < 1e-10 * sum(map(abs, terms))


@pytest.mark.parametrize("name", [name for name in NAMES if name in TABLE])
def test_what_a_row_claims_besides(name):
    row, given, small = TABLE[name], parameters(name), QQ((1, 10**20))
    if row.at_zero:
        rest = call(name, t) / t ** row.at_zero(*given)
        a, b = (value(rest, t=k * small) for k in (1, 2))
        assert abs(a - b) < abs(a) * (1e-35 if row.even else 1e-15)
        # mpmath does not come back from the lower gamma function of a small negative number.
        assert name == "gamma_inc_lower" or abs(a - value(rest, t=-small)) < abs(a) * 1e-15
    if row.root is not None:
        assert abs(value(call(name, t), t=row.root + small)) < 1e-19
    if row.slope or row.slope_squared:
        slope, z = derivatives(call(name, t), QQ("3/5"), 1)[1], QQ("3/5")
        assert abs(slope - row.slope(z) if row.slope else slope**2 - row.slope_squared(z)) < 1e-10


@pytest.mark.parametrize("name", [n for n in NAMES if not n.startswith(("inverse", "gen_leg"))])
def test_a_boundary_term_has_the_value_of_the_function(name):
    L, right = telescoper(x * call(name, x), t, [(x, QQ("1/2"), t)], inhomogeneous=True)
    at = QQ("3/5")
    if right.is_trivial_zero():
        # Sage lacks some derivatives, or has them wrong. The equation is then homogeneous.
        slopes = derivatives(t * call(name, t), at, L.order() - 1)
        terms = [value(SR(str(c)), t=at) * d for c, d in zip(L.list()[1:], slopes)]
        assert not L[0] and abs(sum(terms)) < 1e-10 * sum(map(abs, terms))
    elif L.order() == 1 and not L[0]:
        assert abs(value(right / SR(str(L[1])), t=at) - value(t * call(name, t), t=at)) < 1e-40
    else:
        assert L.order() == 0
        slope = derivatives(right / SR(str(L[0])), at, 1)[1]
        assert abs(slope - value(t * call(name, t), t=at)) < 1e-10


@pytest.mark.parametrize(
    "name, parameters, exponents, growth",
    [
        ("bessel_K", ["1/3"], {"z": "-1/3"}, None),
        ("elliptic_ec", [], {"z": 0, "z - 1": 0}, "1/2"),
        ("gen_legendre_Q", ["3/2", "1/2"], {"z + 1": "-1/4", "z - 1": "-1/4"}, "3/2"),
        ("arcsinh", [], {"z^2 + 1": 0}, 0),
        ("exp_integral_e", ["1/2"], {"z": "-1/2"}, None),
    ],
)
def test_the_exponents_of_an_equation(name, parameters, exponents, growth):
    scope = Scope(x, ["x"], ["t"])
    equation = Equation(scope, TABLE[name].equation(scope.z, *map(QQ, parameters)))
    found = {str(q): equation.least_exponent(q) for q in equation.singular}
    assert found == {q: QQ(e) for q, e in exponents.items()}
    assert equation.growth == (None if growth is None else QQ(growth))


def test_like_factors_share_a_symmetric_power():
    def moment(factors):
        return telescoper(SR(f"x*bessel_I(0, t*x)*{factors}"), t, [(x, 0, SR("oo"))])

    mixed = moment("bessel_K(0, x)^4*bessel_I(0, x)^2")
    assert 0 < mixed.order() <= 7 and not moment("bessel_K(0, x)^6") % mixed
