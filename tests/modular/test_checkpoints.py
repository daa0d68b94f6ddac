import errno
import hashlib
import os
import random
import resource
import shutil
import signal
import stat
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from modular.harness import FORK, PATIENCE, Recorder, in_a_fork

from sage_mct import RegularGraphs
from sage_mct.runtime import Checkpoint, Image

SIX = RegularGraphs(6, 1)


def images(folder):
    return sorted(folder.glob("operator-*/*.image"))


def resumed(graphs, folder, **options):
    """The ODE, and the primes at which it had to be computed."""
    with Recorder() as recorder:
        return graphs.ode(checkpoint=folder, executor=recorder, **options), recorder.primes


def sealed(body):
    return body + hashlib.sha256(body).digest()


@pytest.mark.parametrize("prime", [None, 2**31 - 1])
def test_a_finished_run_is_not_repeated(tmp_path, prime):
    folder = tmp_path / "new" / "földer"
    first, primes = resumed(SIX, str(folder), prime=prime)
    assert primes and first == SIX.ode(prime=prime)
    assert resumed(SIX, folder, prime=prime, seed=5) == (first, [])


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    shutil.copytree(Path(__file__).parent / "version1", tmp_path / "run")
    before = sorted((tmp_path / "run").rglob("*"))
    assert resumed(RegularGraphs(4), tmp_path / "run") == (RegularGraphs(4).ode(), [])
    assert sorted((tmp_path / "run").rglob("*")) == before


@pytest.mark.parametrize("files", [1, 4, 20])
def test_kill_and_resume(tmp_path, files):
    graphs = RegularGraphs(7)

    def hold(count):  # The run must not finish before it is killed.
        time.sleep(PATIENCE * (count > 25))

    process = FORK.Process(target=lambda: graphs.ode(checkpoint=tmp_path, executor=Recorder(hold)))
    process.start()
    while process.is_alive() and len(list(tmp_path.glob("*/*"))) < files:
        time.sleep(0.001)
    process.kill()
    process.join()
    assert process.exitcode == -signal.SIGKILL
    kept = {int(path.stem) for path in images(tmp_path)}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ode, primes = resumed(graphs, tmp_path)
    assert ode == graphs.ode() and kept.isdisjoint(primes)


@pytest.mark.parametrize("stage", ["system", "operator"])
@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:-50] + bytes([b[-50] ^ 1]) + b[-49:]],
    ids=["empty", "truncated", "one bit"],
)
def test_damage_is_repaired(tmp_path, stage, damage):
    expected = SIX.ode(checkpoint=tmp_path)
    path = max(tmp_path.glob(f"{stage}-*/*.image"))
    intact = path.read_bytes()
    path.write_bytes(damage(intact))
    with pytest.warns(UserWarning, match="truncated or corrupt"):
        assert SIX.ode(checkpoint=tmp_path, threads=1) == expected
    assert path.read_bytes() == intact


@pytest.mark.parametrize("stage", ["system", "operator"])
@pytest.mark.parametrize("kind", ["folder", "loop", "pipe"])
def test_a_file_that_cannot_be_read(tmp_path, stage, kind):
    expected = SIX.ode(checkpoint=tmp_path)
    path = max(tmp_path.glob(f"{stage}-*/*.image"))
    path.unlink()
    {"folder": os.mkdir, "loop": lambda p: os.symlink(p, p), "pipe": os.mkfifo}[kind](path)
    with pytest.warns(UserWarning, match="cannot be read.*computing that prime again"):
        assert SIX.ode(checkpoint=tmp_path, timeout=PATIENCE) == expected


