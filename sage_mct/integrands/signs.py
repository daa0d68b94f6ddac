"""The signs that a formula asks for, in a cell where some are known."""

from __future__ import annotations

from dataclasses import dataclass, field

from sage.structure.element import Expression

from ..aliases import Polynomial, RationalFunction
from .algebraic import is_algebraic, minimal_polynomial, variables_of
from .cells import Signs
from .region import Region
from .ring import Ratio, factors
from .scope import Scope
from .shapes import Argument, Compound, Function, Shape, Sum, add, as_argument, as_sum, term
from .symbols import function_name


class Unreadable(ValueError):
    """A part of the formula has no differential equation that the reader knows."""


def refusal(part: Expression, reason: str) -> Unreadable:
    text = str(part)
    return Unreadable(f"cannot integrate {text[:200]}{'...' * (len(text) > 200)}: {reason}")


class NotPlain(Exception):
    """The formula speaks of real points, or has an argument that is not rational."""


class Undecided(Exception):
    """The reading needs the sign of one more polynomial, or sum of roots."""


@dataclass(frozen=True)
class Cell:
    """The part of a region where some walls have ``signs``."""

    region: Region
    #: Whether to give up, with ``NotPlain``, on what a module over cycles cannot hold.
    plain: bool = False
    #: Receives the variables that a sign, a jump or a delta shows to be real.
    real: set[Polynomial] = field(default_factory=set)
    signs: Signs = field(default_factory=dict)
    #: Polynomials that vanish where the value is wanted, so that a kink there does not matter.
    vanishing: frozenset[Polynomial] = frozenset()

    @property
    def scope(self) -> Scope:
        return self.region.scope

    @property
    def one(self) -> Polynomial:
        return self.scope.ring.one()

    def _frozen(self, f: Sum) -> Argument:
        z = as_argument(f, 0 * self.one)
        if self.plain and isinstance(z, Compound):
            raise NotPlain
        return z

    def _mark_real(self, p: Polynomial) -> None:
        if self.plain:
            raise NotPlain
        self.real.update(self.scope.support(p))

    def _is_positive(self, shape: Shape) -> bool:
        """Whether the exponential and the powers of a shape are positive."""
        exponents = (shape.exponential, *(s for _, s in shape.powers))
        if shape.branches or not all(self.scope.is_real(s.value) for s in exponents):
            return False
        return all(self.region.is_positive(base) for base, _ in shape.powers)

    def _sign(self, e: Expression, f: Sum, continuous: bool = False) -> int:
        if not f:
            return 0
        (shape, c), *others = f.items()
        if not others and not shape.functions and self._is_positive(shape):
            signs = [self._sign_of_primitive(e, g) for g in shape.primitives]
            return (-1) ** signs.count(-1) * self._rational_sign(e, c, continuous)
        if not is_algebraic(f):
            raise refusal(e, "the sign of its argument is not that of an algebraic function")
        z = self._frozen(f)
        # A step of a complex number has no value, but an absolute value has one.
        if not self.region.is_real(z, roots_too=function_name(e) == "abs"):
            raise refusal(e, "its argument is not real, or not seen to be")
        if not (continuous or minimal_polynomial(z)[0]):
            raise refusal(e, "its argument may be 0 on a whole region")
        self.real.update(variables_of(z) & set(self.scope.variables))
        if z not in self.signs:
            raise Undecided(z)
        return self.signs[z]

    def _sign_of_primitive(self, e: Expression, g: Function) -> int:
        if g.kind == "arctan":
            return self._sign(e, as_sum(g.argument))
        if g.kind != "log" or not self.region.is_positive(g.argument):
            raise refusal(e, "the sign of its argument is not that of an algebraic function")
        return self._sign(e, add([as_sum(g.argument), term(-self.one)]))

    def _rational_sign(self, e: Expression, z: RationalFunction, continuous: bool) -> int:
        if not self.scope.is_real(z):
            raise refusal(e, "its argument is not real")
        numerator, denominator = Ratio.of(z)
        sign = self.scope.sign(numerator.lc())
        for part in (numerator, denominator):
            odd = [p for p, multiplicity in factors(part) if multiplicity % 2]
            # In a quadratic field, the factors that are not real come in conjugate pairs.
            if self.scope.numbers.degree() > 2 and not all(map(self.scope.is_real, odd)):
                raise refusal(e, "its argument has complex factors among these numbers")
            for p in filter(self.scope.is_real, odd):
                if continuous and part is numerator and p in self.vanishing:
                    continue
                if not (known := self.signs.get(p) or self.region.sign(p)):
                    self._mark_real(p)
                    raise Undecided(p)
                sign *= known
        return sign
