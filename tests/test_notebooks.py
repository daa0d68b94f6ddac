"""The notebooks run, and print what their stored outputs show."""

import importlib.util
import runpy
from pathlib import Path

import pytest

nbformat = pytest.importorskip("nbformat")
pytest.importorskip("nbclient")

REFRESH = runpy.run_path(str(Path(__file__).parent.parent / "notebooks" / "refresh.py"))
HAS_ORE_ALGEBRA = importlib.util.find_spec("ore_algebra") is not None


def text(cell):
    """What a cell prints and returns, but for white space."""
    parts = (
        output.text if output.get("name") == "stdout" else output.data["text/plain"]
        for output in cell.outputs
        if output.get("name") == "stdout" or "text/plain" in output.get("data", ())
    )
    return "".join("".join(parts).split())


def formats(cell):
    return {name for output in cell.outputs for name in output.get("data", ())}


@pytest.mark.parametrize("path", REFRESH["NOTEBOOKS"], ids=lambda path: path.stem)
def test_notebook(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    stored, fresh = (
        [cell for cell in notebook.cells if cell.cell_type == "code"]
        for notebook in (nbformat.read(path, as_version=4), REFRESH["executed"](path))
    )
    for old, new in zip(stored, fresh):
        assert old.execution_count and "needsore_algebra" not in text(old)
        if "ore_algebra" not in new.metadata.get("tags", ()):
            assert text(new) == text(old), f"run notebooks/refresh.py; this changed:\n{new.source}"
        else:
            # The radii of its balls depend on the version, so these cells make their own checks.
            assert ("needsore_algebra" in text(new)) != HAS_ORE_ALGEBRA, new.source
            if not HAS_ORE_ALGEBRA:
                continue
        assert ("image/png" in formats(new)) == ("image/png" in formats(old)), new.source
        if "text/html" in formats(old):
            assert "text/html" in formats(new), f"no longer typeset:\n{new.source}"
    if not HAS_ORE_ALGEBRA and any("ore_algebra" in c.metadata.get("tags", ()) for c in fresh):
        pytest.skip(f"{path.name}: the cells that need ore_algebra said so; the others pass")
