"""Programs, pickles and checkpoints of the first release keep working."""

import ast
import inspect
import pickle
import shutil
import subprocess
import sys
import zlib
from pathlib import Path
from pkgutil import resolve_name

import pytest
from release import samples
from sage.all import dumps, load, loads
from sage.version import version

STORED = Path(__file__).parent / "version1"
OBJECTS, CALLS = samples.objects(), samples.calls()
# Sage 10.8 wrote the pickles, and Sage 9 reads its finite fields and number fields differently.
NEED_SAGE_10 = ["algebra-names", "algebra-matrix-order", "module-integrand"]


def stored(name):
    return load(str(STORED / f"{name}.sobj"))


def assert_same(found, expected):
    assert type(found) is type(expected) and repr(found) == repr(expected)
    assert isinstance(found, Exception) or found == expected
    assert not hasattr(found, "is_proved") or found.is_proved() == expected.is_proved()


@pytest.mark.parametrize("name", OBJECTS)
def test_pickles_load(name):
    if name in NEED_SAGE_10 and version.startswith("9."):
        pytest.skip("the base field was stored by a newer Sage")
    assert_same(stored(name), OBJECTS[name])
    assert_same(loads(dumps(stored(name))), OBJECTS[name])


@pytest.mark.parametrize("name", [name for name in OBJECTS if name.startswith("module")])
def test_stored_modules_integrate(name):
    assert stored(name).telescoper(proof=True) == OBJECTS[name].telescoper()


def test_an_algebra_keeps_names_that_a_new_one_cannot_have():
    W = stored("names-in-pairs")
    assert W("y*x - x*y") == 1 and W.change_ring(order="lex").variable_names() == W.variable_names()
    assert pickle.loads(pickle.dumps(W)) is W


def test_a_pickle_loads_the_packages_that_it_needs():
    data = zlib.decompress((STORED / "class.sobj").read_bytes())
    code = "import pickle, sys, sage_mct; print(pickle.load(sys.stdin.buffer))"
    assert subprocess.check_output([sys.executable, "-c", code], input=data) == b"[x*dx + t]\n"


@pytest.mark.filterwarnings("error:the checkpoint")
@pytest.mark.parametrize("name", CALLS)
def test_checkpoints_are_found_again(name, tmp_path):
    folder = shutil.copytree(STORED / "checkpoints" / name, tmp_path / name)
    stages = set(folder.iterdir())
    assert CALLS[name](checkpoint=folder, seed=1, threads=1) == CALLS[name]()
    # The release built an unsound module for some steps. Its system is left alone, and not trusted.
    added = [path.name.split("-")[0] for path in set(folder.iterdir()) - stages]
    assert stages and stages <= set(folder.iterdir()) and added == ["system"] * (name == "step")


@pytest.mark.parametrize("line", (STORED / "interface.txt").read_text().splitlines())
def test_names_and_arguments_stay(line):
    name, bracket, arguments = line.partition("(")
    value = resolve_name(name)
    if not bracket:
        return
    old = ast.parse(f"def f({arguments}: pass").body[0].args
    signature = inspect.signature(getattr(value, "f", value))
    positional = [a.arg for a in old.args]
    assert list(signature.parameters)[: len(positional)] == positional
    # Both the longest and the shortest call of the release still fit.
    signature.bind(*positional, **{a.arg: None for a in old.kwonlyargs})
    signature.bind(*positional[: len(positional) - len(old.defaults)])
