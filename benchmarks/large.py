"""A proof and counts past the paper's table. Arguments are patterns on their names."""

import sys
from fnmatch import fnmatch

from measure import measure

from sage_mct import RegularGraphs


def ode(k, **options):
    L = RegularGraphs(k).ode(**options)
    return f"order {L.order()}, degree {L.degree()}"


def counts(k):
    return f"{RegularGraphs(k).counts(101)[100].ndigits()} digits on 100 vertices"


JOBS = {
    "proof 7": lambda: ode(7, proof=True),
    "counts 9": lambda: counts(9),
    "counts 10": lambda: counts(10),
}


def main(patterns):
    print("job          seconds     GB  result")
    for name, job in JOBS.items():
        if any(fnmatch(name, pattern) for pattern in patterns):
            result, seconds, megabytes = measure(job)
            print(f"{name:<12}{seconds:>8.1f}{megabytes / 1000:>7.2f}  {result}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["*"])
