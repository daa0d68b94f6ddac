"""Deadlines and cancellation, seen by Python loops and compiled kernels alike."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event


class Cancelled(BaseException):
    """Raised in a worker thread whose result is no longer wanted."""


_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
_stop: ContextVar[Event | None] = ContextVar("stop", default=None)


def check() -> None:
    """Raise if the time is up or the work was cancelled. Long loops call this."""
    stop, limit = _stop.get(), _deadline.get()
    if stop is not None and stop.is_set():
        raise Cancelled
    if limit is not None and time.monotonic() > limit[0]:
        raise TimeoutError(f"no result within the timeout of {limit[1]:g} s")


@contextmanager
def deadline(seconds: float | None) -> Iterator[None]:
    """Make :func:`check` raise ``TimeoutError`` after ``seconds``. An earlier deadline stays."""
    limit = _deadline.get()
    if seconds is not None:
        ours = (time.monotonic() + float(seconds), float(seconds))
        limit = ours if limit is None else min(limit, ours)
    token = _deadline.set(limit)
    try:
        yield
    finally:
        _deadline.reset(token)


def stop_when(event: Event) -> None:
    """Make :func:`check` raise :class:`Cancelled`, in this context, once ``event`` is set."""
    _stop.set(event)
