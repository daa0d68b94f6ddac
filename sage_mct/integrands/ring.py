"""The field of rational functions that a formula is read in, and the names of its variables."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from sage.all import AA, QQ, SR, ZZ, NumberField, NumberFields, PolynomialRing, QQbar, parent
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ..aliases import Field, Formula, Number, Polynomial, RationalFunction, Variables
from ..kernels import check
from ..operators import Domain, Meaning, is_rational_function, tower
from ..runtime import limits, require_main_thread

CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")


class Ratio(NamedTuple):
    """A rational function in lowest terms with a monic denominator, which makes it a safe key."""

    numerator: Polynomial
    denominator: Polynomial

    @staticmethod
    def of(f: RationalFunction) -> Ratio:
        if not hasattr(f.parent(), "ring"):
            return Ratio(f, f.parent().one())
        unit = ~f.denominator().lc()
        return Ratio(f.numerator() * unit, f.denominator() * unit)

    @property
    def value(self) -> RationalFunction:
        return self.numerator if self.denominator.is_one() else self.numerator / self.denominator


def fresh(name: str, taken: Collection[str]) -> str:
    """A valid name of a variable, as close to ``name`` as ``taken`` allows."""
    name = re.sub(r"\W+", "_", name).strip("_")
    name = name if name[:1].isalpha() else "c" + name
    while name in taken:
        name += "_"
    return name


def read_names(given: Variables, role: str) -> list[str]:
    """The names of one variable or several, given as symbols, generators or text."""
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    elif hasattr(given, "is_unit") or not isinstance(given, Iterable):
        given = [given]
    names = []
    for variable in given:
        name = str(variable).strip()
        if isinstance(variable, Expression):
            valid = variable.is_symbol()
        else:
            valid = isinstance(variable, str) or name in tower(parent(variable))[1]
        if not valid or not name.isidentifier():
            raise TypeError(f"{role} must be a symbol, a generator or a name, not {variable!r}")
        if name in names:
            raise ValueError(f"{name} is repeated as {role}")
        names.append(name)
    return names


def as_formula(f: Formula) -> Formula:
    """``f`` as a symbolic expression, or as a rational function over an exact field."""
    if isinstance(f, (str, bytes)):
        raise TypeError(
            f"expected a symbolic expression or a rational function, not the text {f!r}"
        )
    numbers, names = tower(parent(f))
    if names and is_rational_function(f):
        return f
    if names and numbers is not SR and not numbers.is_exact():
        raise TypeError(f"the coefficients of {f} are floats, in {numbers}: use exact numbers")
    if names and numbers is SR:
        a, b = (p(*map(SR.symbol, names)) for p in (f.numerator(), f.denominator()))
        return SR(a / b)
    if numbers is SR or SR.has_coerce_map_from(parent(f)) or hasattr(f, "is_callable"):
        return SR(f)
    raise TypeError(f"expected a symbolic expression or a rational function, not {f!r}")


def symbols_of(f: Formula) -> list[str]:
    """The names that occur in the result of :func:`as_formula`, or in its ring."""
    return [str(v) for v in f.variables()] if parent(f) is SR else list(tower(parent(f))[1])


def function_name(expression: Expression) -> str:
    """The name of the outermost function, or nothing for a sum, a product or a power."""
    head = expression.operator()
    return head.name() if hasattr(head, "name") else ""


def is_integer(expression: Expression) -> bool:
    return is_rational(expression) and expression.pyobject() in ZZ


def power(f: RationalFunction, exponent: int) -> RationalFunction:
    """A power of a rational function, unless it is too large to expand."""
    limits.require("exponent", abs(exponent), "an exponent")
    for p in Ratio.of(f):
        count = p.number_of_terms()
        if count > 1:
            dense = math.prod(d * abs(exponent) + 1 for d in p.degrees())
            size = min(dense, math.comb(count - 1 + abs(exponent), count - 1))
            limits.require("terms", size, "the number of terms of a power")
        limits.require("exponent", max(p.degrees()) * abs(exponent), "an exponent")
    if exponent < 0 and not f:
        raise ValueError("the formula divides by zero")
    return f**exponent


def factors(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic irreducible factors of a polynomial, with their multiplicities."""
    check()
    if p.is_constant():
        return []
    if p.base_ring().characteristic() >= 2**29:
        raise ValueError(
            "Sage cannot factor in so large a characteristic: work over QQ and pass prime="
        )
    return [(q * ~q.lc(), int(e)) for q, e in p.factor()]


