"""An ODE that is written as it is computed, and stays in its file until it is needed."""

from __future__ import annotations

import os
import weakref
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from ..aliases import Exponents, Polynomial
from ..operators import Domain, FlatOperator
from ..runtime import replacing
from . import storage
from .stream import Bookmark, Reader


class _Cursor:
    """A position of its own in an open file, which threads and forks can then share."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._position = descriptor, 0

    def seek(self, position: int) -> None:
        self._position = position

    def read(self, count: int) -> bytes:
        data = os.pread(self._descriptor, count, self._position)
        self._position += len(data)
        return data


class StoredOperator(FlatOperator):
    """A normalised ODE over the rationals. The first use of ``terms`` loads all of it.

    It keeps its file open, so it outlives the removal of the folder.
    """

    def __init__(
        self, path: Path, domain: Domain, orders: list[int], rows: Iterable[Sequence[int]]
    ) -> None:
        """Write the file. Each row holds the integers of one non-zero coefficient."""
        self.domain, self.denominator, self._path = domain, domain.ring.one(), path
        self._bookmarks: dict[Exponents, Bookmark] = {}
        self._degree = -1
        with replacing(path) as file:
            out = storage.start_operator(file, domain, [(i,) for i in orders])
            out.integers([1, 1])
            # The rows come first, so that their source is run to its end.
            for row, i in zip(rows, orders):
                self._bookmarks[i,] = out.bookmark()
                self._degree = max(self._degree, len(row) - 1)
                out.integers([1, *row])
            out.close()
            self._descriptor = os.open(file.name, os.O_RDONLY)
            weakref.finalize(self, os.close, self._descriptor)

    @cached_property
    def terms(self) -> dict[Exponents, Polynomial]:  # type: ignore[override]
        return {m: self.numerator(m) for m in self._bookmarks}

    def numerator(self, orders: Exponents) -> Polynomial:
        if "terms" in vars(self) or orders not in self._bookmarks:
            return vars(self).get("terms", {}).get(orders, self.domain.ring.zero())
        try:
            return self._read(self._descriptor, orders)
        except OSError:
            # On a network, another job's copy of the same file may have taken the place of ours.
            with self._path.open("rb") as file:
                return self._read(file.fileno(), orders)

    def _read(self, descriptor: int, orders: Exponents) -> Polynomial:
        try:
            source = Reader.resumed(_Cursor(descriptor), self._bookmarks[orders])
            return storage.read_polynomial(source, self.domain)
        except ValueError as error:
            raise ValueError(f"{self._path}: {error}") from None

    def support(self) -> Iterable[Exponents]:
        return self._bookmarks

    def degree(self) -> int:
        return self._degree

    def modulo(self, p: int) -> FlatOperator:
        domain = self.domain.modulo(p)
        terms = {m: domain.polynomial(self.numerator(m)) for m in self._bookmarks}
        return FlatOperator(domain, terms).tidied()
