"""The text file that describes a D-module; ``docs/cli.rst`` gives its form."""

from __future__ import annotations

import re

from sage.all import QQ, PolynomialRing

from ..aliases import Variable
from ..dmodules import DModule
from ..formats import ParseError, Syntax, blank, parse, tokens, without_comments
from ..kernels import is_prime
from ..operators import prime_field
from ..weyl import WeylAlgebra, WeylInput

_HEADING = re.compile(r"(?:^|(?<=\r))[ \t]*(\w+)(?:[ \t]+(\w+))?[ \t]*:", re.MULTILINE)
_PLAIN = ("variables", "relations", "constants", "rank", "element", "order", "characteristic")
_ACTIONS = ("derivation", "shift")
_LISTS = Syntax(lists=True)


def read_module(text: str, check: bool) -> tuple[DModule, WeylInput | None]:
    """The module, and the element to integrate."""
    try:
        return _Sections(without_comments(text)).module(check)
    except ParseError as error:
        raise ParseError(error.cause, text, error.position) from None


class _Sections:
    """The sections by kind and parameter, each as the start and the end of its content."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.spans: dict[tuple[str, str], tuple[int, int]] = {}
        headings = list(_HEADING.finditer(text))
        stray = re.search(r"\S", text[: headings[0].start()] if headings else text)
        if stray:
            raise ParseError("expected a section, such as 'variables:'", text, stray.start())
        for heading, end in zip(headings, [h.start() for h in headings[1:]] + [len(text)]):
            key = heading[1].lower(), heading[2] or ""
            if key[0] not in (_ACTIONS if key[1] else _PLAIN):
                cause = f"the sections are {', '.join(_PLAIN)}, 'derivation T' and 'shift N'"
                raise ParseError(cause, text, heading.start(1))
            if key in self.spans:
                raise ParseError("this section is repeated", text, heading.start(1))
            self.spans[key] = heading.end(), end
        for kind in ("variables", "relations"):
            if (kind, "") not in self.spans:
                raise ParseError(f"the section '{kind}:' is missing", text, len(text))

    def words(self, kind: str, pattern: str, expected: str) -> list[str]:
        """The words of a section that may be absent. Together they must match the pattern."""
        if (kind, "") not in self.spans:
            return []
        start, end = self.spans[kind, ""]
        words = re.findall(r"[^,;\s]+", self.text[start:end])
        if not re.fullmatch(pattern, " ".join(words)):
            raise ParseError(f"expected {expected}", self.text, start)
        return words

    def values(self, key: tuple[str, str], W: WeylAlgebra) -> list[WeylInput]:
        """The operators, or lists of operators, of a section."""
        start, end = self.spans[key]
        # In place, and as one list, so that positions are those of the file.
        body = list(blank(self.text[: start - 1]) + "[" + self.text[start:end].replace(";", ","))
        depth, complete, after = 0, False, start
        for token in tokens("".join(body), _LISTS):
            gap = re.sub(r"\\[ \t]*\r?\n", "", self.text[after : token.position])
            if complete and depth == 1 and re.search("[\r\n]", gap):
                if token.kind == "operator" and token.text in "+-":
                    cause = (
                        "a new item or the same? End the line before with a comma or a backslash"
                    )
                    raise ParseError(cause, self.text, token.position)
                if token.kind in ("name", "number", "call", "open"):
                    body[token.position - 1] = ","
            depth += (token.kind == "open") - (token.kind == "close")
            complete, after = token.kind in ("name", "number", "close"), token.position
        if depth > 1:
            raise ParseError("a bracket of this section is never closed", self.text, start)
        return parse("".join(body).rstrip() + "]", W._symbols_(), W, syntax=_LISTS)

    def value(self, key: tuple[str, str], W: WeylAlgebra) -> WeylInput:
        """The one value of a section; several are taken as one list."""
        values = self.values(key, W)
        return values[0] if len(values) == 1 else values

    def module(self, check: bool) -> tuple[DModule, WeylInput | None]:
        names, number = r"[^\W\d]\w*( [^\W\d]\w*)*", "[0-9]{1,30}"
        actions = [key for key in self.spans if key[0] in _ACTIONS]
        if not actions:
            cause = "a section 'derivation T:' or 'shift N:' is missing"
            raise ParseError(cause, self.text, len(self.text))
        (p,) = map(int, self.words("characteristic", number, "0 or a prime") or ["0"])
        if p and not is_prime(p):
            raise ParseError(f"{p} is not prime", self.text, self.spans["characteristic", ""][0])
        (rank,) = map(int, self.words("rank", "[1-9][0-9]{0,3}", "a positive integer") or ["1"])
        order = "".join(self.words("order", r"\w+", "the name of a term order")) or None
        generators = self.words("constants", names, "names") + [name for _, name in actions]
        field = PolynomialRing(prime_field(p) if p else QQ, generators).fraction_field()
        W = WeylAlgebra(field, ",".join(self.words("variables", names, "names")), order=order)
        given: dict[str, dict[Variable, WeylInput]] = {kind: {} for kind in _ACTIONS}
        for kind, name in actions:
            given[kind][field.gen(generators.index(name))] = self.value((kind, name), W)
        module = DModule(W, self.values(("relations", ""), W), rank, check=check, **given)
        return module, self.value(("element", ""), W) if ("element", "") in self.spans else None
