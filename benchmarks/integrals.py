"""Periods and lattice Green functions: the time and peak memory of a first call in a process."""

import argparse
from itertools import combinations

from measure import measure
from sage.all import QQ, SR, LaurentPolynomialRing

from sage_mct import constant_term_ode, telescoper


def variables(count):
    return LaurentPolynomialRing(QQ, count, "x").gens()


def apery():
    f = SR("1/(1 - (1 - x*y)*z - t*x*y*z*(1 - x)*(1 - y)*(1 - z))")
    return telescoper, f, "t", "x y z"


def v25_59():
    x, y, z, w = variables(4)
    upper = x * y * w**2 * (x * y * z**2 + x * y * z + x * z**2 + y * z + y + z)
    lower = x * y * z + x * z**2 + x * y + x * z + y + z
    return constant_term_ode, (upper + lower) * (x * y * z * w) ** -1


def fcc(dimension):
    pairs = combinations(variables(dimension), 2)
    return constant_term_ode, sum((x + x**-1) * (y + y**-1) for x, y in pairs)


def sunset(loops):
    x = variables(loops)
    return constant_term_ode, (1 + sum(x)) * (1 + sum(v**-1 for v in x))


CASES = {
    "apery": apery,
    "v25.59": v25_59,
    **{f"fcc-{d}": lambda d=d: fcc(d) for d in (4, 5, 6)},
    **{f"sunset-{n}": lambda n=n: sunset(n) for n in (4, 5, 6)},
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help=f"some of {', '.join(CASES)} (default: the first three)"
    )
    parser.add_argument("--limit", type=float, default=600, help="seconds for one case")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    for name in set(options.names) - set(CASES):
        parser.error(f"there is no case {name}")
    print(f"{'case':<10}{'order':>6}{'degree':>8}{'s':>9}{'MB':>7}")
    for name in options.names or list(CASES)[:3]:
        function, *arguments = CASES[name]()

        def run(function=function, arguments=arguments):
            L = function(*arguments, threads=options.threads, progress=False)
            return int(L.order()), int(L.degree())

        if found := measure(run, options.limit):
            (order, degree), seconds, megabytes = found
            print(f"{name:<10}{order:>6}{degree:>8}{seconds:9.3f}{megabytes:7.0f}", flush=True)
        else:
            print(f"{name:<10}{f'> {options.limit:g}':>23}", flush=True)


if __name__ == "__main__":
    main()
