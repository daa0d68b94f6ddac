"""The parent: construction, names, orders, conversions, printing and pickles."""

import itertools
import pickle

import pytest
from sage.all import (
    GF,
    QQ,
    SR,
    ZZ,
    DifferentialWeylAlgebra,
    PolynomialRing,
    QQbar,
    QuadraticField,
    TermOrder,
    latex,
    matrix,
    set_random_seed,
)
from sage.all import TestSuite as Suite
from sage.repl.preparse import preparse

from sage_mct import LimitError, WeylAlgebra

Qt = QQ["t"].fraction_field()
FIELDS = [
    QQ,
    GF(2),
    GF(9, "a"),
    Qt,
    GF(7)["t"].fraction_field(),
    QQ["a,b"].fraction_field(),
    QQ["a"].fraction_field()["t"].fraction_field(),
    QuadraticField(-1, "i"),
]


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_parents_pass_the_suite_and_text_reads_back(field):
    W = WeylAlgebra(field, "x,y")
    Suite(W).run(raise_on_failure=True)
    Suite(W**2).run(raise_on_failure=True)
    set_random_seed(1)
    for _ in range(10):
        a, b = W.random_element(), W.random_element()
        assert W(str(a)) == a == pickle.loads(pickle.dumps(a))
        assert hash(a + b - b) == hash(a)


def test_unique_representation():
    W = WeylAlgebra(QQ, "x,y")
    assert W is WeylAlgebra(QQ, ["x", "y"], "degrevlex") is WeylAlgebra(QQ, QQ["x,y"].gens())
    assert W is WeylAlgebra(QQ, "x y", TermOrder("degrevlex", 4)) is WeylAlgebra(QQ, names="x,y")
    assert W is WeylAlgebra(QQ, names=W.variable_names()) is pickle.loads(pickle.dumps(W))
    assert W is not WeylAlgebra(QQ, "x,y", "lex")
    assert W**2 is W.free_module(ZZ(2)) is not W.free_module(2, "pot")
    assert WeylAlgebra(QQbar, "x")("dx*x").degree() == 2


def test_bracket_syntax_names_all_generators():
    source = preparse("W.<x,y,Dx,Dy> = WeylAlgebra(QQ)")
    assert "names=('x', 'y', 'Dx', 'Dy',)" in source
    W = WeylAlgebra(QQ, names=("x", "y", "Dx", "Dy"))
    x, y, Dx, Dy = W._first_ngens(4)
    assert (Dx * x - x * Dx, Dy * x - x * Dy) == (1, 0)
    assert W is WeylAlgebra(QQ, "x,y,Dx,Dy")


def test_awkward_names():
    W = WeylAlgebra(QQ, "d,e,dx,α")
    assert W("dd*d - d*dd") == W("de*e - e*de") == W("ddx*dx - dx*ddx") == W("dα*α - α*dα") == 1


@pytest.mark.parametrize(
    "arguments, error, word",
    [
        ((ZZ, "x"), TypeError, "field"),
        ((QQ["t"], "x"), TypeError, "fraction_field"),
        (("QQ", "x"), TypeError, "field"),
        ((QQ,), TypeError, "named"),
        ((QQ, "x,x"), ValueError, "repeated"),
        ((QQ, "x,dx"), ValueError, "repeated"),
        ((QQ, ""), ValueError, "valid name"),
        ((QQ, "x+y"), ValueError, "valid name"),
        ((Qt, "t"), ValueError, "base field"),
        ((QQ["dx"].fraction_field(), "x"), ValueError, "base field"),
        ((QuadraticField(2, "r")["t"].fraction_field(), "r"), ValueError, "base field"),
        ((QQ, "x", "neglex"), ValueError, "global"),
        ((QQ, "x", "nonsense"), ValueError, "term order"),
        ((QQ, "x", 3), TypeError, "TermOrder"),
        ((QQ, "x,y", TermOrder("lex", 2)), ValueError, "generators"),
        ((QQ, "x", TermOrder(matrix([[1, -1], [0, 1]]))), ValueError, "global"),
        ((QQ, None, None, ["x", "y", "z"]), ValueError, "derivations"),
    ],
)
def test_bad_arguments(arguments, error, word):
    with pytest.raises(error, match=word):
        WeylAlgebra(*arguments)


