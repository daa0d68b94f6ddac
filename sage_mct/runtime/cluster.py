"""An executor that may block or vanish, such as a Dask client, behind one that cannot."""

from __future__ import annotations

import threading
import time
import weakref
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Callable

from .threads import leave_signals_to_the_main_thread
from .workers import OtherVersion

#: The seconds for which a cluster may be silent, or have no worker, before the caller steps in.
PATIENCE = 10.0
#: The seconds between two counts of the workers.
_PERIOD = 0.25
#: An argument of so many bytes is sent once, not with each task.
_LARGE = 2**20
#: The executors that the last stage found in trouble. The next one does not wait as long again.
_troubled: weakref.WeakSet[Any] = weakref.WeakSet()


class Refusal(Exception):
    """The executor would not take a task. Its argument is the executor's own error."""


def _same(value: object) -> object:
    return value


class Cluster:
    """Only a thread of its own talks to the executor, so the caller never waits for an answer.

    That thread ends after :meth:`close`, as soon as the executor answers again.
    """

    def __init__(self, executor: Any, threads: int) -> None:
        self._given, self._keywords = executor, {}
        # The executor of Client.get_executor() is a client with some keywords.
        if hasattr(getattr(executor, "_client", None), "nthreads"):
            executor, self._keywords = executor._client, dict(getattr(executor, "_kwargs", {}))
        self._executor, self._is_dask = executor, hasattr(executor, "nthreads")
        #: How many tasks can run at once, as far as is known.
        self.threads: int = getattr(executor, "_max_workers", threads)
        self._usable: list[str] = []
        self._refused: set[str] = set()
        self._shared: tuple[object, Any] | None = None
        self._theirs: dict[Future[Any], Any] = {}
        self._fault = "does not answer"
        self._due = time.monotonic() + PATIENCE / (10 if self._given in _troubled else 1)
        self._requests: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="sage_mct liaison", daemon=True)
        self._thread.start()

    def backlog(self) -> int:
        """How many tasks to submit. An adaptive cluster grows only while some are waiting."""
        return 2 * self.threads if self._is_dask else self.threads

    def trouble(self) -> str | None:
        """Why no result is to be expected for now."""
        return self._fault if self._is_dask and time.monotonic() > self._due else None

    def submit(self, *call: Any) -> Future[Any]:
        ours: Future[Any] = Future()
        self._requests.put(partial(self._send, ours, call))
        ours.add_done_callback(lambda done: self._requests.put(partial(self._release, done)))
        return ours

    def close(self) -> None:
        if self._is_dask:
            (_troubled.add if self.trouble() else _troubled.discard)(self._given)
        self._requests.put(None)
        self._thread.join(0.2)

    def _serve(self) -> None:
        leave_signals_to_the_main_thread()
        counted = -_PERIOD
        while True:
            if self._is_dask and time.monotonic() >= counted + _PERIOD:
                self._count_workers()
                counted = time.monotonic()
            try:
                request = self._requests.get(timeout=_PERIOD)
            except Empty:
                continue
            if request is None:
                self._shared = None
                return
            request()

    def _count_workers(self) -> None:
        try:
            counts = {a: n for a, n in self._executor.nthreads().items() if a not in self._refused}
        except Exception as error:
            self._fault, self._due = f"cannot be reached ({error!r})", 0
            return
        self._usable = list(counts)
        if counts:
            self.threads = sum(counts.values())
            self._fault, self._due = "does not answer", time.monotonic() + PATIENCE
        else:
            self._fault = "has no workers"

    def _send(self, ours: Future[Any], call: tuple[Any, ...]) -> None:
        if ours.cancelled():
            return
        keywords = dict(self._keywords)
        try:
            if self._is_dask:
                # A pure task would be hashed, and could share its fate with another job's.
                keywords["pure"] = False
                if self._refused and self._usable:
                    keywords.setdefault("workers", self._usable)
                call = tuple(self._sent_once(argument, keywords) for argument in call)
            self._theirs[ours] = theirs = self._executor.submit(*call, **keywords)
            theirs.add_done_callback(lambda _: self._requests.put(partial(self._fetch, ours)))
        except Exception as error:
            with suppress(InvalidStateError):
                ours.set_exception(Refusal(error))

    def _sent_once(self, argument: Any, keywords: dict[str, Any]) -> Any:
        """Unlike scattered data, the result of a task comes back when its worker is lost."""
        if getattr(argument, "nbytes", 0) < _LARGE:
            return argument
        if self._shared is None or self._shared[0] is not argument:
            self._shared = argument, self._executor.submit(_same, argument, **keywords)
        return self._shared[1]

    def _fetch(self, ours: Future[Any]) -> None:
        if (theirs := self._theirs.pop(ours, None)) is None:
            return
        with suppress(InvalidStateError):
            try:
                # A result that is lost with its worker may have nowhere to be computed again.
                result = theirs.result()
            except (Exception, CancelledError) as error:
                self._shared = None
                if isinstance(error, OtherVersion) and error.args[1] not in self._refused:
                    self._refused.add(error.args[1])
                    self._usable = [a for a in self._usable if a != error.args[1]]
                ours.set_exception(error)
            else:
                ours.set_result(result)

    def _release(self, ours: Future[Any]) -> None:
        if (theirs := self._theirs.pop(ours, None)) is not None:
            with suppress(Exception):
                theirs.cancel()
