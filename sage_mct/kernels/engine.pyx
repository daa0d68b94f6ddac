# distutils: language = c++
# cython: language_level = 3
"""The kernels of the modular engine. The headers in ``cpp/`` document each of them.

Residues travel as arrays of ``uint64`` in ``[0, p)``. Every kernel releases the GIL, and runs
under the default rounding.
"""

import os
from contextlib import contextmanager
from types import SimpleNamespace

import numpy

from libc.string cimport memcpy

from .poll cimport python_poll

cdef vector[KernelsPointer] _kernels = available_kernels()
_forced = os.environ.get("SAGE_MCT_KERNELS") or None


def variants():
    """The names of the kernel variants that this processor supports, fastest first."""
    return [_kernels[i].name().decode() for i in range(_kernels.size())]


@contextmanager
def using(name):
    """Run one variant, in all threads, for the primes that it can serve."""
    global _forced
    before, _forced = _forced, name
    try:
        yield
    finally:
        _forced = before


cdef class DefaultRounding:
    """A block in which floating-point numbers round to nearest, whatever the caller has set."""

    cdef Rounding rounding

    def __enter__(self):
        self.rounding.enter()

    def __exit__(self, *_):
        self.rounding.leave()


cdef Kernels* _select(uint64_t p) except NULL:
    cdef size_t i = 0
    if p < 2 or p >> 62:
        raise ValueError(f"the prime {p} is not between 2 and 2^62")
    if _forced is not None:
        if _forced not in variants():
            raise ValueError(f"no kernel variant {_forced!r}; this processor has {variants()}")
        i = variants().index(_forced)
    while p >> _kernels[i].prime_bits():
        i += 1
    return <Kernels*>_kernels[i]


cdef class _Input:
    """Keeps a two-dimensional array alive while a kernel reads it."""

    cdef const uint64_t[:, ::1] array
    cdef View view

    def __init__(self, data):
        self.array = numpy.ascontiguousarray(data, dtype=numpy.uint64)
        self.view.rows, self.view.columns = self.array.shape[0], self.array.shape[1]
        self.view.data = &self.array[0, 0] if self.view.rows and self.view.columns else NULL


cdef Residues _residues(data) except *:
    cdef _Input given = _Input(numpy.asarray(data, dtype=numpy.uint64).reshape(1, -1))
    cdef Residues result
    result.resize(given.view.columns)
    if given.view.columns:
        memcpy(result.data(), given.view.data, 8 * given.view.columns)
    return result


cdef object _output(Matrix& matrix):
    result = numpy.empty((matrix.rows, matrix.columns), dtype=numpy.uint64)
    cdef uint64_t[:, ::1] target = result
    if matrix.data.size():
        memcpy(&target[0, 0], matrix.data.data(), 8 * matrix.data.size())
    return result


cdef class EncodedProblem:
    """Relations, actions and elements, each a list of terms, with a filtration."""

    cdef shared_ptr[CProblem] problem
    cdef tuple given

    def __init__(self, filtration, congruences, relations, actions, elements, floors=()):
        cdef CProblem* c = new CProblem()
        self.problem.reset(c)
        self.given = filtration, congruences, relations, actions, elements, floors
        c.filtration.nvars, c.filtration.step = len(filtration.upper), filtration.step
        c.filtration.forms, c.filtration.offsets = filtration.forms, filtration.offsets
        c.filtration.lower, c.filtration.upper = filtration.lower, filtration.upper
        c.filtration.domain, c.filtration.order = filtration.domain, filtration.order
        c.filtration.congruences, c.floors = congruences, floors
        c.filtration.symmetries = [[a for row in g for a in row] for g in filtration.symmetries]
        c.relations, c.actions, c.elements = len(relations), len(actions), len(elements)
        for terms in [*relations, *(row for action in actions for row in action), *elements]:
            c.add_operator(terms)

    def __reduce__(self):
        # The class of the filtration would make a worker import Sage.
        return EncodedProblem, (SimpleNamespace(**vars(self.given[0])), *self.given[1:])

    cdef Residues scalars(self, given) except *:
        if len(given) != self.problem.get().scalars:
            raise ValueError("there must be one scalar for each term")
        return _residues(given)

    cdef int check_point(self, size_t length) except -1:
        if length != <size_t>self.problem.get().parameters:
            raise ValueError("a point must give the value of each parameter monomial")
        return 0


