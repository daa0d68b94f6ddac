"""Table 1 of the paper, with our wall time and peak memory. An argument bounds k.

A time is the best of three runs, or one run for order 35. Each run is the first call in a process.
The published figures come from other hardware. Their time is the sum of the columns f5 and mct,
which leaves out Julia's compilation.
"""

import sys

from measure import best_of, size

from sage_mct import RegularGraphs

LOOPS = {"ll": None, "la": 2, "lh": 1}
# k, loops and edges; then order, degree, seconds and gigabytes for the degrees {k} and {1, ..., k}.
PUBLISHED = [
    (2, "ll", "se", (1, 2, 0.09, 0.63), (1, 3, 0.08, 0.62)),
    (3, "ll", "se", (2, 11, 0.09, 0.62), (2, 11, 0.17, 0.64)),
    (4, "ll", "se", (2, 14, 0.1, 0.62), (3, 29, 0.11, 0.62)),
    (5, "ll", "se", (6, 125, 0.64, 0.65), (6, 125, 0.75, 0.65)),
    (6, "ll", "se", (6, 145, 1.23, 0.66), (10, 425, 11.31, 0.86)),
    (7, "ll", "se", (20, 1683, 311.6, 4.6), (20, 1683, 324.3, 5.8)),
    (7, "ll", "me", (20, 1683, 308.4, 4.3), (20, 1683, 329.5, 5.8)),
    (7, "la", "se", (20, 1683, 309.3, 4.3), (20, 1683, 332.7, 5.8)),
    (7, "la", "me", (20, 1683, 307.3, 4.4), (20, 1683, 330.8, 5.8)),
    (7, "lh", "se", (20, 1683, 318.6, 5.9), (20, 1683, 318.7, 5.6)),
    (7, "lh", "me", (20, 1683, 330.3, 5.8), (20, 1683, 331.2, 5.8)),
    (8, "ll", "se", (19, 1793, 1076, 6.5), (35, 6201, 23587, 5.4)),
    (8, "ll", "me", (19, 1793, 1078, 6.7), (35, 6200, 23972, 5.4)),
    (8, "la", "se", (19, 1793, 1075, 6.0), (35, 6204, 23896, 5.4)),
    (8, "la", "me", (19, 1793, 1073, 6.0), (35, 6205, 23581, 5.4)),
    (8, "lh", "se", (35, 6204, 23462, 5.4), (35, 6205, 23132, 5.5)),
    (8, "lh", "me", (35, 6200, 23504, 5.4), (35, 6205, 23834, 5.4)),
]


def main(largest):
    print("degrees  model  order  degree  published s    GB   ours s    GB  speed-up")
    total = 0
    for side in (0, 1):
        for k, loops, edges, *figures in PUBLISHED:
            if k > largest:
                continue
            graphs = RegularGraphs(range(1, k + 1) if side else k, LOOPS[loops], edges == "me")
            order, degree, seconds, gigabytes = figures[side]
            runs = 3 if order < 35 else 1
            ours = best_of(runs, lambda graphs=graphs: size(graphs.ode(progress=False)))
            if ours.result != (order, degree):
                sys.exit(f"{graphs}: order and degree {ours.result}, not {order, degree}")
            total += ours.seconds
            print(
                f"{'1..' * side + str(k):<9}{loops} {edges}{order:>7}{degree:>8}"
                f"{seconds:>13g}{gigabytes:>6.2f}{ours.seconds:>9.3f}{ours.megabytes / 1000:>6.2f}"
                f"{seconds / ours.seconds:>10.0f}",
                flush=True,
            )
    print(f"total {total:.0f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 8)
