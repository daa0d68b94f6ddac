"""Several ways to one result, tried at once.

No strategy for Gröbner bases wins everywhere, and a poor one can lose by any factor.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import TypeVar

from ..kernels import deadline, pause
from ..runtime import Jobs, Options

T = TypeVar("T")

#: The seconds for which the first job runs alone.
_HEAD_START = 0.1
#: The seconds that the others get, because a lost cause eats memory.
_PATIENCE = 10.0


def race(jobs: Sequence[Callable[[], T]]) -> tuple[int, T]:
    """The index and result of the first job to succeed, or else the error of ``jobs[0]``.

    The jobs run in threads: they must release the GIL, and leave Sage alone.
    """
    if len(jobs) == 1:
        return 0, jobs[0]()

    def outcome(index: int) -> T | BaseException:
        try:
            pause(_HEAD_START if index else 0)
            with deadline(_PATIENCE if index else None):
                return jobs[index]()
        except BaseException as error:
            return error.with_traceback(None)  # which would keep the thread alive

    errors, tasks = {}, [(index,) for index in range(len(jobs))]
    with Jobs(Options(threads=len(jobs))) as pool, closing(pool.stream(outcome, tasks)) as outcomes:
        for (index,), result in outcomes:
            if not isinstance(result, BaseException):
                return index, result
            errors[index] = result
    raise errors[0]
