# distutils: language = c++
"""Left Gröbner bases in free modules over Weyl algebras, modulo a prime below 2^62.

A *shape* is ``(n, rank, rows)``: each row has a weight for each of the 2n generators, then for each
component, and monomials compare by the rows in turn, which must give a term order. Two more entries
may give the degrees of the generators, and the exponents of the commutator of each pair. An element
is a dict ``{(component, exponents): integer}``. Exponents past 32767 raise ``OverflowError``.
A *plan* is a list of ``(shape, algorithm)``: each stage starts from the basis of the one before.
"""

import numpy

from libc.stdint cimport int64_t, uint64_t
from libcpp cimport bool as boolean
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from .poll cimport Poll, python_poll, translate_exception

from .interrupt import check

ctypedef vector[uint64_t] Words

cdef extern from "groebner/engine.hpp" namespace "mct::groebner" nogil:
    cdef cppclass Shape:
        size_t n, rank
        vector[vector[int64_t]] rows
        vector[int64_t] degrees
        vector[Words] commutators

    cdef cppclass Stage:
        Shape shape
        int algorithm

    cdef cppclass Elements:
        Words sizes, entries, coefficients

    cdef cppclass Trace:
        pass

    Elements _reduced_basis "mct::groebner::reduced_basis"(
        const vector[Stage]&, uint64_t, const Elements&, unique_ptr[Trace]*, Poll
    ) except +translate_exception
    Elements _remainders "mct::groebner::remainders"(
        const Shape&, uint64_t, const Elements&, const Elements&, Poll
    ) except +translate_exception
    Words _minimal_polynomial "mct::groebner::minimal_polynomial"(
        const Shape&, uint64_t, const Elements&, const Elements&, Poll
    ) except +translate_exception
    void _sparse_product "mct::groebner::sparse_product"(
        uint64_t, const uint64_t*, size_t, const Words&, const Words&, Words&
    ) except +translate_exception
    boolean _replay "mct::groebner::replay"(
        const Trace&, uint64_t, const Words&, Words&, Poll&
    ) except +translate_exception

ALGORITHMS = ("buchberger", "f4", "f5")


cdef int read_shape(given, Shape* shape) except -1:
    shape.n, shape.rank, shape.rows = given[:3]
    shape.degrees, shape.commutators = given[3:] or ((), ())
    return 0


cdef int read_elements(given, Elements& elements) except -1:
    for terms in given:
        check()
        elements.sizes.push_back(len(terms))
        for (component, exponents), c in terms.items():
            for e in exponents:
                elements.entries.push_back(e)
            elements.entries.push_back(component)
            elements.coefficients.push_back(c)
    return 0


cdef list write_elements(Elements& elements, size_t n):
    cdef size_t term = 0, i, j, k, start
    cdef list result = []
    cdef dict terms
    for k in range(elements.sizes.size()):
        check()
        terms = {}
        for j in range(elements.sizes[k]):
            start = term * (2 * n + 1)
            exponents = tuple([elements.entries[start + i] for i in range(2 * n)])
            terms[elements.entries[start + 2 * n], exponents] = elements.coefficients[term]
            term += 1
        result.append(terms)
    return result


cdef list compute(given_plan, uint64_t prime, generators, unique_ptr[Trace]* trace):
    cdef vector[Stage] plan
    cdef Stage stage
    cdef Elements given, basis
    for shape, algorithm in given_plan:
        read_shape(shape, &stage.shape)
        stage.algorithm = ALGORITHMS.index(algorithm)
        plan.push_back(stage)
    read_elements(generators, given)
    with nogil:
        basis = _reduced_basis(plan, prime, given, trace, python_poll())
    return write_elements(basis, plan[0].shape.n)


def reduced_basis(plan, prime, generators):
    """The reduced monic basis, by increasing leading monomial. Terms are in decreasing order."""
    return compute(plan, prime, generators, NULL)


def remainders(given_shape, uint64_t prime, divisors, dividends):
    """The remainders of the left divisions."""
    cdef Shape shape
    cdef Elements below, above, rests
    read_shape(given_shape, &shape)
    read_elements(divisors, below)
    read_elements(dividends, above)
    with nogil:
        rests = _remainders(shape, prime, below, above, python_poll())
    return write_elements(rests, shape.n)


def minimal_polynomial(given_shape, uint64_t prime, basis, operator, element):
    """The least monic b, constant term first, with b(operator) * element in the submodule.

    It must exist: otherwise only an interruption ends the search.
    """
    cdef Shape shape
    cdef Elements below, operands
    cdef Words result
    read_shape(given_shape, &shape)
    read_elements(basis, below)
    read_elements([operator, element], operands)
    with nogil:
        result = _minimal_polynomial(shape, prime, below, operands, python_poll())
    return result


def sparse_product(uint64_t prime, const uint64_t[:, ::1] entries, factors, values, size_t size):
    """The list of the sums of factors[k] * values[j] for each i, over the entries (i, j, k)."""
    cdef Words result = Words(size)
    if entries.shape[1] != 3:
        raise ValueError("an entry has three indices")
    if entries.shape[0]:
        _sparse_product(prime, &entries[0, 0], entries.shape[0], factors, values, result)
    return result


cdef class TracedBasis:
    """The ``basis`` that :func:`reduced_basis` gives, and the means to repeat it elsewhere."""

    cdef unique_ptr[Trace] trace
    cdef readonly list basis

    def __cinit__(self, plan, prime, generators):
        self.basis = compute(plan, prime, generators, &self.trace)

    def replay(self, uint64_t prime, inputs):
        """For each row of ``inputs``, the coefficients of the basis, end to end, and then a 1.

        A row has the coefficients of other generators with the same monomials, in the same order.
        The result is a row of zeros if the computation takes another course.
        """
        cdef const uint64_t[:, ::1] given = numpy.ascontiguousarray(inputs, dtype=numpy.uint64)
        outputs = numpy.zeros((len(given), sum(map(len, self.basis)) + 1), dtype=numpy.uint64)
        cdef uint64_t[:, ::1] target = outputs
        cdef Words row = Words(given.shape[1]), result
        cdef Poll poll = python_poll()
        cdef Py_ssize_t i, j
        with nogil:
            for i in range(given.shape[0]):
                for j in range(given.shape[1]):
                    row[j] = given[i, j]
                if _replay(self.trace.get()[0], prime, row, result, poll):
                    result.push_back(1)
                    for j in range(target.shape[1]):
                        target[i, j] = result[j]
        return outputs