@pytest.mark.parametrize(
    "order",
    [
        *("lex", "invlex", "deglex", "degrevlex", "degneglex", "lex(1),degrevlex(3)"),
        TermOrder("wdegrevlex", (1, 2, 3, 1)),
        TermOrder("wdeglex", (2, 1, 1, 3)),
        TermOrder("wdegrevlex", (1, 2)) + TermOrder("deglex", 2),
        TermOrder("wdegrevlex", (2, 1)) + TermOrder("deglex", 2),
        TermOrder(matrix([[0, 0, 1, 1], [1, 1, 0, 0], [1, 0, 0, 0], [0, 0, -1, 0]])),
    ],
    ids=range(11),
)
def test_orders_agree_with_sage(order):
    W = WeylAlgebra(QQ, "x,y", order)
    R = PolynomialRing(QQ, W.variable_names(), order=order)
    terms = dict.fromkeys(itertools.product(range(3), repeat=4), 1)
    assert W(terms).monomials() == [W(m) for m in sorted(R(terms).monomials(), reverse=True)]


def test_coercions_and_hashes():
    W = WeylAlgebra(Qt, "x,y")
    x, y, dx, dy = W.gens()
    t = Qt.gen()
    pairs = [
        (W(3), 3),
        (W(t / 2), t / 2),
        (x**2 + 1, ZZ["x"]([1, 0, 1])),
        (x * y + 2, QQ["x,y"]({(1, 1): 1, (0, 0): 2})),
        (y * dx * x, WeylAlgebra(QQ, "y,x", "lex")("y*dx*x")),
    ]
    for ours, theirs in pairs:
        assert ours == theirs and hash(ours) == hash(theirs)
    assert dx * QQ["t,x"]({(1, 1): 1}) == t * x * dx + t
    assert dy * QQ["x"]["y"].gen() == y * dy + 1
    u, du = DifferentialWeylAlgebra(QQ["y"]).gens()
    assert x * (du * u**2) == x * dy * y**2
    assert not W.has_coerce_map_from(QQ["x,dx"]) and not W.has_coerce_map_from(QQ["z"])
    with pytest.warns(UserWarning, match="not the derivation"):
        assert not W.has_coerce_map_from(WeylAlgebra(QQ, names=["dx", "x"]))
    assert not W.has_coerce_map_from(QQ["x"].fraction_field())


def test_conversions():
    W = WeylAlgebra(Qt, "x,y")
    x, t, dx, dy = SR.var("x,t,dx,dy")
    assert W((x + 1) ** 2 * dy / (2 * t)) == W("(x+1)^2*dy/2/t")
    assert W(QQ["x,t"].gen(0) / QQ["x,t"].gen(1)) == W("x/t")
    assert W(WeylAlgebra(QQ, "t,x")("t*dx*x")) == W("t*x*dx + t")
    assert WeylAlgebra(QQ, "t,x")(W("t*dx")) == WeylAlgebra(QQ, "t,x")("t*dx")
    bad = [x * dx, x.sin(), SR.var("z"), 1 / x, "z", "1/x", ["1"], None, {(1,): 1}, W**2]
    for value in [*bad, {(-1, 0, 0, 0): 1}, WeylAlgebra(QQ, "t")("dt"), "__import__('os')"]:
        with pytest.raises((TypeError, ValueError)):
            W(value)


def test_conversions_back():
    W = WeylAlgebra(Qt, "x,y")
    x, y = Qt["x,y"].gens()
    assert (ZZ(W(3)), QQ(W("1/2")), Qt(W("t + 1"))) == (3, QQ(1) / 2, Qt.gen() + 1)
    assert Qt["x,y"](W("x*y/t + 1")) == x * y / Qt.gen() + 1
    assert QQ["y"](W("y^2/2")) == QQ["y"].gen() ** 2 / 2
    for ring in (QQ, Qt, Qt["x,y"]):
        with pytest.raises(TypeError):
            ring(W("dx"))


def test_printing():
    W = WeylAlgebra(Qt, "x,alpha")
    a = W("(1-t)*x^2*dalpha - dx/t - t - 1")
    assert str(a) == "(-t + 1)*x^2*dalpha - 1/t*dx - t - 1"
    assert r"\left(-t + 1\right) x^{2} \partial_{\alpha}" in latex(a)
    assert str(W(0)) == "0" and str(-W.gen(0)) == "-x"


def test_hopeless_powers_are_refused():
    W = WeylAlgebra(QQ["a,b,c,t"].fraction_field(), "x,y")
    texts = ["x^(10^9)", "(x+dx+y+dy)^9999", "(x^9999)^9999", "x^9999*x^9999", "(a+b+c+t)^9999"]
    for text in [*texts, "((2^9999)^9999)^9999", "(t^9999)^9999", "(dx*dy)^9999*(x*y)^9999"]:
        with pytest.raises(ValueError, match="limit"):
            W(text)
    with pytest.raises(LimitError):
        W.gen(0) ** 10**9
    assert W("x^9999").degree() == 9999


def test_a_pickle_from_the_future_is_refused():
    rebuild, (_, *data) = WeylAlgebra(QQ, "x").__reduce__()
    with pytest.raises(ValueError, match="newer"):
        rebuild(4, *data)