def test_the_folder_is_synced_after_each_rename(tmp_path, monkeypatch):
    synced, fsync = set(), os.fsync

    def noting(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            synced.add(frozenset(name for name in os.listdir(descriptor) if name[0] != "."))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", noting)
    SIX.ode(checkpoint=tmp_path, threads=1)
    names = [path.name for path in reversed(images(tmp_path))]
    assert len(names) > 2 and {frozenset(names[: i + 1]) for i in range(len(names))} <= synced
    assert frozenset(path.name for path in tmp_path.iterdir()) in synced


def test_two_jobs_share_their_primes(tmp_path):
    graphs, turns = RegularGraphs(7), threading.Barrier(2)

    def in_step(count):
        if count < 10:
            turns.wait(PATIENCE)

    def job(_):
        with Recorder(in_step) as recorder:
            return graphs.ode(checkpoint=tmp_path, executor=recorder), set(recorder.primes)

    with ThreadPoolExecutor(2) as pool:
        (first, ours), (second, theirs) = pool.map(job, range(2))
    expected, alone = resumed(graphs, None)
    assert first == second == expected
    assert ours.isdisjoint(theirs) and len(ours | theirs) <= len(alone) + 4
    assert not list(tmp_path.glob("*/.*"))


def test_the_claim_of_a_dead_job_stops_nothing(tmp_path):
    expected = SIX.ode(checkpoint=tmp_path)
    for path in images(tmp_path):
        path.rename(path.with_name(f".{path.stem}.claim"))
    assert SIX.ode(checkpoint=tmp_path, timeout=PATIENCE) == expected


def test_problems_share_a_folder_without_mixing(tmp_path):
    other = RegularGraphs(6, 1, True)
    SIX.ode(checkpoint=tmp_path)
    ours = images(tmp_path)
    assert other.ode(checkpoint=tmp_path) == other.ode()
    (theirs,) = {path.parent for path in images(tmp_path)} - {ours[0].parent}
    for path in ours:
        shutil.copy(path, theirs)
    with pytest.warns(UserWarning, match="another problem"):
        assert other.ode(checkpoint=tmp_path) == other.ode()


def test_a_file_under_the_name_of_another_prime(tmp_path):
    SIX.ode(checkpoint=tmp_path)
    *_, second, first = images(tmp_path)
    shutil.copy(second, first)
    with pytest.warns(UserWarning, match="another problem"):
        assert SIX.ode(checkpoint=tmp_path) == SIX.ode()


def test_a_newer_format_is_refused_and_kept(tmp_path):
    SIX.ode(checkpoint=tmp_path)
    path = images(tmp_path)[-1]
    newer = sealed(path.read_bytes()[:-32].replace(b"checkpoint 1", b"checkpoint 2"))
    path.write_bytes(newer)
    with pytest.raises(ValueError, match="newer"):
        SIX.ode(checkpoint=tmp_path)
    assert path.read_bytes() == newer


def test_a_full_disk_loses_nothing(tmp_path):
    def run():
        def fill(count):
            if count == 3:
                resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        SIX.ode(checkpoint=tmp_path, executor=Recorder(fill))

    error = in_a_fork(run)
    assert isinstance(error, OSError) and error.errno == errno.EFBIG and "intact" in str(error)
    assert len(list(tmp_path.glob("operator-*/*"))) == 2
    kept = {int(path.stem) for path in images(tmp_path)}
    ode, primes = resumed(SIX, tmp_path)
    assert ode == SIX.ode() and kept.isdisjoint(primes)


def test_a_folder_that_is_a_file(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(OSError, match="cannot use the checkpoint folder"):
        SIX.ode(checkpoint=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


def test_files_follow_the_umask(tmp_path):
    """On a cluster, another account of the group may resume the run."""
    before = os.umask(0o027)
    try:
        SIX.ode(checkpoint=tmp_path)
    finally:
        os.umask(before)
    assert {path.stat().st_mode & 0o777 for path in images(tmp_path)} == {0o640}


@pytest.mark.filterwarnings("ignore:the checkpoint")
def test_fuzzed_files(tmp_path):
    """Even with a valid checksum, a file is refused or is a matrix of residues."""
    rng, checkpoint, p = random.Random(0), Checkpoint(tmp_path, "operator", "a" * 64), 10007
    checkpoint.save(p, Image((2, 1), np.arange(6, dtype=np.uint64).reshape(2, 3)))
    (path,) = images(tmp_path)
    body, accepted = path.read_bytes()[:-32], 0
    pieces = [b"-1", b"1e999", b"null", b"[" * 2000, b'"', b"\n", b"\xff", b"9" * 30, b"0", b"{}"]
    for _ in range(3000):
        at = rng.randrange(22, len(body))
        piece = rng.choice([b"", rng.choice(pieces), rng.randbytes(1)])
        path.write_bytes(sealed(body[:at] + piece + body[at + rng.randint(0, 2) :]))
        if (image := checkpoint.load(p)) is not None:
            accepted += 1
            assert image.matrix.ndim == 2 and image.matrix.max() < p and image.matrix[-1].any()
    assert 0 < accepted < 1500
