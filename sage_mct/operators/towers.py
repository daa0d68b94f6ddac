"""Towers of polynomial rings and fraction fields, read by the names of their generators."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Callable, TypeVar

from sage.all import GF, QQ, ZZ, FunctionFields, PolynomialRing
from sage.rings.finite_rings.finite_field_pari_ffelt import FiniteField_pari_ffelt
from sage.rings.fraction_field import FractionField_generic
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_generic
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_rational_flint import Polynomial_rational_flint
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.polynomial.polynomial_zmod_flint import Polynomial_zmod_flint
from sage.structure.element import Element

from ..aliases import Exponents, Field, Number, Polynomial, RationalFunction, Ring, Scalar, Variable
from ..runtime import require_main_thread

K = TypeVar("K")

_POLYNOMIAL_RINGS = (
    PolynomialRing_commutative,
    MPolynomialRing_base,
    LaurentPolynomialRing_generic,
)


def is_polynomial_ring(ring: Ring) -> bool:
    """Whether ``ring`` is a commutative polynomial ring, in one variable or several."""
    return isinstance(ring, (PolynomialRing_commutative, MPolynomialRing_base))


def is_transcendental(ring: Ring) -> bool:
    """Whether ``ring`` is made of polynomials, Laurent polynomials or fractions of polynomials."""
    if isinstance(ring, FractionField_generic):
        return is_transcendental(ring.ring())
    return is_polynomial_ring(ring) or isinstance(ring, LaurentPolynomialRing_generic)


def levels(ring: Ring) -> Iterator[Ring]:
    """``ring``, its base ring, and so on down."""
    while True:
        yield ring
        if ring.base_ring() is ring or ring.base_ring() is None:
            return
        ring = ring.base_ring()


def ground(ring: Ring) -> Ring:
    """The ring of numbers below all the indeterminates of ``ring``."""
    return next(level for level in levels(ring) if not is_transcendental(level))


def indeterminates(ring: Ring) -> dict[str, RationalFunction]:
    """The generators of ``ring`` over its :func:`ground`, by name, as elements of ``ring``."""
    found: dict[str, RationalFunction] = {}
    for level in levels(ring):
        if not is_transcendental(level):
            break
        for name, generator in zip(level.variable_names(), level.gens()):
            found.setdefault(name, ring(generator))
    return found


def named_generators(ring: Ring) -> dict[str, Scalar]:
    """The :func:`indeterminates` of ``ring`` and its algebraic generators."""
    found: dict[str, Scalar] = {}
    for level in levels(ring):
        try:
            named = list(zip(level.variable_names(), level.gens()))
        except (AttributeError, NotImplementedError, ValueError):
            continue
        for name, generator in named:
            # Prime fields call their generator 1 "x".
            if not generator.is_one():
                found.setdefault(name, ring(generator))
    return found


def is_fraction_field(ring: Ring) -> bool:
    # Of the function fields, the rational ones wrap a field of fractions.
    return isinstance(ring, FractionField_generic) or (
        hasattr(ring, "field") and ring in FunctionFields()
    )


@lru_cache(maxsize=256)
def tower(ring: Ring) -> tuple[Ring, tuple[str, ...]]:
    """What lies beneath all polynomial rings and fraction fields, and their names, inmost first."""
    if ring is ZZ or ring is int:
        return QQ, ()
    if is_fraction_field(ring):
        return tower(ring.one().numerator().parent())
    if isinstance(ring, _POLYNOMIAL_RINGS):
        ground, names = tower(ring.base_ring())
        return ground, names + tuple(ring.variable_names())
    return ring, ()


def terms_of(polynomial: Polynomial) -> dict[Exponents, Number]:
    """The non-zero coefficients by exponent tuple, in one variable as in several."""
    # Sage would make a number of each zero in a high power of one variable.
    if isinstance(polynomial, Polynomial_rational_flint) and (top := polynomial.degree()) > 100:
        return {(int(top - e),): c for e, c in reversed(polynomial.reverse().dict().items())}
    return {
        (tuple(e) if hasattr(e, "__len__") else (int(e),)): c for e, c in polynomial.dict().items()
    }


def substitute(
    f: RationalFunction, images: Mapping[str, Element], number: Callable[[Number], Element]
) -> Element:
    """``f`` with ``images`` for its indeterminates and ``number`` applied to its numbers."""
    ring = f.parent()
    if not is_transcendental(ring):
        return number(f)
    if isinstance(ring, FractionField_generic):
        numerator = substitute(f.numerator(), images, number)
        if f.denominator().is_one():
            return numerator
        return numerator / substitute(f.denominator(), images, number)
    total = number(ground(ring).zero())
    for exponents, c in terms_of(f).items():
        term = substitute(c, images, number)
        for name, e in zip(ring.variable_names(), exponents):
            if e and name not in images:
                raise ValueError(f"unknown variable {name}; the names are {', '.join(images)}")
            if e:
                term = term * images[name] ** e
        total = total + term
    return total


def flattened(field: Field, *extra: str) -> Field:
    """The fractions in the indeterminates of ``field`` and in ``extra``, as a single level.

    Sage's arithmetic in a tower is slow, and before version 10.6 its divisions can be wrong.
    """
    numbers = ground(field).fraction_field()
    require_usable(numbers)
    if not extra and (not is_transcendental(field) or field.base_ring() is numbers):
        return field
    return PolynomialRing(numbers, [*indeterminates(field), *extra]).fraction_field()


def moved(terms: dict[K, Scalar], field: Field) -> dict[K, Scalar]:
    """``terms`` with its coefficients in ``field``, which has their indeterminates by name."""
    if all(c.parent() is field for c in terms.values()):
        return terms
    images = indeterminates(field)
    return {key: substitute(c, images, field) for key, c in terms.items()}


def prime_field(p: int) -> Field:
    # Given a bare order, GF factors it with PARI, which only the main thread may call.
    return GF((p, 1))


def replacements(
    given: Mapping[Variable, Element] | None,
    keywords: Mapping[str, Element],
    known: Collection[str],
) -> dict[str, Element]:
    """The arguments of a method ``subs``, by name."""
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f"expected a dictionary or keywords, as in subs(c=2), not {given!r}")
    values = {str(name): value for name, value in [*(given or {}).items(), *keywords.items()]}
    for name in values:
        if name not in known:
            choices = f"the choices are {', '.join(known)}" if known else "there is no constant"
            raise ValueError(f"cannot substitute for {name}: {choices}")
    return values


def dense_polynomial(ring: Ring, coefficients: Sequence[Number]) -> Polynomial:
    """The polynomial with these coefficients, lowest degree first."""
    # Sage reads a lone Python integer as a C int, which overflows at 2^31.
    return ring(coefficients if len(coefficients) > 1 else [*coefficients, 0])


def from_integers(ring: Ring) -> Callable[[list[int]], Polynomial]:
    """:func:`dense_polynomial` for Python integers, which in a prime field must be reduced.

    It makes no Sage object of each coefficient, which would take ten times as long as the rest.
    """
    kind = type(ring.gen())
    if kind is Polynomial_rational_flint:
        integral = ZZ[ring.variable_name()]
        return lambda values: kind(ring, dense_polynomial(integral, values))
    if kind is Polynomial_zmod_flint:
        return lambda values: kind(ring, values, check=False)
    return partial(dense_polynomial, ring)


def require_usable(numbers: Field) -> None:
    """Refuse, outside the main thread, a field whose very elements are PARI's.

    Singular would swallow the failure there, and go on with a wrong coefficient.
    """
    if isinstance(numbers, FiniteField_pari_ffelt):
        require_main_thread(f"arithmetic in {numbers}")
