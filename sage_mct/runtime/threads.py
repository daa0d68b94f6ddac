"""The threads that run the tasks of the package."""

from __future__ import annotations

import signal
import threading
import time
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import Any, Callable, TypeVar

T = TypeVar("T")
_Task = tuple[Future, Callable[[], object]]


class Pool:
    """At most ``size`` threads, of which none outlives :meth:`close`, even as an object.

    Left in the cycle of a traceback, a thread would be finalised during some later call, and an
    interrupt that lands in a finaliser is dropped. The standard pool cannot promise this.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._tasks: SimpleQueue[_Task | None] = SimpleQueue()
        self._threads: list[Thread] = []
        self._open: list[Future[Any]] = []

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        future: Future[T] = Future()
        self._open = [*(other for other in self._open if not other.done()), future]
        if len(self._threads) < min(self._size, len(self._open)):
            self._threads.append(Thread(target=_work, args=(self._tasks,), name="sage_mct worker"))
            try:
                self._threads[-1].start()
            except RuntimeError as error:
                raise MemoryError(f"sage_mct could not start a thread: {error}") from None
        self._tasks.put((future, partial(function, *arguments)))
        return future

    def close(self) -> None:
        """Drop the tasks that have not begun, and wait for the others."""
        while self._open:
            self._open.pop().cancel()
        for _ in range(len(self._threads)):
            self._tasks.put(None)
        while self._threads:
            _join(self._threads.pop())


def leave_signals_to_the_main_thread() -> None:
    """cysignals jumps out of Sage code from its handlers, which must run in that thread."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGALRM, signal.SIGHUP})


def _work(tasks: SimpleQueue[_Task | None]) -> None:
    leave_signals_to_the_main_thread()
    while (task := tasks.get()) is not None:
        future, call = task
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(call())
            except BaseException as error:
                future.set_exception(error)
        del task, future, call


def _join(thread: Thread) -> None:
    """A thread whose start was interrupted may be about to run, or may never."""
    for _ in range(1000):
        if thread.is_alive():
            return thread.join()
        if thread not in threading.enumerate():
            return
        time.sleep(0.001)
