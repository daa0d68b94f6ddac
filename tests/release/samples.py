"""An object of every public class, and calls that leave a checkpoint.

The files in version1/ were made from these by commit 999a64d, and must never be written again.
"""

from sage.all import GF, QQ, SR, QuadraticField, TermOrder, matrix

import sage_mct
from sage_mct import DModule, RegularGraphs, WeylAlgebra
from sage_mct.parsing import ParseError

Qt = QQ["t"].fraction_field()


def objects():
    W = WeylAlgebra(Qt, "x,y", TermOrder("degrevlex", 2) + TermOrder("lex", 2))
    V = WeylAlgebra(QQ["a"].fraction_field()["n,t"].fraction_field(), "x")
    F = WeylAlgebra(Qt, "x").free_module(2, "pot")
    airy = DModule(WeylAlgebra(Qt, "x"), ["dx + x^2 - t"], derivation={"t": "x"})
    waves = F.submodule([["dx + 2*x", "t"], ["-t", "dx + 2*x"]])
    H = WeylAlgebra(QQ, "t,x")
    closure = H.ideal(
        ["dt - x^2/(2 - 2*t*x^2)", "dx - x/(1 - x^2) - t*x/(1 - t*x^2)"]
    ).weyl_closure()
    gamma = DModule(V, ["x*dx + a*t*x - n"], derivation={"t": "-a*x"}, shift={"n": "x"})
    return {
        "algebra": W,
        "algebra-names": WeylAlgebra(GF(7), names=["u", "Du"]),
        "algebra-matrix-order": WeylAlgebra(
            QuadraticField(-1), "x", TermOrder(matrix(2, [1, 2, 1, 0]))
        ),
        "element": W("x*dx^2/t - 3*y*dy + t/7"),
        "element-tower": V("a*x/(n + t) + dx"),
        "free-module": F,
        "vector": F(["x*dx", "1/t"]),
        "ideal": W.ideal(["dx - t*y", "dy - t*x"]),
        "ideal-closure": closure,
        "submodule": waves,
        "category": airy.category(),
        "module": airy,
        "module-rank-2": DModule(
            F.base_ring(), waves, 2, {"t": [[0, "-x"], ["x", 0]]}, check=False
        ),
        "module-shift": gamma,
        "module-extension": H.ideal(["dx + 2*x - t", "(dt - x)^2 - t"]).scalar_extension("t"),
        "module-integrand": sage_mct.integrand_module(SR("x^2*exp(-x^2)*cos(t*x)"), "t", "x"),
        "module-graphs": RegularGraphs(3).module(),
        "class": airy("x*dx + t"),
        "graphs": RegularGraphs([1, 3], loop_degree=2, multiedges=True),
        "ode": airy.telescoper(proof=True),
        "ode-pi": sage_mct.telescoper(SR("exp(t*x - pi*x^2)"), "t", "x"),
        "recurrence": gamma.telescoper(parameter="n"),
        "operator": gamma.telescoper()[0],
        "system": gamma.telescoper(algorithm="direct"),
        "first-order": airy.gauss_manin(algorithm="direct"),
        "limits": type(sage_mct.limits)(nesting=20),
        "limit-error": sage_mct.LimitError("too large"),
        "parse-error": ParseError("a cause", "1 +", 3),
    }


def calls():
    """Each takes the options of a computation."""
    p1, p2 = QQ["a"]["p1,p2"].gens()
    quartic = DModule(WeylAlgebra(Qt, "x"), ["dx + x^3 - 2*t*x - 1/3"], derivation={"t": "x^2"})
    return {
        "graphs": RegularGraphs(4).ode,
        "small-prime": lambda **o: RegularGraphs(4).ode(prime=10007, **o),
        "large-prime": lambda **o: RegularGraphs(4).ode(prime=2013265921, **o),
        "proof": lambda **o: RegularGraphs(3).ode(proof=True, **o),
        "counts": lambda **o: RegularGraphs(3).counts(9, **o),
        "module": quartic.telescoper,
        "constant": lambda **o: sage_mct.scalar_product_ode(
            p1.base_ring().gen() * p1**2, p1 + p2, **o
        ),
        "cosine": lambda **o: sage_mct.telescoper(SR("exp(-x^4)*cos(t*x)"), "t", "x", **o),
        "step": lambda **o: sage_mct.telescoper(SR("heaviside(x)*log(x)*exp(-t*x)"), "t", "x", **o),
        "diagonal": lambda **o: sage_mct.diagonal_ode(SR("1/(1 - x - y - z)"), **o),
    }
