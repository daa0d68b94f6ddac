"""Keeping Python's garbage collector out of our threads.

A collection runs in whichever thread happens to allocate. It may free an object of PARI, which
only the main thread can do safely.
"""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread

_paused = False


def _resume() -> None:
    global _paused
    if _paused:
        _paused = False
        gc.enable()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_resume)


@contextmanager
def collection_paused() -> Iterator[None]:
    """In the main thread, turn automatic collection off until the block ends."""
    global _paused
    if not gc.isenabled() or current_thread() is not main_thread():
        yield
        return
    try:
        _paused = True
        gc.disable()
        yield
    finally:
        _resume()


def collect_if_due() -> None:
    """Free young garbage during a long pause. A thread that waits for others calls this."""
    if _paused and current_thread() is main_thread() and gc.get_count()[0] > 20_000:
        gc.collect(1)
