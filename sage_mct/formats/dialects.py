"""How each system writes operators: what export and import need to know of it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sage.all import FiniteFields, NumberFields

from ..aliases import Exponents, Field, Number
from ..operators import Domain, FlatOperator, monomial_text


def algebraic_generators(ground: Field) -> dict[str, Number]:
    """The generators of the ground field over its prime field, by name."""
    generators = {}
    while not ground.is_prime_field() and (ground in NumberFields() or ground in FiniteFields()):
        generators[ground.variable_name()] = ground.gen()
        ground = ground.base_ring()
    return generators


class Dialect:
    """Sage's own notation, which is also that of ore_algebra. The others depart from it."""

    title = "Sage"
    derivation = "D"
    brackets = ("[", "]")
    terminator = ""
    #: Whether ``Dt*t`` means ``t*Dt``.
    commutative = False
    has_fractions = True
    has_shifts = True
    identifier = r"(?!\d)\w+"
    #: Names that mean something else there.
    reserved = "lambda"
    #: What the system writes besides operators, as regular expressions: comments, statements that
    #: set up an algebra, the characteristic and the algebraic numbers in those, and what may stand
    #: before an operator.
    comments = "(?!)"
    declaration = r"from ore_algebra import.*|[RW]\.<.*"
    characteristic = r"GF\((\d+)\)"
    extension = r"NumberField|modulus"
    prefix = r"\w+\s*=(?!=)"
    #: Text without meaning, and text that might be misread, with the reason.
    noise = r"\bW(?=\()"
    refused = ("(?!)", "")
    #: How it writes the unknown function: the brackets, and the name of differentiation.
    call, diff = "()", ""
    juxtaposition = False

    def symbols(self, domain: Domain) -> list[str]:
        return [("S" if v in domain.shifts else self.derivation) + v for v in domain.variables]

    def all_names(self, domain: Domain) -> list[str]:
        return [*algebraic_generators(domain.ground), *domain.names, *self.symbols(domain)]

    def unknown(self, domain: Domain) -> str:
        """A name for the function that the operator acts on."""
        choices = ["u", "y"][:: 1 if domain.shifts else -1] + list("fgh")
        choices += [f"y{i}" for i in range(len(self.all_names(domain)))]
        return next(name for name in choices if name not in self.all_names(domain))

    def monomial(self, domain: Domain, orders: Exponents) -> str:
        return monomial_text(self.symbols(domain), orders)

    def check(self, domain: Domain) -> None:
        """Refuse what the system would reject or, worse, misread."""
        ground, names = domain.ground, self.all_names(domain)
        if not ground.is_prime_field() and not algebraic_generators(ground):
            raise ValueError(f"the elements of {ground} have no exact text")
        if domain.shifts and not self.has_shifts:
            raise ValueError(f"{self.title} has derivations but no shifts")
        for name in names:
            if not re.fullmatch(self.identifier, name) or name in self.reserved.split():
                raise ValueError(f"{name} cannot be the name of a variable in {self.title}")
            if names.count(name) > 1:
                raise ValueError(f"{name} would have two meanings in {self.title}")

    def minimal_polynomial(self, domain: Domain) -> tuple[str, str] | None:
        """The name and the equation of the generator of the ground field, if it has one."""
        generators = algebraic_generators(domain.ground)
        if len(generators) > 1:
            raise ValueError("cannot declare a relative number field: use its absolute_field")
        for name in generators:
            return name, str(domain.ground.polynomial().change_variable_name(name))
        return None

    def declarations(self, domain: Domain) -> list[str]:
        p, algebraic = domain.ground.characteristic(), self.minimal_polynomial(domain)
        field, lines = f"GF({p})" if p else "QQ", ["from ore_algebra import OreAlgebra"]
        if algebraic:
            name, equation = algebraic
            extension = f"GF({domain.ground.order()}, modulus=" if p else "NumberField("
            lines += [f"R.<{name}> = {field}[]", f"R.<{name}> = {extension}{equation})"]
            field = "R"
        if domain.constants:
            lines.append(f"R.<{', '.join(domain.constants)}> = {field}[]")
            field = "R.fraction_field()"
        lines.append(f"R.<{', '.join(domain.variables)}> = PolynomialRing({field})")
        return [*lines, f"W.<{', '.join(domain.symbols)}> = OreAlgebra(R.fraction_field())"]

    def assignment(self, name: str, as_list: bool) -> str:
        return f"{name} = "

    def wrapping(self, operator: FlatOperator) -> tuple[str, str]:
        """What surrounds an operator in a script, to make it an element of the algebra."""
        return ("W(", ")") if operator.is_scalar() else ("", "")


