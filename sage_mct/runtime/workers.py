"""The side of a task that runs in another process."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Callable, TypeVar

from .options import default_threads

T = TypeVar("T")
_threads: ContextVar[int] = ContextVar("threads", default=1)


class OtherVersion(Exception):
    """Its arguments are the worker's version of the package, and its address if it has one."""


def version() -> str:
    return sys.modules["sage_mct"].__version__


def own_threads() -> int:
    """How many threads a task may use if it is the only one, on the machine that runs it."""
    return _threads.get()


@contextmanager
def having_threads(count: int) -> Iterator[None]:
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def _dask_worker() -> Any:
    with suppress(KeyError, ValueError):
        return sys.modules["distributed"].get_worker()
    return None


def on_a_worker(wanted: str, function: Callable[..., T], *arguments: object) -> T:
    """The result of the task, if this process has the ``wanted`` version of the package."""
    worker = _dask_worker()
    if version() != wanted:
        raise OtherVersion(version(), getattr(worker, "address", None))
    with having_threads(default_threads() if worker is None else worker.state.nthreads):
        return function(*arguments)
