"""A D-module given by generators and relations, as a Sage parent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sage.all import FunctionFields, cached_method, latex
from sage.structure.element import Vector
from sage.structure.parent import Parent

from .. import modular
from ..groebner.basis import reduced_basis
from ..groebner.space import TermSpace
from ..weyl import FreeWeylModule, WeylAlgebra, WeylVector
from ..weyl.free_module import as_list
from ..weyl.pickling import BUILDERS, reduction
from ..weyl.product import Terms
from ..weyl.towers import flattened, indeterminates, moved
from .actions import Action, parameter_name, read_actions
from .category import DModules
from .checks import completed_relations, require_compatible, require_holonomic
from .element import DModuleElement
from .reduction import Reduction, has_finiteness
from .specialisation import field_modulo, terms_modulo

_ROWS = (list, tuple, WeylVector, Vector)


class DModule(Parent):
    r"""
    The left module `W^r/S`, with the action of some parameters.

    The algorithms are methods of its category, :class:`DModules`.

    INPUT:

    - ``W`` -- a :class:`~sage_mct.weyl.WeylAlgebra` over an exact field
    - ``relations`` -- generators of `S`, or `S` itself: operators if ``rank`` is 1, and otherwise
      vectors or lists of ``rank`` operators
    - ``rank`` -- the number `r` of generators
    - ``derivation`` -- a dictionary ``{t: Lambda}``, meaning
      `\partial_t \cdot a = \partial a/\partial t + a\Lambda`, where ``t`` is a generator of the
      base field and row `i` of the matrix `\Lambda` is `\partial_t \cdot e_i`
    - ``shift`` -- a dictionary ``{n: Lambda}``, meaning `S_n \cdot a = a(n+1)\Lambda`
    - ``check`` -- whether the integration methods first check that the module is holonomic,
      and that the actions preserve `S` and commute

    Generators of the field that have no action are constants.

    EXAMPLES:

    The integral of `e^{tx - x^3/3}` is an Airy function::

        sage: from sage_mct import DModule, WeylAlgebra
        sage: K.<t> = Frac(QQ["t"]); W.<x,dx> = WeylAlgebra(K)
        sage: M = DModule(W, [dx + x^2 - t], derivation={t: x}); M
        D-module of rank 1 with 1 relation and the derivation in t over Weyl algebra in x, dx over
        Fraction Field of Univariate Polynomial Ring in t over Rational Field
        sage: M.telescoper().list()
        [-t, 0, 1]
        sage: TestSuite(M).run()

    With `e_1 = e^{-x^2} \cos tx` and `e_2 = e^{-x^2} \sin tx`::

        sage: M = DModule(W, [[dx + 2*x, t], [-t, dx + 2*x]], rank=2,
        ....:             derivation={t: [[0, -x], [x, 0]]})
        sage: M.telescoper([1, 0]).list()
        [t, 2]
    """

    Element = DModuleElement

    def __init__(
        self,
        W: Any,
        relations: Any,
        rank: int = 1,
        derivation: Any = None,
        shift: Any = None,
        check: bool = True,
    ) -> None:
        if not isinstance(W, WeylAlgebra):
            raise TypeError(f"the first argument must be a WeylAlgebra, not {W!r}")
        if not W.is_exact():
            raise TypeError(f"the base field must be exact, and {W.base_ring()} is not")
        if W.base_ring() in FunctionFields() and hasattr(W.base_ring(), "field"):
            # A rational function field wraps a field of fractions, in which all the work is done.
            W = W.change_ring(W.base_ring().field())
        self._submodule = _submodule(W, relations, rank)
        self._ambient = self._submodule.ambient()
        # All Terms in this layer are over this field; _lift and _vector cross the border.
        field = flattened(W.base_ring())
        self._space = replace(TermSpace.of(self._ambient), field=field)
        self._relations = [moved(g._terms(), field) for g in self._submodule.gens() if g]
        self._actions = read_actions(self._ambient, field, derivation, shift)
        self._check = bool(check)
        self._filtration: Any = None
        self._element = {(0, (0,) * W.ngens()): field.one()}
        Parent.__init__(self, base=W, category=DModules(W))

    @classmethod
    def _trusted(
        cls,
        W: Any,
        relations: Any,
        rank: int,
        derivation: Any,
        shift: Any = None,
        filtration: Any = None,
        element: Any = None,
    ) -> DModule:
        """A module that a theorem makes holonomic and stable; ``element`` is the default one."""
        module = cls(W, relations, rank, derivation, shift, check=False)
        module._filtration = filtration
        module._element = module._lift(element)
        return module

    def _data(self) -> tuple[Any, ...]:
        """Plain data that determine the module, for :func:`_from_data`."""
        actions = [(L.name, L.is_shift, L.rows) for L in self._actions]
        return self._ambient, self._relations, actions, self._element, self._check, self._filtration

    def __reduce__(self) -> tuple[Any, ...]:
        return reduction("D-module", *self._data())

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, DModule) and self._data()[:4] == other._data()[:4]
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self._ambient, *map(len, self._relations)))

    def _repr_(self) -> str:
        count = len(self._relations)
        parts = [f"{count} relation{'s' * (count != 1)}", *map(str, self._actions)]
        return f"D-module of rank {self.rank()} with {' and '.join(parts)} over {self.base_ring()}"

    def _latex_(self) -> str:
        relations = ", ".join(str(latex(g)) for g in self._submodule.gens())
        return rf"{latex(self._ambient)} \big/ \left({relations}\right)"

    def _element_constructor_(self, value: Any) -> DModuleElement:
        return self.element_class(self, self._vector(self._lift(value)))

    def _coerce_map_from_(self, source: Any) -> bool:
        return isinstance(source, DModule) and source == self

    def _an_element_(self) -> DModuleElement:
        return self(self._ambient.an_element())

    def ambient(self) -> Any:
        """Return the free module `W^r`, which is `W` itself in rank 1."""
        return self._ambient

    def relations(self) -> Any:
        """Return the left ideal or submodule `S`."""
        return self._submodule

    def rank(self) -> int:
        """Return the number `r` of generators, which is not the holonomic rank."""
        return self._space.rank

    ngens = rank

    def gens(self) -> tuple[DModuleElement, ...]:
        r"""Return the classes of `e_1, \dots, e_r`."""
        return tuple(map(self, self.base_ring().free_module(self.rank()).gens()))

    def gen(self, i: int = 0) -> DModuleElement:
        """Return the ``i``-th of the :meth:`gens`."""
        return self.gens()[i]

    def parameters(self) -> tuple[Any, ...]:
        """Return the generators of the base field that have a derivation or a shift."""
        generators = indeterminates(self._ambient._field)
        return tuple(generators[L.name] for L in self._actions)

    def _lift(self, a: Any) -> Terms:
        """A representative of what a user gave. A lone operator w stands for w*e_1."""
        if a is None:
            return self._element
        if isinstance(a, DModuleElement):
            if a.parent() != self:
                raise TypeError(f"{a} is an element of another module")
            a = a.lift()
        W = self.base_ring()
        source = W.free_module(self.rank()) if isinstance(a, _ROWS) else W
        return moved(source(a)._terms(), self._space.field)

    def _vector(self, terms: Terms) -> Any:
        """The element of W^r with these terms."""
        return self._ambient._from_terms(moved(terms, self._ambient._field))

    def _chosen_actions(self, parameter: Any) -> tuple[Action, ...]:
        """The action of ``parameter``, or all of them for ``None``; there is at least one."""
        name = None if parameter is None else parameter_name(self._space.field, parameter)
        chosen = tuple(L for L in self._actions if name in (None, L.name))
        if not chosen:
            raise ValueError(
                f"the module has no derivation or shift{f' in {name}' if name else ''}; "
                "give one with derivation={t: ...} or shift={n: ...}"
            )
        return chosen

    def _require_hypotheses(self, check: bool | None, exact: bool) -> None:
        if self._check if check is None else check:
            self._require_holonomic()
            self._require_compatible(exact)

    @cached_method
    def _require_holonomic(self) -> None:
        require_holonomic(self._space, self._relations)

    @cached_method
    def _require_compatible(self, exact: bool) -> None:
        require_compatible(self._space, self._relations, self._actions, exact)

    @cached_method
    def _reducer_in(self, space: TermSpace) -> Reduction:
        return Reduction(space, reduced_basis(space, self._relations, proof=True))

    def _reducer(self, any_order: bool = False) -> Reduction:
        """The reductions for the module's order, which must suit Algorithm 2 unless any will do."""
        space = self._space
        if has_finiteness(space):
            return self._reducer_in(space)
        if any_order:
            return self._reducer_in(TermSpace.graded(space.field, space.n, space.rank))
        order = self.base_ring().term_order()
        name = ",".join(f"{block.name()}({len(block)})" for block in order.blocks())
        if self.rank() > 1 and self._ambient._position_first():
            name = "pot (position over term)"
        raise ValueError(
            f"the order {name} breaks the finiteness hypothesis: infinitely many x^a*m lie below "
            "one monomial; use term over position, and an order that first compares a degree in "
            "which every variable counts, such as degrevlex"
        )

    def _presentation(self, actions: Sequence[Action] | None = None) -> Any:
        """The module as the modular engine reads it, with some of its actions or all."""
        space = self._space
        actions = self._actions if actions is None else actions
        return modular.Presentation(
            space.field,
            space.n,
            space.rank,
            self._relations,
            {L.parameter: list(L.rows) for L in actions},
            shifts=tuple(L.parameter for L in actions if L.is_shift),
            filtration=self._filtration,
            complete=partial(completed_relations, space, self._relations),
        )

    def _modulo(self, p: int, element: Terms, actions: Sequence[Action]) -> DModule:
        """The module modulo ``p``, with this default element and only these actions."""
        field = field_modulo(self._space.field, p)
        ambient = self.base_ring().change_ring(field)
        if isinstance(self._ambient, FreeWeylModule):
            ambient = ambient.free_module(self.rank(), self._ambient._order)
        return _from_data(
            ambient,
            [terms_modulo(g, field) for g in self._relations],
            [(L.name, L.is_shift, [terms_modulo(row, field) for row in L.rows]) for L in actions],
            terms_modulo(element, field),
            False,
            self._filtration,
        )


