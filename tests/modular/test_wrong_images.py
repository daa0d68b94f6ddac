"""A wrong image, from an executor or a checkpoint, is dropped with a warning."""

import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from modular.harness import FAULTS, PATIENCE, faulty
from sage.all import SR, QuadraticField, exp

from sage_mct import RegularGraphs, telescoper
from sage_mct.kernels import EulerForm
from sage_mct.lifting import OperatorBox
from sage_mct.modular import tagged
from sage_mct.runtime import Checkpoint

SIX = RegularGraphs(6, 1)
PRIME = 2**31 - 1


@pytest.fixture
def pool():
    with ThreadPoolExecutor(1) as executor:
        yield executor


def resumes_quietly(call, folder):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "the checkpoint")
        return call(checkpoint=folder, timeout=PATIENCE)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("prime", "call"), [(None, 0), (None, 3), (PRIME, 0)])
def test_from_an_executor(fault, prime, call, pool, tmp_path, monkeypatch):
    expected = SIX.ode(prime)
    monkeypatch.setattr(EulerForm, "image", faulty(fault, call))
    with pytest.warns(UserWarning, match="the executor returned a wrong image"):
        assert SIX.ode(prime, executor=pool, checkpoint=tmp_path, timeout=PATIENCE) == expected
    assert resumes_quietly(lambda **options: SIX.ode(prime, **options), tmp_path) == expected


def test_an_executor_that_is_always_wrong_is_given_up():
    class Wrong(ThreadPoolExecutor):
        def submit(self, *task):
            return super().submit(lambda: task[0](*task[1:])[::-1].copy())

    with Wrong(1) as pool, pytest.warns(UserWarning) as caught:
        assert SIX.ode(executor=pool, timeout=PATIENCE) == SIX.ode()
    assert any("returns wrong images; using threads" in str(w.message) for w in caught)


@pytest.mark.parametrize("fault", ["one entry", "a multiple", "one more row", "one row less"])
@pytest.mark.parametrize("prime", [None, PRIME])
def test_from_a_checkpoint_with_a_valid_checksum(fault, prime, tmp_path):
    """The first release saved whatever a worker returned."""
    expected = SIX.ode(prime, checkpoint=tmp_path)
    path = max(tmp_path.glob("operator-*/*.image"))
    problem = path.read_bytes().split(b'"')[3].decode()
    checkpoint, p = Checkpoint(tmp_path, "operator", problem), int(path.stem)
    checkpoint.save(p, tagged(FAULTS[fault](checkpoint.load(p).matrix, p)))
    with pytest.warns(UserWarning, match="holds a wrong image"):
        assert SIX.ode(prime, checkpoint=tmp_path, timeout=PATIENCE) == expected
    assert resumes_quietly(lambda **options: SIX.ode(prime, **options), tmp_path) == expected


def with_constants(**options):
    x, t, a, b = SR.var("x t a b")
    return telescoper(exp(x**4 + a * x**3 + b * t * x**2 + t**2 * x), t, [x], **options)


def over_a_number_field(**options):
    x, t = SR.var("x t")
    root = SR(QuadraticField(2).gen())
    return telescoper(exp(x**8 + root * t * x**5 + t**2 * x**3 + t * x), t, [x], **options)


@pytest.mark.parametrize("call", [with_constants, over_a_number_field])
@pytest.mark.parametrize("number", [0, 1])
def test_values_at_points(call, number, pool, tmp_path, monkeypatch):
    expected, values, numbers = call(), OperatorBox.__call__, itertools.count()

    def wrong(box, points):
        found = values(box, points)
        if next(numbers) == number:
            found[0, 0] ^= np.uint64(1)
        return found

    monkeypatch.setattr(OperatorBox, "__call__", wrong)
    with pytest.warns(UserWarning, match="wrong values"):
        assert call(executor=pool, checkpoint=tmp_path, timeout=PATIENCE) == expected
    assert resumes_quietly(call, tmp_path) == expected
