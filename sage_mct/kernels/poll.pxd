cdef extern from "python_poll.hpp" namespace "mct" nogil:
    cdef cppclass Poll:
        Poll()

    Poll python_poll()


cdef extern from "python_poll.hpp" namespace "mct":
    void translate_exception()
