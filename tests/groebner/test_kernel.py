"""The compiled kernel alone. Nothing here needs Sage, so that it can run under the sanitizers."""

import random
import subprocess
import sys
from pathlib import Path

import pytest

from sage_mct.kernels import deadline
from sage_mct.kernels import groebner as kernel

P, Q = 2**61 - 1, 2**62 - 57


def shape(n, rank=1, lex=False):
    units = [[int(i == j) for j in range(2 * n)] for i in range(2 * n)]
    rows = units if lex else [[1] * (2 * n)] + [[-w for w in row] for row in units[::-1]]
    return n, rank, [row + [0] * rank for row in rows] + [[0] * (2 * n) + list(range(rank))]


def random_elements(seed, n, rank, count, degree):
    rng = random.Random(seed)

    def monomial():
        picks = rng.choices(range(2 * n + 1), k=degree)
        return rng.randrange(rank), tuple(map(picks.count, range(2 * n)))

    return [{monomial(): rng.randrange(1, 10) for _ in range(3)} for _ in range(count)]


def hopeless(algorithm):
    return [(shape(4, lex=True), algorithm)], P, random_elements(1, 4, 1, 3, 9)


@pytest.mark.parametrize("p", [2, 5, 2**31 - 1, Q])
@pytest.mark.parametrize("seed", range(12))
def test_algorithms_and_plans_agree(p, seed):
    space = shape(2, 1 + seed % 2)
    generators = random_elements(seed, 2, space[1], 2, 2)
    plans = [[(space, name)] for name in kernel.ALGORITHMS]
    plans.append([(shape(2, space[1], lex=True), "f5"), (space, "f4")])
    basis, *others = [kernel.reduced_basis(plan, p, generators) for plan in plans]
    assert all(other == basis for other in others)
    assert kernel.remainders(space, p, basis, generators) == [{}, {}]


@pytest.mark.parametrize("algorithm", kernel.ALGORITHMS)
@pytest.mark.parametrize("seed", range(12))
def test_a_replay_gives_the_basis(algorithm, seed):
    rng, plan = random.Random(seed), [(shape(2, 1 + seed % 2), algorithm)]
    lines = [
        {m: [c, rng.randrange(3)] for m, c in g.items()}
        for g in random_elements(seed, 2, 1 + seed % 2, 2, 2)
    ]

    def at(t, p):
        return [{m: (a + b * t) % p for m, (a, b) in g.items()} for g in lines]

    def flat(elements):
        return [c for g in elements for c in g.values()]

    traced, t = kernel.TracedBasis(plan, P, at(rng.randrange(P), P)), rng.randrange(Q)
    expected = kernel.reduced_basis(plan, Q, at(t, Q))
    assert traced.replay(Q, [flat(at(t, Q))]).tolist() == [[*flat(expected), 1]]


def test_replay_notices_another_course():
    x, one = (0, (1, 0)), (0, (0, 0))
    plan = [(shape(1), "f4")]
    traced = kernel.TracedBasis(plan, P, [{x: 2, one: 3}])
    assert traced.replay(7, [[2, 3], [0, 3]]).tolist() == [[1, 5, 1], [0, 0, 0]]
    assert not kernel.TracedBasis(plan, P, [{x: 2, one: 0}]).replay(7, [[2, 3]]).any()


@pytest.mark.parametrize("algorithm", kernel.ALGORITHMS)
def test_exponents_never_wrap(algorithm):
    plan = [(shape(2, lex=True), algorithm)]
    growing = [{(0, (1, 0, 0, 0)): 1, (0, (0, 20000, 0, 0)): 1}, {(0, (2, 0, 0, 0)): 1}]
    for generators in (growing, [{(0, (2**16, 0, 0, 0)): 1}]):
        with pytest.raises(OverflowError, match="exponent"):
            kernel.reduced_basis(plan, P, generators)


def test_bad_input_is_refused():
    plan, one = [(shape(1), "f4")], [{(0, (0, 0)): 1}]
    for call in (
        lambda: kernel.reduced_basis(plan, 2**62, one),
        lambda: kernel.reduced_basis(plan, 6, [{(0, (0, 0)): 2}]),
        lambda: kernel.reduced_basis(plan, P, [{(1, (0, 0)): 1}]),
        lambda: kernel.reduced_basis(plan, P, [{(0, (0,)): 1}]),
        lambda: kernel.reduced_basis([((1, 1, [[1]]), "f4")], P, one),
        lambda: kernel.TracedBasis(plan, P, one).replay(P, [[1, 2]]),
    ):
        with pytest.raises(ValueError):
            call()


@pytest.mark.parametrize("algorithm", kernel.ALGORITHMS)
def test_deadline_stops_it_and_the_next_call_works(algorithm):
    with pytest.raises(TimeoutError), deadline(0.3):
        kernel.reduced_basis(*hopeless(algorithm))
    assert kernel.reduced_basis([(shape(1), algorithm)], 5, [{(0, (1, 0)): 2}]) == [
        {(0, (1, 0)): 1}
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_failed_allocation_is_a_memory_error():
    program = (
        "import resource, test_kernel as t\n"
        "size = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (size + 2**26,) * 2)\n"
        "try: t.kernel.reduced_basis(*t.hopeless('f4'))\n"
        "except MemoryError: print('refused')"
    )
    done = subprocess.run(
        [
            sys.executable,
            "-c",
            f"import sys; sys.path[:0] = {[str(Path(__file__).parent), *sys.path]}\n{program}",
        ],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.stdout == "refused\n", done.stderr
