import pytest
from dmodules.samples import airy
from sage.all import GF, QQ, RR, SR, ZZ, oo

from sage_mct import (
    DModule,
    RegularGraphs,
    WeylAlgebra,
    annihilator_of_power,
    bernstein_sato,
    constant_term_ode,
    diagonal_ode,
    parse_operator,
    scalar_product_ode,
    telescoper,
)

t, x, y, n, k = SR.var("t, x, y, n, k")
p1 = QQ["p1"].gen()
CALLS = {
    "graphs": RegularGraphs(3).ode,
    "module": airy().telescoper,
    "scalar product": lambda **o: scalar_product_ode(p1**2, p1**2 + p1, **o),
    "integral": lambda **o: telescoper((x**3 - t * x).exp(), t, over=[x], **o),
    "constant term": lambda **o: constant_term_ode(x + 1 / x, **o),
    "system": airy().gauss_manin(proof=True).telescoper,
    "sum": lambda **o: telescoper(n.binomial(k) ** 3, shift=n, sum_over=[(k, 0, n)], **o),
    "series": lambda **o: telescoper(t**k / k.factorial() ** 2, t, sum_over=[(k, 0, oo)], **o),
    "moment": lambda **o: telescoper(x**n * x.exp(), shift=n, over=[(x, 0, 1)], **o),
    "ideal": lambda **o: telescoper(parse_operator("[Dx + x^2 - t, Dt - x]", "sage"), t, [x], **o),
    "ideal with a shift": lambda **o: telescoper(
        parse_operator("[x*Dx + x^2 - n, Sn - x]", "sage"), shift=n, over=[x], **o
    ),
    "diagonal": lambda **o: diagonal_ode(1 / (1 - x - y), **o),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_call_takes_every_option(name, tmp_path):
    call, p = CALLS[name], ZZ(2**31 - 1)
    options = {"threads": ZZ(3), "seed": ZZ(-4), "timeout": RR(100), "progress": False}
    proved = call(proof=True, checkpoint=tmp_path, algorithm="modular", executor=None, **options)
    assert proved.is_proved() and any(tmp_path.iterdir())
    assert proved == call() == call(algorithm="direct") == call(algorithm="traced", rho=2)
    for prime in (p, 31):
        for algorithm in (None, "direct", "modular", "traced"):
            assert call(prime=prime, algorithm=algorithm) == proved.modulo(prime)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"thread": 2}, TypeError, "unknown option 'thread'"),
        ({"algorithm": "fast"}, ValueError, "algorithm"),
        ({"prime": 1001}, ValueError, "not prime"),
        ({"prime": -7}, ValueError, "not prime"),
        ({"prime": 2**89 - 1}, ValueError, "too large"),
        ({"prime": 101.0}, TypeError, "integer"),
        ({"rho": -1}, ValueError, "negative"),
        ({"rho": 1, "algorithm": "modular"}, ValueError, "margin"),
        ({"threads": 0}, ValueError, "at least 1"),
        ({"timeout": -1}, ValueError, "positive"),
        ({"timeout": "soon"}, TypeError, "seconds"),
        ({"proof": "yes"}, TypeError, "True or False"),
        ({"executor": 4}, TypeError, "executor"),
        ({"checkpoint": True}, TypeError, "folder"),
        ({"algebra": QQ}, TypeError, "OreAlgebra"),
    ],
)
def test_bad_options(name, options, error, words):
    with pytest.raises(error, match=words):
        CALLS[name](**options)


W = WeylAlgebra(QQ, "x,y,z", order="lex")
HOPELESS = W.ideal(["x^3*dy^2 + y^2*dz^3 + z*dx + 1", "dx^3*z^2 + x*y^3*dy + dz^2 + y"])
TANGLED = QQ["x,y,z,w"]("x*y*z*w*(x*w - y*z)*(x + y + z + w)")


@pytest.mark.parametrize(
    "call",
    [
        HOPELESS.holonomic_rank,
        HOPELESS.weyl_closure,
        HOPELESS.singular_locus,
        lambda **o: HOPELESS.b_function([1, 1, 1], **o),
        lambda **o: HOPELESS.restriction("x", **o),
        lambda **o: HOPELESS.integration("x", proof=True, **o),
        lambda **o: HOPELESS.standard_monomials("x, y", **o),
        lambda **o: bernstein_sato(TANGLED, **o),
        lambda **o: annihilator_of_power(TANGLED, **o),
        lambda **o: RegularGraphs(9).module().integral_dimension(**o),
        lambda **o: RegularGraphs(8).ode(proof="minimal", **o),
        lambda **o: HOPELESS.dimension(proof=True, **o),
        lambda **o: HOPELESS.is_holonomic(proof=True, **o),
        lambda **o: HOPELESS.reduce("x", **o),
        lambda **o: HOPELESS.intersection(W.ideal(["dx^2 - y"]), **o),
        lambda **o: HOPELESS.elimination("x", **o),
        lambda **o: HOPELESS.scalar_extension("x", **o),
        lambda **o: DModule(W.change_ring(order="degrevlex"), HOPELESS.gens()).plot_staircase(**o),
        lambda **o: RegularGraphs(7).module().gauss_manin().telescoper(algorithm="direct", **o),
        lambda **o: RegularGraphs(8).ode(algorithm="traced", **o),
    ],
)
def test_every_long_call_takes_a_timeout(call):
    with pytest.raises(TimeoutError, match="0.02 s"):
        call(timeout=0.02, progress=False)


def test_the_engine_names_a_characteristic_that_is_too_small():
    graphs = RegularGraphs(4).module()
    field = GF(13)["t"].fraction_field()
    relations = list(map(str, graphs.relations().gens()))
    M = DModule(
        graphs.base_ring().change_ring(field),
        relations,
        derivation={"t": str(graphs.gen().derivative().lift())},
    )
    with pytest.raises(ValueError, match="too small") as caught:
        M.telescoper(algorithm="modular")
    assert type(caught.value) is ValueError and M.telescoper() == graphs.telescoper(prime=13)
