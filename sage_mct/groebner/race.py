"""Several ways to one result, tried at once.

No strategy for Gröbner bases wins everywhere, and a poor one can lose by any factor.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextvars import Context
from threading import Event
from typing import TypeVar

from ..kernels.interrupt import Cancelled, check, deadline, stop_when

T = TypeVar("T")

#: The seconds for which the first job runs alone.
_HEAD_START = 0.1
#: The seconds that the others get, because a lost cause eats memory.
_PATIENCE = 10.0


def race(jobs: Sequence[Callable[[], T]]) -> tuple[int, T]:
    """The index and result of the first job to succeed, or else the error of ``jobs[0]``.

    The jobs run in threads: they must release the GIL, and leave Sage alone.
    """
    if len(jobs) == 1:
        return 0, jobs[0]()
    over = Event()

    def run(index: int) -> tuple[int, T]:
        stop_when(over)
        if index and over.wait(_HEAD_START):
            raise Cancelled
        with deadline(_PATIENCE if index else None):
            return index, jobs[index]()

    with ThreadPoolExecutor(len(jobs)) as pool:
        try:
            try:
                futures = [pool.submit(Context().run, run, index) for index in range(len(jobs))]
            except RuntimeError as error:
                raise MemoryError("a Gröbner basis could not start its threads") from error
            running = set(futures)
            while running:
                check()
                done, running = wait(running, timeout=0.05, return_when=FIRST_COMPLETED)
                for future in done:
                    if future.exception() is None:
                        return future.result()
            return futures[0].result()
        finally:
            over.set()
