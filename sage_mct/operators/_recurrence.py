"""Linear recurrences, and the one that an ODE imposes on Taylor coefficients."""

from __future__ import annotations

import math
import operator
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing
from sage.structure.element import Vector

from .._limits import limits
from ..kernels.interrupt import check
from ._domain import Domain, terms_of
from ._operator import OrdinaryOperator


class Recurrence(OrdinaryOperator):
    r"""
    The recurrence `\sum_i c_i(n) u(n + i) = 0`, given by its coefficients, lowest shift first.

    Denominators and constant factors are cleared. A common factor that depends on `n` stays, since
    the recurrence without it may fail at its roots; :meth:`normalize` removes it.

    EXAMPLES::

        sage: from sage_mct.operators import Recurrence
        sage: R.<n> = QQ[]
        sage: catalan = Recurrence([-(4*n + 2)/(n + 2), 1]); catalan
        (n + 2)*Sn - 4*n - 2
        sage: catalan.to_list([1], 7)
        [1, 1, 2, 5, 14, 42, 132]
        sage: catalan([1, 1, 2, 5, 15])
        [0, 0, 0, 5]
    """

    _noun = "Recurrence"
    _discrete = True
    _default_variable = "n"

    def _tidied(self) -> Recurrence:
        domain, orders = self._domain, self._orders()
        coefficients = [self._terms[m] for m in orders]
        common = domain.ring.one()
        if domain.constants:
            common = domain.content(c for p in coefficients for c in _by_power(domain, p).values())
        return self._make(domain, dict(zip(orders, domain.primitive(coefficients, common))))

    def __call__(self, f: Any) -> Any:
        """Apply the recurrence to a function of `n`, or to the list ``[u(0), u(1), ...]``."""
        if not isinstance(f, (list, tuple, Vector)):
            return super().__call__(f)
        terms = self.dict().items()
        count = len(f) - max(self.order(), 0)
        return [sum(c(n) * f[n + i] for i, c in terms) for n in range(count)]

    def to_list(self, initial: Any, count: int) -> list[Any]:
        """The first ``count`` terms of the solution that starts with the terms ``initial``."""
        count, order = operator.index(count), self.order()
        if not self or count < 0:
            raise ValueError("expected a non-zero recurrence and a count that is not negative")
        values = list(initial)[:count]
        *lower, (_, leading) = self.dict().items()
        for k in range(len(values), count):
            check()
            n = k - order
            if n < 0 or not leading(n):
                raise ValueError(f"the recurrence does not determine u({k}): give {k + 1} terms")
            values.append(-sum(c(n) * values[n + i] for i, c in lower) / leading(n))
        return values


def _by_power(domain: Domain, polynomial: Any) -> dict[int, Any]:
    """The coefficients in the last variable, as polynomials of ``domain`` in its constants."""
    groups: dict[int, dict[Any, Any]] = {}
    for exponents, c in terms_of(polynomial).items():
        groups.setdefault(exponents[-1], {})[(*exponents[:-1], 0)] = c
    return {power: domain.from_terms(part) for power, part in groups.items()}


def taylor_recurrence(ode: OrdinaryOperator, name: str, exponential: bool) -> Recurrence:
    """The recurrence of the Taylor coefficients of the solutions, times n! if ``exponential``."""
    if name in ode._domain.constants:
        raise ValueError(f"{name} is a constant of this ODE: choose another variable=")
    domain = Domain(ode._domain.ground, ode._domain.constants, (name,), frozenset([name]))
    polynomials = ode._domain.primitive(list(ode._terms.values()), ode._domain.ring.one())
    ring = domain.ring
    if domain.constants:
        columns = [_by_power(domain, p) for p in polynomials]
    elif domain.ground is QQ:
        ring, columns = PolynomialRing(ZZ, name), [p.numerator().dict() for p in polynomials]
    else:
        columns = [p.dict() for p in polynomials]
    # The term c t^j Dt^i moves the index by i - j.
    diagonals: dict[int, dict[int, Any]] = {}
    for (i,), column in zip(ode._terms, columns):
        for j, c in column.items():
            diagonals.setdefault(i - j, {})[i] = c
    n = ring.gens()[-1]
    terms = (_exponential if exponential else _ordinary)(diagonals, n) if diagonals else {}
    return Recurrence._make(domain, {(s,): domain.ring(p) for s, p in terms.items()})._tidied()


def _falling_sum(coefficients: dict[int, Any], x: Any, start: int = 0) -> Any:
    """The sum of ``coefficients[start + k] * x (x - 1) ... (x - k + 1)``, by Horner's rule."""
    check()
    if x.base_ring() is ZZ:
        return x.parent()(_packed_falling_sum(coefficients, x[0] + start, start))
    total = x.parent().zero()
    for i in range(max(coefficients), start - 1, -1):
        total = total * (x - (i - start)) + coefficients.get(i, 0)
    return total


def _packed_falling_sum(coefficients: dict[int, Any], offset: Any, start: int) -> list[Any]:
    """The same for ``x = n + offset - start``, on the value at a huge power of two.

    One long integer in place of a polynomial saves an allocation for each coefficient and step.
    """
    count = max(coefficients) - start + 1
    width = max(c.nbits() for c in coefficients.values())
    width += count * ZZ(abs(offset - start) + count + 1).nbits() + 2
    total, half = ZZ.zero(), ZZ.one() << (width - 1)
    for i in range(start + count - 1, start - 1, -1):
        total = (total << width) + total * (offset - i) + coefficients.get(i, 0)
    digits, mask = [], 2 * half - 1
    for _ in range(count):
        digits.append((((total & mask) + half) & mask) - half)
        total = (total >> width) + int(digits[-1] < 0)
    return digits


def _ordinary(diagonals: dict[int, dict[int, Any]], n: Any) -> dict[int, Any]:
    low = min(diagonals)
    return {d - low: _falling_sum(part, n + (d - low)) for d, part in diagonals.items()}


def _exponential(diagonals: dict[int, dict[int, Any]], n: Any) -> dict[int, Any]:
    """At index m, ``t^j Dt^i`` gives ``m (m - 1) ... (m - j + 1) u(m + i - j)``, for m >= 0."""
    low = min(0, *diagonals)
    digits = math.log2(1 - low) / 64 if n.parent().characteristic() == 0 else 0
    words = sum(-d * (1 - d * digits / 2) for d in diagonals if d < 0)
    limits.require("entries", int(words), "the size of this recurrence in machine words")
    m, falling, reached, terms = n - low, n.parent().one(), 0, {}
    for d in sorted(diagonals, reverse=True):
        while reached < -d:
            falling, reached = falling * (m - reached), reached + 1
        terms[d - low] = falling * _falling_sum(diagonals[d], m - reached, d + reached)
    return terms
