"""Pairs of wall times from one run: kernels, threads, algorithms, and Singular's integralIdeal.

Arguments choose among the parts: kernels, threads, algorithms, traced.
"""

import subprocess
import sys
from pathlib import Path

from measure import best_of, measure, size

from sage_mct import DModule, RegularGraphs, WeylAlgebra
from sage_mct.kernels import engine

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests" / "groebner"))
import plural  # noqa: E402

SINGULAR_LIMIT = 600
EIGHT = [("8 ll", RegularGraphs(8), 3), ("8 lh", RegularGraphs(8, 1), 1)]


def seconds(graphs, variant=None, runs=3, **options):
    with engine.using(variant):
        return best_of(runs, lambda: size(graphs.ode(progress=False, **options))).seconds


def report(what, slow, fast):
    print(f"{what:<58}{slow:>9.3f}{fast:>9.3f}{slow / fast:>9.2f}", flush=True)


def as_text(k):
    """The variables, the relations and the action of d/dt for k-regular graphs."""
    M = RegularGraphs(k).module()
    names = M.base_ring().variable_names()[:k]
    action = M.gen().derivative().lift()
    return names, list(map(str, M.relations().gens())), str(action)


def bare_module(k):
    """The time for the same ideal as a user would type it, with no weights."""
    names, relations, action = as_text(k)
    field = RegularGraphs(k).module().base_ring().base_ring()

    def run():
        M = DModule(WeylAlgebra(field, names), relations, derivation={"t": action}, check=False)
        return size(M.telescoper())

    return best_of(3, run).seconds


def singular(k):
    names, relations, action = as_text(k)
    variables = ["t", *names]
    script = f"""
        LIB "dmodapp.lib";
        ring commutative = 0, ({",".join(variables + ["d" + v for v in variables])}), dp;
        def weyl = Weyl(); setring weyl;
        ideal S = {",".join(relations)}, dt - ({action});
        def result = integralIdeal(S, intvec(0, {",".join("1" * k)})); setring result;
        print(size(intIdeal)); quit;
    """
    command = [plural.executable(), "-q", "--no-rc", "--no-tty"]
    settings = {"input": script, "text": True, "timeout": SINGULAR_LIMIT}
    done = measure(lambda: subprocess.check_output(command, **settings))
    if not int(done.result.split()[-1]):
        sys.exit(f"Singular found no operator: {done.result}")
    return done.seconds


def kernels():
    for name, graphs, runs in EIGHT:
        fastest = seconds(graphs, runs=runs)
        for variant in engine.variants()[1:]:
            what = f"{name}: {variant} against {engine.variants()[0]} kernels"
            report(what, seconds(graphs, variant, runs), fastest)


def threads():
    """The runs alternate, so that a slow spell of the machine falls on both sides."""
    for name, graphs, _ in EIGHT:
        pairs = [[seconds(graphs, runs=1, threads=n) for n in (1, 2)] for _ in range(3)]
        report(f"{name}: one thread against two", *map(min, zip(*pairs)))


def algorithms():
    for k in (4, 5, 6):
        direct = seconds(RegularGraphs(k), runs=1, algorithm="direct")
        report(f"{k} ll: direct against modular", direct, seconds(RegularGraphs(k)))
    report("7 ll: bare DModule against RegularGraphs", bare_module(7), seconds(RegularGraphs(7)))
    for k in (3, 4):
        ours = seconds(RegularGraphs(k))
        report(f"{k} ll: Singular's integralIdeal against us", singular(k), ours)


def traced():
    """The paper's Algorithm 5 uses one thread, so the engine gets one too."""
    for k, runs in (5, 3), (6, 3), (7, 1):
        slow = seconds(RegularGraphs(k), runs=runs, algorithm="traced")
        report(f"{k} ll: traced against modular", slow, seconds(RegularGraphs(k), threads=1))


def main(names):
    print(f"{'':<58}{'first':>9}{'second':>9}{'ratio':>9}")
    for part in kernels, threads, algorithms, traced:
        if not names or part.__name__ in names:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
