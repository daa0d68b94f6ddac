"""Ways to watch a computation, and to run one that may be killed or capped."""

import functools
import itertools
import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from sage_mct.kernels import EulerForm

FORK = multiprocessing.get_context("fork")
PATIENCE = 120


class Recorder(ThreadPoolExecutor):
    """A pool of one thread that notes the primes it is given, and can act before each."""

    def __init__(self, before=lambda count: None):
        super().__init__(1)
        self.primes, self.before = [], before

    def submit(self, function, *arguments):
        self.before(len(self.primes))
        self.primes += [a for a in arguments if isinstance(a, int)][:1]
        return super().submit(function, *arguments)


def _one_entry(matrix, p):
    matrix[0, matrix.shape[1] // 2] = (int(matrix[0, matrix.shape[1] // 2]) + 1) % p
    return matrix


def _times_a_polynomial(matrix, p):
    """A true relation, whose degree is larger than that of the ODE."""
    return (np.pad(matrix, [(0, 0), (0, 1)]) + np.pad(matrix, [(0, 0), (1, 0)])) % np.uint64(p)


#: What a faulty worker may make of an image modulo p.
FAULTS = {
    "one entry": _one_entry,
    "a multiple": _times_a_polynomial,
    "one more row": lambda matrix, p: np.vstack([matrix[:1], matrix]),
    "one row less": lambda matrix, p: matrix[1:],
    "no residues": lambda matrix, p: matrix + np.uint64(p),
    "zeros": lambda matrix, p: 0 * matrix,
    "text": lambda matrix, p: "done",
}


def faulty(fault, *calls):
    """A replacement for ``EulerForm.image`` that goes wrong in the calls with these numbers."""
    image, numbers = EulerForm.image, itertools.count()

    @functools.wraps(image)  # Pickles then name it, and do not copy it.
    def wrong(form, p, *rest):
        matrix = image(form, p, *rest)
        return FAULTS[fault](matrix, p) if next(numbers) in calls else matrix

    return wrong


def in_a_fork(function):
    """The result of ``function`` in a child process, or the exception that it raised."""
    ours, theirs = FORK.Pipe()

    def child():
        try:
            theirs.send(function())
        except BaseException as error:
            theirs.send(error)

    process = FORK.Process(target=child)
    process.start()
    theirs.close()
    try:
        assert ours.poll(PATIENCE), "the child hangs"
        return ours.recv()
    finally:
        process.kill()
        process.join()


def cap_memory(megabytes):
    """Let this process grow by no more than that."""
    import resource

    pages = int(Path("/proc/self/statm").read_text().split()[0])
    cap = pages * resource.getpagesize() + (megabytes << 20)
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))


needs_linux = pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux")


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("sage_mct")]