def split_off(p: Polynomial, f: Polynomial) -> tuple[int, Polynomial]:
    """The multiplicity of ``p`` in the non-zero polynomial ``f``, and what is left."""
    count = 0
    while p.divides(f):
        count, f = count + 1, f // p
    return count, f


def valuation(p: Polynomial, f: RationalFunction) -> int:
    """The multiplicity of the irreducible ``p`` in the non-zero rational function ``f``."""
    return split_off(p, f.numerator() * p.parent().one())[0] - split_off(p, Ratio.of(f)[1])[0]


def by_powers(f: RationalFunction, x: Polynomial) -> list[RationalFunction]:
    """The coefficients of a polynomial in ``x``, lowest first."""
    p, below = Ratio.of(f)
    parts = [p.coefficient({x: k}) for k in range(p.degree(x) + 1)]
    return parts if below.is_one() else [c / below for c in parts]


def as_integer(c: RationalFunction) -> int | None:
    """The parameter of a special function as an integer, if it is one."""
    numerator, denominator = Ratio.of(c)
    if denominator.is_one() and numerator.is_constant() and numerator.constant_coefficient() in ZZ:
        n = int(ZZ(numerator.constant_coefficient()))
        limits.require("exponent", abs(n), "the order of a special function")
        return n
    return None


