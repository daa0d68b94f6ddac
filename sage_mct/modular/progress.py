"""A progress bar that appears only when a computation takes long and someone is watching."""

from __future__ import annotations

import logging
import sys
import time
from typing import Any

_log = logging.getLogger(__name__)
#: Seconds before the bar appears.
DELAY = 2.0


def _watched() -> bool:
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """One bar for all the stages of a call. Only the calling thread may use it."""

    def __init__(self, wanted: bool | None) -> None:
        self._visible = _watched() if wanted is None else wanted
        self._start = time.monotonic()
        self._bar: Any = None
        self._name, self._unit, self._done = "", "", 0
        self._total: int | None = None

    def stage(self, name: str, unit: str = "primes") -> None:
        _log.debug("%.3f s: %s", time.monotonic() - self._start, name)
        self.close()
        self._name, self._unit, self._done, self._total = name, unit, 0, None

    def expect(self, total: int) -> None:
        """Set an estimate of the steps in this stage. It grows if they outrun it."""
        self._total = total

    def advance(self) -> None:
        self._done += 1
        if self._total is not None and self._done >= self._total:
            self._total = self._done * 5 // 4 + 1
        self.refresh()

    def refresh(self) -> None:
        if not self._visible or time.monotonic() < self._start + DELAY:
            return
        if self._bar is None:
            from tqdm import tqdm  # Short computations need not pay for the import.

            # The monitor thread would outlive the call. The text bar needs no Jupyter widgets.
            quiet = type("Bar", (tqdm,), {"monitor_interval": 0})
            self._bar = quiet(
                desc=self._name, unit=f" {self._unit}", initial=self._done, leave=False, miniters=0
            )
        self._bar.total = self._total
        self._bar.update(self._done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
