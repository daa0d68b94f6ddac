"""The manual builds without a warning, and the files that it names exist."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import sage_mct

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"


def test_the_manual_builds_without_warnings(tmp_path):
    pytest.importorskip("sphinx")
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going", DOCS, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    api = (tmp_path / "api.html").read_text(encoding="utf-8")
    assert [name for name in sage_mct.__all__ if f'id="sage_mct.{name}"' not in api] == []


@pytest.mark.parametrize("page", [*ROOT.glob("*.rst"), *DOCS.glob("*.rst")], ids=lambda p: p.name)
def test_the_files_named_exist(page):
    pattern = r"``((?:\w[\w-]*/)+(?:[\w-]+\.(?:py|pyx|hpp|cpp|rst|ipynb))?)``"
    package = Path(sage_mct.__file__).parent
    bases = [ROOT, package, package / "kernels", package / "kernels" / "cpp"]
    names = re.findall(pattern, page.read_text(encoding="utf-8"))
    assert [name for name in names if not any((base / name).exists() for base in bases)] == []
