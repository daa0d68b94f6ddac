"""Wall time and peak memory of one call, in a fork of a process that has imported Sage."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from typing import Any, Callable, NamedTuple

import sage.all  # noqa: F401  (No time includes this import.)


class Measurement(NamedTuple):
    """``megabytes`` is the peak resident size of the fork, with the parts of Sage that it uses."""

    result: Any
    seconds: float
    megabytes: float


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def measure(function: Callable[[], Any], limit: float | None = None) -> Measurement | None:
    """Run ``function``, whose result must be small; ``None`` if it takes over ``limit`` seconds."""
    ours, theirs = multiprocessing.Pipe()

    def child() -> None:
        start = time.perf_counter()
        result = function()
        seconds = time.perf_counter() - start
        theirs.send((result, seconds, peak_megabytes()))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    theirs.close()
    try:
        return Measurement(*ours.recv()) if ours.poll(limit) else None
    except EOFError:
        raise RuntimeError("the measured call failed") from None
    finally:
        process.kill()
        process.join()


def best_of(count: int, function: Callable[[], Any]) -> Measurement:
    """The fastest of several runs, each in a fork of its own."""
    return min(filter(None, (measure(function) for _ in range(count))), key=lambda m: m.seconds)


def size(ode: Any) -> tuple[int, int]:
    return int(ode.order()), int(ode.degree())
