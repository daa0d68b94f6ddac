"""Deadlines and cancellation, seen by Python loops and compiled kernels alike."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from threading import Event, current_thread, main_thread
from typing import Callable

from . import engine


class Cancelled(BaseException):
    """Raised in a worker thread whose result is no longer wanted."""


_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
_stop: ContextVar[Event | None] = ContextVar("stop", default=None)
_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)


def _forget_the_call() -> None:
    for variable in (_deadline, _stop, _listener):
        variable.set(None)


# A pool of processes forks during the first call that uses it, and then serves later calls.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_the_call)


def check() -> None:
    """Raise if the time is up or the work was cancelled. Long loops call this."""
    stop, limit = _stop.get(), _deadline.get()
    if stop is not None and stop.is_set():
        raise Cancelled
    if limit is not None and time.monotonic() > limit[0]:
        raise TimeoutError(f"no result within the timeout of {limit[1]:g} s")
    if (listener := _listener.get()) is not None:
        listener()


@contextmanager
def on_each_check(listener: Callable[[], None] | None) -> Iterator[None]:
    """Make :func:`check` call ``listener``, within the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def checked_often() -> Iterator[None]:
    """Call :func:`check` ten times a second, for another library's Python in the main thread."""

    def tick(*_: object) -> None:
        try:
            check()
        except TimeoutError:
            raise Cancelled from None  # The library could take an Exception for one of its own.

    check()
    handler = signal.signal(signal.SIGVTALRM, tick)
    timer = signal.setitimer(signal.ITIMER_VIRTUAL, 0.1, 0.1)
    try:
        yield
    except Cancelled:
        check()
        raise
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
        signal.signal(signal.SIGVTALRM, handler or signal.SIG_DFL)


@contextmanager
def _without_jumps() -> Iterator[None]:
    """Let Ctrl-C and alarms raise their exceptions only between two operations of Sage.

    cysignals jumps out of a running operation. From within FLINT's allocator that corrupts the
    heap, and later results with it. Handlers that the user has set are left alone.
    """
    with ExitStack() as handlers:
        cysignals = sys.modules.get("cysignals.signals")
        if cysignals is not None and current_thread() is main_thread():
            from cysignals.pysignals import changesignal

            def ring(*_: object) -> None:
                raise cysignals.AlarmInterrupt

            if signal.getsignal(signal.SIGINT) is cysignals.python_check_interrupt:
                handlers.enter_context(changesignal(signal.SIGINT, signal.default_int_handler))
            if signal.getsignal(signal.SIGALRM) == signal.SIG_DFL:
                handlers.enter_context(changesignal(signal.SIGALRM, ring))
        yield


@contextmanager
def deadline(seconds: float | None) -> Iterator[None]:
    """Make :func:`check` raise ``TimeoutError`` after ``seconds``. An earlier deadline stays.

    Every long public call runs in this block, which also makes its interrupts safe, and gives it
    the rounding that the floating-point code of Sage's libraries relies on.
    """
    limit = _deadline.get()
    if seconds is not None:
        ours = (time.monotonic() + float(seconds), float(seconds))
        limit = ours if limit is None else min(limit, ours)
    token = _deadline.set(limit)
    try:
        with _without_jumps(), engine.DefaultRounding():
            yield
    finally:
        _deadline.reset(token)


def stop_when(event: Event) -> None:
    """Make :func:`check` raise :class:`Cancelled`, in this context, once ``event`` is set."""
    _stop.set(event)


def pause(seconds: float) -> None:
    """Wait, but no longer than the work is wanted."""
    (_stop.get() or Event()).wait(seconds)
    check()
