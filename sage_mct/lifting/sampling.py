"""The values of a black box, shared out among workers and kept in a checkpoint."""

from __future__ import annotations

import time
from contextlib import closing
from typing import NamedTuple

import numpy as np

from ..kernels import check
from ..runtime import Checkpoint, Image, Jobs, fingerprint
from .boxes import OperatorBox
from .frames import Box
from .interpolation import Unlucky

#: In seconds: less work than the first is not worth a thread, and a task aims at the second.
_BRIEF, _TASK = 1e-3, 0.5
#: The most points in a task, which bounds its memory.
_POINTS = 512
#: The tag of a stored matrix whose rows each hold a root, a point and the values there.
_LAYOUT = (1,)


def _timed(box: Box, points: np.ndarray) -> tuple[np.ndarray, float]:
    start = time.perf_counter()
    return box(points), time.perf_counter() - start


class _Batch(NamedTuple):
    """Values that this call did not compute: their hash, and their part of the checkpoint."""

    box: Box
    p: int
    points: np.ndarray
    digest: str
    part: str


class Sampler:
    """Runs the boxes of one vector, at its various primes and roots. They must pickle."""

    def __init__(self, jobs: Jobs, checkpoint: Checkpoint, nvars: int, width: int) -> None:
        self.jobs, self.checkpoint, self.nvars, self.width = jobs, checkpoint, nvars, width
        #: What a point took last time.
        self._seconds = _BRIEF
        self._foreign: list[_Batch] = []

    def spread(self, box: Box, p: int, root: int) -> Box:
        """A box with the same values."""
        known = self._stored(box, p, root)

        def values(points: np.ndarray) -> np.ndarray:
            if not known:
                return self._run(box, p, root, points)
            found = [known.get(point.tobytes()) for point in points]
            missing = [row is None for row in found]
            fresh = iter(self._run(box, p, root, points[missing]) if any(missing) else ())
            return np.array([next(fresh) if row is None else row for row in found])

        return values

    def has_foreign_values(self) -> bool:
        return bool(self._foreign)

    def finds_wrong_values(self) -> bool:
        """After a failure, compute again what came from elsewhere, the latest first.

        The first batch that differs is removed, and the executor is no longer used.
        """
        while self._foreign:
            check()
            box, p, points, digest, part = self._foreign.pop()
            if fingerprint(box(points)) != digest:
                self.jobs.give_up_executor("may have returned wrong values")
                if part:
                    self.checkpoint.discard(p, part, "holds wrong values")
                return True
        return False

    def _note(self, box: Box, p: int, points: np.ndarray, values: np.ndarray, part: str) -> None:
        """A wrong value makes the interpolation fail. Without variables it needs its own test."""
        self._foreign.append(_Batch(box, p, points, fingerprint(values), part))
        is_lone = not self.nvars and isinstance(box, OperatorBox) and values.any()
        if is_lone and not box.confirms(points[0], values[0]):  # type: ignore[attr-defined]
            raise Unlucky

    def _stored(self, box: Box, p: int, root: int) -> dict[bytes, np.ndarray]:
        n, known = 1 + self.nvars, dict[bytes, np.ndarray]()
        for part in self.checkpoint.parts(p):
            image = self.checkpoint.load(p, part)
            if image is None or image.tag != _LAYOUT or image.matrix.shape[1] != n + self.width:
                continue
            if len(rows := image.matrix[image.matrix[:, 0] == root]):
                self._note(box, p, rows[:, 1:n].copy(), rows[:, n:], part)
                known.update({row[1:n].tobytes(): row[n:] for row in rows})
        return known

    def _run(self, box: Box, p: int, root: int, points: np.ndarray) -> np.ndarray:
        jobs, results, is_foreign = self.jobs, {}, self.jobs.uses_executor()
        is_brief = not is_foreign and len(points) * self._seconds < _BRIEF
        share = -(-len(points) // (1 if is_brief else jobs.capacity()))
        step = max(1, min(share, _POINTS, int(_TASK / self._seconds)))
        tasks = [(box, points[i : i + step]) for i in range(0, len(points), step)]
        if not is_foreign and (len(tasks) == 1 or jobs.capacity() == 1):
            stream = ((task, _timed(*task)) for task in tasks)
        else:
            stream = jobs.stream(_timed, tasks)
        with closing(stream):
            for task, (values, seconds) in stream:
                check()
                results[id(task)], self._seconds = values, seconds / len(values) + 1e-9
                jobs.progress.advance(len(values))
                part = ""
                if self.checkpoint.folder is not None:
                    rows = np.hstack([np.full((len(values), 1), root, np.uint64), task[1], values])
                    self.checkpoint.save(p, Image(_LAYOUT, rows), part := fingerprint(rows)[:16])
                if is_foreign:
                    self._note(box, p, task[1], values, part)
        return np.vstack([results[id(task)] for task in tasks])
