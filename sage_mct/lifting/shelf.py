"""Where the images wait for their lift: in memory while they are few, and then on disk."""

from __future__ import annotations

import os
import tempfile
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from ..runtime import Image, Place

#: The bytes of images that stay in memory, without and with a checkpoint that has them anyway.
IN_MEMORY = 2**29, 2**25


class Shelf:
    """Matrices of residues by their primes. Any thread may read them."""

    def __init__(self) -> None:
        self._places: dict[int, np.ndarray | Place | int] = {}
        self._held = 0
        self._spill: BinaryIO | None = None

    def __len__(self) -> int:
        return len(self._places)

    def close(self) -> None:
        self._places.clear()
        self._held = 0
        if self._spill is not None:
            with suppress(OSError):
                self._spill.close()
            self._spill = None

    def is_in_memory(self) -> bool:
        return all(isinstance(place, np.ndarray) for place in self._places.values())

    def keep(self, p: int, image: Image) -> None:
        entries = np.ascontiguousarray(image.matrix, dtype="<u8").ravel()
        if self._held + entries.nbytes > IN_MEMORY[image.place is not None]:
            # If there is no room for a temporary file, memory may still have some.
            with suppress(OSError):
                self._places[p] = image.place or self._spilled(entries)
                return
        self._places[p] = entries
        self._held += entries.nbytes

    def _spilled(self, entries: np.ndarray) -> int:
        if self._spill is None:
            self._spill = tempfile.TemporaryFile(prefix="sage_mct-")  # noqa: SIM115
        offset = self._spill.seek(0, os.SEEK_END)
        self._spill.write(entries.data)
        self._spill.flush()
        return offset

    def read(self, p: int, start: int, stop: int) -> np.ndarray:
        """Some entries of one matrix, counted row after row."""
        place, size = self._places[p], 8 * (stop - start)
        if isinstance(place, np.ndarray):
            return place[start:stop]
        if isinstance(place, Place):
            return np.frombuffer(place.read(8 * start, size), dtype="<u8")
        assert self._spill is not None
        return np.frombuffer(os.pread(self._spill.fileno(), size, place + 8 * start), dtype="<u8")
