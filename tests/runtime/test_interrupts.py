"""Each stage can be stopped. How soon it stops is measured by benchmarks/long_runs.py."""

import gc
import os
import random
import signal
import threading
import weakref

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from cysignals.pysignals import changesignal, getossignal
from modular.harness import our_threads

from sage_mct import RegularGraphs
from sage_mct.kernels import interrupt
from sage_mct.modular.proof import annihilates
from sage_mct.runtime.progress import Progress

# Each call spends far longer than DELAY in its stage.
DELAY = 0.02
STAGES = {
    "learning the trace": lambda **o: RegularGraphs(10).ode(**o),
    "first-order system": lambda **o: RegularGraphs(9).ode(**o),
    "scalar ODE": lambda **o: RegularGraphs(8, 1).ode(**o),
    "series": lambda **o: RegularGraphs(8).counts(190, **o),
    "proving the system": lambda **o: RegularGraphs(7).ode(proof=True, **o),
    "checking the operator": lambda **o: RegularGraphs(range(1, 7)).ode(proof=True, **o),
}
TRIGGERS = {
    KeyboardInterrupt: lambda: threading.Timer(
        DELAY, os.kill, [os.getpid(), signal.SIGINT]
    ).start(),
    AlarmInterrupt: lambda: alarm(DELAY),
    TimeoutError: lambda: interrupt._deadline.set((interrupt.time.monotonic() + DELAY, DELAY)),
}


@pytest.fixture(autouse=True)
def no_finalisers():
    """Python drops an interrupt that lands in the finaliser of another test's garbage."""
    gc.disable()
    yield
    gc.enable()


def test_no_thread_is_left_to_the_garbage_collector(monkeypatch):
    threads = []

    def stop_once_threads_run(progress):
        if threading.current_thread() is threading.main_thread() and our_threads():
            threads.extend(map(weakref.ref, our_threads()))
            raise KeyboardInterrupt

    monkeypatch.setattr(Progress, "refresh", stop_once_threads_run)
    with pytest.raises(KeyboardInterrupt) as kept:
        RegularGraphs(8).ode(progress=True)
    assert kept.tb and threads and not any(thread() for thread in threads)


def test_an_interrupt_while_a_thread_starts(monkeypatch):
    start = threading.Thread.start

    def interrupted(thread):
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        RegularGraphs(8).ode()
    assert not our_threads()


@pytest.mark.parametrize("error", TRIGGERS)
@pytest.mark.parametrize("stage", STAGES)
def test_every_stage_stops(monkeypatch, stage, error):
    begin, seen = Progress.stage, []

    def watched(progress, name, *unit):
        begin(progress, name, *unit)
        seen.append(name)
        if name == stage:
            TRIGGERS[error]()

    with monkeypatch.context() as patch, pytest.raises(error):
        patch.setattr(Progress, "stage", watched)
        try:
            STAGES[stage](timeout=100)
        finally:
            cancel_alarm()
    assert seen[-1] == stage and not our_threads()
    assert RegularGraphs(4).ode().degree() == 14


@pytest.mark.parametrize(
    "call",
    [
        lambda: RegularGraphs(9).ode(timeout=0.2),
        lambda: RegularGraphs(9).ode(prime=2**31 - 1, timeout=0.2),
        lambda: RegularGraphs(7).ode(algorithm="direct", timeout=0.2),
        lambda: RegularGraphs(9).recurrence(timeout=0.2),
        lambda: RegularGraphs(10).counts(200, timeout=0.2),
    ],
)
def test_the_timeout_option(call):
    with pytest.raises(TimeoutError, match="0.2 s"):
        call()
    assert not our_threads() and RegularGraphs(4).ode(timeout=100).order() == 2


def test_many_alarms_in_exact_arithmetic_leave_the_heap_intact():
    graphs, rng = RegularGraphs(range(1, 7)), random.Random(0)
    ode, system = graphs.ode(), graphs.module().gauss_manin()
    handlers = [getossignal(signal.SIGINT), getossignal(signal.SIGALRM)]
    for _ in range(200):
        with pytest.raises(AlarmInterrupt), interrupt.deadline(None):
            alarm(rng.uniform(0.001, 0.02))
            while True:
                annihilates(ode._flat_, system._flat_)
    assert [getossignal(signal.SIGINT), getossignal(signal.SIGALRM)] == handlers
    assert graphs.ode(proof=True) == ode


def test_a_handler_of_the_user_stays():
    rings = []
    with changesignal(signal.SIGALRM, lambda *_: rings.append(1)):
        signal.setitimer(signal.ITIMER_REAL, 0.001)
        assert RegularGraphs(6).ode().order() == 6 and rings == [1]
