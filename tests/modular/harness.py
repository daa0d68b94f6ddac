"""Ways to watch a computation, and to run one that may be killed or capped."""

import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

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
