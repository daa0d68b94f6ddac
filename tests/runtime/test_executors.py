import itertools
import os
import signal
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from multiprocessing.connection import Connection
from types import SimpleNamespace

import pytest
from modular.harness import FORK, PATIENCE, Recorder, in_a_fork, our_threads
from sage.all import parallel

from sage_mct import RegularGraphs
from sage_mct.runtime import Jobs, Options

SEVEN = RegularGraphs(7)


@pytest.fixture(scope="module")
def expected():
    return SEVEN.ode()


def test_a_thread_pool_receives_the_primes(expected):
    with Recorder() as pool:
        assert SEVEN.ode(executor=pool) == expected
        assert len(set(pool.primes)) == len(pool.primes) > 20
        assert pool.submit(abs, -1).result() == 1


@pytest.mark.filterwarnings("error:the executor")
def test_a_process_pool(expected):
    with ProcessPoolExecutor(2, FORK) as pool:
        assert SEVEN.ode(executor=pool) == expected
        assert SEVEN.ode(executor=pool, prime=2**31 - 1) == expected.modulo(2**31 - 1)


def test_no_task_of_a_process_pool_is_cancelled():
    """Under Python 3.11.2, the pool would then hang when it is shut down."""
    futures = []

    class Pool(ProcessPoolExecutor):
        def submit(self, *task):
            futures.append(super().submit(*task))
            return futures[-1]

    with Pool(1, FORK) as pool, Jobs(Options.parse({"executor": pool})) as jobs:

        def tasks():
            yield (-1,)
            yield (-2,)
            # The user's own work fills the pool's queue, so that our last task has to wait.
            pool.map(time.sleep, [0.1] * 4)
            yield (-3,)

        with closing(jobs.stream(abs, tasks())) as stream:
            assert [next(stream)[1], next(stream)[1]] == [1, 2]
    assert futures[-1].result() == 3


def die_while_sending(share):
    """Make this worker send only that share of the bytes of its fifth result, and then die."""
    send, numbers = Connection._send_bytes, itertools.count(1)

    def cut_short(connection, data):
        if next(numbers) == 5:
            message = len(data).to_bytes(4, "big") + bytes(data)
            connection._send(message[: int(share * len(message))])
            os.kill(os.getpid(), signal.SIGKILL)
        send(connection, data)

    Connection._send_bytes = cut_short


@pytest.mark.skipif(sys.version_info < (3, 11, 5), reason="Python cannot shut a broken pool down")
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_process_pool_that_breaks(expected, workers, share):
    """The call ends, and so does the pool. It runs in a fork, so that a hang fails the test."""

    def run():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            with ProcessPoolExecutor(workers, FORK, die_while_sending, (share,)) as pool:
                is_right = SEVEN.ode(executor=pool, timeout=PATIENCE / 4) == expected
        return is_right, any("the executor" in str(w.message) for w in caught)

    assert in_a_fork(run) == (True, True)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_that_was_shut_down(kind):
    pool = kind(1)
    pool.shutdown()
    with pytest.warns(UserWarning, match="takes no tasks"):
        assert RegularGraphs(5).ode(executor=pool) == RegularGraphs(5).ode()


@pytest.mark.parametrize("is_wrapped", [False, True])
def test_a_thread_pool_that_breaks(expected, is_wrapped):
    pool = ThreadPoolExecutor(2, initializer=lambda: 1 / 0)
    executor = SimpleNamespace(submit=pool.submit) if is_wrapped else pool
    with pool, pytest.warns(UserWarning, match="the executor"):
        assert SEVEN.ode(executor=executor) == expected


def test_calls_from_several_threads():
    jobs = [
        lambda k=k, loops=loops: (RegularGraphs(k, loops).ode(), RegularGraphs(k, loops).counts(12))
        for k in (4, 5, 6)
        for loops in (None, 1)
    ]
    jobs.append(lambda: RegularGraphs(5).ode(prime=1073741827))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: job(), jobs)) == [job() for job in jobs]


def test_a_timeout_in_one_thread_spares_the_others(expected):
    with ThreadPoolExecutor(2) as pool:
        hopeless, fine = pool.submit(RegularGraphs(9).ode, timeout=0.1), pool.submit(SEVEN.ode)
        assert isinstance(hopeless.exception(), TimeoutError) and fine.result() == expected
    assert not our_threads()


def test_calls_after_a_fork():
    before = {k: RegularGraphs(k).ode() for k in (4, 5, 6)}
    results = parallel(ncpus=2)(lambda k: RegularGraphs(k).ode())(list(before))
    assert {arguments[0]: ode for (arguments, _), ode in results} == before


def test_a_timeout_does_not_wait_for_a_stuck_executor():
    with ProcessPoolExecutor(1, FORK) as pool:
        pid = pool.submit(os.getpid).result()
        blocker = pool.submit(time.sleep, 100)
        with pytest.raises(TimeoutError):
            SEVEN.ode(executor=pool, timeout=0.5)
        assert not blocker.done()
        os.kill(pid, signal.SIGKILL)
