"""Operators from the text of other systems."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Mapping
from typing import Any

from sage.all import QQ

from ..aliases import Field
from ..kernels import is_prime
from ..operators import (
    Domain,
    Result,
    is_rational_function,
    make_operator,
    make_system,
    prime_field,
    tower,
)
from ..runtime import limits
from .dialects import Dialect, Singular, algebraic_generators, dialect_named
from .notation import FunctionNotation, Parsed
from .parser import parse
from .tokeniser import ParseError, Syntax, blank, tokens, without_comments

_SYMBOL = re.compile(r"([DdS∂])_?\{?((?!\d)\w+)\}?")
_SHORT_MONOMIAL = r"(?:\d+(?:/\d+)?)?(?:[A-Za-z]\d*)+"


def parse_operator(
    text: str, dialect: str, variables: Any = None, field: Field | None = None
) -> Result:
    r"""
    Read an ODE, a recurrence or a list of operators, exactly as written: it is not normalised.

    INPUT:

    - ``dialect`` -- ``"sage"``, ``"maple"``, ``"mathematica"``, ``"macaulay2"``, ``"singular"``
      or ``"julia"``; it has no default, since ``Dt*t`` is `t \partial_t` in Maple and Mathematica
      but `t \partial_t + 1` in the others
    - ``variables`` -- the variables, or a dictionary from each to the name of its derivation; by
      default those that occur in names such as ``Dt``, ``dt``, ``∂t`` and, for a shift, ``Sn``
    - ``field`` -- the field of the coefficients, by default the rationals; other names in the text
      are further constants

    EXAMPLES::

        sage: from sage_mct import parse_operator
        sage: parse_operator("Dt*t", "maple"), parse_operator("Dt*t", "singular")
        (t*Dt, t*Dt + 1)
        sage: parse_operator("x y''[x] + a y[x] == 0", "mathematica")
        x*Dx^2 + a
        sage: parse_operator("rec := u(n + 1) = (n + 1)*u(n);", "maple")
        Sn - n - 1
    """
    if not isinstance(text, str):
        raise TypeError(f"expected text, not {reprlib.repr(text)}; load_operator reads files")
    system = dialect_named(dialect)
    try:
        body, declarations, prefix = _cleaned(text, system)
        value = _evaluate(body, system, _given(variables), _field(field, declarations, system))
    except ParseError as error:
        raise ParseError(error.cause, text, error.position) from None
    if not isinstance(value, list) and not re.match(r"ideal\b|\w+\[1\]", prefix):
        return make_operator(value.operator())
    members = value if isinstance(value, list) else [value]
    if not members or not all(isinstance(member, Parsed) for member in members):
        raise ParseError("expected a list of one or more operators", text, len(declarations))
    return make_system(member.operator() for member in members)


def _cleaned(text: str, dialect: Dialect) -> tuple[str, str, str]:
    """The text with only the operator left; the declarations; the head of its assignment."""
    # Mathematica has no place for the characteristic but a comment, which must stay.
    plain = without_comments(
        re.sub(r"\(\*( Modulus -> \d+ )\*\)", r"  \1  ", text), dialect.comments
    )
    declarations = re.match(rf"(?:\s|{dialect.declaration})*", plain)[0]  # type: ignore[index]
    start = len(declarations)
    rest = plain[start:]
    prefix = re.match(dialect.prefix, rest)
    head = prefix.group() if prefix and not re.match(r"[Dd∂S][a-z]\s*=", rest) else ""
    body = " " * (start + len(head)) + rest[len(head) :]
    if refused := re.search(dialect.refused[0], body):
        raise ParseError(dialect.refused[1], text, refused.start())
    _refuse_raised_exponents(text)
    # Singular shows an ideal as I[1]=..., I[2]=...
    if isinstance(dialect, Singular):
        body = re.sub(r"\b\w+\[\d+\]=", lambda m: "," + blank(m[0])[1:], body)
    return re.sub(dialect.noise, lambda m: blank(m[0]), body), declarations, head


def _refuse_raised_exponents(text: str) -> None:
    """Screen output has its exponents on the line above, where they would pass for terms."""
    for match in re.finditer(r"^( +\d[ \d]*)\r?\n(?=(.*))", text, re.MULTILINE):
        column, below = re.search(r"\d", match[1]).start(), match[2].rstrip() + " "  # type: ignore[union-attr]
        if re.fullmatch(r"\S ", below[column - 1 : column + 1]):
            cause = "exponents are on a line of their own: use lprint, InputForm or toString"
            raise ParseError(cause, text, match.start() + column)


def _field(field: Field | None, declarations: str, dialect: Dialect) -> Field:
    """The field that was asked for, which must agree with the one that the text declares."""
    declared = re.search(dialect.characteristic, declarations)
    p = int(declared[1][:600]) if declared else None
    if field is None:
        if extension := re.search(dialect.extension, declarations):
            cause = "the text declares an algebraic number: give its field="
            raise ParseError(cause, declarations, extension.start())
        if declared and p and not is_prime(p):
            raise ParseError(f"the characteristic {p} is not prime", declarations, declared.start())
        return prime_field(p) if p else QQ
    if not hasattr(field, "one") or not is_rational_function(field.one()):
        raise TypeError(f"field must be an exact field, not {field!r}")
    if declared and p != field.characteristic():
        cause = f"the text has characteristic {p}, unlike the field"
        raise ParseError(cause, declarations, declared.start())
    return field


def _given(variables: Any) -> dict[str, str | None] | None:
    """The name of the symbol of each variable, where the caller gave one."""
    if variables is None:
        return None
    given: dict[str, str | None]
    if isinstance(variables, Mapping):
        given = {str(name): str(symbol) for name, symbol in variables.items()}
    else:
        listed = isinstance(variables, (list, tuple))
        names = map(str, variables) if listed else re.split(r"[,\s]+", str(variables).strip())
        given = dict.fromkeys(names)
    if not given or not all(name.isidentifier() for name in given):
        raise ValueError(f"variables must be one or more names, not {variables!r}")
    return given


def _symbols(names: list[str], given: Mapping[str, str | None]) -> dict[str, tuple[str, bool]]:
    """Those of the names that are derivations or shifts: their variable, and whether they shift."""
    symbols = {symbol: (name, symbol[:1] in "Ss") for name, symbol in given.items() if symbol}
    for name in names:
        match = _SYMBOL.fullmatch(name)
        if match and name not in symbols and name not in given:
            head, variable = match.groups()
            evident = variable in (*names, *given) or re.fullmatch(r"\w\d*", variable)
            if evident or (head in "D∂" and name != "Delta"):
                symbols[name] = (variable, head == "S")
    for name in ("∂", "D"):
        others = list(given) or [other for other in names if other != name]
        if name in names and not symbols and len(others) == 1:
            symbols[name] = (others[0], False)
    return symbols


def _evaluate(
    text: str, dialect: Dialect, given: dict[str, str | None] | None, field: Field
) -> Any:
    notation = FunctionNotation(text, dialect)
    # Singular leaves out * and ^ when every name is a single letter.
    short = isinstance(dialect, Singular) and any(len(s or "") == 1 for s in (given or {}).values())
    atoms = _SHORT_MONOMIAL if short and not re.search("[*^]", text) else notation.pattern
    form = {"call": dialect.call[0], "atoms": atoms, "equations": True, "lists": True}
    places: dict[str, int] = {}
    for token in tokens(text, Syntax(**form)):  # type: ignore[arg-type]
        if token.kind == "name" or (token.kind == "call" and dialect.juxtaposition):
            places.setdefault(token.text, token.position)
        elif token.kind == "atom" and atoms is _SHORT_MONOMIAL:
            for letter in re.findall("[A-Za-z]", token.text):
                places.setdefault(letter, token.position)
    ground, declared = tower(field)
    algebraic = algebraic_generators(ground)
    for name in (dialect.diff, "ideal", *algebraic):
        places.pop(name, None)
    free = [name for name in places if name not in declared]
    symbols = {} if notation.variables else _symbols(free, given or {})
    domain = _domain(text, dialect, field, places, given, notation, symbols)
    names = {name: Parsed.scalar(domain, domain.gen(name), dialect) for name in domain.names}
    names |= {name: Parsed.scalar(domain, ground(g), dialect) for name, g in algebraic.items()}
    for name, (variable, _) in symbols.items():
        names[name] = Parsed.symbol(domain, variable, dialect)

    def number(n: int) -> Parsed:
        return Parsed.scalar(domain, n, dialect)

    def atom_value(atom: str) -> Any:
        if atoms is not _SHORT_MONOMIAL:
            return notation.value(atom, domain)
        spelt = re.sub(r"([A-Za-z])(\d*)", lambda m: f"*{m[1]}^{m[2] or 1}", atom)
        return parse(spelt.lstrip("*"), names, number)

    functions: dict[str, Any] = {"ideal": lambda *a: a[0] if isinstance(a[0], list) else list(a)}
    if dialect.diff:
        functions = {dialect.diff: Parsed.derivative}
    # A dense polynomial of huge degree is no bomb, since its text is huge too.
    syntax = Syntax(
        **form,  # type: ignore[arg-type]
        atom_value=atom_value,
        juxtaposition=dialect.juxtaposition,
        free_exponent=max(limits.exponent, len(text) // 10),
    )
    return parse(text, names, number, functions, syntax)


def _domain(
    text: str,
    dialect: Dialect,
    field: Field,
    places: dict[str, int],
    given: dict[str, str | None] | None,
    notation: FunctionNotation,
    symbols: dict[str, tuple[str, bool]],
) -> Domain:
    """Sort the names of the text, given with their first places, into variables and constants."""
    kinds = dict(notation.variables)
    for name, (variable, shift) in symbols.items():
        if kinds.setdefault(variable, shift) != shift:
            raise ParseError(
                f"{variable} has both a derivation and a shift", text, places.get(name, 0)
            )
        if given and variable not in given:
            raise ParseError(
                f"{name} acts on {variable}, which is not among the variables", text, places[name]
            )
    if given and not set(kinds) <= set(given):
        raise ParseError(f"the function has arguments {', '.join(kinds)}", text, 0)
    variables = list(given or notation.variables or sorted(kinds))
    if not variables and set(places) - {"t"}:
        cause = "no name is a derivation such as Dt: give variables={'t': 'its derivation'}"
        raise ParseError(cause, text, min(places.values()))
    ground, declared = tower(field)
    constants = [name for name in sorted(places) if name not in (*symbols, *declared)]
    for name in (*constants, *variables):
        special = name in (*dialect.reserved.split(), "I", "pi", "∂") and name not in (given or ())
        if (
            special
            or name == notation.unknown
            or name in symbols
            or not (name[0].isalpha() and name.isidentifier())
        ):
            cause = f"{name} cannot be a variable or a constant, unless it belongs to field="
            raise ParseError(cause, text, places.get(name, 0))
    variables = variables or ["t"]
    constants = [name for name in (*declared, *constants) if name not in variables]
    shifts = frozenset(name for name, shift in kinds.items() if shift)
    return Domain(ground, tuple(constants), tuple(variables), shifts)
