import pytest
from sage.all import QQ, ZZ

from sage_mct import ODE, WeylAlgebra, telescoper

ore_algebra = pytest.importorskip("ore_algebra")


def algebra(ring, *names):
    try:
        A = ore_algebra.OreAlgebra(ring, *names)
        A.ideal([A.gen(0) * A.gen(1)])
    except (AttributeError, ImportError, NotImplementedError, TypeError) as error:
        pytest.skip(f"this ore_algebra has no multivariate algebras here: {error}")
    return A


def test_one_variable():
    R = QQ["x"].fraction_field()
    x, Dx = R.gen(), ore_algebra.OreAlgebra(R, "Dx").gen()
    W = WeylAlgebra(QQ, "y,x")
    assert W.ideal(Dx**2 + 1 / x * Dx + 1).gens() == (W("x*dx^2 + dx + x"),)
    with pytest.raises(ValueError, match="not a variable"):
        WeylAlgebra(QQ, "y").ideal([Dx])
    with pytest.raises(ValueError, match="not a derivation"):
        W.ideal([ore_algebra.OreAlgebra(R, "Sx").gen()])


def test_variables_are_matched_by_name():
    R = ZZ["a,x,y"].fraction_field()
    a, x, y = R.gens()
    Dy, Dx = (A := algebra(R, "Dy", "Dx")).gens()
    W = WeylAlgebra(QQ["a"].fraction_field(), "x,y")
    S = W.ideal(A.ideal([Dx - a / (x + y), Dy**2 - 1 / y]))
    assert W.ideal(["(x + y)*dx - a", "y*dy^2 - 1"]) == S
    with pytest.raises(ValueError, match="unknown variable a"):
        WeylAlgebra(QQ, "x,y").ideal([Dx - a])


@pytest.mark.parametrize("case", ["elliptic", "bessel"])
def test_integration_agrees_with_ct(case):
    R = ZZ["x,t"].fraction_field()
    x, t = R.gens()
    Dx, Dt = (A := algebra(R, "Dx", "Dt")).gens()
    if case == "elliptic":
        generators = [Dt - x**2 / (2 - 2 * t * x**2), Dx - x / (1 - x**2) - t * x / (1 - t * x**2)]
    else:  # x exp(-x^2) J_1(t x)
        generators = [x * Dx + 2 * x**2 - 1 - t * Dt, t**2 * Dt**2 + t * Dt + t**2 * x**2 - 1]
    ideal = A.ideal(generators)
    W = WeylAlgebra(QQ, "t,x")
    ours = W.ideal(ideal).weyl_closure().scalar_extension(W.gen(0)).telescoper().list()
    (theirs,) = ideal.ct(Dx, certificates=False)
    coefficients = [QQ["t"].fraction_field()(str(c)) for c in theirs.list()]
    assert [c / ours[-1] for c in ours] == [c / coefficients[-1] for c in coefficients]


def test_the_telescoper_of_an_algebraic_function_is_that_of_ct():
    R = ZZ["x,y"]
    A, (x, y), u = algebra(R, "Dx", "Dy"), R.gens(), R.fraction_field()["u"].gen()
    root = R.fraction_field().extension((x - y) * u**3 + u - x**2 * y - x**2, "u").gen()
    Dx, Dy = A.gens()
    ideal = A.ideal([x * Dx - 1, y * Dy - 1]).annihilator_of_composition(x=root)
    (theirs,) = ideal.ct(Dy, certificates=False)
    assert telescoper(ideal, x, over=[y]) == ODE(theirs).normalize()


def test_the_telescoper_of_an_ideal_with_a_shift():
    A, n = algebra(QQ["n,x"], "Sn", "Dx"), QQ["n"].gen()
    ideal = A.ideal([A("x*Dx + x - n"), A("Sn - x")])
    assert telescoper(ideal, shift="n", over=["x"]).list() == [-n - 1, 1]
    with pytest.raises(ValueError, match="rank is infinite"):
        telescoper(A.ideal([A("Sn - x")]), shift="n", over=["x"])
