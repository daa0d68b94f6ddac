"""Timeouts, alarms and Ctrl-C stop a Gröbner basis, leave no thread, and spoil nothing."""

import gc
import os
import signal
import threading
import weakref
from contextlib import contextmanager

import pytest
from sage.all import GF, QQ, AlarmInterrupt, alarm, cancel_alarm

from sage_mct import WeylAlgebra
from sage_mct.groebner.race import race
from sage_mct.kernels import check, deadline

#: The compiled code, the two multi-modular methods, and the Python code.
FIELDS = [GF(32003), QQ, QQ["t"].fraction_field(), GF(9, "a")]
DELAY = 0.15


@pytest.fixture(autouse=True)
def no_collection():
    """Python drops an interrupt that falls within a finaliser, here of other tests' garbage."""
    gc.disable()
    yield
    gc.enable()


@contextmanager
def by_timeout():
    with pytest.raises(TimeoutError):
        yield DELAY


@contextmanager
def by_alarm():
    try:
        with pytest.raises(AlarmInterrupt):
            alarm(DELAY)
            yield 60
    finally:
        cancel_alarm()


@contextmanager
def by_ctrl_c():
    timer = threading.Timer(DELAY, os.kill, [os.getpid(), signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            yield 60
    finally:
        timer.cancel()
        timer.join()


@pytest.mark.parametrize("stopped", [by_timeout, by_alarm, by_ctrl_c])
@pytest.mark.parametrize("algorithm", [None, "buchberger", "f4", "f5"])
@pytest.mark.parametrize("K", FIELDS, ids=["prime", "QQ", "Q(t)", "generic"])
def test_it_stops_and_the_next_call_works(K, algorithm, stopped):
    W = WeylAlgebra(K, "x,y,z", order="lex")
    hopeless = W.ideal(["x^3*dy^2 + y^2*dz^3 + z*dx + 1", "dx^3*z^2 + x*y^3*dy + dz^2 + y"])
    before = set(threading.enumerate())
    with stopped() as timeout:
        hopeless.groebner_basis(algorithm, timeout=timeout)
    assert set(threading.enumerate()) <= before
    assert W.ideal(["x*dx - 3", "x^2"]).groebner_basis(algorithm) == (1,)
    with pytest.raises(TimeoutError):  # No part of the interrupted basis has been kept.
        hopeless.groebner_basis(algorithm, timeout=0.01)


@pytest.mark.parametrize("stopped", [by_timeout, by_alarm])
def test_no_thread_is_left_to_the_garbage_collector(stopped):
    """The finaliser of a thread would swallow a later interrupt."""
    threads = []

    def endless():
        threads.append(weakref.ref(threading.current_thread()))
        while True:
            check()

    with stopped() as timeout, deadline(timeout):
        race([endless, endless])
    assert threads and not any(thread() for thread in threads)
