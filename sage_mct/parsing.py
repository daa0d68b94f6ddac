"""A released path, which programs and pickles name. The code is in :mod:`sage_mct.formats`."""

from .formats import ParseError, Syntax, parse

__all__ = ["ParseError", "Syntax", "parse"]
