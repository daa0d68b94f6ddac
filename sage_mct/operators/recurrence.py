"""Linear recurrences, and the one that an ODE imposes on Taylor coefficients."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Callable

from sage.all import QQ, SR, ZZ, PolynomialRing
from sage.structure.element import Element, Vector, parent

from ..aliases import Formula, Polynomial, Scalar
from ..kernels import check
from ..runtime import limits
from .flat import FlatOperator
from .ordinary import OrdinaryOperator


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

    def __call__(self, f: Formula) -> Formula:
        """Apply the recurrence to a function of `n`, or to the list ``[u(0), u(1), ...]``."""
        if not isinstance(f, (list, tuple, Vector)):
            return super().__call__(f)
        terms = self._coefficients_for(f)
        count = len(f) - max(self.order(), 0)
        return [sum(c(n) * f[n + i] for i, c in terms) for n in range(count)]

    def _coefficients_for(
        self, values: Sequence[Element]
    ) -> list[tuple[int, Callable[..., Element]]]:
        """The coefficients as functions of `n`. Beside symbolic terms they are symbolic too."""
        if not any(parent(value) is SR for value in values):
            return list(self.dict().items())
        symbolic = self._flat_.domain.symbolic
        return [(i, lambda n, c=c: symbolic(c(n))) for i, c in self.dict().items()]

    def to_list(self, initial: Iterable[Scalar], count: int) -> list[Scalar]:
        """The first ``count`` terms of the solution that starts with the terms ``initial``."""
        count, order = operator.index(count), self.order()
        if not self or count < 0:
            raise ValueError("expected a non-zero recurrence and a count that is not negative")
        values = list(initial)[:count]
        *lower, (_, leading) = self._coefficients_for(values)
        for k in range(len(values), count):
            check()
            n = k - order
            if n < 0 or not leading(n):
                raise ValueError(f"the recurrence does not determine u({k}): give {k + 1} terms")
            values.append(-sum(c(n) * values[n + i] for i, c in lower) / leading(n))
        return values


def taylor_recurrence(ode: FlatOperator, name: str, exponential: bool) -> FlatOperator:
    """The recurrence of the Taylor coefficients of the solutions, times n! if ``exponential``."""
    if name in ode.domain.constants:
        raise ValueError(f"{name} is a constant of this ODE: choose another variable=")
    domain = replace(ode.domain, variables=(name,), shifts=frozenset([name]))
    polynomials = ode.domain.primitive(list(ode.terms.values()), ode.domain.ring.one())
    ring = domain.ring
    if domain.constants:
        columns = [domain.by_power(p) for p in polynomials]
    elif domain.ground is QQ:
        ring, columns = PolynomialRing(ZZ, name), [p.numerator().dict() for p in polynomials]
    else:
        columns = [p.dict() for p in polynomials]
    # The term c t^j Dt^i moves the index by i - j.
    diagonals: dict[int, dict[int, Polynomial]] = {}
    for (i,), column in zip(ode.terms, columns):
        for j, c in column.items():
            diagonals.setdefault(i - j, {})[i] = c
    n = ring.gens()[-1]
    terms = (_exponential if exponential else _ordinary)(diagonals, n) if diagonals else {}
    return FlatOperator(domain, {(s,): domain.ring(p) for s, p in terms.items()}).tidied()


def _falling_sum(coefficients: dict[int, Polynomial], x: Polynomial, start: int = 0) -> Polynomial:
    """The sum of ``coefficients[start + k] * x (x - 1) ... (x - k + 1)``, by Horner's rule."""
    check()
    if x.base_ring() is ZZ:
        return x.parent()(_packed_falling_sum(coefficients, x[0] + start, start))
    total = x.parent().zero()
    for i in range(max(coefficients), start - 1, -1):
        total = total * (x - (i - start)) + coefficients.get(i, 0)
    return total


def _packed_falling_sum(
    coefficients: dict[int, Polynomial], offset: Polynomial, start: int
) -> list[Polynomial]:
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


def _ordinary(diagonals: dict[int, dict[int, Polynomial]], n: Polynomial) -> dict[int, Polynomial]:
    low = min(diagonals)
    return {d - low: _falling_sum(part, n + (d - low)) for d, part in diagonals.items()}


def _exponential(
    diagonals: dict[int, dict[int, Polynomial]], n: Polynomial
) -> dict[int, Polynomial]:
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
