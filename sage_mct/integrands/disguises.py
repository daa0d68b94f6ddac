"""The functions that Arb lacks, as formulas in those of ``branches``."""

from __future__ import annotations

from functools import cache, partial, reduce
from typing import Callable

from sage.all import QQ, SR, I, function, pi
from sage.structure.element import Expression

from .rewriting import DISGUISES
from .symbols import is_integer

_HALF = QQ((1, 2))


@cache
def _head(name: str, count: int) -> Callable[..., Expression]:
    return function(f"{name}_held_", nargs=count)


def _held(name: str, *arguments: Expression) -> Expression:
    """A call, with its argument last, that Sage cannot simplify."""
    return _head(name, len(arguments))(*arguments)


def _series(upper: list[Expression], lower: list[Expression], z: Expression) -> Expression:
    return _held(f"{len(upper)}F{len(lower)}", *upper, *lower, z)


def _hankel(sign: int, n: Expression, z: Expression) -> Expression:
    return _held("bessel_J", n, z) + sign * I * _held("bessel_Y", n, z)


def _spherical(kind: str, n: Expression, z: Expression) -> Expression:
    if not is_integer(n):
        return (pi / 2).sqrt() * _held(f"bessel_{kind}", n + _HALF, z) / _held("sqrt_", z)
    if kind == "Y":
        return (-1) ** (n + 1) * _spherical("J", -n - 1, z)
    scale = pi.sqrt() / 2 * _held("inverse_gamma_", n + 1 + _HALF)
    return scale * (z / 2) ** n * _series([], [n + 1 + _HALF], -(z**2) / 4)


def _struve(sign: int, n: Expression, z: Expression) -> Expression:
    if is_integer(k := -n - _HALF) and k >= 0:
        return sign**k * _held("bessel_I" if sign > 0 else "bessel_J", -n, z)
    scale = 2 / pi.sqrt() * _held("inverse_gamma_", n + 1 + _HALF)
    series = _series([SR.one()], [SR(1 + _HALF), n + 1 + _HALF], sign * z**2 / 4)
    return scale * _held("power_", n + 1, z / 2) * series


def _inverse_jacobi(kind: str, x: Expression, m: Expression) -> Expression:
    """Sage's choices among the many solutions."""
    k, other, root = _held("elliptic_kc", m), I * _held("elliptic_kc", 1 - m), (1 - m).sqrt()
    reciprocals = {"ns": 2 * other, "nc": 2 * other - 2 * k, "nd": -2 * k, "cs": 2 * k}
    if kind in reciprocals:
        return _inverse_jacobi(kind[::-1], 1 / x, m) + _held("step_", -x) * reciprocals[kind]
    if kind in ("cd", "dc"):
        return _inverse_jacobi("sn" if kind == "cd" else "ns", x, m) - k
    if kind in ("sd", "ds"):
        return _inverse_jacobi(*(("cn", x * root) if kind == "sd" else ("nc", x / root)), m) + k
    return _held(f"inverse_{kind}_", m, x)


def _extreme(sign: int, *values: Expression) -> Expression:
    return reduce(lambda a, b: _held("choice_", a, b, sign * (a - b)), values)


def _quotient_of_gammas(top: list[Expression], bottom: list[Expression]) -> Expression:
    gammas = [*(_held("gamma", a) for a in top), *(_held("inverse_gamma_", a) for a in bottom)]
    return SR.one().mul(*gammas)


#: By Sage's name, and with Sage's order of the arguments.
FORMULAS: dict[str, Callable[..., Expression]] = {
    **{name: rule for name, rule in DISGUISES.items() if name != "polylog"},
    "arccot": lambda z: _held("arctan", 1 / z),
    "arccoth": lambda z: _held("arctanh", 1 / z),
    "dilog": lambda z: _held("polylog", SR(2), z),
    "gamma_inc_lower": lambda a, z: _held("power_", a, z) / a * _series([a], [a + 1], -z),
    "hypergeometric": lambda upper, lower, z: _series(upper.operands(), lower.operands(), z),
    "hankel1": partial(_hankel, 1),
    "hankel2": partial(_hankel, -1),
    "spherical_bessel_J": partial(_spherical, "J"),
    "spherical_bessel_Y": partial(_spherical, "Y"),
    "spherical_hankel1": lambda n, z: _spherical("J", n, z) + I * _spherical("Y", n, z),
    "spherical_hankel2": lambda n, z: _spherical("J", n, z) - I * _spherical("Y", n, z),
    "struve_H": partial(_struve, -1),
    "struve_L": partial(_struve, 1),
    **{
        f"inverse_jacobi_{a}{b}": partial(_inverse_jacobi, a + b)
        for a in "scdn"
        for b in "scdn"
        if a != b
    },
    "elliptic_f": lambda z, m: _held("elliptic_f", m, z),
    "elliptic_e": lambda z, m: _held("elliptic_e", m, z),
    "elliptic_pi": lambda n, z, m: _held("elliptic_pi", n, m, z),
    "max": partial(_extreme, 1),
    "min": partial(_extreme, -1),
    "power_": lambda base, s: _held("power_", s, base),
    "factorial": lambda m: _held("gamma", m + 1),
    "factorial_": lambda m, k: _held("power_", -k, _held("inverse_gamma_", m + 1)),
    "binomial": lambda m, k: _quotient_of_gammas([m + 1], [k + 1, m - k + 1]),
    "beta": lambda a, b: _quotient_of_gammas([a, b], [a + b]),
}
