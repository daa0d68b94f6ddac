"""The values of operator text, and equations written with an unknown function such as ``y'[t]``."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

from ..aliases import RationalFunction
from ..kernels import check
from ..operators import Domain, FlatOperator, make_operator, terms_of
from ..runtime import limits
from .dialects import Dialect
from .tokeniser import ParseError

_NAME = r"[^\W\d]\w*"
_ARGUMENT = re.compile(rf"(?:(-?\d{{1,9}})\+)?({_NAME})([-+]\d{{1,9}})?")
#: By the name of differentiation: the unknown with its derivatives and arguments, in several
#: spellings, and Maple's ``t$2``.
_PATTERNS = {
    "": "(?!)",
    "D": rf"(?:Derivative\[[\d,\s]+\]\s*\[{_NAME}\]|(?!D\[)(?:[a-z]\w*|[^\W\d])['′]*)"
    r"\s*\[[^\[\]]*\]",
    "diff": rf"(?:(?:\(D@@\d+\)|`@@`\(D,\s*\d+\)|D)\({_NAME}\)|(?!diff\b){_NAME})\([^()]*\)"
    rf"|{_NAME}\s*\$\s*\d+|`\$`\({_NAME},\s*\d+\)",
}


@dataclass(frozen=True)
class Parsed:
    """An operator, or the result of applying it to the unknown function."""

    value: FlatOperator
    commutative: bool
    applied: bool = False

    @classmethod
    def scalar(cls, domain: Domain, value: RationalFunction, dialect: Dialect) -> Parsed:
        return cls(FlatOperator.scalar(domain, value), dialect.commutative)

    @classmethod
    def symbol(cls, domain: Domain, variable: str, dialect: Dialect) -> Parsed:
        return cls(FlatOperator.symbol(domain, variable), dialect.commutative)

    def operator(self) -> FlatOperator:
        """The operator, shifted until it has no negative shift."""
        value = self.value
        for index in range(len(value.domain.variables)):
            for _ in range(-min((m[index] for m in value.terms), default=0)):
                check()
                value = value.after_symbol(index)
        return value

    def derivative(self, *arguments: Any) -> Parsed:
        """``diff(self, t, t$2)`` and ``D[self, t, {t, 2}]``."""
        if not isinstance(self, Parsed) or not self.applied or not arguments:
            raise ValueError("expected the derivative of the unknown function by a variable")
        value, domain = self.value, self.value.domain
        pending = list(arguments)
        steps: list[int] = []
        while pending:
            argument = pending.pop(0)
            if isinstance(argument, list):
                pending[:0] = argument
                continue
            plain = not argument.applied and argument.value.is_scalar()
            word = str(make_operator(argument.operator())) if plain else "the unknown"
            if word.isdigit() and steps:
                limits.require("exponent", int(word), "the order of the derivative")
                steps[-1:] *= int(word)
            elif word in domain.variables and word not in domain.shifts:
                steps.append(domain.variables.index(word))
            else:
                raise ValueError(f"cannot differentiate with respect to {word}")
        for index in steps:
            check()
            value = value.after_symbol(index)
        return replace(self, value=value)

    def __add__(self, other: Parsed) -> Parsed:
        if self.applied != other.applied and self.value and other.value:
            raise ValueError("a term lacks the unknown function: the equation is not homogeneous")
        return Parsed(self.value + other.value, self.commutative, self.applied or other.applied)

    def __neg__(self) -> Parsed:
        return Parsed(-self.value, self.commutative, self.applied)

    def __mul__(self, other: Parsed) -> Parsed:
        if self.applied and other.applied:
            raise ValueError("the equation is not linear in the unknown function")
        a, b = self.value, other.value
        product = a.commutative_product(b) if self.commutative else a * b
        return Parsed(product, self.commutative, self.applied or other.applied)

    def __truediv__(self, other: Parsed) -> Parsed:
        return self * other**-1

    def __pow__(self, n: int) -> Parsed:
        if not isinstance(n, int):
            raise ValueError("the exponent must be an integer")
        if self.applied and n != 1:
            raise ValueError("the equation is not linear in the unknown function")
        if n < 0 or self.value.is_scalar():
            return Parsed(self.value**n, self.commutative, self.applied)
        limits.require("exponent", n, "the exponent of an operator")
        if not self.commutative:
            # The parser's bound on the terms holds only for commuting names.
            degree = max(sum(e) for c in self.value.terms.values() for e in terms_of(c))
            limits.require("terms", degree * n**3 // 64, "the work for this power, in terms,")
        power = Parsed(self.value**0, self.commutative)
        for _ in range(n):
            check()
            power = self * power
        return power


class FunctionNotation:
    """The unknown function of a text and its variables, each with whether it is shifted."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        self.pattern = r"(?!\d)(?<![^\W\d])(?:" + _PATTERNS[dialect.diff] + ")"
        self.dialect = dialect
        self.unknown = ""
        self.variables: dict[str, bool] = {}
        for match in re.finditer(self.pattern, text):
            try:
                if "$" not in match.group():
                    self._note(*self._read(match.group()))
            except ValueError as error:
                raise ParseError(str(error), text, match.start()) from None

    def _note(self, unknown: str, moves: dict[str, int], derivatives: list[int]) -> None:
        if self.unknown and (unknown, list(moves)) != (self.unknown, list(self.variables)):
            first = f"{self.unknown} of {', '.join(self.variables)}"
            raise ValueError(f"the unknown function is {first}, and there can be no other function")
        self.unknown = unknown
        self.variables = {
            v: bool(move) or self.variables.get(v, False) for v, move in moves.items()
        }

    def _read(self, atom: str) -> tuple[str, dict[str, int], list[int]]:
        """The name of the unknown, the shift of each argument and the orders of derivation."""
        head, _, inside = re.sub(r"\s", "", atom)[:-1].rpartition(self.dialect.call[0])
        unknown, moves = re.findall(_NAME, head)[-1], {}
        for argument in inside.split(","):
            match = _ARGUMENT.fullmatch(argument)
            if not match or match[2] in moves:
                raise ValueError(f"{unknown} is no operator, nor an unknown function of variables")
            moves[match[2]] = int(match[1] or 0) + int(match[3] or 0)
        primes = head.count("'") + head.count("′") + head.startswith("D(")
        derivatives = [int(k[:12]) for k in re.findall(r"\b\d+", head)] or [primes] * len(moves)
        if len(derivatives) != len(moves) or (primes and len(moves) > 1):
            raise ValueError("expected one order of derivation for each argument")
        limits.require("exponent", max(derivatives + list(map(abs, moves.values()))), "the order")
        return unknown, moves, derivatives

    def value(self, atom: str, domain: Domain) -> Any:
        """The value of a match of the pattern."""
        if "$" in atom:
            name, count = re.findall(r"\w+", atom)
            if name not in domain.variables:
                raise ValueError(f"cannot differentiate with respect to {name}")
            return [Parsed.scalar(domain, c, self.dialect) for c in (domain.gen(name), int(count))]
        _, moves, derivatives = self._read(atom)
        orders = dict.fromkeys(domain.variables, 0)
        for (name, move), order in zip(moves.items(), derivatives):
            if order and name in domain.shifts:
                raise ValueError(f"{name} has both a derivation and a shift")
            orders[name] = move + order
        value = FlatOperator(domain, {tuple(orders.values()): domain.ring.one()})
        return Parsed(value, commutative=True, applied=True)
