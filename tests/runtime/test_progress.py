import fcntl
import logging
import os
import struct
import sys
import termios
import threading

import pytest

from sage_mct import RegularGraphs
from sage_mct.runtime import progress


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)


def on_a_terminal(monkeypatch, **options):
    """What a computation writes to a pseudo-terminal."""
    master, slave = os.openpty()
    os.set_blocking(master, False)
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    with (
        open(slave, "w") as terminal,
        open(master, "rb", 0) as screen,
        monkeypatch.context() as patch,
    ):
        patch.setattr(sys, "stderr", terminal)
        RegularGraphs(5).ode(**options)
        terminal.flush()
        return (screen.read(10**5) or b"").decode()


def test_stages_primes_and_an_estimate(at_once, capsys):
    threads = threading.active_count()
    RegularGraphs(8).ode(progress=True)
    out, err = capsys.readouterr()
    assert not out and threading.active_count() <= threads
    assert "learning the trace" in err and "first-order system" in err
    last = [line for line in err.split("\r") if line.startswith("scalar ODE")][-1]
    assert "%" in last and "primes" in last and "<" in last


def test_a_terminal_shows_progress_unless_told_not_to(at_once, monkeypatch):
    assert "scalar ODE" in on_a_terminal(monkeypatch)
    assert not on_a_terminal(monkeypatch, progress=False)


def test_stages_without_primes_show_their_time(at_once, capsys):
    RegularGraphs(3).ode(algorithm="direct", progress=True)
    assert "direct algorithm: 00:0" in capsys.readouterr().err


def test_groebner_bases_and_reductions_show_their_time(at_once, capsys):
    RegularGraphs(4).module().relations().groebner_basis(progress=True)
    assert "sage_mct: 00:0" in capsys.readouterr().err
    RegularGraphs(4).module().confinement(progress=True)
    assert "sage_mct: 00:0" in capsys.readouterr().err


def test_silent_when_piped(at_once, capfd):
    RegularGraphs(5).ode()
    assert tuple(capfd.readouterr()) == ("", "")


def test_silent_while_the_call_is_short(monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 1000)
    assert not on_a_terminal(monkeypatch)


def test_jupyter_shows_progress(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    code = "import sage.all, sage_mct.runtime.progress as p; p.DELAY = 0\n"
    code += "from sage_mct import RegularGraphs; RegularGraphs(5).ode();"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbclient.execute(notebook, cwd=str(tmp_path), kernel_name="python3")
    assert any("scalar ODE" in output.get("text", "") for output in notebook.cells[0].outputs)


def test_details_go_to_logging(caplog):
    caplog.set_level(logging.INFO, "sage_mct")
    RegularGraphs(5).ode()
    assert "basis of size 6" in caplog.text and "lifted from" in caplog.text