class Scope:
    """The ring ``numbers[variables, constants, parameters]`` of one formula and of ``others``.

    A constant that is not algebraic, such as ``pi`` or ``log(a)``, is one more indeterminate. An
    operator without content for an indeterminate remains one for each of its values.
    """

    def __init__(
        self,
        f: Formula,
        variables: Sequence[str],
        parameters: Sequence[str],
        others: Sequence[Expression] = (),
    ) -> None:
        self._active = {*variables, *parameters}
        self._opaque: dict[str, Expression] = {}
        self._algebraic: dict[str, Expression] = {}
        symbols = [name for g in (f, *others) for name in symbols_of(g)]
        constants = sorted(set(symbols) - self._active)
        for name in {f"D{t}" for t in parameters} & set(constants):
            raise ValueError(f"the constant {name} has the name of a derivation: rename it")
        taken = {*symbols, *self._active}
        if parent(f) is SR:
            for g in (f, *others):
                self._scan(g)
            self.numbers, self._values = self._number_field(taken)
        else:
            self.numbers, self._values = tower(parent(f))[0], {}
        labels = [*variables, *constants, *sorted(self._opaque), "[z]", "[epsilon]"]
        names: list[str] = []
        for label in labels:
            names.append(fresh(label, {*(taken - {label}), *parameters, *names}))
        self.ring = PolynomialRing(
            self.numbers, len(names) + len(parameters), [*names, *parameters]
        )
        self._values.update(zip(labels, self.ring.gens()))
        values = {
            **{label: SR.symbol(label) for label in set(constants) - set(names)},
            **self._opaque,
        }
        #: What the indeterminates stand for, where their names do not say it.
        self.meanings = frozenset(
            Meaning(name, _unheld(values[label]))
            for label, name in zip(labels, names)
            if label in values
        )
        self.variables = self.ring.gens()[: len(variables)]
        self.parameters = self.ring.gens()[len(labels) :]
        #: A constant that the formula does not use.
        self.spare = self.ring.gen(len(labels) - 1)
        #: Another, which stands for the argument of a function.
        self.z = self.ring.gen(len(labels) - 2)
        self._symbolic = [values.get(label) for label in labels]
        self._labels = [*labels, *parameters]
        self._unreal = [self._values[k] for k, e in self._opaque.items() if not _looks_real(e)]
        # A variable hides a parameter of its name.
        self._values = {**dict(zip(parameters, self.parameters)), **self._values}

    def _scan(self, e: Expression) -> None:
        """Collect the constants of ``e`` that are not rational functions of its symbols."""
        check()
        head = e.operator()
        if e.is_symbol():
            return
        if e.is_numeric():
            _refuse_floats(e)
            if e.pyobject() not in QQ:
                self._adjoin(_label(e), e.pyobject())
        elif head in (add_vararg, mul_vararg, tuple) or self.is_active(e):
            if head is operator.pow and not self.is_active(e.operands()[0]):
                self._scan(e.operands()[0].log())
            for operand in e.operands():
                self._scan(operand)
        elif (root := _root(e))[0] is not e:
            self._scan(root[0])
        elif e.is_infinity() or str(e) == "NaN":
            raise ValueError(f"the formula contains {e}, which is not a number")
        elif looks_algebraic(e):
            self._adjoin(_label(e), e)
        else:
            _refuse_floats(e)
            self._opaque[_label(e)] = e

    def _adjoin(self, label: str, number: Number | Expression) -> None:
        require_main_thread("algebraic numbers, sines and cosines")
        self._algebraic[label] = QQbar(number) if parent(number) is SR else _algebraic(number)

    def _number_field(self, taken: set[str]) -> tuple[Field, dict[str, Number]]:
        labels = sorted(self._algebraic)
        values = [self._algebraic[label] for label in labels]
        if not values:
            return QQ, {}
        x = QQ["x"].gen()
        if all(z.real() in QQ and z.imag() in QQ for z in values):
            field = NumberField(x**2 + 1, fresh("I", taken), embedding=QQbar.gen(), check=False)
            return field, {k: field([z.real(), z.imag()]) for k, z in zip(labels, values)}
        plain, images, embedding = number_field_elements_from_algebraics(values, minimal=True)
        if plain is QQ:
            return QQ, dict(zip(labels, images))
        root = QQbar(embedding(plain.gen()))
        name = f"sqrt{-plain.polynomial()[0]}" if root > 0 and (root**2) in ZZ else "alpha"
        field = NumberField(plain.polynomial()(x), fresh(name, taken), embedding=root)
        return field, {k: field(z.list()) for k, z in zip(labels, images)}

    def is_active(self, e: Expression) -> bool:
        """Whether a symbolic expression involves a variable or a parameter."""
        return any(str(v) in self._active for v in e.variables())

    def has_variables(self, f: RationalFunction) -> bool:
        """Whether a rational function depends on the variables of integration."""
        return any(any(p.degrees()[: len(self.variables)]) for p in Ratio.of(f))

    def is_constant(self, f: RationalFunction) -> bool:
        """Whether a rational function depends on no variable and no parameter."""
        moving = (p.degree(t) > 0 for p in Ratio.of(f) for t in self.parameters)
        return not self.has_variables(f) and not any(moving)

    def is_real(self, f: RationalFunction) -> bool:
        """Whether a rational function is real at real values of all the symbols."""
        parts = Ratio.of(f)
        if any(p.degree(a) > 0 for p in parts for a in self._unreal):
            return False
        return self.numbers is QQ or all(self.sign(c) for p in parts for c in p.coefficients())

    def conjugate(self, p: Polynomial) -> Polynomial:
        """The complex conjugate of a polynomial, for real values of all the symbols."""
        if self.is_real(p):
            return p
        if not any(p.degree(a) > 0 for a in self._unreal):
            generator = self.numbers.gen()
            for root in generator.minpoly().roots(self.numbers, False):
                if QQbar(root) == QQbar(generator).conjugate():
                    return p.map_coefficients(
                        lambda c, root=root: self.numbers(c).polynomial()(root)
                    )
        raise ValueError(
            f"cannot find where {p} is real, which decides a branch: write its constants as "
            "a + b*I, with real a and b"
        )

    def support(self, f: RationalFunction) -> tuple[Polynomial, ...]:
        """The variables of integration that a rational function depends on."""
        return tuple(x for x in self.variables if any(p.degree(x) > 0 for p in Ratio.of(f)))

    def degree(self, p: Polynomial) -> int:
        """The total degree of a polynomial in the variables of integration."""
        return max(sum(tuple(m)[: len(self.variables)]) for m in p.exponents())

    def sample(self, c: RationalFunction) -> Number:
        """The value of a constant where its symbols are small, positive and unrelated."""
        point = [self.numbers(~ZZ(1009 + 34 * k)) for k in range(self.ring.ngens())]
        a, b = (self.numbers(p(point)) for p in Ratio.of(c * self.ring.one()))
        return a / b

    def real_part(self, c: RationalFunction) -> Number:
        """The real part of the :meth:`sample`, to 50 digits if it is not rational."""
        value = self.sample(c)
        real = value if value in QQ else QQbar(value).real()
        return QQ(real) if real in QQ else real.n(200).exact_rational()

    def name(self, x: Polynomial) -> str:
        """The user's name for a variable or a parameter."""
        return self._labels[self.ring.gens().index(x)]

    def expression(self, f: RationalFunction) -> Expression:
        """A rational function as a symbolic expression."""
        known = dict(enumerate(self._symbolic))

        def symbol(k: int) -> Expression:
            return SR.symbol(self._labels[k]) if known.get(k) is None else _unheld(known[k])

        def number(c: Number) -> Expression:
            return SR(QQ(c)) if c in QQ else SR(QQbar(c).radical_expression())

        a, b = (
            SR.zero().add(
                *(
                    number(c).mul(*(symbol(k) ** e for k, e in enumerate(m) if e))
                    for m, c in p.dict().items()
                )
            )
            for p in Ratio.of(f)
        )
        return a / b

    def imaginary_unit(self) -> Number:
        return self.ring(self._values["(I)"])

    def atom(self, e: Expression) -> RationalFunction:
        """The value of a symbol, of a number, or of a constant that is no sum or product."""
        if e.is_numeric() and e.pyobject() in QQ:
            return self.ring(QQ(e.pyobject()))
        return self.ring(self._values[_label(e)])

    def rational(self, e: Expression) -> RationalFunction:
        """A formula as a rational function, or ``None`` if it is written with other functions."""
        check()
        if parent(e) is not SR:
            return self._converted(e)
        head = e.operator()
        if head is None:
            return self.atom(e)
        if head in (add_vararg, mul_vararg):
            parts = []
            for operand in e.operands():
                parts.append(self.rational(operand))
                if parts[-1] is None:
                    return None
            return head(*parts)
        if self.is_active(e) and not (head is operator.pow and is_integer(e.operands()[1])):
            return None
        base, exponent = _root(e)
        value = self.atom(e) if base is e else self.rational(base)
        return None if value is None else power(value, exponent)

    def _converted(self, f: RationalFunction) -> RationalFunction:
        flat = Domain(self.numbers, (), tower(parent(f))[1])
        parts = flat.fraction(f)
        limits.require("exponent", max(p.degree() for p in parts), "the degree")
        a, b = (self.ring(p(*(self._values[name] for name in flat.names))) for p in parts)
        return Ratio.of(a / b).value

    def sign(self, number: Number) -> int:
        """The sign of one of the ``numbers``, or 0 if it is not real."""
        if number in QQ:
            return int(QQ(number).sign())
        z = QQbar(number)
        return 0 if z.imag() else int(z.real().sign())


