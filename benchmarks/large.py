"""The jobs past the paper's table, each beside its target. Arguments are patterns on their names.

The ODEs of 9- and 10-regular graphs over QQ run only when named in full: `large.py "ode 9"`.
"""

import sys
from fnmatch import fnmatch

from measure import measure

from sage_mct import RegularGraphs

PRIME = 2013265921


def ode(k, **options):
    L = RegularGraphs(k).ode(**options)
    return f"order {L.order()}, degree {L.degree()}"


def system(k):
    return f"size {len(RegularGraphs(k).module().gauss_manin().basis)}"


def counts(k):
    return f"{RegularGraphs(k).counts(101)[100].ndigits()} digits on 100 vertices"


# The call, and the targets in seconds and gigabytes.
JOBS = {
    "proof 7": (lambda: ode(7, proof=True), 60, None),
    "modular 9": (lambda: ode(9, prime=PRIME), 15, 3),
    "modular 10": (lambda: ode(10, prime=PRIME), 15, 3),
    "system 9": (lambda: system(9), 5, 2),
    "system 10": (lambda: system(10), 30, 2),
    "system 11": (lambda: system(11), 300, 4),
    "counts 9": (lambda: counts(9), 60, 2),
    "counts 10": (lambda: counts(10), 60, 2),
    "ode 9": (lambda: ode(9), 1800, 12),
    "ode 10": (lambda: ode(10), None, None),
}


def main(patterns):
    print("job          seconds  target     GB  target  result")
    for name, (job, seconds, gigabytes) in JOBS.items():
        if name in patterns or (name[:3] != "ode" and any(fnmatch(name, p) for p in patterns)):
            ours = measure(job)
            print(
                f"{name:<12}{ours.seconds:>8.1f}{seconds or '':>8}{ours.megabytes / 1000:>7.2f}"
                f"{gigabytes or '':>8}  {ours.result}",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or ["*"])
