"""The category of D-modules, whose parent methods are the algorithms of the paper."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

from sage.all import LeftModules
from sage.categories.category_types import Category_over_base_ring

from .._options import Options, checked_integer
from ..weyl.pickling import BUILDERS, reduction
from ..weyl.terms import as_monomial
from . import direct, telescoping
from .candidates import as_operator, is_telescoper
from .certificates import certificates
from .confinement import Confiner
from .plot import staircase_plot
from .reduction import Echelon, has_finiteness


class DModules(Category_over_base_ring):
    r"""
    The category of finitely presented left modules `M = W^r/S` over a Weyl algebra `W`.

    In its methods, an element ``a`` is an element of `M` or of `W^r`, a list of `r` operators, or
    one operator `w`, which stands for `w e_1`. Operators may be text. The default is `e_1`, or the
    integrand for a module that the package built from one. For ``progress`` and ``timeout``,
    see :doc:`/options`.

    EXAMPLES::

        sage: from sage_mct import DModule, WeylAlgebra
        sage: DModule(WeylAlgebra(QQ, "x"), ["dx - 1"]).category()
        Category of D-modules over Weyl algebra in x, dx over Rational Field
    """

    def super_categories(self) -> list[Any]:
        """Return the category of left modules, in a list."""
        return [LeftModules(self.base())]

    def _repr_object_names(self) -> str:
        return f"D-modules over {self.base()}"

    def __reduce__(self) -> tuple[Any, ...]:
        return reduction("category of D-modules", self.base())

    class ParentMethods:
        def reduced_form(
            self: Any, a: Any, eta: Any = None, *, progress: bool | None = None, timeout: Any = None
        ) -> Any:
            r"""
            Return `[a]` (Algorithm 1) or, given a monomial ``eta``, `[a]_\eta`.

            The result is in `W^r`, has no derivation, and equals `a` modulo `S + \partial W^r`.

            EXAMPLES::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: M = DModule(WeylAlgebra(QQ, "x"), ["x*dx + x - 1/2"])
                sage: M.reduced_form("x^2*dx + x^2")
                x^2 - 2*x
                sage: M.reduced_form("x^2", eta="x^3")
                15/4
            """
            with _time_limit(timeout, progress):
                terms = self._lift(a)
                reducer = self._reducer_in(self._space) if eta is None else _echelon(self, eta)
                return self._vector(reducer.reduced_form(terms))

        def irreducible_elements(
            self: Any, eta: Any, *, progress: bool | None = None, timeout: Any = None
        ) -> list[Any]:
            r"""
            Return the reduced echelon basis of `E_{\preceq\eta}` (Algorithm 2).

            These are the elements of `S + \partial W^r` that Algorithm 1 cannot reduce, as far as
            they arise below the monomial ``eta``.

            EXAMPLES::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: M = DModule(WeylAlgebra(QQ, "x"), ["x*dx + x - 1/2"])
                sage: M.irreducible_elements("x^3")
                [x - 3/2, x^2 - 15/4]
            """
            with _time_limit(timeout, progress):
                return list(map(self._vector, _echelon(self, eta).basis()))

        def confinement(
            self: Any,
            a: Any = None,
            rho: int = 1,
            *,
            progress: bool | None = None,
            timeout: Any = None,
        ) -> tuple[Any, list[Any]]:
            r"""
            Return an effective confinement ``(eta, B)`` with margin ``rho`` (Algorithm 3).

            The monomials ``B`` span `[a]_\eta`, and the `[m\Lambda]_\eta` for all `m` in ``B`` and
            the matrices `\Lambda` of all parameters.

            EXAMPLES::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: W = WeylAlgebra(Frac(QQ["t"]), "x")
                sage: DModule(W, ["dx + x^2 - t"], derivation={"t": "x"}).confinement()
                (x^2, [1, x])
            """
            with _time_limit(timeout, progress):
                found = _confinement(self, a, rho)
            one = self._space.field.one()
            eta, *B = (self._vector({m: one}) for m in (found.eta, *found.B))
            return eta, B

        def integral_relations(
            self: Any,
            elements: Any,
            *,
            rho: int | None = None,
            progress: bool | None = None,
            timeout: Any = None,
        ) -> Any:
            r"""
            Return the space of the vectors `c` such that `\sum_i c_i a_i` is in `\partial M`.

            Every vector in it is a true relation. It has them all if the margin ``rho`` is large
            enough; the margin is raised until one more step finds nothing new.

            EXAMPLES:

            Moments of `e^{-x^2}`::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: M = DModule(WeylAlgebra(QQ, "x"), ["dx + 2*x"])
                sage: M.integral_relations([1, "x", "x^2"]).basis_matrix()
                [ 1  0 -2]
                [ 0  1  0]
            """
            if isinstance(elements, str) or not hasattr(elements, "__iter__"):
                raise TypeError(f"elements must be a list, not {elements!r}")
            with _time_limit(timeout, progress):
                lifts = [self._lift(a) for a in elements]
                reducer, field = self._reducer(any_order=True), self.base_ring().base_ring()
                return direct.integral_relations(reducer, lifts, _margin(rho), field)

        def telescoper(
            self: Any,
            a: Any = None,
            algorithm: str | None = None,
            *,
            check: bool | None = None,
            parameter: Any = None,
            rho: int | None = None,
            **options: Any,
        ) -> Any:
            r"""
            Return an operator `P` in the parameters such that `P \cdot a` is in `\partial M`.

            The result is an ``ODE`` for one derivation, a ``Recurrence`` for one shift, and an
            ``OperatorSystem`` for several parameters.

            INPUT:

            - ``algorithm`` -- ``"direct"`` (Algorithm 4: exact, over any field), ``"modular"``
              (Algorithm 5), or ``None`` for the fastest that applies
            - ``check`` -- overrides the ``check`` of the module
            - ``parameter`` -- the only parameter to use; the others count as constants
            - ``rho`` -- the margin to start from; it selects the direct algorithm
            - ``options`` -- ``prime``, ``algebra``, ``proof``, ``progress``, ``threads``,
              ``executor``, ``checkpoint``, ``timeout`` and ``seed``

            EXAMPLES:

            The moments of `e^{-x^4 - x^2}`::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: W = WeylAlgebra(Frac(QQ["n"]), "x")
                sage: M = DModule(W, ["x*dx + 4*x^4 + 2*x^2 - n"], shift={"n": "x"})
                sage: M.telescoper(algorithm="direct").list()
                [-n - 1, 0, 2, 0, 4]
            """
            parsed = _options(algorithm, rho, options)
            with parsed.time_limit():
                f, actions = self._lift(a), self._chosen_actions(parameter)
                found = telescoping.telescoper(self, f, actions, check, _margin(rho), parsed)
                return parsed.deliver(found)

        def gauss_manin(
            self: Any,
            a: Any = None,
            algorithm: str | None = None,
            *,
            check: bool | None = None,
            parameter: Any = None,
            rho: int | None = None,
            **options: Any,
        ) -> Any:
            r"""
            Return the ``FirstOrderSystem`` of the integral of ``a``.

            It unpacks as ``basis, A, c``: the integrals `I` of the basis satisfy `I' = AI`, and
            that of ``a`` is `c \cdot I`. With several parameters, ``matrices`` holds the Pfaffian
            system. The arguments are those of :meth:`telescoper`.

            EXAMPLES::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: W = WeylAlgebra(Frac(QQ["t"]), "x")
                sage: M = DModule(W, ["dx + x^2 - t"], derivation={"t": "x"})
                sage: basis, A, c = M.gauss_manin("x^3", algorithm="direct")
                sage: basis, A.rows(), c
                ([1, x], [(0, 1), (t, 0)], (1, t))
            """
            parsed = _options(algorithm, rho, options)
            if parsed.algebra is not None:
                raise ValueError("algebra= applies to operators, not to a first-order system")
            with parsed.time_limit():
                f, actions = self._lift(a), self._chosen_actions(parameter)
                return telescoping.gauss_manin(self, f, actions, check, _margin(rho), parsed)

        def is_telescoper(
            self: Any,
            L: Any,
            a: Any = None,
            *,
            check: bool | None = None,
            parameter: Any = None,
            **options: Any,
        ) -> bool:
            r"""
            Return whether ``L`` is not zero and `L \cdot a` is in `\partial M`.

            ``L`` is an operator or system of this package or of ore_algebra, or a list of
            coefficients, lowest order first. ``False`` means that it is not in the left ideal that
            :meth:`telescoper` finds. The other arguments are those of that method.

            EXAMPLES::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: K.<t> = Frac(QQ["t"])
                sage: M = DModule(WeylAlgebra(K, "x"), ["dx + x^2 - t"], derivation={t: "x"})
                sage: M.is_telescoper([-t, 0, 1]), M.is_telescoper([-t, 0, 2])
                (True, False)
            """
            parsed = Options.parse(options)
            with parsed.time_limit():
                return is_telescoper(self, L, self._lift(a), parameter, check, parsed)

        def certificates(
            self: Any,
            L: Any,
            a: Any = None,
            algorithm: str | None = None,
            *,
            check: bool | None = None,
            parameter: Any = None,
            progress: bool | None = None,
            timeout: Any = None,
        ) -> list[Any]:
            r"""
            Return `g_1, \dots, g_n` in `W^r` such that `L \cdot a = \sum_i \partial_i g_i` in `M`.

            The identity is checked by arithmetic in `W` before they are returned. The arguments
            are as for :meth:`is_telescoper`; an operator that is no telescoper is a ``ValueError``.

            EXAMPLES::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: K.<t> = Frac(QQ["t"])
                sage: M = DModule(WeylAlgebra(K, "x"), ["dx + x^2 - t"], derivation={t: "x"})
                sage: M.certificates(M.telescoper())
                [-1]
            """
            parsed = Options.parse(
                {"algorithm": algorithm, "timeout": timeout, "progress": progress}
            )
            with parsed.time_limit():
                return certificates(
                    self, as_operator(self, L, parameter), self._lift(a), check, parsed
                )

        def plot_staircase(
            self: Any,
            a: Any = None,
            rho: int = 1,
            axes: Any = None,
            component: int = 0,
            **options: Any,
        ) -> Any:
            r"""
            Plot the staircase of the Gröbner basis of `S`, with the :meth:`confinement` of ``a``.

            The picture shows the monomials in two generators, ``axes`` (default: the first two),
            at the position ``component``. The ``options`` are those of Sage's ``show``.

            EXAMPLES::

                sage: from sage_mct import DModule, WeylAlgebra
                sage: W = WeylAlgebra(Frac(QQ["t"]), "x,y")
                sage: M = DModule(W, ["dx + x^2 - t*y", "dy + y^2 - t*x"], derivation={"t": "x*y"})
                sage: M.plot_staircase()
                Graphics object consisting of 5 graphics primitives
            """
            found = _confinement(self, a, rho)
            return staircase_plot(self.base_ring(), found, axes, component, options)

        def _test_actions(self: Any, **options: Any) -> None:
            """Check that the actions preserve the relations and commute."""
            tester = self._tester(**options)
            try:
                self._require_compatible(True)
            except ValueError as complaint:
                tester.fail(str(complaint))

        def _test_reduced_form(self: Any, **options: Any) -> None:
            """Check that the reduction is a linear projection that sends derivatives to zero."""
            tester = self._tester(**options)
            W, reduce = self.base_ring(), self.reduced_form
            a = self.an_element().lift()
            b, c = W.an_element() * a, W.base_ring().an_element()
            tester.assertEqual(reduce(c * a + b), c * reduce(a) + reduce(b))
            tester.assertEqual(reduce(reduce(b)), reduce(b))
            for d in W.gens()[W.ngens() // 2 :]:
                tester.assertFalse(reduce(d * b))

        def _test_confinement(self: Any, **options: Any) -> None:
            """Check that the confinement of a holonomic module is closed under its actions."""
            tester = self._tester(**options)
            if not has_finiteness(self._space) or not self.relations().is_holonomic():
                return
            eta, B = self.confinement()
            images = [L.linear(self._lift(m)) for L in self._actions for m in B]
            for a in [None, *map(self._vector, images)]:
                tester.assertLessEqual(set(self.reduced_form(a, eta).monomials()), set(B))


BUILDERS["category of D-modules"] = DModules


def _time_limit(timeout: Any, progress: bool | None) -> AbstractContextManager[None]:
    return Options.parse({"timeout": timeout, "progress": progress}).time_limit()


def _margin(rho: Any) -> int | None:
    if rho is None:
        return None
    rho = checked_integer("rho", rho)
    if rho < 0:
        raise ValueError(f"rho must not be negative, and it is {rho}")
    return rho


def _options(algorithm: str | None, rho: Any, options: dict[str, Any]) -> Options:
    if rho is not None and algorithm == "modular":
        raise ValueError("rho is the margin of the direct algorithm, not of the modular one")
    default = None if rho is None else "direct"
    return Options.parse({**options, "algorithm": default if algorithm is None else algorithm})


def _echelon(M: Any, eta: Any) -> Echelon:
    echelon = Echelon(M._reducer())
    echelon.extend(as_monomial(M.ambient(), M._vector(M._lift(eta))))
    return echelon


def _confinement(M: Any, a: Any, rho: Any) -> Any:
    f, rho = M._lift(a), _margin(rho)
    return Confiner(M._reducer(), [f], M._actions).confinement(1 if rho is None else rho)
