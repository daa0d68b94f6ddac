"""A function as text and as LaTeX."""

from __future__ import annotations

from typing import Callable

from sage.all import latex

from ..aliases import Scalar
from .germs import ExactGerm, Germ


def _first_terms(germ: Germ) -> dict[int, Scalar]:
    """A few, or all the initial values as floats."""
    given = germ.initial_values()
    if isinstance(germ, ExactGerm):
        known = enumerate(germ.coefficients(max(given) + 13, 0), germ.series.low)
        return dict([(n, c) for n, c in known if c][: max(4, len(given))])
    mids = {n: c.mid().n(digits=10) for n, c in given.items() if not c.contains_zero()}
    return {n: z.real() if given[n].imag().contains_zero() else z for n, z in mids.items()}


def _series(germ: Germ, show: Callable[[object], str], power: str, times: str) -> str:
    distance = show(germ.ode.variables()[0] - germ.at)
    base, texts = f"({distance})" if germ.at else distance, []
    for n, c in _first_terms(germ).items():
        text, monomial = str(show(c)), {0: "", 1: str(base)}.get(n, power.format(base, n))
        if monomial and text in ("1", "-1"):
            texts.append(text[:-1] + monomial)
        elif monomial:
            text = f"({text})" if " + " in text or " - " in text else text
            texts.append(text + times + monomial)
        else:
            texts.append(text)
    return " + ".join(texts or ["0"]).replace("+ -", "- ")


def plain_text(germ: Germ) -> str:
    lines = [
        f"Holonomic function of {germ.name}, annihilated by {germ.ode}",
        f"near {germ.name} = {germ.at}: {_series(germ, str, '{}^{}', '*')} + ...",
        *(f"{what}: {how}" for what, how in germ.guarantees().items()),
    ]
    return "\n  ".join(lines)


def latex_text(germ: Germ) -> str:
    t, series = latex(germ.ode.variables()[0]), _series(germ, latex, "{}^{{{}}}", r"\,")
    rows = [
        rf"\left({latex(germ.ode)}\right) F = 0",
        rf"F({t}) = {series} + \cdots \quad \text{{near }} {t} = {latex(germ.at)}",
        *(rf"\text{{{what}: {how}}}" for what, how in germ.guarantees().items()),
    ]
    return r"\begin{array}{l}" + r" \\ ".join(rows) + r"\end{array}"
