"""Operators as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable

from sage.all import QQ, SageObject, latex

from ..aliases import Exponents, Polynomial
from .domain import Domain
from .flat import FlatOperator

#: An operator whose text would be longer than about this many characters prints as a summary.
_LONGEST = 5000


class Typeset(SageObject):
    """An object that a notebook shows in LaTeX, unless ``%display`` asks for another form."""

    def _repr_latex_(self) -> str:
        """For Python's kernel."""
        return rf"$\displaystyle {self._latex_()}$"

    def _rich_repr_(self, manager: Any, **options: Any) -> Any:
        """For Sage's kernel."""
        html = manager.types.OutputHtml
        if manager.preferences.text is None and html in manager.supported_output():
            return html(rf"<html>\(\displaystyle {self._latex_()}\)</html>")
        return None


def monomial_text(symbols: Sequence[str], orders: Exponents) -> str:
    return "*".join(s if e == 1 else f"{s}^{e}" for s, e in zip(symbols, orders) if e)


def term_texts(
    operator: FlatOperator,
    symbol_text: Callable[[Exponents], str],
    coefficient_text: Callable[[Polynomial], str] = str,
    style: tuple[str, str, str] = ("*", "(", ")"),
) -> Iterator[str]:
    """The numerator of the operator, a term at a time, with coefficients on the left."""
    times, left, right = style
    if not operator:
        yield "0"
    for position, m in enumerate(reversed(operator.orders())):
        text, symbol = coefficient_text(operator.terms[m]), symbol_text(m)
        if symbol and text in ("1", "-1"):
            text = text[:-1] + symbol
        elif symbol:
            text = (left + text + right if re.search(".[-+]", text) else text) + times + symbol
        if position:
            text = " - " + text[1:].lstrip() if text[0] == "-" else " + " + text
        yield text


def text(operator: FlatOperator) -> str:
    """The whole operator, as Sage would print it."""
    numerator = "".join(term_texts(operator, lambda m: monomial_text(operator.domain.symbols, m)))
    denominator = operator.denominator
    return numerator if denominator.is_one() else f"1/({denominator})*({numerator})"


def latex_symbols(domain: Domain) -> list[str]:
    heads = ("S" if name in domain.shifts else r"\partial" for name in domain.variables)
    return [f"{head}_{{{latex(domain.gen(v))}}}" for head, v in zip(heads, domain.variables)]


def latex_text(operator: FlatOperator) -> str:
    """The whole operator in LaTeX."""
    symbols = latex_symbols(operator.domain)

    def symbol_text(orders: Exponents) -> str:
        return " ".join(s if e == 1 else f"{s}^{{{e}}}" for s, e in zip(symbols, orders) if e)

    style = (" ", r"\left(", r"\right)")
    numerator = "".join(term_texts(operator, symbol_text, lambda c: str(latex(c)).strip(), style))
    if operator.denominator.is_one():
        return numerator
    return rf"\frac{{1}}{{{latex(operator.denominator)}}} \left({numerator}\right)"


def is_huge(polynomials: Iterable[Polynomial]) -> bool:
    """Whether these would fill screens. It looks at no more of them than it must."""
    length = 0
    for p in polynomials:
        if p.number_of_terms() > _LONGEST // 8:
            return True
        for c in p.coefficients():
            length += 8 + (c.height().nbits() * 3 // 10 if c.parent() is QQ else len(str(c)))
            if length > _LONGEST:
                return True
    return False


def latex_summary(summary: str) -> str:
    """Plain words in LaTeX. MathJax and LaTeX agree on special characters only outside text."""
    parts = re.split("([_^])", summary)
    special = {"_": r"\_", "^": r"\hat{}"}
    return "".join(special.get(part, rf"\text{{{part}}}") for part in parts)
