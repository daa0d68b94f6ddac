"""The content of operator files. Version 2 adds the meanings of constants to the header."""

from __future__ import annotations

import json
from itertools import chain
from typing import BinaryIO

from sage.all import QQ, ZZ

from ..aliases import Exponents, Polynomial
from ..operators import (
    Domain,
    FirstOrderSystem,
    FlatOperator,
    FlatSystem,
    Fractions,
    Meaning,
    OperatorSystem,
    Result,
    flat_operators,
    from_integers,
    make_first_order,
    make_system,
    terms_of,
)
from ..runtime import LimitError, limits, warn
from .expressions import as_tree, from_tree
from .fields import checked_name, read_elements, read_field, write_elements, write_field
from .stream import Reader, Writer


def write(file: BinaryIO, value: Result | FirstOrderSystem) -> None:
    header: dict[str, object]
    if isinstance(value, FirstOrderSystem):
        header = {"kind": "first-order system", "basis": list(map(str, value.basis))}
        domain, vectors = value._flat_.domain, [*value._flat_.matrices, value._flat_.coordinates]
        polynomials = (f for numerators, d in vectors for f in (d, *numerators))
    else:
        operators = flat_operators(value)
        header = {"kind": "system" if isinstance(value, OperatorSystem) else "operator"}
        header["orders"] = [[list(map(int, m)) for m in p.orders()] for p in operators]
        if value.is_minimal():
            header["minimal"] = True
        domain = operators[0].domain
        polynomials = (f for p in operators for f in chain([p.denominator], p.numerators()))
    out = _start(file, domain, value.is_proved(), header)
    for polynomial in polynomials:
        _write_polynomial(out, domain, polynomial)
    out.close()


def start_operator(file: BinaryIO, domain: Domain, orders: list[Exponents]) -> Writer:
    """A writer for the denominator and the numerators of one operator."""
    return _start(file, domain, False, {"kind": "operator", "orders": [orders]})


def _start(file: BinaryIO, domain: Domain, proved: bool, header: dict[str, object]) -> Writer:
    header = {
        "constants": domain.constants,
        "variables": domain.variables,
        "shifts": sorted(domain.shifts),
        "proved": proved,
        **header,
    }
    if meanings := _meanings(domain):
        header["meanings"] = meanings
    out = Writer(file, 2 if meanings else 1)
    out.text(json.dumps(header, separators=(",", ":")))
    write_field(out, domain.ground)
    return out


def _meanings(domain: Domain) -> dict[str, object]:
    trees: dict[str, object] = {}
    for meaning in sorted(domain.meanings, key=lambda meaning: meaning.name):
        try:
            trees[meaning.name] = as_tree(meaning.value)
        except ValueError as reason:
            warn(f"{reason}, so {meaning.name} is saved as a plain symbol; Sage's save() keeps it")
    return trees


def _write_polynomial(out: Writer, domain: Domain, polynomial: Polynomial) -> None:
    if len(domain.names) > 1:
        terms = sorted(terms_of(polynomial).items(), key=lambda term: term[0])
        out.integers([e for exponents, _ in terms for e in exponents])
        write_elements(out, domain.ground, [c for _, c in terms])
    elif domain.ground is QQ:
        out.integers([polynomial.denominator(), *polynomial.numerator().list()])
    else:
        write_elements(out, domain.ground, polynomial.list())


def read(source: Reader) -> Result:
    try:
        value = _read(source)
    except LimitError:
        raise
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        if str(error).startswith(("the file ", "Sage needs PARI")):
            raise
        # The checksums passed, so another program wrote it so.
        raise ValueError(f"the file is corrupt: its content makes no sense ({error})") from None
    source.close()
    return value


def _read(source: Reader) -> Result:
    header = json.loads(source.text())
    constants, variables, shifts = (
        tuple(map(checked_name, header[key])) for key in ("constants", "variables", "shifts")
    )
    if not variables or not set(shifts) <= set(variables):
        raise ValueError("the variables are missing")
    trees = header["meanings"] if source.version > 1 else {}
    meanings = frozenset(Meaning(name, from_tree(trees[name])) for name in {*trees} & {*constants})
    domain = Domain(read_field(source), constants, variables, frozenset(shifts), meanings)
    kind, proved = header["kind"], header["proved"] is True
    if kind == "first-order system":
        basis = list(map(str, header["basis"]))
        matrices = [_read_vector(source, domain, len(basis) ** 2) for _ in variables]
        coordinates = _read_vector(source, domain, len(basis))
        return make_first_order(FlatSystem(basis, domain, matrices, coordinates, proved))
    operators = []
    for orders in header["orders"]:
        numerators, denominator = _read_vector(source, domain, len(orders))
        monomials = [_exponents(source, m, len(variables)) for m in orders]
        operators.append(FlatOperator(domain, dict(zip(monomials, numerators)), denominator))
    system = make_system(operators, proved, header.get("minimal") is True)
    if kind != "system" and (kind, len(system)) != ("operator", 1):
        raise ValueError(f"unknown kind {kind!r}")
    return system if kind == "system" else system[0]


def _exponents(source: Reader, values: list[int], count: int) -> tuple[int, ...]:
    if len(values) != count or not all(type(e) is int and e >= 0 for e in values):
        raise ValueError("invalid exponents")
    # A huge exponent in a small file would take far more memory than the file does.
    if max(values) > source.length:
        limits.require("exponent", max(values), "an exponent in the file")
    return tuple(values)


def _read_vector(source: Reader, domain: Domain, count: int) -> Fractions:
    denominator = read_polynomial(source, domain)
    if not denominator:
        raise ValueError("a denominator is zero")
    return Fractions([read_polynomial(source, domain) for _ in range(count)], denominator)


def read_polynomial(source: Reader, domain: Domain) -> Polynomial:
    count = len(domain.names)
    if count > 1:
        flat, coefficients = source.integers(), read_elements(source, domain.ground)
        if len(flat) != count * len(coefficients):
            raise ValueError("exponents and coefficients differ in number")
        starts = range(0, len(flat), count)
        exponents = (_exponents(source, flat[i : i + count], count) for i in starts)
        return domain.from_terms(dict(zip(exponents, map(domain.ground, coefficients))))
    if domain.ground.is_prime_field() and (p := int(domain.ground.characteristic())):
        return from_integers(domain.ring)([n % p for n in source.integers()])
    if domain.ground is not QQ:
        return domain.ring(read_elements(source, domain.ground))
    denominator, *numerators = source.integers()
    polynomial = from_integers(domain.ring)(numerators)
    return polynomial if denominator == 1 else polynomial * ~ZZ(denominator)
