"""Several ways to one result, tried at once.

No strategy for Gröbner bases wins everywhere, and a poor one can lose by any factor.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import Context
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any, TypeVar

from ..kernels import Cancelled, check, deadline, stop_when
from ..runtime import collect_if_due, collection_paused

T = TypeVar("T")

#: The seconds for which the first job runs alone.
_HEAD_START = 0.1
#: The seconds that the others get, because a lost cause eats memory.
_PATIENCE = 10.0


@collection_paused()
def race(jobs: Sequence[Callable[[], T]]) -> tuple[int, T]:
    """The index and result of the first job to succeed, or else the error of ``jobs[0]``.

    The jobs run in threads: they must release the GIL, and leave Sage alone.
    """
    if len(jobs) == 1:
        return 0, jobs[0]()
    over = Event()
    outcomes: SimpleQueue[tuple[int, Any, BaseException | None]] = SimpleQueue()

    def run(index: int) -> None:
        stop_when(over)
        try:
            if index and over.wait(_HEAD_START):
                raise Cancelled
            with deadline(_PATIENCE if index else None):
                outcomes.put((index, jobs[index](), None))
        except BaseException as error:
            outcomes.put((index, None, error.with_traceback(None)))

    # No traceback may keep a thread object for the garbage collector: its finaliser is Python
    # code, which would swallow an alarm or a Ctrl-C that arrives during the collection.
    threads = [Thread(target=Context().run, args=(run, index)) for index in range(len(jobs))]
    try:
        _start(threads)
        errors: dict[int, BaseException] = {}
        while len(errors) < len(jobs):
            check()
            collect_if_due()
            with suppress(Empty):
                index, result, error = outcomes.get(timeout=0.05)
                if error is None:
                    return index, result
                errors[index] = error
        raise errors[0]
    finally:
        over.set()
        while threads:
            if threads[-1].ident is not None:
                threads[-1].join()
            threads.pop()


def _start(threads: list[Thread]) -> None:
    try:
        for thread in threads:
            thread.start()
    except RuntimeError as error:
        raise MemoryError("a Gröbner basis could not start its threads") from error
