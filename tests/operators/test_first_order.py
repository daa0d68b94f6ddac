import random

import pytest
from operator_samples import FIELDS, random_operator, random_polynomial
from sage.all import GF, QQ, SR, dumps, identity_matrix, latex, loads, matrix, vector

from sage_mct.kernels import deadline
from sage_mct.operators import ODE, FirstOrderSystem, OperatorSystem, Recurrence, parse_operator

K = QQ["t"].fraction_field()
t = K.gen()


def residue(system, operator):
    """The coordinates of the operator applied to the integral, by Sage's own arithmetic."""
    matrices = {str(p): (p, A) for p, A in system.matrices.items()}
    total = 0
    for orders, c in operator.dict().items():
        v = system.coordinates
        for name, order in zip(
            operator.variables(), orders if isinstance(orders, tuple) else [orders]
        ):
            p, A = matrices[str(name)]
            for _ in range(order):
                if p in system.shifts:
                    v = vector([e.subs(**{str(p): p + 1}) for e in v]) * A
                else:
                    v = vector([e.derivative(p.numerator()) for e in v]) + v * A
        total += v.base_ring()(c) * v
    return total


@pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS)
@pytest.mark.parametrize("kind", [ODE, Recurrence])
def test_a_disguised_companion_system_gives_back_its_operator(field, kind):
    rng = random.Random(1)
    L = random_operator(rng, field, 2, 1, kind).normalize()
    F = L.base_ring().fraction_field()
    s = F.gen()
    companion = matrix(F, [[0, 1], [-L[0] / L[2], -L[1] / L[2]]])
    g = F(random_polynomial(rng, field, 1, str(s)))
    P, inverse = matrix(F, [[g, 1], [1, 0]]), matrix(F, [[0, 1], [1, -g]])
    if kind is ODE:
        A = (P.apply_map(lambda e: e.derivative()) + P * companion) * inverse
    else:
        A = P.apply_map(lambda e: e(s + 1)) * companion * inverse
    system = FirstOrderSystem("uv", {s: A}, inverse[0], [s] * (kind is Recurrence), proved=True)
    result = system.telescoper(algorithm="direct")
    assert result == system.telescoper()
    assert type(result) is kind and result.list() == L.list() and result.is_proved()
    assert system.matrix == A and system.coordinates == inverse[0]
    assert loads(dumps(system)) == system and loads(dumps(system)).matrix == A


@pytest.mark.parametrize("ground", [QQ, GF(2), GF(3), GF(101)])
def test_random_systems(ground):
    rng = random.Random(2)
    F = ground["t"].fraction_field()
    for size in range(1, 6):
        entries = [random_polynomial(rng, ground, rng.randrange(3)) for _ in range(size**2 + size)]
        A = matrix(F, size, entries[size:]) / random_polynomial(rng, ground, 2)
        system = FirstOrderSystem(range(size), {F.gen(): A}, [1 / F(c) for c in entries[:size]])
        L = system.telescoper()
        rows = [residue(system, ODE([0] * k + [F(1)])) for k in range(size + 1)]
        assert not residue(system, L) and L.order() == matrix(rows).rank()


def test_least_order_and_empty_systems():
    assert FirstOrderSystem("ab", {t: identity_matrix(2) * t}, [1, 2]).telescoper() == ODE([-t, 1])
    assert FirstOrderSystem("a", {t: matrix([[t]])}, [0]).telescoper().list() == [1]
    empty = FirstOrderSystem([], {t: matrix(K, 0, 0)}, [])
    assert empty.telescoper().list() == [1] and empty.matrix.nrows() == 0


def test_unpacking_and_comparison():
    system = FirstOrderSystem([3, 4], {t: matrix([[0, 1], [t, 1 / t]])}, [1, 1 / t])
    basis, A, c = system
    assert (basis, A, list(c)) == ([3, 4], matrix([[0, 1], [t, 1 / t]]), [1, 1 / t])
    assert system.basis == [3, 4] and A.base_ring() is K and system.matrices == {t: A}
    assert system == FirstOrderSystem([3, 4], {t: A}, c) != FirstOrderSystem([3, 4], {t: -A}, c)
    assert r"\partial_{t} I" in latex(system)


def test_several_parameters():
    """I_0 = exp(s t) + t^s is cyclic; so is the sum of exp(s t) and exp(s^2 + t)."""
    F = QQ["a,s,t"].fraction_field()
    a, s, u = F.gens()
    matrices = {s: matrix([[u, 0], [0, 2 * s]]), u: matrix([[s, 0], [0, a]])}
    system = FirstOrderSystem("fg", matrices, [1, 1 / (s + u)])
    ideal = system.telescoper()
    f = SR(s * u).exp() + SR(s**2 + a * u).exp() / SR(s + u)
    assert isinstance(ideal, OperatorSystem) and sorted(p.order() for p in ideal) == [1, 2]
    assert all(image.simplify_full() == 0 for image in ideal(f))
    assert system.telescoper(u)(f).simplify_full() == 0 and system.telescoper("s").order() == 2
    assert str(system.telescoper(u).base_ring().base_ring().gens()) == "(a, s)"
    assert loads(dumps(ideal)) == ideal and len(list(system)) == 3
    with pytest.raises(ValueError, match="several parameters"):
        _ = system.matrix
    with pytest.raises(ValueError, match="not among"):
        system.telescoper(a)


def test_legendre_polynomials():
    n, x = QQ["n,x"].fraction_field().gens()
    shift = matrix([[0, 1], [-(n + 1) / (n + 2), (2 * n + 3) * x / (n + 2)]])
    derivation = (n + 1) / (x**2 - 1) * matrix([[-x, 1], [-1, x]])
    system = FirstOrderSystem("pq", {n: shift, x: derivation}, [1, 0], shifts=[n])
    assert system.telescoper(x) == parse_operator("(x^2-1)*Dx^2 + 2*x*Dx - n*(n+1)", "sage")
    assert system.telescoper(n) == parse_operator("(n+2)*Sn^2 - (2*n+3)*x*Sn + n+1", "sage")
    ideal = system.telescoper()
    assert len(ideal) == 2 and not any(residue(system, p) for p in ideal)


def test_a_parameter_low_in_a_tower():
    a = QQ["a"].fraction_field().gen()
    s = a.parent()["t"].fraction_field().gen()
    system = FirstOrderSystem("f", {a: matrix([[s]]), s: matrix([[s.parent()(a)]])}, [1])
    assert system.telescoper() == parse_operator("[Da - t, Dt - a]", "sage")
    assert system.matrices[s] == matrix([[a]])


def test_bad_systems():
    one = matrix([[t]])
    for arguments, error, word in [
        (("ab", {t: one}, [1, 0]), ValueError, "size 2 x 2"),
        (("a", {t: one}, [1, 0]), ValueError, "1 coordinates"),
        (("a", {t**2: one}, [1]), TypeError, "generator"),
        (("a", {}, [1]), ValueError, "parameter"),
        (("a", {t: one}, [1], ["n"]), ValueError, "shift"),
        (("a", {t: one}, [0.5]), TypeError, "exact"),
    ]:
        with pytest.raises(error, match=word):
            FirstOrderSystem(*arguments)


def test_timeout():
    system = FirstOrderSystem("a", {t: matrix([[t]])}, [1])
    with pytest.raises(TimeoutError), deadline(-1):
        system.telescoper()
