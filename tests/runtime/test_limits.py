import os
import subprocess
import sys
from pathlib import Path

import pytest
from dmodules.samples import Qt
from modular.harness import cap_memory, in_a_fork, needs_linux
from sage.all import QQ, SR

from sage_mct import (
    DModule,
    LimitError,
    RegularGraphs,
    WeylAlgebra,
    limits,
    scalar_product_ode,
    telescoper,
)

W = WeylAlgebra(Qt, "x,y")
t, x = SR.var("t, x")
p1, p2 = QQ["p1,p2"].gens()


@needs_linux
@pytest.mark.parametrize(
    ("call", "limit"),
    [
        (lambda: W("x^(10^9)"), "exponent"),
        (lambda: W.gen(0) ** 10**9, "exponent"),
        (lambda: W("(" * 10000 + "x" + ")" * 10000), "nesting"),
        (lambda: W("(x + y + dx + dy + 1)^5000"), "terms"),
        (lambda: telescoper((t * x - x**10**9).exp(), t, over=[x]), "exponent"),
        (lambda: scalar_product_ode(p1**20000, p2), "exponent"),
        (lambda: RegularGraphs(40).ode(), "columns"),
        (lambda: RegularGraphs(10**9).counts(5), "(columns|entries)"),
    ],
)
def test_hopeless_inputs_are_refused_within_little_memory(call, limit):
    error = in_a_fork(lambda: (cap_memory(500), call()))
    with pytest.raises(LimitError, match=f"sage_mct.limits.{limit}"):
        raise error


@pytest.mark.parametrize("bounds", [{"columns": 30}, {"entries": 200}])
def test_the_linear_system_is_bounded_and_the_bound_can_change(bounds):
    M = RegularGraphs(5).module()
    with limits.changed(**bounds), pytest.raises(LimitError, match="linear system"):
        M.telescoper()
    assert M.telescoper().order() == 6


def test_a_module_that_never_closes_meets_the_limit():
    M = DModule(W, ["dx - x"], derivation={"t": "y"}, check=False)
    with limits.changed(columns=5000), pytest.raises(LimitError, match="holonomic"):
        M.telescoper(algorithm="modular")


@pytest.mark.parametrize("exponent", [255, 256, 1025])
def test_large_exponents_do_not_wrap(exponent):
    """The integral of exp(-t x^e) is a multiple of t^(-1/e)."""
    M = DModule(
        WeylAlgebra(Qt, "x"),
        [f"dx + {exponent}*t*x^{exponent - 1}"],
        derivation={"t": f"-x^{exponent}"},
    )
    assert M.telescoper(algorithm="modular").list() == [1, exponent * Qt.gen()]


@needs_linux
def test_a_failed_allocation_is_a_memory_error():
    """A cap does not count what the process holds already. So the job runs in a new process, whose
    allocator reserves no arena for a thread and keeps no large block. It then needs over 100 MB."""
    code = """if True:
        import sage.all
        from modular.harness import Recorder, cap_memory, in_a_fork
        from sage_mct import RegularGraphs

        def in_the_first_stage(threads):
            cap_memory(20)
            graphs.ode(threads=threads)

        def in_the_second_stage(threads):
            with Recorder(lambda count: cap_memory(20)) as pool:
                graphs.ode(prime=2013265921, threads=threads, executor=pool)

        graphs = RegularGraphs(9)
        graphs.module()
        for run, threads in zip([in_the_first_stage] * 2 + [in_the_second_stage], (1, 2, 2)):
            print(type(in_a_fork(lambda: run(threads))).__name__)
    """
    frugal = {**os.environ, "MALLOC_ARENA_MAX": "1", "MALLOC_MMAP_THRESHOLD_": "65536"}
    output = subprocess.check_output(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[1], env=frugal
    )
    assert output.split() == [b"MemoryError"] * 3


def test_bad_limits():
    with pytest.raises(AttributeError, match="no limit"):
        limits.colums = 5
    with pytest.raises(ValueError, match="positive integer"):
        limits.columns = 0
