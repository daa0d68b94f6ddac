# distutils: language = c++
"""A coefficient at many points modulo a prime, so that one pass of Python code serves them all.

The values behave as one element of a field. A point at which a zero is inverted is lost, and from
then on has no say in comparisons.
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

import numpy


cdef extern from "modulus.hpp" namespace "mct" nogil:
    cdef cppclass Modulus:
        Modulus(uint64_t) except +
        const uint64_t p
        uint64_t add(uint64_t, uint64_t)
        uint64_t neg(uint64_t)
        uint64_t mul(uint64_t, uint64_t)
        uint64_t inv(uint64_t)


@cython.final
cdef class Points:
    """The field of the values at ``size`` points modulo ``p``."""

    cdef unique_ptr[Modulus] modulus
    cdef vector[char] live

    def __cinit__(self, uint64_t p, size_t size):
        self.modulus.reset(new Modulus(p))
        self.live.assign(size, <char>1)

    cdef Values filled(self, uint64_t residue):
        cdef Values result = Values.__new__(Values)
        result.points = self
        result.data.assign(self.live.size(), residue)
        return result

    def __call__(self, integer):
        """The same integer at every point."""
        return self.filled(int(integer) % self.characteristic())

    def characteristic(self):
        return self.modulus.get().p

    def values(self, const uint64_t[:] residues):
        """The element with one of these residues at each point."""
        cdef Values result = self.filled(0)
        cdef size_t i
        for i in range(self.live.size()):
            result.data[i] = residues[i]
        return result

    def table(self, list elements):
        """For each point, the values of the elements and then a 1; only zeros if it is lost."""
        result = numpy.zeros((self.live.size(), len(elements) + 1), dtype=numpy.uint64)
        cdef uint64_t[:, ::1] target = result
        cdef Values element
        cdef size_t i, j
        for j, element in enumerate([*elements, self(1)]):
            for i in range(self.live.size()):
                target[i, j] = element.data[i] if self.live[i] else 0
        return result


@cython.final
cdef class Values:
    """An element of :class:`Points`. The other operand is another one, or an integer."""

    cdef Points points
    cdef vector[uint64_t] data

    # Cython 0.29 passes a reflected operation to the plain method, with the integer first.
    def __add__(a, b):
        return _combined(a, b, False)

    def __radd__(a, b):
        return _combined(a, b, False)

    def __mul__(a, b):
        return _combined(a, b, True)

    def __rmul__(a, b):
        return _combined(a, b, True)

    def __neg__(self):
        cdef Values result = self.points.filled(0)
        cdef size_t i
        for i in range(self.data.size()):
            result.data[i] = self.points.modulus.get().neg(self.data[i])
        return result

    def __invert__(self):
        cdef Values result = self.points.filled(0)
        cdef size_t i
        for i in range(self.data.size()):
            result.data[i] = self.points.modulus.get().inv(self.data[i])
            self.points.live[i] = self.points.live[i] and self.data[i] != 0
        return result

    def __bool__(self):
        cdef size_t i
        for i in range(self.data.size()):
            if self.data[i] and self.points.live[i]:
                return True
        return False

    def __eq__(self, other):
        return not -self + other


cdef Values _combined(left, right, bint is_product):
    if not isinstance(left, Values):
        left, right = right, left
    cdef Values a = left, b = right if isinstance(right, Values) else a.points(right)
    if a.points is not b.points:
        raise ValueError("the operands are values at different points")
    cdef Values result = a.points.filled(0)
    cdef Modulus* modulus = a.points.modulus.get()
    cdef size_t i
    if is_product:
        for i in range(a.data.size()):
            result.data[i] = modulus.mul(a.data[i], b.data[i])
    else:
        for i in range(a.data.size()):
            result.data[i] = modulus.add(a.data[i], b.data[i])
    return result