def _label(e: Expression) -> str:
    """A key that tells a symbol named ``pi`` or ``I`` from the number, even inside a constant."""
    return str(e) if e.is_symbol() else f"({e}){'?' * len(e.variables())}"


def _looks_real(e: Expression) -> bool:
    """Whether a constant is real for small positive values of its symbols, if Sage can tell."""
    try:
        return not e.subs(dict.fromkeys(e.variables(), QQ((2, 7)))).n().imag()
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return True


def _refuse_floats(e: Expression) -> None:
    if e.is_numeric() and not _is_exact(e):
        raise TypeError(f"{e} is a float: write an exact number, as in 1/2 for 0.5")
    for operand in e.operands():
        _refuse_floats(operand)


def _root(e: Expression) -> tuple[Expression, int]:
    """``(r, k)`` with ``e = r^k``, so that the powers of a root share one indeterminate."""
    if e.operator() is operator.pow:
        base, exponent = e.operands()
        if is_rational(exponent):
            q = QQ(exponent.pyobject())
            if q.numerator() != 1:
                root = base if q in ZZ else base.power(~q.denominator(), hold=True)
                return root, int(q.numerator())
    return e, 1


def _unheld(e: Expression) -> Expression:
    """A root from :func:`_root` as Sage itself would write it."""
    return operator.pow(*e.operands()) if e.operator() is operator.pow else e


def looks_algebraic(e: Expression) -> bool:
    """Whether ``e`` is made of radicals and roots of unity. Sage's own test may start Maxima."""
    head, operands = e.operator(), e.operands()
    if head is None:
        return e.is_numeric() and _is_exact(e) or _label(e) == "(golden_ratio)"
    if head is operator.pow:
        return looks_algebraic(operands[0]) and is_rational(operands[1])
    if head in (add_vararg, mul_vararg):
        return all(map(looks_algebraic, operands))
    if function_name(e) in (*CIRCULAR, "exp"):
        return is_rational(operands[0] / SR.pi() / (SR.I() if function_name(e) == "exp" else 1))
    return False


def _is_exact(number: Expression) -> bool:
    return not isinstance(number.pyobject(), (float, complex)) and bool(number.is_exact())


def is_rational(e: Expression) -> bool:
    return bool(e.is_numeric() and _is_exact(e) and e.pyobject() in QQ)


def _algebraic(number: Expression) -> Number:
    if parent(number) not in (AA, QQbar) and parent(number) not in NumberFields():
        raise TypeError(f"{number} is in {parent(number)}, not among the complex numbers")
    try:
        return QQbar(number)
    except (TypeError, ValueError):
        raise TypeError(f"{number} is in a number field that has no complex embedding") from None
