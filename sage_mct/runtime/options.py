"""The options that every call returning an operator accepts."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..kernels import deadline, is_prime
from .caller import pari_explained
from .progress import reporting

if TYPE_CHECKING:
    from ..aliases import OreAlgebra


ALGORITHMS = (None, "direct", "modular", "traced")


def checked_integer(name: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None


def default_threads() -> int:
    """The user's ``SAGE_NUM_THREADS``, or else one for each core."""
    wanted, parallel = (
        int(text) if text.isascii() and text.isdigit() else 0
        for text in (os.environ.get(f"SAGE_NUM_THREADS{end}", "") for end in ("", "_PARALLEL"))
    )
    # The command `sage` sets the two to 1 and to more when the user has set neither.
    if wanted and not wanted == 1 < parallel:
        return wanted
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Options:
    """Checked options. ``docs/options.rst`` says what each one means."""

    algorithm: str | None = None
    prime: int | None = None
    algebra: OreAlgebra | None = None
    proof: bool = False
    progress: bool | None = None
    threads: int = 1
    executor: Executor | None = None
    checkpoint: Path | None = None
    timeout: float | None = None
    seed: int | None = None
    rho: int | None = None
    #: The user's ``proof="minimal"``, which sets ``proof`` too.
    minimal: bool = False

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Options:
        """Check the keyword arguments of a public call. ``None`` stands for the default."""
        names = [field.name for field in fields(cls) if field.name != "minimal"]
        for name in given:
            if name not in names:
                raise TypeError(f"unknown option {name!r}; the options are {', '.join(names)}")
        values = {name: value for name, value in given.items() if value is not None}
        if "threads" not in values:
            values["threads"] = default_threads()
        if "rho" in values:
            values.setdefault("algorithm", "direct")
        for name in {"prime", "threads", "seed", "rho"} & set(values):
            values[name] = checked_integer(name, values[name])
        if isinstance(values.get("proof"), str) and values["proof"] == "minimal":
            values.update(proof=True, minimal=True)
        for name in {"proof", "progress"} & set(values):
            if values[name] not in (True, False):
                more = ", or 'minimal'" * (name == "proof")
                raise TypeError(f"{name} must be True or False{more}, not {values[name]!r}")
            values[name] = bool(values[name])
        if "timeout" in values:
            try:
                values["timeout"] = float(values["timeout"])
            except (TypeError, ValueError):
                raise TypeError(f"timeout must be in seconds, not {given['timeout']!r}") from None
        if "checkpoint" in values:
            if not isinstance(values["checkpoint"], (str, os.PathLike)):
                raise TypeError(f"checkpoint must name a folder, not {values['checkpoint']!r}")
            values["checkpoint"] = Path(values["checkpoint"]).expanduser()
        return cls(**values)

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise ValueError(f"algorithm must be one of {ALGORITHMS}, not {self.algorithm!r}")
        if self.prime is not None and self.prime >= 2**62:
            raise ValueError(f"the prime {self.prime} is too large: it must be below 2^62")
        if self.prime is not None and not is_prime(self.prime):
            raise ValueError(f"prime={self.prime} is not prime")
        if self.rho is not None and self.rho < 0:
            raise ValueError(f"rho must not be negative, and it is {self.rho}")
        if self.rho is not None and self.algorithm == "modular":
            raise ValueError(
                "rho is the margin of the direct and traced algorithms, not the modular"
            )
        if self.minimal and self.prime is not None:
            raise ValueError("the least order is proved in characteristic zero: leave out prime=")
        if self.threads < 1:
            raise ValueError(f"threads must be at least 1, not {self.threads}")
        if self.timeout is not None and (math.isnan(self.timeout) or self.timeout <= 0):
            raise ValueError(f"timeout must be a positive number of seconds, not {self.timeout}")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise TypeError(
                "executor must be a concurrent.futures executor or a Dask Client, "
                f"not {self.executor!r}"
            )
        if self.algebra is not None and not hasattr(self.algebra, "is_D"):
            raise TypeError(f"algebra must be an OreAlgebra of ore_algebra, not {self.algebra!r}")

    def without_prime(self) -> Options:
        return replace(self, prime=None)


def refuse_minimal(options: Options, what: str = "the result of this call") -> None:
    if options.minimal:
        raise ValueError(
            f"proof='minimal' is about the telescoper of one D-module, and {what} is not that; "
            "holonomic_function, diagonal and constant_terms give the least ODE of a function"
        )


@contextmanager
def running(given: Mapping[str, Any], of_a_module: bool = False) -> Iterator[Options]:
    """The block of a long public call, within which ``timeout`` counts and progress shows.

    Only a call that returns the telescoper ``of_a_module`` can prove it to be the least.
    """
    options = Options.parse(given)
    if not of_a_module:
        refuse_minimal(options)
    with deadline(options.timeout), reporting(options.progress), pari_explained():
        yield options


def watched(timeout: float | None, progress: bool | None) -> AbstractContextManager[Options]:
    """The block of a long public call that has no other option."""
    return running({"timeout": timeout, "progress": progress})
