"""Counts of labelled graphs, vertex by vertex. Nothing here knows of symmetric functions."""

from collections import Counter
from functools import cache


def direct_counts(count, degrees, loop_degree=None, multiedges=False):
    top = max(degrees)
    repeats = range(top + 1 if multiedges else 2)
    loops = [0] if loop_degree is None else [loop_degree * m for m in repeats]

    @cache
    def completions(reached):
        """The ways to finish, given the degrees that the unfinished vertices have reached."""
        if not reached:
            return 1
        ways = Counter((reached[-1] + loop, ()) for loop in loops)
        for other in reached[:-1]:
            before, ways = ways, Counter()
            for (own, done), number in before.items():
                for m in repeats:
                    if max(own, other) + m <= top:
                        ways[own + m, tuple(sorted((*done, other + m)))] += number
        return sum(n * completions(done) for (own, done), n in ways.items() if own in degrees)

    return [completions((0,) * n) for n in range(count)]
