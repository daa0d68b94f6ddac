import pickle
import random

import pytest
from graphs.direct_count import direct_counts
from sage.all import GF, QQ, ZZ, dumps, factorial, loads

from sage_mct import LimitError, RegularGraphs

MODELS = [(loops, multi) for loops in (None, 2, 1) for multi in (False, True)]


def annihilates(ode, counts):
    """Whether the ODE kills the generating function, on every coefficient that the counts fix."""
    f = QQ[["t"]]([c / factorial(n) for n, c in enumerate(counts)], len(counts))
    image = sum(f.parent()(c) * f.derivative(i) for i, c in enumerate(ode.list()) if c)
    assert image.prec() >= 5
    return image == 0


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("k", range(6))
def test_every_model_against_a_direct_count(k, model):
    graphs, counts = RegularGraphs(k, *model), direct_counts(10, [k], *model)
    assert graphs.counts(10) == counts
    assert annihilates(graphs.ode(), counts)


@pytest.mark.parametrize("seed", range(12))
def test_degree_sets_against_a_direct_count(seed):
    rng = random.Random(seed)
    degrees, model = rng.sample(range(5), rng.randint(2, 3)), MODELS[seed % 6]
    graphs = RegularGraphs(set(degrees), *model)
    counts = graphs.counts(40)
    assert counts[:9] == direct_counts(9, degrees, *model)
    assert annihilates(graphs.ode(), counts)


@pytest.mark.parametrize(("k", "order", "degree"), [(6, 6, 145), (7, 20, 1683), (8, 19, 1793)])
def test_the_large_rows_of_the_paper(k, order, degree):
    graphs = RegularGraphs(k)
    ode, counts = graphs.ode(), graphs.counts(60)
    assert (ode.order(), ode.degree()) == (order, degree)
    assert counts[:12] == direct_counts(12, [k])
    assert annihilates(ode, counts)


def test_counts_past_the_paper_agree_with_complements():
    counts = RegularGraphs(9).counts(17)
    assert counts[:10] == [1] + [0] * 9
    for n in range(10, 17):
        assert counts[n] == RegularGraphs(n - 10).counts(n + 1)[n]


@pytest.mark.parametrize("arguments", [(0,), (2,), (3, 1), (4, None, True), ([0, 1, 3], 2), (5,)])
def test_recurrences_and_long_counts(arguments):
    graphs = RegularGraphs(*arguments)
    counts, recurrence = graphs.counts(330), graphs.recurrence()
    assert counts[:150] == graphs.counts(150)
    assert all(c.parent() is ZZ for c in counts)
    for n in (0, 1, 57, 329 - recurrence.order()):
        assert sum(c(n) * a for c, a in zip(recurrence.list(), counts[n:])) == 0


def test_few_counts():
    assert [RegularGraphs(3).counts(n) for n in range(3)] == [[], [1], [1, 0]]


@pytest.mark.parametrize("p", [10007, 2**31 - 1, 2**61 - 1])
@pytest.mark.parametrize("k", [3, 5, 6])
def test_modulo_a_prime(k, p):
    ode = RegularGraphs(k, 1).ode(prime=p)
    assert ode == RegularGraphs(k, 1).ode().modulo(p)
    assert ode.list()[0].base_ring() == GF(p)


@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_a_small_prime_is_refused_only_if_the_order_would_drop(k):
    graphs, answered = RegularGraphs(k), []
    L, recurrence = graphs.ode(), graphs.recurrence()
    for p in (2, 3, 5, 7, 11, 31, 101, 257):
        if L.modulo(p).order() < L.order():
            with pytest.raises(ValueError, match=f"the prime {p} is unlucky"):
                graphs.ode(prime=p)
        else:
            assert graphs.ode(prime=p) == graphs.module().telescoper(prime=p) == L.modulo(p)
            answered.append(p)
    assert answered[-5:] == [7, 11, 31, 101, 257]
    assert graphs.recurrence(prime=31) == recurrence.modulo(31)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_module_and_the_direct_algorithm(k):
    graphs = RegularGraphs(k, multiedges=True)
    assert graphs.ode() == graphs.ode(algorithm="direct") == graphs.module().telescoper()


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((-1,), ValueError, "negative"),
        (([],), ValueError, "empty"),
        (([2, -3],), ValueError, "negative"),
        ((2.5,), TypeError, "integer"),
        ((QQ(1) / 2,), TypeError, "integer"),
        (("3",), TypeError, "integer"),
        ((True,), TypeError, "integer"),
        ((3, 3), ValueError, "loop_degree"),
        ((3, True), ValueError, "loop_degree"),
        ((3, None, "yes"), TypeError, "multiedges"),
        ((range(10**12),), LimitError, "number of degrees"),
    ],
)
def test_bad_models(arguments, error, words):
    with pytest.raises(error, match=words):
        RegularGraphs(*arguments)


def test_bad_counts():
    with pytest.raises(ValueError, match="negative"):
        RegularGraphs(3).counts(-1)
    with pytest.raises(TypeError, match="prime"):
        RegularGraphs(3).counts(5, prime=101)
    with pytest.raises(LimitError, match="counts"):
        RegularGraphs(3).counts(10**9)


def test_equality_and_pickles():
    graphs = RegularGraphs([3, 1], 2, True)
    assert graphs == RegularGraphs({ZZ(1), 3}, ZZ(2), True) != RegularGraphs([1, 3])
    assert loads(dumps(graphs)) == graphs and hash(loads(dumps(graphs))) == hash(graphs)


def test_a_pickle_of_version_1_opens():
    data = b"csage_mct.graphs\n_rebuild\n(I1\n(I1\nI3\ntI2\nI01\ntR."
    assert pickle.loads(data) == RegularGraphs([1, 3], 2, True)
    with pytest.raises(ValueError, match="newer"):
        pickle.loads(data.replace(b"(I1\n(", b"(I2\n("))
