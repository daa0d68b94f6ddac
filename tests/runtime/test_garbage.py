"""PARI's objects must be freed in the main thread, so no collection may start in one of ours."""

import gc

import pytest
from modular.harness import in_a_fork

from sage_mct import RegularGraphs
from sage_mct.groebner.race import race
from sage_mct.runtime import Jobs, Options, collection_paused
from sage_mct.runtime.garbage import collect_if_due


def test_collection_is_off_while_our_threads_run():
    with Jobs(Options(threads=2)) as jobs:
        assert jobs.map(lambda _: gc.isenabled(), range(3)) == [False] * 3
        assert gc.isenabled()
    assert race([gc.isenabled, gc.isenabled])[1] is False and gc.isenabled()


def test_collection_resumes_after_an_error_and_in_a_fork():
    with pytest.raises(TimeoutError):
        RegularGraphs(9).ode(timeout=0.5)
    assert gc.isenabled()
    with collection_paused():
        assert in_a_fork(gc.isenabled) and not gc.isenabled()


def test_a_collector_that_the_user_turned_off_stays_off():
    gc.disable()
    try:
        RegularGraphs(4).ode()
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_garbage_does_not_pile_up_during_a_pause():
    with collection_paused():
        for _ in range(30_000):
            cycle = []
            cycle.append(cycle)
        collect_if_due()
        assert gc.get_count()[0] < 1000
