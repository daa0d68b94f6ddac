"""A parent that has only the abstract methods gets all the algorithms."""

from dmodules.samples import Qt
from sage.structure.element import ModuleElement
from sage.structure.parent import Parent

from sage_mct import DModules, WeylAlgebra

W, t = WeylAlgebra(Qt, "x"), Qt.gen()
x, dx = W.gens()


class Airy(Parent):
    class Element(ModuleElement):
        def __init__(self, parent, w):
            ModuleElement.__init__(self, parent)
            self.w = w

        def lift(self):
            return self.w

    def __init__(self):
        Parent.__init__(self, base=W, category=DModules(W))

    def relations(self):
        return W.ideal([dx + x**2 - t])

    def actions(self):
        return {t: ("derivation", [x])}


def test_the_algorithms_need_nothing_else():
    M = Airy()
    for algorithm in (None, "direct", "traced"):
        assert M.telescoper(algorithm=algorithm).list() == [-t, 0, 1]
    assert M.telescoper(M(x), proof=True).list() == [-(t**2), -1, t]
    assert M.reduced_form(x**2) == t and M.confinement() == (x**2, [1, x])
    assert M.gauss_manin().basis == [1, x] and M.certificates([-t, 0, 1]) == [-1]
    assert M.integral_relations([1, x**2]).dimension() == 1 and M.is_telescoper([-t, 0, 1])
