"""The largest ODEs, each checked against the series of the counts. Arguments are names of jobs.

The series comes from the first-order system and the first counts, with no elimination. Its first
terms must also be those that the scalar product gives directly, with no reduction.
"""

import sys
import tempfile
import time
from functools import partial
from itertools import repeat
from pathlib import Path

from measure import measure
from sage.all import GF

from sage_mct import RegularGraphs, load_operator, save_operator
from sage_mct.dmodules import system
from sage_mct.modular import SeriesSolution
from sage_mct.runtime import running

PRIME = 2013265921
RING = GF(PRIME)["t"]
DIRECT_TERMS = 4
# The degree of the graphs, the prime, and the targets in seconds and gigabytes.
JOBS = {
    "8": (8, None, None, None),
    "9": (9, None, None, 4),
    "10": (10, None, 1200, 12),
    "10-modular": (10, PRIME, None, None),
    "11-modular": (11, PRIME, 1800, 16),
}


def compute(graphs, prime, folder):
    """The seconds that the ODE takes. Its image modulo PRIME is left in the folder."""
    start = time.perf_counter()
    ode = graphs.ode(prime, checkpoint=folder, progress=False)
    seconds = time.perf_counter() - start
    save_operator(ode if prime else ode.modulo(PRIME), folder / "image.mct")
    return seconds, int(ode.order()), int(ode.degree())


def series(graphs, count):
    product = graphs._product
    with running({"progress": False}) as options:
        found = system(product.problem, options)
    first_terms = partial(product.taylor_coefficients, [m for _, m in found.basis])
    terms = SeriesSolution(found, first_terms, count, repeat(PRIME)).terms
    direct = product.taylor_coefficients([(0,) * product.k], DIRECT_TERMS)
    if RING(terms[:DIRECT_TERMS]) != RING([c for (c,) in direct]):
        sys.exit("the series does not start with the counts")
    return RING(terms)


def fingerprint(coefficients):
    """The sum of c_i(2) 3^i modulo PRIME, with the last coefficient made monic."""
    return RING([c(2) for c in coefficients])(3) / coefficients[-1].leading_coefficient()


def check(graphs, coefficients):
    """How many terms of the ODE applied to the series vanish: enough to meet every coefficient."""
    count = max(c.degree() for c in coefficients) + 2 * len(coefficients)
    derivative, total = series(graphs, count + len(coefficients)), RING.zero()
    for c in coefficients:
        total += c.multiplication_trunc(derivative, count)
        derivative = derivative.derivative()
    if total:
        sys.exit(f"the ODE fails on the series at t^{total.valuation()}")
    return count


def main(names):
    for name in names:
        k, prime, *targets = JOBS[name]
        graphs = RegularGraphs(k)
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            run = measure(lambda g=graphs, p=prime, f=folder: compute(g, p, f))
            disk = sum(path.stat().st_size for path in folder.glob("*/*")) / 1e9
            image = [RING(c.numerator()) for c in load_operator(folder / "image.mct").list()]
        seconds, order, degree = run.result
        print(f"{name}: order {order}, degree {degree}, fingerprint {fingerprint(image)}")
        print(f"  {seconds:.1f} s and {run.megabytes / 1000:.2f} GB, for targets of {targets}")
        print(f"  {disk:.2f} GB on disk", flush=True)
        print(f"  it annihilates the series modulo t^{check(graphs, image)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["8", "10-modular"])
