"""Imports point one way, and the kernels know nothing of Sage."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import sage_mct

PACKAGE = Path(sage_mct.__file__).parent
#: A package may import those after it. The modules at the top of sage_mct serve them all.
LAYERS = [
    "cli",
    "graphs",
    "integrands",
    "dmodules",
    "modular",
    "groebner",
    "weyl",
    "operators",
    "kernels",
]


def imported_layers(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    # Only at the top level: `W.ideal` and `S.scalar_extension` load the layer above when called.
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}".split(".")[1] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_downwards(layer):
    paths, above = list((PACKAGE / layer).glob("*.py")), LAYERS[: LAYERS.index(layer)]
    assert paths
    assert [(p.name, name) for p in paths for name in imported_layers(p) if name in above] == []


def test_a_worker_runs_without_sage():
    code = "import sys, sage_mct.kernels.euler; print('sage' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
