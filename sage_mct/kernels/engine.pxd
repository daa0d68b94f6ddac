from libc.stdint cimport int64_t, uint64_t
from libcpp cimport bool
from libcpp.memory cimport shared_ptr
from libcpp.string cimport string
from libcpp.vector cimport vector

from .poll cimport Poll, translate_exception

ctypedef vector[uint64_t] Residues
ctypedef const uint64_t* Pointer


cdef extern from "rounding.hpp" namespace "mct" nogil:
    cdef cppclass Rounding:
        void enter()
        void leave()


cdef extern from "lehmer.hpp" nogil:
    vector[int64_t] c_euclid_steps "mct::euclid_steps"(
        int64_t, int64_t, int64_t
    ) except +translate_exception


cdef extern from "dispatch.hpp" namespace "mct" nogil:
    cdef cppclass Matrix:
        size_t rows, columns
        Residues data

    cdef cppclass View:
        const uint64_t* data
        size_t rows, columns

    cdef cppclass Filtration:
        int nvars
        int64_t step
        vector[int64_t] offsets
        vector[double] lower, upper
        vector[vector[int64_t]] forms, domain, congruences, symmetries, order

    cdef cppclass CProblem "mct::Problem":
        Filtration filtration
        vector[vector[int]] floors
        int relations, actions, elements, scalars, parameters
        void add_operator(const vector[vector[int]]&) except +translate_exception

    cdef cppclass Product:
        int op
        vector[int] multiplier

    cdef cppclass Row "mct::Trace::Row":
        Product product
        vector[int] columns
        int lead
        bool kept_unreduced

    cdef cppclass CTrace "mct::Trace":
        shared_ptr[CProblem] problem
        vector[Row] rows, targets
        vector[int] starts, basis

    cdef cppclass Columns:
        int size()
        size_t walked()
        int largest_exponent()

    cdef cppclass CLearner "mct::Learner":
        bool extend(size_t, size_t, size_t, Poll&) except +translate_exception
        void narrow(const vector[double]&, const vector[double]&) except +translate_exception
        bool confine(Poll&) except +translate_exception
        bool basis_is_free()
        bool basis_ends_before(int)
        vector[vector[int]] basis() except +translate_exception
        shared_ptr[CTrace] trace() except +translate_exception
        const Columns& columns()

    cdef cppclass CReplay "mct::Replay":
        Matrix run(View, Poll&) except +translate_exception

    cdef cppclass CEulerSystem "mct::EulerSystem":
        int size
        uint64_t q
        Residues numerator, element
        vector[Residues] factors
        vector[int] multiplicities, element_poles

    cdef cppclass Shape:
        int order
        size_t length
        vector[int] wronskian

    cdef cppclass CWorkspace "mct::Workspace":
        pass

    cdef cppclass Kernels:
        string name() const
        int prime_bits() const
        shared_ptr[CLearner] learner(
            shared_ptr[CProblem], uint64_t, const Residues&, const Residues&, uint64_t
        ) except +translate_exception
        shared_ptr[CReplay] replay(
            shared_ptr[CTrace], uint64_t, const Residues&, bool, Poll&
        ) except +translate_exception
        Matrix eliminate(
            const CEulerSystem&, uint64_t, const Shape&, uint64_t, size_t, CWorkspace&, Poll&
        ) except +translate_exception
        bool annihilates(
            const CEulerSystem&, uint64_t, View, size_t, uint64_t, Poll&
        ) except +translate_exception
        Matrix interpolate(uint64_t, const Residues&, View, Poll&) except +translate_exception
        Matrix interpolate_fractions(
            uint64_t, const Residues&, View, size_t, uint64_t, Poll&
        ) except +translate_exception
        Matrix multiply(uint64_t, View, View, Poll&) except +translate_exception
        Matrix echelon_form(uint64_t, View, Poll&) except +translate_exception
        Matrix series(
            uint64_t, View, const Residues&, View, size_t, Poll&
        ) except +translate_exception
        Matrix chinese_remainder(
            const Residues&, const Residues&, const vector[Pointer]&, size_t,
            const vector[int64_t]&, Poll&
        ) except +translate_exception
        double exercise(const string&, uint64_t, size_t, double) except +translate_exception

    ctypedef const Kernels* KernelsPointer
    vector[KernelsPointer] available_kernels()
    Matrix c_reduce_integers "mct::reduce_integers"(
        View, uint64_t, Poll&
    ) except +translate_exception


cdef extern from "batches.hpp" nogil:
    Matrix c_monomial_values "mct::monomial_values"(
        uint64_t, View, View, Poll&
    ) except +translate_exception
    Matrix entrywise_product "mct::entrywise_product"(
        uint64_t, View, View
    ) except +translate_exception
    Matrix c_from_power_sums "mct::from_power_sums"(
        const Kernels&, uint64_t, const Residues&, View, Poll&
    ) except +translate_exception
    Matrix c_first_relations "mct::first_relations"(
        const Kernels&, uint64_t, View, size_t, Poll&
    ) except +translate_exception
    Matrix c_rescale "mct::rescale"(
        const Kernels&, uint64_t, View, View, size_t, View, View, vector[size_t]&, Poll&
    ) except +translate_exception


cdef extern from "specialised.hpp" nogil:
    vector[Matrix] c_eliminate_each "mct::eliminate_each"(
        const Kernels&, uint64_t, View, size_t, const Shape&, uint64_t, size_t, Poll&
    ) except +translate_exception
    bool c_is_ode_of "mct::is_ode_of"(
        const Kernels&, uint64_t, View, size_t, View, uint64_t, Poll&
    ) except +translate_exception
