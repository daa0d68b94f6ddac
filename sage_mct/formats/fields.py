"""Ground fields and their elements, as the integers of an operator file."""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import (
    AA,
    CLF,
    GF,
    QQ,
    RLF,
    ZZ,
    CyclotomicField,
    FiniteFields,
    NumberField,
    NumberFields,
    QQbar,
    QuadraticField,
    UniversalCyclotomicField,
    lcm,
)

from ..aliases import Field, Number, Polynomial
from ..kernels import is_prime
from ..operators import prime_field
from ..runtime import limits, require_main_thread
from .stream import Reader, Writer


def write_field(out: Writer, field: Field) -> None:
    """Write what :func:`read_field` needs to make this field again."""
    if field.is_prime_field():
        out.text("prime")
        out.integers([field.characteristic()])
    elif field is QQbar or field is AA:
        out.text("algebraic" if field is QQbar else "real algebraic")
    elif field in NumberFields() or field in FiniteFields():
        modulus = field.modulus() if field.is_finite() else field.relative_polynomial()
        embedded = not field.is_finite() and field.coerce_embedding() is not None
        is_standard = (
            hasattr(field, "_n") and embedded and QQbar(field.gen()) == QQbar.zeta(field._n())
        )
        out.text("cyclotomic" if is_standard else "extension")
        out.text(field.variable_name())
        if is_standard:
            out.integers([field._n()])
            return
        out.text(modulus.variable_name())
        write_field(out, modulus.base_ring())
        write_elements(out, modulus.base_ring(), modulus.list())
        embedding = []
        if embedded:
            exact = field.coerce_embedding().codomain() in (AA, QQbar)
            embedding = [_roots(modulus).index(QQbar(field.gen())), exact]
        out.integers(embedding)
    elif isinstance(field, UniversalCyclotomicField):
        out.text("universal cyclotomic")
    else:
        raise ValueError(f"the file format cannot describe {field}; Sage's save() can")


def read_field(source: Reader, depth: int = 0) -> Field:
    kind = source.text()
    if kind == "prime":
        (p,) = source.integers()
        if p and not is_prime(p):
            raise ValueError("the characteristic is not prime")
        return prime_field(p) if p else QQ
    if kind in ("algebraic", "real algebraic"):
        return QQbar if kind == "algebraic" else AA
    if kind == "universal cyclotomic":
        return UniversalCyclotomicField()
    if kind == "cyclotomic":
        name, (order,) = read_name(source), source.integers()
        limits.require("exponent", order, "the order of the root of unity")
        return CyclotomicField(order, name)
    if kind != "extension" or depth > limits.nesting:
        raise ValueError(f"unknown kind of field {kind[:40]!r}")
    name, variable, base = read_name(source), read_name(source), read_field(source, depth + 1)
    modulus, embedding = base[variable](read_elements(source, base)), source.integers()
    if base.is_finite():
        return GF(base.order() ** modulus.degree(), name, modulus=modulus)
    if not embedding:
        return NumberField(modulus, name)
    if embedding == [1, 0] and modulus.list()[1:] == [0, 1]:
        return QuadraticField(-modulus[0], name)
    index, exact = embedding
    root = _roots(modulus)[index]
    root, lazy = (root, CLF) if root.imag() else (AA(root), RLF)
    return NumberField(modulus, name, embedding=root if exact else lazy(root))


def read_name(source: Reader) -> str:
    return checked_name(source.text())


def checked_name(name: object) -> str:
    """Names reach PARI and Singular, so they must be nothing more than names."""
    if not isinstance(name, str) or not (name.isidentifier() and name[0].isalpha()):
        raise ValueError("a variable has an invalid name")
    return name


def _roots(polynomial: Polynomial) -> list[Number]:
    """The complex roots, by real and then imaginary part."""
    require_main_thread("algebraic numbers")
    return sorted(polynomial.roots(QQbar, multiplicities=False))


def write_elements(out: Writer, field: Field, elements: Sequence[Number]) -> None:
    if field is QQ:
        denominator = lcm([c.denominator() for c in elements])
        out.integers(
            [denominator, *(elements if denominator == 1 else (c * denominator for c in elements))]
        )
    elif field.is_prime_field():
        out.integers(elements)
    elif field in NumberFields() or field in FiniteFields():
        degree = _degree(field)
        rows = (
            c.polynomial().padded_list(degree) if field.is_finite() else c.list() for c in elements
        )
        write_elements(out, field.base_ring(), [a for row in rows for a in row])
    elif field is QQbar or field is AA:
        out.integers([len(elements)])
        for c in map(QQbar, elements):
            write_elements(out, QQ, c.minpoly().list())
            out.integers([_roots(c.minpoly()).index(c)])
    else:
        out.integers([c.conductor() for c in elements])
        for c in elements:
            write_elements(out, QQ, c.to_cyclotomic_field().list())


def read_elements(source: Reader, field: Field) -> list[Number]:
    if field is QQ:
        denominator, *numerators = map(ZZ, source.integers())
        return numerators if denominator == 1 else [n / denominator for n in numerators]
    if field.is_prime_field():
        return [field(n) for n in source.integers()]
    if field in NumberFields() or field in FiniteFields():
        flat, degree = read_elements(source, field.base_ring()), _degree(field)
        return [field(flat[i : i + degree]) for i in range(0, len(flat), degree)]
    elements = []
    if field is QQbar or field is AA:
        (count,) = source.integers()
        for _ in range(count):
            minimal, (index,) = QQ["x"](read_elements(source, QQ)), source.integers()
            elements.append(field(_roots(minimal)[index]))
    else:
        for conductor in source.integers():
            limits.require("exponent", conductor, "the order of the root of unity")
            elements.append(field(QQ["x"](read_elements(source, QQ))(field.gen(conductor))))
    return elements


def _degree(field: Field) -> int:
    return field.degree() if field.is_finite() else field.relative_degree()
