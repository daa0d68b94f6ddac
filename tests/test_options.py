import pytest
from dmodules.samples import airy
from sage.all import QQ, RR, SR, ZZ

from sage_mct import RegularGraphs, constant_term_ode, diagonal_ode, scalar_product_ode, telescoper

t, x, y = SR.var("t, x, y")
p1 = QQ["p1"].gen()
CALLS = {
    "graphs": RegularGraphs(3).ode,
    "module": airy().telescoper,
    "scalar product": lambda **o: scalar_product_ode(p1**2, p1**2 + p1, **o),
    "integral": lambda **o: telescoper((x**3 - t * x).exp(), t, over=[x], **o),
    "constant term": lambda **o: constant_term_ode(x + 1 / x, **o),
    "diagonal": lambda **o: diagonal_ode(1 / (1 - x - y), **o),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_call_takes_every_option(name, tmp_path):
    call, p = CALLS[name], ZZ(2**31 - 1)
    options = {"threads": ZZ(3), "seed": ZZ(-4), "timeout": RR(100), "progress": False}
    proved = call(proof=True, checkpoint=tmp_path, algorithm="modular", executor=None, **options)
    assert proved.is_proved() and any(tmp_path.iterdir())
    assert proved == call() == call(algorithm="direct")
    assert call(prime=p) == proved.modulo(p)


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
