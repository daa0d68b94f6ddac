"""Warnings and errors about the user's call itself: its line, and its thread."""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points to the first line outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("sage_mct."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def require_main_thread(what: str) -> None:
    """Refuse a step that Sage hands to PARI, which has no stack in any other thread."""
    if threading.current_thread() is not threading.main_thread():
        raise RuntimeError(
            f"Sage needs PARI for {what}, and PARI works only in the main thread; make this call "
            "there, or use a pool of processes"
        ) from None


@contextmanager
def pari_explained() -> Iterator[None]:
    """Where Sage turns to PARI unforeseen, name the cause in place of its ``SignalError``."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ == "SignalError":
            require_main_thread("this input")
        raise
