"""Symbolic expressions from text, which Sage's own conversion would hand to an interpreter."""

from __future__ import annotations

from collections.abc import Collection

import sage.all
from sage.all import SR
from sage.structure.element import Expression

from ..formats import Syntax, parse, tokens

_FUNCTIONS = {
    name: getattr(sage.all, name)
    for name in """
        sqrt exp log ln sin cos tan sinh cosh tanh arcsin arccos arctan arcsinh arctanh asin acos
        atan erf erfc bessel_J bessel_Y bessel_I bessel_K airy_ai airy_bi airy_ai_prime
        airy_bi_prime hypergeometric heaviside dirac_delta
    """.split()  # noqa: SIM905  (As a list, it would take a line for each name.)
}
_CONSTANTS = {"I": SR(sage.all.I), "pi": sage.all.pi, "π": sage.all.pi, "e": SR(1).exp()}


def symbol(name: str) -> Expression:
    """The symbolic variable. ``SR.var`` would refuse Python's keywords, such as lambda."""
    return SR.symbol(name)


def read_formula(text: str, variables: Collection[str]) -> Expression:
    """The expression. ``e``, ``pi`` and ``I`` are numbers unless they are among ``variables``."""
    found = {token.text for token in tokens(text, Syntax()) if token.kind == "name"}
    # No symbol is made without need: Sage would read its name as that symbol from then on.
    reserved = {*_FUNCTIONS, *_CONSTANTS} - set(variables)
    names = _CONSTANTS | {name: symbol(name) for name in found - reserved if name.isidentifier()}
    return parse(text, names, SR, _FUNCTIONS)
