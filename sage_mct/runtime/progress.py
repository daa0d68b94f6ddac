"""A progress bar that appears only when a computation takes long and someone is watching."""

from __future__ import annotations

import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..kernels import on_each_check

_log = logging.getLogger(__name__)
#: Seconds before the bar appears.
DELAY = 2.0


def _watched() -> bool:
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """One bar for all the stages of a call. Only the calling thread draws it."""

    def __init__(self, wanted: bool | None) -> None:
        self.visible = _watched() if wanted is None else wanted
        self._start = time.monotonic()
        self._bar: Any = None
        self._name, self._unit, self._done = "sage_mct", "", 0
        self._thread = threading.get_ident()
        self._total: int | None = None

    def stage(self, name: str, unit: str = "primes") -> None:
        """Start a stage. With an empty unit it has no steps, and the bar shows only its time."""
        _log.debug("%.3f s: %s", time.monotonic() - self._start, name)
        self.close()
        self._name, self._unit, self._done, self._total = name, unit, 0, None

    @contextmanager
    def aside(self, name: str, coefficients: int) -> Iterator[None]:
        """A stage after which the present one may go on."""
        before = self._name, self._unit, self._done, self._total
        self.stage(name, "coefficients")
        self.expect(coefficients + 1)
        try:
            yield
        finally:
            self.close()
            self._name, self._unit, self._done, self._total = before

    def expect(self, total: int) -> None:
        """Set an estimate of the steps in this stage. It grows if they outrun it."""
        self._total = total

    def advance(self, steps: int = 1) -> None:
        self._done += steps
        if self._total is not None and self._done >= self._total:
            self._total = self._done * 5 // 4 + 1
        self.refresh()

    def refresh(self) -> None:
        if not self.visible or time.monotonic() < self._start + DELAY:
            return
        if threading.get_ident() != self._thread:
            return
        if self._bar is None:
            from tqdm import tqdm  # Short computations need not pay for the import.

            # The monitor thread would outlive the call. The text bar needs no Jupyter widgets.
            quiet = type("Bar", (tqdm,), {"monitor_interval": 0})
            self._bar = quiet(
                desc=self._name,
                unit=f" {self._unit}",
                initial=self._done,
                bar_format=None if self._unit else "{desc}: {elapsed}",
                leave=False,
                miniters=0,
            )
        self._bar.total = self._total
        self._bar.update(self._done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


_current: ContextVar[Progress | None] = ContextVar("progress", default=None)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _current.set(None))


def current_progress() -> Progress:
    """The bar of the public call that is running, or else one that never shows."""
    return _current.get() or Progress(False)


@contextmanager
def reporting(wanted: bool | None) -> Iterator[None]:
    """Give the block a bar, which any long loop keeps up to date. An outer block's bar stays."""
    if _current.get() is not None:
        yield
        return
    progress = Progress(wanted)
    token = _current.set(progress)
    try:
        with on_each_check(progress.refresh if progress.visible else None):
            yield
    finally:
        _current.reset(token)
        progress.close()


@contextmanager
def unreported() -> Iterator[None]:
    """A block that is one step of the current stage, whatever stages it has of its own."""
    token = _current.set(Progress(False))
    try:
        yield
    finally:
        _current.reset(token)
