"""Real Dask clusters on the loopback interface, and what can go wrong with them."""

import functools
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from contextlib import ExitStack, closing

import numpy as np
import pytest
from modular.harness import PATIENCE, faulty

import sage_mct
from sage_mct import RegularGraphs
from sage_mct.kernels import EulerForm
from sage_mct.runtime import Jobs, Options, own_threads
from sage_mct.runtime import cluster as liaison

distributed = pytest.importorskip("distributed")
SEVEN = RegularGraphs(7)
PRIME = 2**31 - 1


@pytest.fixture(scope="module")
def expected():
    return SEVEN.ode()


@pytest.fixture
def exits():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(liaison, "PATIENCE", 0.5)


@pytest.fixture
def slow_workers(monkeypatch):
    """Workers in this process take so long that a fault always comes before the end of a run."""
    image = EulerForm.image

    @functools.wraps(image)
    def slow(*arguments):
        time.sleep(0.3 * threading.current_thread().name.startswith("Dask"))
        return image(*arguments)

    monkeypatch.setattr(EulerForm, "image", slow)


@pytest.fixture
def start(exits, tmp_path):
    """Starts a cluster, and gives its client. Workers are threads unless they are to be killed."""

    def started(workers=1, threads=1, processes=False):
        cluster = distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=threads,
            processes=processes,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=None,
            local_directory=str(tmp_path),
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=100,
        )
        return exits.enter_context(distributed.Client(exits.enter_context(cluster)))

    return started


@pytest.fixture
def scheduler(exits, tmp_path):
    """A scheduler in a process of its own, and a client. A worker runs in this process."""
    file = tmp_path / "scheduler.json"
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", file]
    command += [
        "--host",
        "127.0.0.1",
        "--port",
        "0",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    exits.callback(process.wait)
    exits.callback(process.kill)
    client = exits.enter_context(distributed.Client(scheduler_file=str(file), timeout=PATIENCE))
    settings = {"nthreads": 1, "host": "127.0.0.1", "local_directory": str(tmp_path)}
    settings |= {"dashboard_address": "127.0.0.1:0", "death_timeout": PATIENCE}

    async def join():
        return await distributed.Worker(client.scheduler.address, **settings)

    worker = client.sync(join)
    exits.callback(lambda: client.sync(worker.close, timeout=1, executor_wait=False))
    exits.callback(process.send_signal, signal.SIGCONT)
    return process, client


def after_some_primes(folder, action):
    """Act from another thread, once a run has saved a few images."""

    def watch():
        due = time.monotonic() + PATIENCE
        while len(list(folder.glob("operator-*/*.image"))) < 3 and time.monotonic() < due:
            time.sleep(0.001)
        action()

    thread = threading.Thread(target=watch)
    thread.start()
    return thread


class Saboteur:
    """Passes tasks on to an executor, and calls ``strike`` once the tenth is on its way."""

    def __init__(self, executor, strike):
        self.executor, self.strike, self.count = executor, strike, 0

    def submit(self, *task):
        future = self.executor.submit(*task)
        self.count += 1
        if self.count == 10:
            self.strike()
        return future


def tasks_done(client):
    """How many tasks each worker has run."""
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


@pytest.mark.filterwarnings("error:the executor")
def test_a_lost_worker(start, expected, tmp_path):
    client = start(2, processes=True)
    victim = min(client.run(os.getpid).values())
    killer = after_some_primes(tmp_path, lambda: os.kill(victim, signal.SIGKILL))
    assert SEVEN.ode(executor=client, checkpoint=tmp_path) == expected
    killer.join()
    assert sum(tasks_done(client).values()) > 10


@pytest.mark.filterwarnings("error:the executor")
def test_a_dask_cluster_that_loses_a_worker(start, expected):
    client = start(2, processes=True)
    assert SEVEN.ode(executor=client) == expected
    victim = min(client.run(os.getpid).values())
    saboteur = Saboteur(client, lambda: os.kill(victim, signal.SIGKILL))
    assert SEVEN.ode(executor=saboteur) == expected
    assert saboteur.count > 20 and victim not in client.run(os.getpid).values()


@pytest.mark.parametrize("prime", [None, PRIME])
def test_a_client_that_was_closed(start, expected, prime):
    client = start()
    client.close()
    with pytest.warns(UserWarning, match="the executor .*; using threads"):
        found = SEVEN.ode(executor=client, prime=prime, timeout=PATIENCE)
    assert found == (expected.modulo(prime) if prime else expected)


def test_a_client_that_is_closed_during_the_run(start, impatient, slow_workers, expected, tmp_path):
    client = start()
    closer = after_some_primes(tmp_path, client.close)
    with pytest.warns(UserWarning, match="the executor"):
        assert SEVEN.ode(executor=client, checkpoint=tmp_path, timeout=PATIENCE) == expected
    closer.join()


def test_a_scheduler_that_dies(scheduler, impatient, slow_workers, expected, tmp_path):
    process, client = scheduler
    killer = after_some_primes(tmp_path, process.kill)
    with pytest.warns(UserWarning, match="the executor"):
        assert SEVEN.ode(executor=client, checkpoint=tmp_path, timeout=PATIENCE) == expected
    killer.join()


def test_a_frozen_scheduler(scheduler, expected, monkeypatch):
    process, client = scheduler
    process.send_signal(signal.SIGSTOP)
    monkeypatch.setattr(liaison, "PATIENCE", 100 * PATIENCE)
    with pytest.raises(TimeoutError):
        SEVEN.ode(executor=client, timeout=1)
    monkeypatch.setattr(liaison, "PATIENCE", 0.5)
    with pytest.warns(UserWarning, match="does not answer; using threads"):
        assert SEVEN.ode(executor=client, timeout=PATIENCE) == expected
    process.send_signal(signal.SIGCONT)
    assert client.submit(abs, -1).result(PATIENCE) == 1


def test_all_workers_leave(start, impatient, slow_workers, expected, tmp_path):
    client = start(2)
    closer = after_some_primes(tmp_path, lambda: client.cluster.scale(0))
    # The client does not answer while it waits for a result that left with its worker.
    with pytest.warns(UserWarning, match="(has no workers|does not answer); using threads"):
        assert SEVEN.ode(executor=client, checkpoint=tmp_path, timeout=PATIENCE) == expected
    closer.join()


def test_a_cluster_without_workers(start, impatient, expected):
    with pytest.warns(UserWarning, match="has no workers; using threads"):
        assert SEVEN.ode(executor=start(0), timeout=PATIENCE) == expected


def in_use(executor, wanted):
    """Whether so many tasks come to run at once, for a caller with one thread."""

    def timed():
        begin = time.time()
        time.sleep(0.2)
        return begin, time.time()

    spans = []
    options = Options.parse({"executor": executor, "threads": 1})
    with Jobs(options) as jobs, closing(jobs.stream(timed, [()] * 200)) as results:
        for _, span in results:
            spans.append(span)
            if any(sum(a <= begin < b for a, b in spans) >= wanted for begin, _ in spans):
                return True
    return False


def test_an_adaptive_cluster_grows(start):
    client = start(0)
    client.cluster.adapt(minimum=0, maximum=5, interval="50ms", target_duration="50ms")
    assert in_use(client, 5)


def test_the_executor_of_a_client_fills_the_cluster(start, expected):
    client = start(2, threads=3)
    assert in_use(client.get_executor(), 6)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "the executor")
        assert SEVEN.ode(executor=client.get_executor(), threads=1) == expected


