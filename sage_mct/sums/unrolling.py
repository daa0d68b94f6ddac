"""The exact terms of a sequence: a few computed directly, and the others from its recurrence."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Callable

from sage.all import QQ, ZZ, parent

from ..aliases import Field, Polynomial, RationalFunction, Ring
from ..kernels import check
from ..modular import natural_roots
from ..operators import Domain, FlatOperator, tower
from ..runtime import limits
from .sequence import Coordinates

#: So many equations are tested on direct terms at the beginning, and again past the last exception.
_TESTED = 3


class Continued:
    """Sequences, in one field with their recurrence, from the terms that it does not give."""

    def __init__(self, L: FlatOperator, given: Mapping[int, Sequence[RationalFunction]]) -> None:
        rings = dict.fromkeys(parent(c) for term in given.values() for c in term)
        self.operator = L.moved(reduce(joined, rings, L.domain))
        self.field = self.operator.domain.nested.base_ring()
        #: For some indices, the term of each sequence.
        self.given = {n: list(map(self._scalar, term)) for n, term in given.items()}
        self.count = max(map(len, given.values()), default=0)
        self._coefficients = _coefficients(self.operator)
        self._values: list[list[RationalFunction]] = []

    def __getitem__(self, index: int) -> list[RationalFunction]:
        while (k := len(self._values)) <= index:
            if k in self.given:
                self._values.append(self.given[k])
            else:
                *lower, (order, leading) = self._coefficients
                scale = -1 / leading(ZZ(k - order))
                self._values.append([scale * c for c in self._applied(lower, k - order)])
        return self._values[index]

    def defect(self, n: int) -> list[RationalFunction]:
        """The left side of the recurrence at an index, for each sequence."""
        return self._applied(self._coefficients, n)

    def failures(self, M: FlatOperator, indices: Iterable[int]) -> frozenset[int]:
        """Those of the indices at which an operator over the same domain does not hold."""
        coefficients = _coefficients(M)
        return frozenset(n for n in indices if any(self._applied(coefficients, n)))

    def _applied(
        self, coefficients: list[tuple[int, Polynomial]], n: int
    ) -> list[RationalFunction]:
        check()
        total = [self.field.zero()] * self.count
        for i, c in coefficients:
            if value := c(ZZ(n)):
                total = [a + value * b for a, b in zip(total, self[n + i])]
        return total

    def _scalar(self, value: RationalFunction) -> RationalFunction:
        domain = self.operator.domain
        numerator, denominator = map(domain.unflatten, domain.fraction(value))
        return numerator[0] / denominator[0]


class Unrolled(Continued):
    """The coordinates of each term of a sequence. The operator is checked on them."""

    def __init__(
        self, L: FlatOperator, exceptions: Collection[int], terms: Callable[[int], Coordinates]
    ) -> None:
        order, (lowest,) = L.order(), min(L.terms)
        #: The indices whose equations do not give the next term.
        free = {*exceptions, *natural_roots(L.terms[(order,)])}
        regular = max(free, default=-1) + 1
        #: From this index on, the operator holds, and no coefficient at either end vanishes.
        self.start = lowest + max([regular, *(e + 1 for e in natural_roots(L.terms[(lowest,)]))])
        limits.require("exponent", self.start, "the last singular index of the recurrence")
        tested = {*range(_TESTED), *range(regular, regular + _TESTED)}
        wanted = sorted({*range(order), *(n + order for n in free | tested)})
        direct = {n: _fetched(terms, n) for n in wanted}
        keys = dict.fromkeys(key for term in direct.values() for key in term)
        super().__init__(L, {n: [term.get(key, 0) for key in keys] for n, term in direct.items()})
        for n in sorted(self.failures(self.operator, (free | tested) - set(exceptions))):
            raise ArithmeticError(
                f"the recurrence failed its check at the index {n}; please report this input"
            )


def _fetched(terms: Callable[[int], Coordinates], n: int) -> Coordinates:
    check()
    return {key: c for key, c in terms(n).items() if c}


def _coefficients(L: FlatOperator) -> list[tuple[int, Polynomial]]:
    return [(i, L.domain.unflatten(L.terms[(i,)])) for (i,) in L.orders()]


def joined(domain: Domain, other: Domain | Ring) -> Domain:
    """As :meth:`Domain.joined`, but two number fields give a number field, and not all of QQbar."""
    ours: Field = domain.ground
    theirs: Field = other.ground if isinstance(other, Domain) else tower(other)[0]
    if QQ in (ours, theirs) or ours.has_coerce_map_from(theirs) or theirs.has_coerce_map_from(ours):
        return domain.joined(other)
    return replace(domain, ground=ours.composite_fields(theirs, "alpha")[0]).joined(other)