class Maple(Dialect):
    title = "Maple"
    terminator = ":"
    commutative = True
    reserved = "D I Pi gamma Catalan O in to do by if or and end for from mod not"
    declaration = (
        r"(?:with|alias)\s*\([^;:]*[;:]|\w+\s*:=\s*(?:Ore_algebra:-)?\w+_algebra[^;:]*[;:]"
    )
    characteristic = r"characteristic\s*=\s*(\d+)"
    extension = "RootOf|alg_relations"
    prefix = r"(?:>\s*)?\w+\s*:=|>"
    noise = "(?!)"
    diff = "diff"

    def declarations(self, domain: Domain) -> list[str]:
        arguments = [
            f"{'shift' if v in domain.shifts else 'diff'} = [{symbol}, {v}]"
            for symbol, v in zip(self.symbols(domain), domain.variables)
        ]
        constants = [*algebraic_generators(domain.ground), *domain.constants]
        if constants:
            arguments.append(f"comm = {{{', '.join(constants)}}}")
        if algebraic := self.minimal_polynomial(domain):
            arguments.append(f"alg_relations = {{{algebraic[1]}}}")
        if p := domain.ground.characteristic():
            arguments.append(f"characteristic = {p}")
        return [f"W := Ore_algebra:-skew_algebra({', '.join(arguments)}):"]

    def assignment(self, name: str, as_list: bool) -> str:
        return f"{name} := "

    def wrapping(self, operator: FlatOperator) -> tuple[str, str]:
        return "", ""


class Mathematica(Dialect):
    title = "Mathematica"
    brackets = ("{", "}")
    terminator = ";"
    commutative = True
    identifier = r"(?!\d)[^\W_]+"
    reserved = "C D E I K N O Pi Gamma"
    declaration = r"\$Assumptions\s*=[^;]*;|Modulus -> \d+"
    characteristic = r"Modulus -> (\d+)"
    extension = r"\$Assumptions"
    prefix = r"(?:\w+|Out\[\d+\](?://InputForm)?)\s*=(?!=)"
    noise = "(?!)"
    call, diff = "[]", "D"
    juxtaposition = True

    def monomial(self, domain: Domain, orders: Exponents) -> str:
        moves = [e if v in domain.shifts else 0 for v, e in zip(domain.variables, orders)]
        arguments = ", ".join(f"{v} + {e}" if e else v for v, e in zip(domain.variables, moves))
        head, derivatives = self.unknown(domain), [e - move for e, move in zip(orders, moves)]
        if any(derivatives):
            head = f"Derivative[{', '.join(map(str, derivatives))}][{head}]"
        return f"{head}[{arguments}]"

    def declarations(self, domain: Domain) -> list[str]:
        p, algebraic = domain.ground.characteristic(), self.minimal_polynomial(domain)
        lines = [f"(* Modulus -> {p} *)"] if p else []
        return lines + (
            [f"$Assumptions = $Assumptions && {algebraic[1]} == 0;"] if algebraic else []
        )

    wrapping = Maple.wrapping


class Macaulay2(Dialect):
    title = "Macaulay2"
    derivation = "d"
    brackets = ("{", "}")
    terminator = ";"
    has_fractions = has_shifts = False
    identifier = r"(?!\d)[^\W_]+"
    reserved = "pi ii QQ ZZ in to do of or if and for not new"
    comments = r"--[^\r\n]*|-\*.*?\*-"
    declaration = r"(?:needs|load)Package.*|\w+\s*=\s*(?:QQ|ZZ|R\[|toField|makeW).*"
    characteristic = r"ZZ\s*/\s*(\d+)"
    extension = "toField"
    prefix = r"\w+\s*:?=(?!=)"
    noise = r"\b1_W\*|(?<=\n)o\d+ : .*"

    def declarations(self, domain: Domain) -> list[str]:
        p, symbols = domain.ground.characteristic(), self.symbols(domain)
        field, lines = f"ZZ/{p}" if p else "QQ", []
        if algebraic := self.minimal_polynomial(domain):
            field, lines = "R", ["R = toField({}[{}]/({}));".format(field, *algebraic)]
        pairs = ", ".join(f"{v} => {d}" for v, d in zip(domain.variables, symbols))
        names = ", ".join([*domain.variables, *symbols, *domain.constants])
        return [*lines, f"W = {field}[{names}, WeylAlgebra => {{{pairs}}}];"]

    def wrapping(self, operator: FlatOperator) -> tuple[str, str]:
        return ("1_W*(", ")") if operator.is_scalar() else ("", "")


