"""The special functions of one argument, by their differential equations.

An equation should generate all that annihilates its function, or the telescoper can have a higher
order than need be: this is why Bessel functions of integer order are written with that of order 0.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

from sage.all import QQ, ZZ, Integer

from ..aliases import Polynomial, RationalFunction
from ..kernels import check
from ..runtime import limits
from .ring import Ratio

#: The operator sum of c z^i D^j, as a dictionary {(i, j): c}.
Equation = dict[tuple[int, int], RationalFunction]


class Function(NamedTuple):
    """The value at ``argument`` of a solution of ``equation``, which ``name`` tells from others.

    The function itself is singular where the polynomial ``singular`` vanishes.
    """

    name: str
    argument: Ratio
    equation: tuple[tuple[tuple[int, int], RationalFunction], ...]
    singular: Polynomial

    def is_delta(self) -> bool:
        return self.name.startswith("dirac_delta")


#: A function, and the coefficients of its derivatives in the one that was asked for.
Combination = tuple[Function, Sequence[RationalFunction]]

_AIRY = {(0, 2): 1, (1, 0): -1}
_ERF = {(0, 2): 1, (1, 1): 2}
_EXPONENTIAL_INTEGRAL = {(1, 2): 1, (0, 1): 1}
_ARCSIN = {(0, 2): 1, (2, 2): -1, (1, 1): -1}
_SINE_INTEGRAL = {(1, 3): 1, (0, 2): 2, (1, 1): 1}
_SINH_INTEGRAL = {**_SINE_INTEGRAL, (1, 1): -1}
# The equation, and the coefficients of a polynomial that vanishes at the singular points.
_PLAIN: dict[str, tuple[Equation, tuple[int, ...]]] = {
    "airy_ai": (_AIRY, (1,)),
    "airy_bi": (_AIRY, (1,)),
    "erf": (_ERF, (1,)),
    "erfc": (_ERF, (1,)),
    "erfi": ({**_ERF, (1, 1): -2}, (1,)),
    "arcsin": (_ARCSIN, (-1, 0, 1)),
    "arccos": (_ARCSIN, (-1, 0, 1)),
    "arccosh": (_ARCSIN, (-1, 0, 1)),
    "arcsinh": ({(0, 2): 1, (2, 2): 1, (1, 1): 1}, (1, 0, 1)),
    "Ei": ({**_EXPONENTIAL_INTEGRAL, (1, 1): -1}, (0, 1)),
    "exp_integral_e1": ({**_EXPONENTIAL_INTEGRAL, (1, 1): 1}, (0, 1)),
    "sin_integral": (_SINE_INTEGRAL, (1,)),
    "cos_integral": (_SINE_INTEGRAL, (0, 1)),
    "sinh_integral": (_SINH_INTEGRAL, (1,)),
    "cosh_integral": (_SINH_INTEGRAL, (0, 1)),
    "dirac_delta": ({(1, 0): 1}, (1,)),
}
# With these signs (a, b), the functions of integer order satisfy C_(n+1) = 2a C_n' - b C_(n-1).
_BESSEL = {
    "bessel_J": (-1, -1),
    "bessel_Y": (-1, -1),
    "hankel1": (-1, -1),
    "hankel2": (-1, -1),
    "bessel_I": (1, 1),
    "bessel_K": (-1, 1),
}
# Functions that are constant multiples of hypergeometric ones, with the parameters of these.
_HALF = QQ((1, 2))
_HYPERGEOMETRIC: dict[str, Callable[..., Any]] = {
    "hypergeometric": lambda upper, lower: (upper, lower),
    "hypergeometric_M": lambda a, b: ([a], [b]),
    "hypergeometric_U": lambda a, b: ([a], [b]),
    "elliptic_kc": lambda: ([_HALF, _HALF], [1]),
    "elliptic_ec": lambda: ([-_HALF, _HALF], [1]),
}


def is_special(name: str, count: int) -> bool:
    """Whether the function of this name is known, with ``count`` parameters before its argument."""
    if name in ("airy_ai_prime", "airy_bi_prime", "dilog", *_PLAIN):
        return count == 0
    return name in _HYPERGEOMETRIC or count == 1 and name in (*_BESSEL, "gamma", "polylog")


def special(name: str, parameters: Sequence[RationalFunction], z: RationalFunction) -> Combination:
    """A function that :func:`is_special` knows, at constant parameters and a rational ``z``."""
    if name.endswith("_prime"):
        return special(name[: -len("_prime")], [], z)[0], [0, 1]
    if name == "dilog":
        return special("polylog", [z.parent()(2)], z)
    if name in _BESSEL:
        return _bessel(name, parameters[0], z)
    if name in _PLAIN:
        equation, singular = _PLAIN[name]
    elif name == "gamma":
        equation, singular = {(1, 2): 1, (1, 1): 1, (0, 1): 1 - parameters[0]}, (0, 1)
    elif name == "polylog":
        equation, singular = _polylogarithm(parameters[0]), (-1, 1)
    else:
        upper, lower = _HYPERGEOMETRIC[name](*parameters)
        equation = _hypergeometric(upper, lower)
        singular = (-1, 1) if len(upper) == len(lower) + 1 else (1,)
        if len(upper) > len(lower) + 1 or name == "hypergeometric_U":
            singular = (0, 1)
    return _function(f"{name}{list(parameters)}", z, equation, singular), [1]


def _function(
    name: str, z: RationalFunction, equation: Equation, singular: Sequence[int]
) -> Function:
    one = Ratio.of(z).denominator.parent().one()
    terms = tuple((key, Ratio.of(one * c)) for key, c in sorted(equation.items()) if c)
    locus = Ratio.of(sum((c * z**i for i, c in enumerate(singular)), 0 * one)).numerator
    return Function(name, Ratio.of(z), terms, locus)


def symmetric_power(g: Function, m: int) -> Function | None:
    """The function g^m, if the equation of g is D^2 + a D + b or z D^2 + D + b z.

    For these the result has no singular point that is only apparent, and generates the annihilator.
    With d for D or zD, the operator L_i takes g^m to m!/(m - i)! g^(m - i) (dg)^i.
    """
    given = {key: c.value for key, c in g.equation}
    euler = set(given) == {(1, 2), (0, 1), (1, 0)} and given[1, 2] == given[0, 1] == 1
    if not euler and {key: c for key, c in given.items() if key[1] > 1} != {(0, 2): 1}:
        return None
    first_order = {} if euler else {i: c for (i, j), c in given.items() if j == 1}
    constant = {i + euler: c for (i, j), c in given.items() if j == 0}
    previous: Equation = {}
    current: Equation = {(0, 0): 1}
    for step in range(m + 1):
        check()
        following: Equation = defaultdict(int)
        for (i, j), c in current.items():
            following[i + euler, j + 1] += c
            following[i + euler - 1, j] += i * c
            for k, a in first_order.items():
                following[i + k, j] += step * a * c
        for (i, j), c in previous.items():
            for k, b in constant.items():
                following[i + k, j] += step * (m - step + 1) * b * c
        previous, current = current, {key: c for key, c in following.items() if c}
    equation = {(i - euler, j): c for (i, j), c in current.items()}
    return _function(f"{g.name}^{m}", g.argument.value, equation, (1,))._replace(
        singular=g.singular
    )


def _as_integer(c: RationalFunction) -> Integer | None:
    numerator, denominator = Ratio.of(c)
    if denominator.is_one() and numerator.is_constant() and numerator.constant_coefficient() in ZZ:
        n = int(ZZ(numerator.constant_coefficient()))
        limits.require("exponent", abs(n), "the order of a special function")
        return n
    return None


def _bessel(name: str, order: RationalFunction, z: RationalFunction) -> Combination:
    a, b = _BESSEL[name]
    n = _as_integer(order)
    if n is None:
        equation = {(2, 2): 1, (1, 1): 1, (2, 0): -b, (0, 0): -(order**2)}
        return _function(f"{name}[{order}]", z, equation, (0, 1)), [1]
    D = ZZ["D"].gen()
    current, following = D**0, a * D
    for _ in range(abs(n)):
        current, following = following, 2 * a * D * following - b * current
    singular = (1,) if name in ("bessel_J", "bessel_I") else (0, 1)
    function = _function(name, z, {(1, 2): 1, (0, 1): 1, (1, 0): -b}, singular)
    return function, (current * b ** max(-n, 0)).list()


def _euler_product(shifts: Sequence[RationalFunction]) -> list[RationalFunction]:
    """The c_k such that the product of the zD + shift is the sum of the c_k z^k D^k."""
    c: list[RationalFunction] = [1]
    for shift in shifts:
        c = [(k + shift) * same + below for k, (same, below) in enumerate(zip([*c, 0], [0, *c]))]
    return c


def _hypergeometric(
    upper: Sequence[RationalFunction], lower: Sequence[RationalFunction]
) -> Equation:
    """The operator prod(zD + b) D - prod(zD + a)."""
    equation = {(k, k + 1): c for k, c in enumerate(_euler_product(lower))}
    equation.update({(k, k): -c for k, c in enumerate(_euler_product(upper))})
    return equation


def _polylogarithm(weight: RationalFunction) -> Equation:
    """The derivative of Li_n is the sum of the z^k / (k + 1)^(n - 1), which is hypergeometric."""
    n = _as_integer(weight)
    if n is None or n < 1:
        raise ValueError(f"the weight of polylog must be a positive integer, not {weight}")
    derivative = _hypergeometric([1] * n, [2] * (n - 1))
    return {(i, j + 1): c for (i, j), c in derivative.items()}
