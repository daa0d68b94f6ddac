"""Fields and random operators for the tests of sage_mct.operators."""

from sage.all import GF, QQ, CyclotomicField, NumberField, PolynomialRing, QuadraticField

from sage_mct.operators import ODE

_x = QQ["x"].gen()
FIELDS = {
    "QQ": QQ,
    "GF(2)": GF(2),
    "GF(32003)": GF(32003),
    "GF(2^61-1)": GF(2**61 - 1),
    "GF(9)": GF(9, "z"),
    "QQ(i)": QuadraticField(-1, "i"),
    "cubic": NumberField(_x**3 - _x - 1, "w"),
    "cyclotomic": CyclotomicField(5),
    "QQ(a)": QQ["a"].fraction_field(),
    "QQ(a,b)": QQ["a,b"].fraction_field(),
    "GF(7)(a)": GF(7)["a"].fraction_field(),
    "GF(2^61-1)(a)": GF(2**61 - 1)["a"].fraction_field(),
    "QQ(i)(a)": QuadraticField(-1, "i")["a"].fraction_field(),
}


def random_constant(rng, field):
    gens = [field(g) for g in (*field.gens(), *field.base_ring().gens())]
    return field(rng.randrange(-9, 10)) + rng.randrange(-3, 4) * rng.choice(gens)


def random_polynomial(rng, field, degree, name="t"):
    """Of exactly this degree."""
    leading = random_constant(rng, field) or 1
    lower = [random_constant(rng, field) for _ in range(degree)]
    return PolynomialRing(field, name)([*lower, leading])


def random_operator(rng, field=QQ, order=2, degree=2, kind=ODE):
    name = "t" if kind is ODE else "n"
    return kind([random_polynomial(rng, field, degree, name) for _ in range(order + 1)])