class Singular(Dialect):
    title = "Singular"
    brackets = ("ideal(", ")")
    terminator = ";"
    has_fractions = False
    identifier = "[A-Za-z][A-Za-z0-9_]*"
    reserved = "if or and not mod div def int map var par deg dim det ord res std gen"
    comments = r"//[^\r\n]*"
    declaration = r"(?:LIB|ring|def|setring|minpoly|matrix)\b[^;]*;|@\w+\[[^;]*;"
    characteristic = r"\bring\s+@?\w+\s*=\s*\(?\s*(\d+)"
    extension = "minpoly"
    prefix = r"(?:(?:poly|ideal)\s+)?\w+(?:\[1\])?\s*=(?!=)"
    noise = "(?!)"

    def declarations(self, domain: Domain) -> list[str]:
        p, count = domain.ground.characteristic(), len(domain.variables)
        if p >= 2**31:
            raise ValueError("the prime fields of Singular have a characteristic below 2^31")
        algebraic = self.minimal_polynomial(domain)
        # Singular cannot have both algebraic and transcendental parameters.
        parameters, central = (
            ([algebraic[0]], domain.constants) if algebraic else (domain.constants, ())
        )
        names = [*domain.variables, *self.symbols(domain), *central]
        field = f"({', '.join([str(p), *parameters])})" if parameters else str(p)
        lines = [f"ring @R = {field}, ({', '.join(names)}), dp;"]
        lines += [f"minpoly = {algebraic[1]};"] if algebraic else []
        lines.append(f"matrix @C[{len(names)}][{len(names)}];")
        for i, v in enumerate(domain.variables, 1):
            lines.append(f"@C[{i}, {i + count}] = {'S' + v if v in domain.shifts else 1};")
        return [*lines, "def @W = nc_algebra(1, @C);", "setring @W;"]

    def assignment(self, name: str, as_list: bool) -> str:
        return f"{'ideal' if as_list else 'poly'} {name} = "

    wrapping = Maple.wrapping


class Julia(Dialect):
    """The text that ``parse_OrePoly`` of MultivariateCreativeTelescoping.jl reads."""

    title = "MultivariateCreativeTelescoping.jl"
    derivation = "d"
    has_shifts = False
    reserved = "if do in end for let try"
    comments = r"#=.*?=#"
    declaration = r"using\s.*|\w+\s*=\s*OreAlg\(.*"
    characteristic = r"\bchar\s*=\s*(\d+)"
    extension = "(?!)"
    noise = r'parse_(?:vector_)?OrePoly\("|",\s*\w+\)|(?<=/)/'
    juxtaposition = True
    # In Julia 1/2t is 1/(2t) and a/b//c is a/(b/c); prettyprint runs the names together.
    refused = (
        r"/\s*(?:\d+|\([^()]*\))(?:[^\W\d]|\()|(?<!/)/\s*\w+\s*//|\bd?[a-z]\d*(?:d[a-z]\d*)+\b",
        "this is ambiguous: write it with * and brackets",
    )

    def declarations(self, domain: Domain) -> list[str]:
        if not domain.ground.is_prime_field():
            raise ValueError(f"{self.title} has no algebraic numbers")
        symbols, p = self.symbols(domain), domain.ground.characteristic()
        arguments = [f'order = "grevlex {" ".join(symbols)}"'] + ([f"char = {p}"] if p else [])
        arguments.append(f"ratdiffvars = ({_strings(domain.variables)}, {_strings(symbols)})")
        arguments += [f"ratvars = {_strings(domain.constants)}"] if domain.constants else []
        return ["using MultivariateCreativeTelescoping", f"W = OreAlg({', '.join(arguments)})"]

    def wrapping(self, operator: FlatOperator) -> tuple[str, str]:
        return 'parse_OrePoly("', '", W)'


def _strings(names: Sequence[str]) -> str:
    return "[" + ", ".join(f'"{name}"' for name in names) + "]"


_DIALECTS = {
    kind.__name__.lower(): kind() for kind in (Maple, Mathematica, Macaulay2, Singular, Julia)
} | {"sage": Dialect()}


def dialect_named(name: object) -> Dialect:
    if not isinstance(name, str) or name.lower() not in _DIALECTS:
        raise ValueError(f"the dialect must be one of {', '.join(_DIALECTS)}, not {name!r}")
    return _DIALECTS[name.lower()]
