"""How a parameter acts on W^r: by a derivation or a shift, given by a matrix."""

from __future__ import annotations

from dataclasses import dataclass

from ..aliases import Field, Scalar, Variable
from ..operators import indeterminates, is_transcendental, substitute
from .product import Terms, accumulate, left_multiple


@dataclass(frozen=True)
class Action:
    """The map a -> da/dt + a*Lambda or, for a shift, a -> a(t + 1)*Lambda."""

    field: Field
    name: str
    is_shift: bool
    #: The rows of Lambda: the images of the e_i.
    rows: tuple[Terms, ...]

    @property
    def parameter(self) -> Scalar:
        return indeterminates(self.field)[self.name]

    def __str__(self) -> str:
        return f"the {'shift' if self.is_shift else 'derivation'} in {self.name}"

    def linear(self, a: Terms) -> Terms:
        """The paper's L(a) = a*Lambda."""
        total: Terms = {}
        for i in {k for k, _ in a}:
            entry = {m: c for m, c in a.items() if m[0] == i}
            accumulate(total, left_multiple(entry, self.rows[i]).items())
        return total

    def on_coefficients(self, a: Terms) -> Terms:
        """``a`` with each coefficient differentiated, or shifted."""
        if self.is_shift:
            images = indeterminates(self.field)
            images[self.name] += 1
            return {m: substitute(c, images, self.field) for m, c in a.items()}
        t = self.field.ring().gens_dict()[self.name]
        return accumulate({}, ((m, _derivative(c, t)) for m, c in a.items()))

    def __call__(self, a: Terms) -> Terms:
        if self.is_shift:
            return self.linear(self.on_coefficients(a))
        return accumulate(self.linear(a), self.on_coefficients(a).items())


def _derivative(c: Scalar, t: Scalar) -> Scalar:
    """The quotient rule, which not all of Sage's fields of fractions have."""
    u, v = c.numerator(), c.denominator()
    if v.is_one():
        return c.parent()(u.derivative(t))
    return c.parent()(u.derivative(t) * v - u * v.derivative(t), v * v)


def parameter_name(field: Field, t: Variable) -> str:
    """The name of ``t``, which must be an indeterminate of ``field``, or the name of one."""
    known = indeterminates(field)
    if str(t) not in known:
        choices = ", ".join(known) if is_transcendental(field) else "none, unlike Frac(QQ['t'])"
        raise ValueError(
            f"the parameter {t} is not a generator of the base field, which has {choices}"
        )
    return str(t)
