"""Operators as text that parses back, and as LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.all import latex

from ..aliases import Exponents, Scalar


def _is_sum(coefficient: str) -> bool:
    """Whether a sign occurs in ``coefficient`` after its start and outside all brackets."""
    depth = 0
    for character in coefficient[1:] if coefficient.startswith("-") else coefficient:
        depth += (character in "({") - (character in ")}")
        if character in "+-" and not depth:
            return True
    return False


def format_terms(
    terms: Iterable[tuple[Exponents, Scalar]], names: Sequence[str], tex: bool = False
) -> str:
    """The sum of ``terms``, in the order given."""
    times, power, brackets = (
        (" ", "{}^{{{}}}", r"\left({}\right)") if tex else ("*", "{}^{}", "({})")
    )
    pieces = []
    for exponents, c in terms:
        factors = [x if e == 1 else power.format(x, e) for x, e in zip(names, exponents) if e]
        text = str(latex(c)).strip() if tex else repr(c)
        if factors and _is_sum(text):
            text = brackets.format(text)
        sign, text = (" - ", text[1:].lstrip()) if text.startswith("-") else (" + ", text)
        pieces += [sign, times.join(factors if factors and text == "1" else [text, *factors])]
    if not pieces:
        return "0"
    return ("-" if pieces[0] == " - " else "") + "".join(pieces[1:])
