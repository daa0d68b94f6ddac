"""Calls from another thread or process, and under another floating-point environment."""

import ctypes
import ctypes.util
import faulthandler
import platform
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import islice

import numpy as np
import pytest
from dmodules.samples import airy
from modular.harness import FORK, in_a_fork
from sage.all import GF, QQ, SR, QuadraticField

from sage_mct import ODE, RegularGraphs, WeylAlgebra, constant_term_ode, telescoper
from sage_mct.kernels import check, engine
from sage_mct.lifting import descending_primes
from sage_mct.runtime import Options, current_progress, progress

t = QuadraticField(2)["t"].gen()
WITHOUT_PARI = {
    "rational": partial(telescoper, SR("1/(1 - x*y - t*(x + y^2))"), "t", "x y"),
    "pi": partial(telescoper, SR("exp(t*x - pi*x^2)"), "t", "x"),
    "step": partial(telescoper, SR("heaviside(x)*log(x)*exp(-t*x)"), "t", "x"),
    "torus": partial(constant_term_ode, SR("x + y + 1/(x*y)"), prime=101),
    "traced": lambda: RegularGraphs(4).ode(algorithm="traced"),
    "prime field": airy(GF(32003)).telescoper,
}
WITH_PARI = {
    "root": partial(telescoper, SR("exp(sqrt(2)*t*x - x^2)"), "t", "x"),
    "cosine": partial(telescoper, SR("exp(-x^2)*cos(t*x)"), "t", "x"),
    "gcd": lambda: ODE([t**2 + 1, t + t.base_ring().gen()]),
    "text": partial(WeylAlgebra(t.parent().fraction_field(), "x"), "x/(t + 1) + x/(t^2 + 1)"),
    "finite field": airy(GF(101**3, "g")).telescoper,
    "closure": WeylAlgebra(t.base_ring(), "x").ideal(["x*dx - 3"]).weyl_closure,
}


def in_a_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


@pytest.mark.parametrize("name", WITHOUT_PARI)
def test_a_thread_gets_the_result(name):
    assert in_a_fork(lambda: in_a_thread(WITHOUT_PARI[name])) == WITHOUT_PARI[name]()


@pytest.mark.parametrize("name", WITH_PARI)
def test_a_thread_is_told_when_it_needs_pari(name):
    def attempt():
        # With text, PARI does fault. cysignals recovers, but pytest would report a fatal error.
        faulthandler.disable()
        with pytest.raises(RuntimeError, match="PARI works only in the main thread"):
            in_a_thread(WITH_PARI[name])
        return str(WITH_PARI[name]())

    assert in_a_fork(attempt) == str(WITH_PARI[name]())


def state_of_the_call():
    check()
    return current_progress().visible


@pytest.mark.filterwarnings("error:the executor")
def test_a_process_pool_forgets_the_call_that_started_it(monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    with ProcessPoolExecutor(1, FORK) as pool:
        start = time.monotonic()
        expected = RegularGraphs(4).ode(executor=pool, timeout=3, progress=True)
        time.sleep(max(0, start + 3.1 - time.monotonic()))
        assert pool.submit(state_of_the_call).result() is False
        assert RegularGraphs(4).ode(executor=pool) == expected


@pytest.mark.parametrize(
    ("threads", "parallel", "expected"),
    [
        ("3", None, 3),
        ("1", None, 1),
        ("1", "1", 1),
        ("5", "5", 5),
        ("1", "8", 0),
        ("0", None, 0),
        ("many", None, 0),
    ],
)
def test_sage_num_threads(monkeypatch, threads, parallel, expected):
    """The command sage sets 1 and a larger number when the user has set nothing."""
    for name in ("SAGE_NUM_THREADS", "SAGE_NUM_THREADS_PARALLEL"):
        monkeypatch.delenv(name, raising=False)
    cores = Options.parse({}).threads
    monkeypatch.setenv("SAGE_NUM_THREADS", threads)
    if parallel:
        monkeypatch.setenv("SAGE_NUM_THREADS_PARALLEL", parallel)
    assert Options.parse({}).threads == (expected or cores)
    assert Options.parse({"threads": 7}).threads == 7


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the modes have other codes here")
@pytest.mark.parametrize("mode", [0x400, 0x800, 0xC00], ids=["down", "up", "to zero"])
def test_any_rounding_mode(mode):
    libm, (p,) = ctypes.CDLL(ctypes.util.find_library("m")), islice(descending_primes(), 1)
    a = np.array([[pow(3, 100 + i * j, p) for j in range(40)] for i in range(40)], dtype=object)
    W = WeylAlgebra(QQ["t"].fraction_field(), "x,y")

    def results():
        graphs, S = RegularGraphs(5), W.ideal(["(t^3 + 5)*dx - y/(t - 7)", "t*dy^2 - x"])
        with ProcessPoolExecutor(1, FORK) as pool:
            pool.submit(libm_round, libm.fegetround()).result()
            remote = graphs.ode(executor=pool, timeout=60)
        odes = remote, graphs.ode(timeout=60), graphs.ode(prime=2013265921, threads=2, timeout=60)
        return odes, graphs.counts(30), S.groebner_basis(), engine.multiply(p, a, a).tolist()

    def rounded():
        libm.fesetround(mode)
        return results(), libm.fegetround()

    expected = results()
    assert in_a_fork(rounded) == (expected, mode) and expected[-1] == (a.dot(a) % p).tolist()


def libm_round(mode):
    ctypes.CDLL(ctypes.util.find_library("m")).fesetround(mode)