cdef class Learner:
    """The echelon form of a problem at one prime and one point."""

    cdef EncodedProblem problem
    cdef shared_ptr[CLearner] learner

    def __init__(self, EncodedProblem problem not None, uint64_t p, scalars, point, uint64_t seed):
        problem.check_point(len(point))
        self.problem = problem
        with DefaultRounding():
            self.learner = _select(p).learner(
                problem.problem, p, problem.scalars(scalars), _residues(point), seed
            )

    def extend(self, size_t max_columns, size_t max_entries, size_t threads=1):
        cdef Poll poll = python_poll()
        cdef bint fits = False
        with DefaultRounding(), nogil:
            fits = self.learner.get().extend(max_columns, max_entries, threads, poll)
        return fits

    def narrow(self, slope, radii):
        if not len(slope) == len(radii) == self.problem.problem.get().filtration.nvars:
            raise ValueError("a tube needs a slope and a radius for each variable")
        self.learner.get().narrow(slope, radii)

    def confine(self):
        cdef Poll poll = python_poll()
        cdef bint closes = False
        with DefaultRounding(), nogil:
            closes = self.learner.get().confine(poll)
        return closes

    def basis_is_free(self):
        with DefaultRounding():
            return self.learner.get().basis_is_free()

    def basis_ends_before(self, int column):
        return self.learner.get().basis_ends_before(column)

    def basis(self):
        """The confining monomials, as pairs of a component and exponents."""
        cdef list monomials = self.learner.get().basis()
        return tuple([(m[-1], tuple(m[:-1])) for m in monomials])

    def columns(self):
        return self.learner.get().columns().size()

    def monomials(self):
        """How many there are up to this level, counting those that the lattice leaves out."""
        return self.learner.get().columns().walked()

    def largest_exponent(self):
        return self.learner.get().columns().largest_exponent()

    def trace(self):
        cdef Trace result = Trace.__new__(Trace)
        result.problem = self.problem
        with DefaultRounding(), nogil:
            result.trace = self.learner.get().trace()
        return result


cdef list _listed(vector[Row]& rows):
    return [
        (row.product.op, row.product.multiplier, row.columns, row.lead, row.kept_unreduced)
        for row in rows
    ]


cdef vector[Row] _unlisted(list rows) except *:
    cdef vector[Row] result
    cdef Row row
    for row.product.op, row.product.multiplier, row.columns, row.lead, row.kept_unreduced in rows:
        result.push_back(row)
    return result


cdef class Trace:
    """The rows that a confinement depends on; :meth:`Learner.trace` makes it."""

    cdef EncodedProblem problem
    cdef shared_ptr[CTrace] trace

    def rows(self):
        """For each row, the number of its relation and the exponents of its multiplier."""
        cdef CTrace* c = self.trace.get()
        return [
            (c.rows[i].product.op, tuple(c.rows[i].product.multiplier)[:-1])
            for i in range(c.rows.size())
        ]

    def __reduce__(self):
        cdef CTrace* c = self.trace.get()
        return Trace, (), (self.problem, c.starts, c.basis, _listed(c.rows), _listed(c.targets))

    def __setstate__(self, state):
        cdef CTrace* c = new CTrace()
        self.trace.reset(c)
        self.problem, c.starts, c.basis, rows, targets = state
        c.problem = self.problem.problem
        c.rows, c.targets = _unlisted(rows), _unlisted(targets)


cdef class Replay:
    """A trace modulo one prime."""

    cdef EncodedProblem problem
    cdef shared_ptr[CReplay] replay
    cdef tuple given

    def __init__(self, Trace trace not None, uint64_t p, scalars, bool cofactors=False):
        cdef Kernels* kernels = _select(p)
        cdef Residues values = trace.problem.scalars(scalars)
        cdef Poll poll = python_poll()
        self.problem, self.given = trace.problem, (trace, p, scalars, cofactors)
        with DefaultRounding(), nogil:
            self.replay = kernels.replay(trace.trace, p, values, cofactors, poll)

    def __reduce__(self):
        return Replay, self.given

    def run(self, points):
        cdef _Input at = _Input(points)
        cdef Poll poll = python_poll()
        cdef Matrix result
        self.problem.check_point(at.view.columns)
        with DefaultRounding(), nogil:
            result = self.replay.get().run(at.view, poll)
        return _output(result)


cdef class Workspace:
    """Memory that one elimination after another can use."""

    cdef CWorkspace blocks