def test_a_worker_has_its_own_threads(start):
    with Jobs(Options.parse({"executor": start(threads=3), "threads": 7})) as jobs:
        assert list(jobs.stream(own_threads, [()])) == [((), 3)]
        assert list(jobs.stream(own_threads, [()], local=True)) == [((), 7)]


def test_a_large_argument_travels_once(start):
    client, large = start(), np.arange(2**18)
    with Jobs(Options.parse({"executor": client})) as jobs:
        results = jobs.stream(np.take, [(large, i) for i in range(9)])
        assert sorted(value for _, value in results) == list(range(9))
    assert list(tasks_done(client).values()) == [10]


def test_a_worker_with_another_version(start, expected):
    client = start(2, processes=True)
    old, new = client.nthreads()

    def downgrade():
        import sage_mct

        sage_mct.__version__ = "0.0.1"

    client.run(downgrade, workers=[old])
    message = f"worker {old} has sage_mct 0.0.1, and this process has {sage_mct.__version__}"
    with pytest.warns(UserWarning, match=message):
        assert SEVEN.ode(executor=client) == expected
    done = tasks_done(client)
    assert done[new] > 10 > done[old]


@pytest.mark.parametrize("prime", [None, PRIME])
def test_a_wrong_image(start, expected, tmp_path, monkeypatch, prime):
    """The workers are threads of this process, so they see the faulty kernel."""
    client, folder = start(), tmp_path / "run"
    expected = expected.modulo(prime) if prime else expected
    with monkeypatch.context() as patch, pytest.warns(UserWarning, match="a wrong image"):
        patch.setattr(EulerForm, "image", faulty("one entry", 0 if prime else 4))
        assert SEVEN.ode(executor=client, checkpoint=folder, prime=prime) == expected
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "the checkpoint")
        assert SEVEN.ode(checkpoint=folder, prime=prime) == expected
