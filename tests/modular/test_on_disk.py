"""Lifts whose images or result are on disk. The thresholds are lowered to reach them quickly."""

import pickle
import shutil
import tracemalloc

import pytest

from sage_mct import RegularGraphs, load_operator, save_operator
from sage_mct.formats import StoredOperator
from sage_mct.lifting import matrices, shelf
from sage_mct.modular import elimination

GRAPHS = RegularGraphs(6, 1)


@pytest.fixture(scope="module")
def expected():
    return GRAPHS.ode()


@pytest.fixture
def on_disk(expected, monkeypatch):
    monkeypatch.setattr(shelf, "IN_MEMORY", (0, 0))
    monkeypatch.setattr(elimination, "STREAMED", 0)
    monkeypatch.setattr(matrices, "_PRODUCTS", 1)
    monkeypatch.setattr(matrices, "_RESIDUES", 2**10)


@pytest.fixture
def streamed(on_disk, tmp_path):
    L = GRAPHS.ode(checkpoint=tmp_path / "run")
    assert isinstance(L._flat_, StoredOperator)
    return L


def test_without_a_checkpoint_images_spill_to_a_temporary_file(on_disk, expected):
    assert GRAPHS.ode() == expected


def test_the_streamed_file_is_an_operator_file(streamed, expected, tmp_path):
    (path,) = tmp_path.glob("run/operator-*/operator.mct")
    assert load_operator(path) == expected
    assert GRAPHS.ode(checkpoint=tmp_path / "run") == expected


def test_what_needs_one_coefficient_at_a_time(streamed, expected, tmp_path):
    assert (streamed.order(), streamed.degree()) == (expected.order(), expected.degree())
    assert streamed.modulo(10007) == expected.modulo(10007)
    assert streamed[3] == expected[3] and not streamed[99]
    save_operator(streamed, tmp_path / "copy.mct")
    assert "terms" not in vars(streamed._flat_)
    assert load_operator(tmp_path / "copy.mct") == expected


def test_it_is_an_ordinary_operator(streamed, expected, tmp_path):
    shutil.rmtree(tmp_path / "run")
    assert pickle.loads(pickle.dumps(streamed)) == expected
    assert hash(streamed) == hash(expected) and str(streamed) == str(expected)
    assert streamed * streamed - expected**2 == 0


def test_with_a_proof(on_disk, expected, tmp_path):
    L = GRAPHS.ode(checkpoint=tmp_path, proof=True)
    assert L.is_proved() and expected == L


def test_memory_stays_below_the_size_of_the_images(on_disk, tmp_path):
    """NumPy and Python report their allocations to tracemalloc."""
    graphs = RegularGraphs(8)
    graphs.ode(checkpoint=tmp_path)
    size = sum(path.stat().st_size for path in tmp_path.glob("operator-*/*.image"))
    tracemalloc.start()
    try:
        L = graphs.ode(checkpoint=tmp_path, threads=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < size / 2 and (L.order(), L.degree()) == (19, 1793)


@pytest.mark.parametrize("damage", [lambda data: data[:200], lambda data: data[::-1]])
def test_an_image_that_changes_during_the_run(on_disk, expected, tmp_path, monkeypatch, damage):
    start = matrices.Candidate.__init__

    def late(candidate, *arguments):
        for path in sorted(tmp_path.glob("operator-*/*.image"))[-1:]:
            path.write_bytes(damage(intact.setdefault(path, path.read_bytes())))
        start(candidate, *arguments)

    intact = {}
    with monkeypatch.context() as patch, pytest.raises(OSError, match="repeat the call to resume"):
        patch.setattr(matrices.Candidate, "__init__", late)
        GRAPHS.ode(checkpoint=tmp_path, timeout=60)
    with pytest.warns(UserWarning, match="truncated or corrupt"):
        assert GRAPHS.ode(checkpoint=tmp_path) == expected
