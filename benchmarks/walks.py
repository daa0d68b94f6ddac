"""The 19 small-step walks in the quarter plane with a D-finite, transcendental counting series.

Each series is a double residue of a rational function. This times its telescoper, beside two
rounds of ore_algebra's ``ct`` if that is installed, and checks it against a direct count.
"""

import argparse
import gc
import importlib.util
import time
from collections import Counter
from functools import partial

from measure import Measurement, measure
from sage.all import QQ, ZZ

from sage_mct import telescoper

MODELS = [
    "N S E W",
    "NE NW SE SW",
    "N S NE NW SE SW",
    "N S E W NE NW SE SW",
    "NE NW S",
    "NE NW S E W",
    "NE N NW S",
    "NE N NW S E W",
    "NE N NW SE SW",
    "NE N NW SE SW E W",
    "N SE S SW",
    "N SE S SW E W",
    "NE NW SE S SW",
    "NE NW SE S SW E W",
    "N SE SW",
    "N SE SW E W",
    "N W SE",
    "N W SE S E NW",
    "E W NW SE",
]
FIELD = ZZ["u,v,t"].fraction_field()
WARM_UP = FIELD("1/(u*v - t*(u^2*v + u*v^2 + 1))")
TERMS = 50


def vectors(model):
    return [(("E" in s) - ("W" in s), ("N" in s) - ("S" in s)) for s in model.split()]


def integrand(steps):
    """The orbit sum of the kernel method at x = 1/u and y = 1/v, summed over all end points."""
    u, v, t = FIELD.gens()

    def weight(z, pairs, side):
        return sum(z**j for i, j in pairs if i == side)

    mirrored = [(j, i) for i, j in steps]
    x, y, orbit_sum = 1 / u, 1 / v, 0
    while True:
        orbit_sum += x * y
        x = weight(y, steps, -1) / weight(y, steps, 1) / x
        orbit_sum -= x * y
        y = weight(x, mirrored, -1) / weight(x, mirrored, 1) / y
        if (x, y) == (1 / u, 1 / v):
            kernel = 1 - t * sum(x**i * y**j for i, j in steps)
            return orbit_sum / ((1 - u) * (1 - v) * kernel)


def counting_series(steps):
    ends, counts = Counter({(0, 0): 1}), []
    for _ in range(TERMS):
        counts.append(sum(ends.values()))
        previous, ends = ends, Counter()
        for (a, b), count in previous.items():
            ends.update({(a + i, b + j): count for i, j in steps if a + i >= 0 and b + j >= 0})
    return QQ["t"](counts)


def annihilates(coefficients, series):
    image = sum(QQ["t"](c) * series.derivative(i) for i, c in enumerate(coefficients))
    return not image.truncate(TERMS - len(coefficients))


def ours(f, threads):
    return [c.list() for c in telescoper(f, "t", over="u v", threads=threads).list()]


def theirs(f, swapped=False):
    """The order that ct finds, or the text of its error."""
    try:
        from ore_algebra import OreAlgebra

        algebra = OreAlgebra(FIELD, "Du", "Dv", "Dt")
        first, second = algebra.gen(int(not swapped)), algebra.gen(int(swapped))
        inner = algebra.ideal([f * D - D(f) for D in algebra.gens()]).ct(first, certificates=False)
        return inner[0].parent().ideal(inner).ct(second, certificates=False)[0].order()
    except Exception as error:
        return repr(error)[:100]


def second_call(function, f, limit=None):
    """Measure a call after a small one, so that neither side is timed on starting Sage's parts."""

    def run():
        function(WARM_UP)
        gc.collect()
        start = time.perf_counter()
        return function(f), time.perf_counter() - start

    found = measure(run, limit)
    return found and Measurement(*found.result, found.megabytes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int, help="which walks, 1 to 19 (default: all)")
    parser.add_argument("--limit", type=float, default=60, help="seconds for ct; 0 leaves it out")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    if not all(1 <= number <= len(MODELS) for number in options.numbers):
        parser.error(f"the walks are numbered from 1 to {len(MODELS)}")
    compare = options.limit > 0 and importlib.util.find_spec("ore_algebra") is not None
    if compare and isinstance(error := second_call(theirs, WARM_UP).result, str):
        compare = False
        print(f"ore_algebra's ct does not work in this installation: {error}")
    heading = f"{'walk':>4}  {'steps':<21}{'order':>5}{'s':>8}{'MB':>6}"
    print(heading + compare * f"{'ct order':>10}{'ct s':>9}{'ct MB':>7}{'ratio':>7}")
    own, both = [], []
    for number in options.numbers or range(1, len(MODELS) + 1):
        steps = vectors(MODELS[number - 1])
        f = integrand(steps)
        L, seconds, megabytes = second_call(partial(ours, threads=options.threads), f)
        assert annihilates(L, counting_series(steps)), f"wrong operator for walk {number}"
        own.append(seconds)
        line = f"{number:>4}  {MODELS[number - 1]:<21}{len(L) - 1:>5}{seconds:8.3f}{megabytes:6.0f}"
        if compare:
            ct = second_call(theirs, f, options.limit)
            if ct and isinstance(ct.result, str):
                # It integrates in v first, as its own example does; that fails on some walks.
                ct = second_call(partial(theirs, swapped=True), f, options.limit)
            if ct is None:
                line += f"{f'> {options.limit:g}':>19}"
            elif isinstance(ct.result, str):
                line += f"  ct fails: {ct.result}"
            else:
                both.append((seconds, ct.seconds))
                line += f"{ct.result:>10}{ct.seconds:9.2f}{ct.megabytes:7.0f}"
                line += f"{ct.seconds / seconds:7.1f}"
        print(line, flush=True)
    print(f"{len(own)} walks: {sum(own):.2f} s")
    if both:
        mine, other = map(sum, zip(*both))
        print(f"the {len(both)} that ct finished: {mine:.2f} s against {other:.2f} s", end="")
        print(f", a ratio of {other / mine:.0f}")


if __name__ == "__main__":
    main()