cdef class EulerSystem:
    """A first-order system modulo a prime, ready for elimination."""

    cdef CEulerSystem system
    cdef uint64_t p

    def __init__(self, p, q, numerator, factors, multiplicities, element, element_poles):
        size = element.shape[1]
        if not size or not len(element) or numerator.shape[1:] != (size, size):
            raise ValueError("the matrix and the element must have one positive size")
        if not len(factors) == len(multiplicities) == len(element_poles):
            raise ValueError("each factor needs its multiplicities")
        if any([len(f) < 2 or f[-1] != 1 or m < 1 for f, m in zip(factors, multiplicities)]):
            raise ValueError("the factors must be monic and divide the denominator")
        self.p, self.system.q, self.system.size = p, q, size
        self.system.numerator, self.system.element = _residues(numerator), _residues(element)
        self.system.factors, self.system.multiplicities = factors, multiplicities
        self.system.element_poles = element_poles

    def eliminate(
        self, int order, size_t length, wronskian, uint64_t seed, size_t threads, workspace=None
    ):
        cdef Workspace memory = workspace or Workspace()
        cdef Kernels* kernels = _select(self.p)
        cdef Poll poll = python_poll()
        cdef Matrix result
        cdef Shape shape
        shape.order, shape.length = order, length
        if <size_t>len(wronskian) == self.system.factors.size():
            shape.wronskian = wronskian
        with DefaultRounding(), nogil:
            result = kernels.eliminate(
                self.system, self.p, shape, seed, threads, memory.blocks, poll
            )
        return _output(result)

    def annihilates(self, relation, uint64_t seed, size_t points=4):
        cdef Kernels* kernels = _select(self.p)
        cdef Poll poll = python_poll()
        cdef _Input c = _Input(relation)
        cdef bint holds = False
        with DefaultRounding(), nogil:
            holds = kernels.annihilates(self.system, self.p, c.view, points, seed, poll)
        return holds


def eliminate_each(
    uint64_t p, tables, size_t size, int order, size_t length, uint64_t seed, size_t threads
):
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef _Input a = _Input(tables)
    cdef vector[Matrix] found
    cdef Shape shape
    shape.order, shape.length = order, length
    if a.view.columns % (size * size + size + 1):
        raise ValueError("each power of t needs an element, a matrix and a denominator")
    with DefaultRounding(), nogil:
        found = c_eliminate_each(kernels[0], p, a.view, size, shape, seed, threads, poll)
    return [_output(found[i]) for i in range(found.size())]


def is_ode_of(uint64_t p, table, size_t size, relation, uint64_t seed):
    """Whether a result of ``eliminate_each`` holds at a random point."""
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef _Input a = _Input(table.reshape(-1, size * size + size + 1)), c = _Input(relation)
    cdef bint holds = False
    with DefaultRounding(), nogil:
        holds = c_is_ode_of(kernels[0], p, a.view, size, c.view, seed, poll)
    return holds


def series(uint64_t p, blocks, d, given, size_t count):
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef _Input b = _Input(blocks), y = _Input(given)
    cdef Residues diagonal = _residues(d)
    cdef Matrix result
    if not 0 < b.view.rows == len(d) * b.view.columns or y.view.columns != b.view.columns:
        raise ValueError("the sizes of the blocks and the given terms do not match")
    with DefaultRounding(), nogil:
        result = kernels.series(p, b.view, diagonal, y.view, count, poll)
    return _output(result)


def interpolate(uint64_t p, nodes, values, spare=None, uint64_t seed=0):
    """Polynomials through the columns of ``values``; given ``spare``, fractions."""
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef Residues at = _residues(nodes)
    cdef _Input y = _Input(values)
    cdef bint fractions = spare is not None
    cdef size_t left_over = spare or 0
    cdef Matrix result
    if at.size() != y.view.rows or at.empty():
        raise ValueError("there must be a row of values for each node")
    with DefaultRounding(), nogil:
        if fractions:
            result = kernels.interpolate_fractions(p, at, y.view, left_over, seed, poll)
        else:
            result = kernels.interpolate(p, at, y.view, poll)
    return _output(result)


def multiply(uint64_t p, left, right):
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef _Input a = _Input(left), b = _Input(right)
    cdef Matrix result
    if a.view.columns != b.view.rows:
        raise ValueError("the sizes of the matrices do not match")
    with DefaultRounding(), nogil:
        result = kernels.multiply(p, a.view, b.view, poll)
    return _output(result)


def echelon_form(uint64_t p, matrix):
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef _Input a = _Input(matrix)
    cdef Matrix result
    with DefaultRounding(), nogil:
        result = kernels.echelon_form(p, a.view, poll)
    return _output(result)


