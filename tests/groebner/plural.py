"""Singular's Plural and its libraries, the independent reference of the tests and benchmarks."""

import shutil
import subprocess
import sys
from pathlib import Path

from sage.all import QQ, ZZ, prod

from sage_mct import WeylAlgebra
from sage_mct.groebner import LeftIdeal


def executable():
    """The Singular that comes with Sage."""
    try:
        from sage.features.singular import Singular

        return Singular().absolute_filename()
    except (ImportError, AttributeError):
        return shutil.which("Singular") or str(Path(sys.executable).with_name("Singular"))


def script(S, command):
    """Singular's input to print the milliseconds that `command` takes, then the reduced basis."""
    F = S.ambient()
    W = F if isinstance(S, LeftIdeal) else F.base_ring()
    K, n = W.base_ring(), W.ngens() // 2
    constants = () if K.is_prime_field() else K.variable_names()
    field = ",".join([str(K.characteristic()), *constants])
    order = W.term_order().singular_str()
    order = order[1:-1] if order.startswith("(") else order
    order = f"C,{order}" if F is not W and F._position_first_() else f"{order},C"
    rows = [[g] if F is W else g for g in S.gens()]
    generators = ",".join("[" + ",".join(map(_text, row)) + "]" for row in rows)
    return f"""
        ring commutative = ({field}), ({",".join(W.variable_names())}), ({order});
        matrix D[{2 * n}][{2 * n}];
        for (int i = 1; i <= {n}; i++) {{ D[i, {n} + i] = 1; }}
        def weyl = nc_algebra(1, D); setring weyl; short = 0;
        option(redSB); option(redTail);
        module given = {generators};
        {"ideal" if F is W else "module"} S = {"ideal(matrix(given))" if F is W else "given"};
        system("--ticks-per-sec", 1000); int start = timer;
        def G = {command}(S);
        print(timer - start);
        matrix M[{len(rows[0])}][ncols(G)] = matrix(G, {len(rows[0])}, ncols(G));
        for (i = 1; i <= ncols(M); i++) {{ print(string(ideal(M[1..nrows(M), i]))); }}
        quit;
    """


def _text(a):
    names = a.parent().variable_names()
    terms = (
        "*".join([f"({c})", *(f"{x}^{e}" for x, e in zip(names, exponents) if e)])
        for exponents, c in a.dict().items()
    )
    return "+".join(terms) or "0"


def _output(text, timeout):
    """The seconds on the first line that Singular prints, and the other lines."""
    done = subprocess.run(
        [executable(), "-q", "--no-rc", "--no-tty"],
        input=text,
        capture_output=True,
        text=True,
        timeout=timeout,
        check=True,
    )
    assert "?" not in done.stdout, done.stdout[:1000]
    milliseconds, *lines = (line for line in done.stdout.splitlines() if not line.startswith("//"))
    return int(milliseconds) / 1000, lines


def run(S, command="std", timeout=60):
    """Singular's processor time in seconds, and the text of each element of its basis."""
    return _output(script(S, command), timeout)


def read(S, lines):
    """The monic elements that Singular printed, as a set."""
    F = S.ambient()
    elements = [F(line if isinstance(S, LeftIdeal) else line.split(",")) for line in lines]
    return {g / g.lc() for g in elements if g}


def basis(S):
    return read(S, run(S)[1])


def _library(name, setting, call, report, timeout):
    """The time of one call of a library, whose result is `found`, and the lines of the report."""
    text = f"""
        LIB "{name}.lib"; {setting}; short = 0;
        system("--ticks-per-sec", 1000); int start = timer;
        def found = {call};
        print(timer - start); {report}; quit;
    """
    return _output(text, timeout)


def _polynomial_setting(f):
    return f"ring r = 0, ({','.join(f.parent().variable_names())}), dp; poly f = {f}"


def _weyl_setting(S, chosen=None):
    """The ideal, and the weights: a list, or the variables that have weight 1."""
    names = S.ambient().variable_names()
    variables = names[: len(names) // 2]
    weights = [int(x in chosen) for x in variables] if isinstance(chosen, set) else chosen or [0]
    return f"""
        ring commutative = 0, ({",".join(names)}), dp; def weyl = Weyl(); setring weyl;
        ideal S = {",".join(map(_text, S.gens()))}; intvec w = {",".join(map(str, weights))}
    """


_ROOTS = "print(string(found[1])); print(string(found[2]))"


def _from_roots(lines):
    s, (roots, powers) = QQ["s"].gen(), (line.split(",") for line in lines)
    return prod(((s - QQ(root)) ** int(k) for root, k in zip(roots, powers)), s**0)


def bernstein_sato(f, command="bfct", timeout=60):
    """The time and the polynomial. The commands are bfct, bfctAnn and bernsteinBM."""
    seconds, lines = _library("bfun", _polynomial_setting(f), f"{command}(f)", _ROOTS, timeout)
    return seconds, _from_roots(lines)


def b_function(S, weights):
    """Its part that has rational roots."""
    setting = _weyl_setting(S, weights)
    return _from_roots(_library("bfun", setting, "bfctIdeal(S, w)", _ROOTS, 60)[1])


def annihilator_of_power(f):
    """The text of the generators, with Dx for the derivation in x."""
    report = "setring found; short = 0; print(string(LD))"
    return _library("dmod", _polynomial_setting(f), "Sannfs(f)", report, 60)[1][0].split(",")


def without(S, method, variables, engine=0, timeout=60):
    """The time and the generators of a "restriction" or an "integration". Engine 1 is std.

    Where the module needs several generators, Singular prunes some, so its ideal may be that of
    another element than 1. For the zero module it prints 0.
    """
    command, result = {"restriction": ("restriction", "res"), "integration": ("integral", "int")}[
        method
    ]
    report = f"setring found; short = 0; print(string({result}Ideal))"
    setting, call = _weyl_setting(S, set(variables)), f"{command}Ideal(S, w, {engine})"
    seconds, (line,) = _library("dmodapp", setting, call, report, timeout)
    return seconds, ["1"] if line == "0" else line.split(",")


def restriction_unpruned(S, x):
    """A restriction, from Singular's standard basis, b-function and elimination."""
    W = S.ambient()
    n, i = W.ngens() // 2, W.variable_names().index(x)
    roots = b_function(S, [int(j == i) for j in range(n)]).roots(ZZ, multiplicities=False)
    depth, report = max([0, *roots]), "print(string(found))"
    (line,) = _library("dmodapp", _weyl_setting(S, {x}), "GBWeight(S, -w, w)", report, 60)[1]
    V = WeylAlgebra(QQ, [v for v in W.variable_names()[:n] if v != x])
    rows = []
    for g in map(W, line.split(",")):
        for k in range(depth - max(e[n + i] - e[i] for e in g.dict()) + 1):
            rows.append([V(0)] * (depth + 1))
            for e, c in (W.gen(n + i) ** k * g).dict().items():
                if not e[i]:
                    rows[-1][e[n + i]] += V({tuple(a for j, a in enumerate(e) if j % n != i): c})
    found = basis(V.free_module(depth + 1, "pot").submodule(rows))
    return [g[0] for g in found if not any(list(g)[1:])]


def singular_locus(S):
    """The text of some generators."""
    report = "print(string(found))"
    return _library("dmodloc", _weyl_setting(S), "DsingularLocus(S)", report, 60)[1][0].split(",")
