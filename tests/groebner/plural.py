"""Gröbner bases by Singular's Plural, the independent reference of the tests and benchmarks."""

import shutil
import subprocess
import sys
from pathlib import Path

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


def run(S, command="std", timeout=60):
    """Singular's processor time in seconds, and the text of each element of its basis."""
    done = subprocess.run(
        [executable(), "-q", "--no-rc", "--no-tty"],
        input=script(S, command),
        capture_output=True,
        text=True,
        timeout=timeout,
        check=True,
    )
    assert "?" not in done.stdout, done.stdout[:1000]
    milliseconds, *lines = done.stdout.splitlines()
    return int(milliseconds) / 1000, lines


def read(S, lines):
    """The monic elements that Singular printed, as a set."""
    F = S.ambient()
    elements = [F(line if isinstance(S, LeftIdeal) else line.split(",")) for line in lines]
    return {g / g.lc() for g in elements if g}


def basis(S):
    return read(S, run(S)[1])