def times(uint64_t p, left, right):
    """The product entry by entry, with NumPy's broadcasting."""
    left, right = numpy.broadcast_arrays(
        numpy.asarray(left, dtype=numpy.uint64), numpy.asarray(right, dtype=numpy.uint64)
    )
    cdef _Input a = _Input(left.reshape(1, -1)), b = _Input(right.reshape(1, -1))
    cdef Matrix result
    with nogil:
        result = entrywise_product(p, a.view, b.view)
    return _output(result).reshape(left.shape)


def monomial_values(uint64_t p, points, exponents):
    cdef Poll poll = python_poll()
    cdef _Input a = _Input(points), b = _Input(exponents)
    cdef Matrix result
    if a.view.columns < b.view.columns:
        raise ValueError("a point must give the value of each variable")
    with nogil:
        result = c_monomial_values(p, a.view, b.view, poll)
    return _output(result)


def from_power_sums(uint64_t p, nodes, values):
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef Residues at = _residues(nodes)
    cdef _Input y = _Input(values)
    cdef Matrix result
    if at.size() != y.view.rows:
        raise ValueError("there must be a row of values for each node")
    with DefaultRounding(), nogil:
        result = c_from_power_sums(kernels[0], p, at, y.view, poll)
    return _output(result)


def first_relations(uint64_t p, matrices, size_t columns):
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef _Input a = _Input(matrices)
    cdef Matrix result
    if not columns or a.view.columns % columns:
        raise ValueError("each row must hold a matrix with that many columns")
    with DefaultRounding(), nogil:
        result = c_first_relations(kernels[0], p, a.view, columns, poll)
    return _output(result)


def rescale(uint64_t p, checks, span, size_t column, mixtures, values):
    """The rescaled rows, and the freedom of each group."""
    cdef Kernels* kernels = _select(p)
    cdef Poll poll = python_poll()
    cdef _Input c = _Input(checks), s = _Input(span), m = _Input(mixtures), y = _Input(values)
    cdef vector[size_t] freedom
    cdef Matrix result
    if not 0 < s.view.rows == c.view.columns or y.view.rows % s.view.rows:
        raise ValueError("the checks, the span and each group of values must have the same points")
    if not column < y.view.columns == m.view.rows:
        raise ValueError("the column and the mixtures must fit the values")
    with DefaultRounding(), nogil:
        result = c_rescale(kernels[0], p, c.view, s.view, column, m.view, y.view, freedom, poll)
    return _output(result), freedom


def chinese_remainder(primes, weights, images, limbs):
    cdef Kernels* kernels = _select(max(primes))
    cdef Poll poll = python_poll()
    cdef Residues moduli = _residues(primes), factors = _residues(weights)
    cdef const int64_t[::1] flat = limbs.ravel()
    cdef vector[int64_t] table
    cdef vector[Pointer] rows
    cdef size_t count = images[0].size
    cdef Matrix result
    cdef _Input image
    if max(primes) >> 46 or not len(primes) == len(weights) == len(images) == len(limbs) - 1:
        raise ValueError("each prime, below 2^46, needs a weight, an image and limbs")
    table.assign(&flat[0], &flat[0] + flat.shape[0])
    inputs = [_Input(array.reshape(1, count)) for array in images]
    for image in inputs:
        rows.push_back(image.view.data)
    with DefaultRounding(), nogil:
        result = kernels.chinese_remainder(moduli, factors, rows, count, table, poll)
    return _output(result)


def reduce_integers(words, uint64_t p):
    cdef Poll poll = python_poll()
    cdef _Input a = _Input(words)
    cdef Matrix result
    with DefaultRounding(), nogil:
        result = c_reduce_integers(a.view, p, poll)
    return _output(result)[0]


def unpack_integers(words):
    """The Python integers whose two's complement words are the rows."""
    cdef _Input a = _Input(words)
    cdef const int64_t* row = <const int64_t*>a.view.data
    cdef size_t i, size
    cdef list result = []
    convert = int.from_bytes
    for i in range(a.view.rows):
        size = a.view.columns
        while size > 1 and row[size - 1] == row[size - 2] >> 63:
            size -= 1
        if size == 1:
            result.append(row[0])
        else:
            result.append(convert((<const char*>row)[: 8 * size], "little", signed=True))
        row += a.view.columns
    return result


def euclid_steps(int64_t a, int64_t b, int64_t bound):
    return c_euclid_steps(a, b, bound)


def exercise(kernel, uint64_t p, size_t size, double count):
    with DefaultRounding():
        return _select(p).exercise(kernel.encode(), p, size, count)
