"""Running kernels on threads or on the user's executor, so that the caller can always stop them."""

from __future__ import annotations

import contextvars
import queue
import random
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, Callable, TypeVar

from ..kernels import Cancelled, check, stop_when
from .caller import warn
from .cluster import Cluster, Refusal
from .garbage import collect_if_due, collection_paused
from .options import Options
from .processes import break_if_a_worker_was_killed
from .progress import current_progress
from .threads import Pool
from .workers import OtherVersion, having_threads, on_a_worker, version

T = TypeVar("T")
_IN_THIS_PROCESS = (Pool, ThreadPoolExecutor)


def _until_stopped(function: Callable[..., T], *arguments: object) -> T | None:
    """A stopped task returns, since its traceback would keep the thread alive. The caller has the
    same deadline, and checks it before it uses a result."""
    with suppress(Cancelled, TimeoutError):
        return function(*arguments)
    return None


class Jobs:
    """The threads, random numbers and progress bar of one call. Tasks must not use Sage."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.random = random.Random(options.seed)
        self.progress = current_progress()
        self._executor: Any = options.executor
        self._threads = Pool(options.threads)
        self._warned: set[str] = set()
        self._exits = ExitStack()

    def __enter__(self) -> Jobs:
        self._exits.callback(self._threads.close)
        self._exits.enter_context(having_threads(self.options.threads))
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def seed(self) -> int:
        return self.random.getrandbits(63)

    def uses_executor(self) -> bool:
        return self._executor is not None

    def capacity(self) -> int:
        """How many tasks can run at once."""
        executor = self._borrowed()
        if isinstance(executor, Cluster):
            return executor.threads
        return int(getattr(executor, "_max_workers", self.options.threads))

    def give_up_executor(self, reason: str) -> None:
        if self._executor is not None:
            warn(f"the executor {reason}; using threads")
        self._executor = None

    def map(self, function: Callable[..., T], items: Iterable[Any]) -> list[T]:
        """The results in order, computed on our threads."""
        return list(self.in_order(function, items))

    def in_order(
        self, function: Callable[..., T], items: Iterable[Any]
    ) -> Generator[T, None, None]:
        """The same, with only a few results computed ahead of the reader."""
        tasks = [(item,) for item in items]
        if len(tasks) == 1:
            yield function(*tasks[0])
            return
        results, done = {}, 0
        with closing(self.stream(function, tasks, local=True)) as stream:
            for task, result in stream:
                results[id(task)] = result
                while done < len(tasks) and id(tasks[done]) in results:
                    yield results.pop(id(tasks[done]))
                    done += 1

    def stream(
        self, function: Callable[..., T], tasks: Iterable[tuple[Any, ...]], local: bool = False
    ) -> Generator[tuple[tuple[Any, ...], T], None, None]:
        """Pairs of arguments and results, as they finish. Closing the stream stops the rest."""
        running, first, pause = _Running(self, function, tasks, local), True, ExitStack()
        try:
            pause.enter_context(collection_paused())
            while (found := running.next_result()) is not None:
                # The first result shapes the next tasks. After it, no worker need wait for us.
                if not first:
                    running.refill()
                first = False
                yield found
        finally:
            with pause:
                running.stop()

    def _borrowed(self) -> Any:
        """The executor, in a form that never blocks."""
        if not isinstance(
            self._executor, (type(None), Cluster, ThreadPoolExecutor, ProcessPoolExecutor)
        ):
            self._executor = Cluster(self._executor, self.options.threads)
            self._exits.callback(self._executor.close)
        return self._executor

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(message)


@dataclass
class _Attempt:
    key: int
    executor: Any
    future: Future[Any]


class _Running:
    """The tasks of one stream.

    While a cluster is in trouble our threads run its tasks too, and the first result counts. The
    tasks stay with the cluster, so that it is used again when it recovers.
    """

    def __init__(
        self, jobs: Jobs, function: Callable[..., Any], tasks: Iterable[Any], local: bool
    ) -> None:
        self.jobs, self.function, self.local = jobs, function, local
        self.remaining, self.numbers = enumerate(tasks), count()
        self.tasks: dict[int, tuple[Any, ...]] = {}
        self.attempts: dict[int, _Attempt] = {}
        self.finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        self.stopped = threading.Event()

    def next_result(self) -> tuple[tuple[Any, ...], Any] | None:
        while True:
            check()
            collect_if_due()
            self.refill()
            if not self.tasks:
                return None
            try:
                attempt = self.attempts.pop(self.finished.get(timeout=0.05))
            except queue.Empty:
                if not self.local and break_if_a_worker_was_killed(self.jobs._executor):
                    self.jobs.give_up_executor("has a worker that was killed")
                continue
            if attempt.key not in self.tasks:
                continue
            try:
                result = attempt.future.result()
            except (Exception, CancelledError) as error:
                self._lost(attempt.executor, error)
                continue
            check()
            for other in self.attempts.values():
                if other.key == attempt.key:
                    self._cancel(other)
            return self.tasks.pop(attempt.key), result

    def refill(self) -> None:
        jobs, threads = self.jobs, self.jobs.options.threads
        executor = None if self.local else jobs._borrowed()
        trouble, wanted = None, threads if executor is None else jobs.capacity()
        if isinstance(executor, Cluster):
            trouble = executor.trouble()
            wanted = max(executor.backlog(), threads if trouble else 0)
        if trouble:
            jobs._warn_once(f"the executor {trouble}; using threads until that changes")
        for key, task in islice(self.remaining, max(wanted - len(self.tasks), 0)):
            self.tasks[key] = task
            if executor is not None and jobs.uses_executor():
                try:
                    self._submit(key, executor)
                except Exception as error:
                    self._lost(executor, Refusal(error))
        here = {a.key for a in self.attempts.values() if a.executor is jobs._threads}
        away = {a.key for a in self.attempts.values() if jobs.uses_executor() and not trouble}
        waiting = (key for key in self.tasks if key not in here and key not in away)
        for key in islice(waiting, threads - len(here)):
            self._submit(key, jobs._threads)

    def stop(self) -> None:
        self.stopped.set()
        ours = [
            attempt.future
            for attempt in self.attempts.values()
            if not self._cancel(attempt) and isinstance(attempt.executor, _IN_THIS_PROCESS)
        ]
        wait([future for future in ours if not future.done()])

    def _submit(self, key: int, executor: Any) -> None:
        call: tuple[Any, ...] = self.function, *self.tasks[key]
        if isinstance(executor, _IN_THIS_PROCESS):
            context = contextvars.copy_context()
            context.run(stop_when, self.stopped)
            call = context.run, _until_stopped, *call
        else:
            call = on_a_worker, version(), *call
        future = executor.submit(*call)
        number, finished = next(self.numbers), self.finished
        self.attempts[number] = _Attempt(key, executor, future)
        future.add_done_callback(lambda _: finished.put(number))

    @staticmethod
    def _cancel(attempt: _Attempt) -> bool:
        # Under Python 3.11.2, such a pool hangs at shutdown if its last task was cancelled.
        # It holds at most one task of ours for each worker, so little is wasted.
        return not isinstance(attempt.executor, ProcessPoolExecutor) and attempt.future.cancel()

    def _lost(self, executor: Any, error: BaseException) -> None:
        """The next refill gives the task to our threads."""
        if isinstance(error, Refusal):
            self.jobs.give_up_executor(f"takes no tasks ({error.args[0]!r})")
        elif isinstance(error, OtherVersion):
            theirs, address = error.args
            versions = f"has sage_mct {theirs}, and this process has {version()}"
            if address is None:
                self.jobs.give_up_executor(versions)
            else:
                self.jobs._warn_once(f"the executor's worker {address} {versions}; not using it")
        elif isinstance(error, (BrokenExecutor, CancelledError)) or not isinstance(
            executor, _IN_THIS_PROCESS
        ):
            self.jobs._warn_once(f"the executor lost a task ({error!r}); doing it here")
        else:
            raise error