def _submodule(W: Any, relations: Any, rank: int) -> Any:
    """The submodule S. Relations that come from a free module bring its order with them."""
    free = W.free_module(rank)
    if hasattr(relations, "ambient"):
        source = relations.ambient()
        if isinstance(source, FreeWeylModule) and rank not in (1, source.rank()):
            raise ValueError(f"wrong size: the rank is {rank}, but the relations are in {source}")
        if (source.base_ring() if isinstance(source, FreeWeylModule) else source) is W and (
            rank == 1 or source is not W
        ):
            return relations
        if isinstance(source, FreeWeylModule):
            return W.free_module(source.rank(), source._order).submodule(relations.gens())
    given = as_list(relations)
    if rank == 1:
        return W.ideal([free(g)[0] if isinstance(g, _ROWS) else g for g in given])
    if given and isinstance(given[0], WeylVector):
        free = W.free_module(rank, given[0].parent()._order)
    return free.submodule(given)


def _from_data(
    ambient: Any,
    relations: list[Terms],
    actions: list[tuple[str, bool, Any]],
    element: Terms,
    check: bool,
    filtration: Any,
) -> DModule:
    generators = [ambient._from_terms(moved(g, ambient._field)) for g in relations]
    if isinstance(ambient, FreeWeylModule):
        module = DModule(ambient.base_ring(), ambient.submodule(generators), check=check)
    else:
        module = DModule(ambient, generators, check=check)
    field = module._space.field
    module._actions = tuple(Action(field, t, kind, tuple(r)) for t, kind, r in actions)
    module._element, module._filtration = element, filtration
    return module


BUILDERS["D-module"] = _from_data
BUILDERS["class"] = lambda module, representative: module(representative)
