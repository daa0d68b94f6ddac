"""The elements of a D-module."""

from __future__ import annotations

from typing import NoReturn

from sage.all import latex
from sage.structure.element import Element, ModuleElement, parent
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE

from ..aliases import Scalar, Variable
from ..weyl import WeylRow, stored_as
from .conversion import as_row, as_terms


class DModuleElement(ModuleElement):
    r"""
    A class in `W^r/S`. It prints as it was given; comparing classes needs a Gröbner basis of `S`.

    EXAMPLES::

        sage: from sage_mct import DModule, WeylAlgebra
        sage: K.<t> = Frac(QQ["t"]); W.<x,dx> = WeylAlgebra(K)
        sage: M = DModule(W, [dx + 2*t*x], derivation={t: -x^2})
        sage: f = M.gen(); dx * f
        [dx]
        sage: dx * f == -2*t*x * f
        True
    """

    def __init__(self, module: Parent, representative: WeylRow) -> None:
        ModuleElement.__init__(self, module)
        self._representative = representative

    def _new(self, representative: WeylRow) -> DModuleElement:
        return type(self)(self.parent(), representative)

    def lift(self) -> WeylRow:
        r"""
        Return a representative in `W^r`.

        EXAMPLES::

            sage: from sage_mct import DModule, WeylAlgebra
            sage: DModule(WeylAlgebra(QQ, "x"), ["dx - 1"])("x*dx").lift()
            x*dx
        """
        return self._representative

    def derivative(self, parameter: Variable | None = None) -> DModuleElement:
        r"""
        Return the derivative in a parameter, which may be left out if there is only one.

        EXAMPLES::

            sage: from sage_mct import DModule, WeylAlgebra
            sage: K.<t> = Frac(QQ["t"]); W.<x,dx> = WeylAlgebra(K)
            sage: DModule(W, [dx - t], derivation={t: x})(t).derivative()
            [t*x + 1]
        """
        return self._acted(parameter, is_shift=False)

    def shift(self, parameter: Variable | None = None) -> DModuleElement:
        r"""
        Return the shift by 1 in a parameter, which may be left out if there is only one.

        EXAMPLES::

            sage: from sage_mct import DModule, WeylAlgebra
            sage: K.<n> = Frac(QQ["n"]); W.<x,dx> = WeylAlgebra(K)
            sage: DModule(W, [x*dx - n], shift={n: x})(n).shift()
            [(n + 1)*x]
        """
        return self._acted(parameter, is_shift=True)

    def _acted(self, parameter: Variable | None, is_shift: bool) -> DModuleElement:
        module = self.parent()
        actions = [
            L for L in module._problem_().acting(parameter).actions if L.is_shift == is_shift
        ]
        if len(actions) != 1:
            raise ValueError(
                f"name one parameter that has a {'shift' if is_shift else 'derivation'}"
            )
        return self._new(as_row(module.ambient(), actions[0](as_terms(module, self))))

    def _normal_form(self) -> WeylRow:
        return self.parent().relations().reduce(self._representative)

    def __bool__(self) -> bool:
        return bool(self._representative) and bool(self._normal_form())

    def _richcmp_(self, other: DModuleElement, op: int) -> bool:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return bool(self._sub_(other)) == (op == op_NE)

    def __hash__(self) -> int:
        return hash(self._normal_form())

    def __reduce__(self) -> tuple[object, ...]:
        return stored_as("class", self.parent(), self._representative)

    def subs(self, *_: object, **__: object) -> NoReturn:
        """Refuse: a value for a constant gives another module. Substitute in the :meth:`lift`."""
        raise TypeError("a value for a constant changes the module: substitute in lift() instead")

    substitute = subs

    def _repr_(self) -> str:
        return f"[{self._representative}]"

    def _latex_(self) -> str:
        return rf"\left[{latex(self._representative)}\right]"

    def _add_(self, other: DModuleElement) -> DModuleElement:
        return self._new(self._representative + other._representative)

    def _sub_(self, other: DModuleElement) -> DModuleElement:
        return self._new(self._representative - other._representative)

    def _neg_(self) -> DModuleElement:
        return self._new(-self._representative)

    def _acted_upon_(self, actor: Element, self_on_left: bool) -> DModuleElement | None:
        W = self.parent().base_ring()
        # Only constants act on the right: S is a left module.
        if not (W._field_ if self_on_left else W).has_coerce_map_from(parent(actor)):
            return None
        return self._new(W(actor) * self._representative)

    def __truediv__(self, scalar: Scalar) -> DModuleElement:
        return self._new(self._representative / scalar)
