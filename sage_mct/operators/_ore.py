"""The bridge to ore_algebra, which is imported only when an algebra has to be made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.all import PolynomialRing

from ._arithmetic import Arithmetic
from ._domain import Domain, Exponents, terms_of, tower

#: What its users are likely to ask of our operators.
FAMILIAR_METHODS = (
    "factor", "gcrd", "generalized_series_solutions", "indicial_polynomial", "lclm",
    "numerical_solution", "numerical_transition_matrix", "power_series_solutions",
    "rational_solutions", "to_D", "to_S", "to_T",
)  # fmt: skip
_MISSING = (
    "this needs the package ore_algebra; install it with\n"
    "    sage -pip install --no-build-isolation git+https://github.com/mkauers/ore_algebra.git\n"
    "or, where it does not compile, clone that repository and put its folder src on PYTHONPATH"
)


def is_operator(value: Any) -> bool:
    """Whether ``value`` is an operator of ore_algebra."""
    return any(base.__name__ == "OreOperator" for base in type(value).__mro__)


def default_algebra(domain: Domain, fractions: bool) -> Any:
    """The Ore algebra over the polynomials in the variables, or over their fractions."""
    try:
        from ore_algebra import OreAlgebra
    except ModuleNotFoundError as error:
        if error.name != "ore_algebra":
            raise
        raise ModuleNotFoundError(_MISSING, name="ore_algebra") from None
    base = domain.nested.fraction_field() if fractions else domain.nested
    try:
        return OreAlgebra(base, *domain.symbols).gens()[0].parent()  # It may fail only now.
    except (AttributeError, IndexError, TypeError, NotImplementedError) as error:
        hint = "; docs/operators.rst lists versions that work in several variables"
        hint *= len(domain.variables) > 1
        raise NotImplementedError(
            f"the installed ore_algebra cannot make an algebra in {', '.join(domain.symbols)} "
            f"over {base} ({error}){hint}"
        ) from error


def _actions(algebra: Any) -> list[tuple[str, str]]:
    """For each generator, D or S and the name of its variable."""
    actions = []
    for i in range(algebra.ngens()):
        derived, shifted = algebra.is_D(i), algebra.is_S(i)
        if derived is False and shifted is False:
            raise ValueError(f"{algebra.gen(i)} is neither a derivation nor a shift")
        actions.append(("S", str(shifted)) if derived is False else ("D", str(derived)))
    return actions


def from_element(element: Any) -> tuple[Domain, dict[Exponents, Any], Any]:
    """The domain, terms and denominator of an operator of ore_algebra."""
    algebra = element.parent()
    actions = _actions(algebra)
    shifts = [name for kind, name in actions if kind == "S"]
    domain = Domain.of([algebra.base_ring()], [name for _, name in actions], shifts)
    if not domain.ground.is_exact():
        raise TypeError(f"the operator is over {domain.ground}, which is not exact")
    terms = terms_of(element.polynomial())
    numerators, denominator = domain.clear(terms.values())
    return domain, dict(zip(terms, numerators)), denominator


def to_element(operator: Arithmetic, algebra: Any) -> Any:
    """The operator in this Ore algebra, or in the default one."""
    domain = operator._domain
    if algebra is None:
        algebra = default_algebra(domain, fractions=domain.degree(operator._denominator) > 0)
    elif not hasattr(algebra, "is_D"):
        raise TypeError(f"expected an OreAlgebra of ore_algebra, not {algebra!r}")
    ring = algebra.associated_commutative_algebra()
    return algebra(_polynomial(operator, ring, _actions(algebra)))


def to_commutative(operator: Arithmetic, ring: Any) -> Any:
    """The operator in the commutative ring behind an algebra, of which only the names are known."""
    variables = tower(ring.base_ring())[1]
    actions = [(name[0].upper(), name[1:].lstrip("_")) for name in ring.variable_names()]
    if len(actions) == len(variables) == 1 and not actions[0][1]:
        actions = [(actions[0][0], variables[0])]
    if not all(kind in "DS" and name in variables for kind, name in actions):
        raise TypeError(
            f"cannot tell that {', '.join(ring.variable_names())} stands for a derivation or a "
            "shift; to_ore_algebra(algebra) can"
        )
    return _polynomial(operator, ring, actions)


def _polynomial(operator: Arithmetic, ring: Any, actions: Sequence[tuple[str, str]]) -> Any:
    domain, base = operator._domain, ring.base_ring()
    symbols, variables = [kind + name for kind, name in actions], domain.variables
    # One variable may have another name there, unless that would confuse it with a constant.
    alike = len(symbols) == len(variables) == 1 and symbols[0][0] == domain.symbols[0][0]
    if alike and actions[0][1] not in domain.constants and variables[0] not in tower(base)[1]:
        symbols, variables = list(domain.symbols), (actions[0][1],)
    if not set(domain.symbols) <= set(symbols):
        raise ValueError(
            f"the operator is in {', '.join(domain.symbols)}, the algebra in {', '.join(symbols)}"
        )
    if domain.ground.characteristic() not in (0, base.characteristic()):  # Sage would lift them.
        raise ValueError(f"the coefficients do not lie in {base}")
    convert = _converter(domain, domain.constants + variables, base)
    terms = {}
    for m, c in operator._terms.items():
        orders = dict(zip(domain.symbols, m))
        key = tuple(orders.get(symbol, 0) for symbol in symbols)
        try:
            value = convert(c)
            if not operator._denominator.is_one():
                value = base(value / convert(operator._denominator))
        except (ArithmeticError, TypeError, ValueError) as error:
            raise ValueError(f"the coefficients do not lie in {base}: {error}") from None
        terms[key if hasattr(ring, "term_order") and len(key) > 1 else key[0]] = value
    return ring(terms)


def _converter(domain: Domain, names: tuple[str, ...], base: Any) -> Any:
    """The map from the flat ring to ``base`` that sends the generators to those of these names."""
    if base is domain.nested or base is domain.nested.fraction_field():
        return lambda c: base(domain.unflatten(c))
    if len(names) == 1 and tower(base)[1] == names:
        ring = base.ring() if base.is_field() else base
        target = Domain(tower(base)[0], (), names)
        return lambda c: base(ring(target.polynomial(PolynomialRing(domain.ground, names)(c))))
    known = base.gens_dict_recursive()

    def convert(c: Any) -> Any:
        total = base.zero()
        for exponents, value in terms_of(c).items():
            term = base(value)
            for name, e in zip(names, exponents):
                if e and name not in known:
                    raise ValueError(f"it has no {name}")
                term *= base(known[name]) ** e if e else 1
            total += term
        return total

    return convert
