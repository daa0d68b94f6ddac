"""Finished work on disk. ``docs/long-runs.rst`` describes the format."""

from __future__ import annotations

import hashlib
import json
import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .atomic import replacing, sync_folder
from .caller import warn

MAGIC = b"sage_mct checkpoint "
VERSION = 1
_FIRST_LINE = b"%s%d\n" % (MAGIC, VERSION)
_DIGEST_SIZE = 32


class Place(NamedTuple):
    """Where the residues of an image start, in a file of a checkpoint."""

    path: Path
    offset: int

    def read(self, start: int, size: int) -> bytes:
        try:
            with self.path.open("rb", buffering=0) as file:
                if len(data := os.pread(file.fileno(), size, self.offset + start)) == size:
                    return data
            reason = "it was cut short"
        except OSError as error:
            reason = error.strerror or str(error)
        raise OSError(f"cannot read {self.path} again: {reason}; repeat the call to resume")


class Image(NamedTuple):
    """A matrix modulo a prime, with a non-zero last row. An unlucky prime has a smaller tag."""

    tag: tuple[int, ...]
    matrix: np.ndarray
    place: Place | None = None


def fingerprint(*parts: object) -> str:
    """A hash of arrays and of plain nested lists of integers and text."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.shape}".encode() + part.astype("<u8").tobytes())
        else:
            digest.update(json.dumps(part).encode())
    return digest.hexdigest()


def _name(p: int, part: str) -> str:
    return f"{p}-{part}.image" if part else f"{p}.image"


class Checkpoint:
    """The images of one problem, a file for each prime or for each part of the work at a prime.

    Without a folder, nothing is kept.
    """

    def __init__(self, folder: Path | None, stage: str, problem: str) -> None:
        self.problem = problem
        self.folder = None if folder is None else folder / f"{stage}-{problem[:20]}"
        self._claimed: set[int] = set()
        #: The names of bad files that could not be removed.
        self._blocked: set[str] = set()
        if folder is not None:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                reason = f"cannot use the checkpoint folder {folder}: {error.strerror}"
                raise OSError(error.errno, reason) from None

    def primes(self) -> list[int]:
        """The numbers that have a file, largest first."""
        paths = [] if self.folder is None else self.folder.glob("*.image")
        numbers = [int(path.stem) for path in paths if path.stem.isascii() and path.stem.isdigit()]
        return sorted(numbers, reverse=True)

    def parts(self, p: int) -> list[str]:
        paths = [] if self.folder is None else self.folder.glob(f"{p}-*.image")
        return sorted(path.stem.partition("-")[2] for path in paths)

    def has(self, p: int) -> bool:
        name = _name(p, "")
        return bool(
            self.folder and name not in self._blocked and os.path.lexists(self.folder / name)
        )

    def claim(self, p: int) -> bool:
        """Announce the work at a prime. False if another job has announced or finished it.

        Any prime serves a lift. So no job ever waits for a claim, and a stale one does no harm.
        """
        if self.folder is None:
            return True
        try:
            self._make_folder()
            (self.folder / f".{p}.claim").touch(exist_ok=False)
        except OSError as error:  # Any other fault is for the save to report.
            return not isinstance(error, FileExistsError) or not self.folder.is_dir()
        self._claimed.add(p)
        if finished := self.has(p):
            self.release(p)
        return not finished

    def release(self, p: int) -> None:
        if self.folder is not None and p in self._claimed:
            self._claimed.remove(p)
            with suppress(OSError):
                (self.folder / f".{p}.claim").unlink()

    def close(self) -> None:
        """Release all claims."""
        for p in list(self._claimed):
            self.release(p)

    def load(self, p: int, part: str = "") -> Image | None:
        if self.folder is None or _name(p, part) in self._blocked:
            return None
        found = self._read(self.folder / _name(p, part), p)
        if not isinstance(found, str):
            return found
        self.discard(p, part, found)
        return None

    def _read(self, path: Path, p: int) -> Image | str | None:
        """The image, or what is wrong with the file if there is one."""
        try:
            if not stat.S_ISREG(path.stat().st_mode):
                return "cannot be read: it is not a file"
            data = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            return f"cannot be read: {error.strerror}"
        body = memoryview(data)[:-_DIGEST_SIZE]
        if not data.startswith(MAGIC) or hashlib.sha256(body).digest() != data[-_DIGEST_SIZE:]:
            return "is truncated or corrupt"
        if not data.startswith(_FIRST_LINE):
            raise ValueError(f"the checkpoint {path} was written by a newer sage_mct")
        return self._parse(data, path, p) or "belongs to another problem"

    def discard(self, p: int, part: str, reason: str) -> None:
        """Remove a bad file, with a warning."""
        assert self.folder is not None
        path = self.folder / _name(p, part)
        warn(f"the checkpoint {path} {reason}; computing that {'part' if part else 'prime'} again")
        try:
            path.unlink(missing_ok=True)
        except OSError:
            self._blocked.add(path.name)

    def _parse(self, data: bytes, path: Path, p: int) -> Image | None:
        try:
            offset = data.index(b"\n", len(_FIRST_LINE)) + 1
            header = json.loads(data[len(_FIRST_LINE) : offset])
            rows, columns = header["shape"]
            residues = np.frombuffer(memoryview(data)[offset:-_DIGEST_SIZE], dtype="<u8")
            matrix = residues.reshape(rows, columns).astype(np.uint64)
            ours = (header["problem"], header["prime"]) == (self.problem, p)
            if ours and matrix[-1].any() and int(matrix.max()) < p:
                return Image(tuple(map(int, header["tag"])), matrix, Place(path, offset))
        except (ValueError, TypeError, KeyError, IndexError, OverflowError, RecursionError):
            pass
        return None

    def _make_folder(self) -> None:
        if self.folder is not None and not self.folder.is_dir():
            self.folder.mkdir(parents=True, exist_ok=True)
            sync_folder(self.folder.parent)

    def save(self, p: int, image: Image, part: str = "") -> Image:
        """Write under another name, then rename: a reader sees the whole file or none.

        The result is the image with its place.
        """
        if self.folder is None or _name(p, part) in self._blocked:
            return image
        header = {
            "problem": self.problem,
            "prime": p,
            "tag": image.tag,
            "shape": image.matrix.shape,
        }
        path, start = (
            self.folder / _name(p, part),
            _FIRST_LINE + json.dumps(header).encode() + b"\n",
        )
        residues, digest = np.ascontiguousarray(image.matrix, "<u8").data, hashlib.sha256(start)
        digest.update(residues)
        try:
            self._make_folder()
            with replacing(path) as file:
                file.writelines([start, residues, digest.digest()])
        except OSError as error:
            raise OSError(
                error.errno,
                f"cannot write a checkpoint in {self.folder}: {os.strerror(error.errno or 0)}. "
                "The primes already there are intact; make room and repeat the call to resume",
            ) from None
        return image._replace(place=Place(path, len(start)))
