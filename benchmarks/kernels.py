"""Modular products a second on one core, and time against the size of the output.

The peak is a loop of independent multiply-accumulates on registers. An argument of 9 adds the
9-regular graphs, which take minutes.
"""

import sys
import time

from measure import measure

from sage_mct import RegularGraphs
from sage_mct.kernels import engine
from sage_mct.lifting import descending_primes

KERNELS = [
    ("peak", 8),
    ("solve", 20),
    ("solve", 35),
    ("solve", 70),
    ("product", 96),
    ("transform", 64),
]


def rate(kernel, size):
    p, best = next(descending_primes()), 0
    for _ in range(5):
        start = time.perf_counter()
        done = engine.exercise(kernel, p, size, 2e8)
        best = max(best, done / (time.perf_counter() - start))
    return best


def output(graphs):
    """The seconds, and the megabytes of the coefficients."""
    start = time.perf_counter()
    ode = graphs.ode(progress=False)
    seconds = time.perf_counter() - start
    return seconds, int(sum(c.numerator().nbits() for f in ode.list() for c in f)) / 8e6


def main(largest):
    print("variant   kernel     size  10^9 products/s  of peak")
    for variant in engine.variants():
        with engine.using(variant):
            rates = [rate(*kernel) for kernel in KERNELS]
        for (kernel, size), value in zip(KERNELS, rates):
            print(f"{variant:<10}{kernel:<10}{size:>5}{value / 1e9:>17.2f}{value / rates[0]:>9.0%}")
    print("\ngraphs   seconds  output MB   MB/s  peak GB")
    for k, loops in [(6, None), (7, None), (8, None), (8, 1), (9, None)]:
        if k <= largest:
            (seconds, size), _, peak = measure(lambda k=k, e=loops: output(RegularGraphs(k, e)))
            figures = f"{seconds:>9.3f}{size:>11.3f}{size / seconds:>7.1f}{peak / 1000:>9.2f}"
            print(f"{k} {'lh' if loops else 'll':<5}{figures}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 8)
