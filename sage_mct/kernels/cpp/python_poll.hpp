// The Python side of poll.hpp, for the Cython modules.
#pragma once
#include <Python.h>

#include <new>
#include <stdexcept>

#include "poll.hpp"

namespace mct {

// Signal handlers cover Ctrl-C and cysignals.alarm; interrupt.check covers timeouts and workers.
inline bool python_wants_stop() {
  PyGILState_STATE state = PyGILState_Ensure();
  bool stop = PyErr_CheckSignals() != 0;
  if (!stop) {
    PyObject* module = PyImport_ImportModule("sage_mct.kernels.interrupt");
    PyObject* result = module ? PyObject_CallMethod(module, "check", nullptr) : nullptr;
    stop = result == nullptr;
    Py_XDECREF(result);
    Py_XDECREF(module);
  }
  PyGILState_Release(state);
  return stop;
}

inline Poll python_poll() { return Poll(python_wants_stop); }

// For Cython's `except +translate_exception`.
inline void translate_exception() {
  try {
    throw;
  } catch (const Interrupted&) {
    // The hook has set the exception already.
  } catch (const std::bad_alloc&) {
    PyErr_SetString(PyExc_MemoryError, "a kernel of sage_mct could not allocate memory");
  } catch (const std::length_error&) {
    PyErr_SetString(PyExc_MemoryError, "a kernel of sage_mct needs more memory than can exist");
  } catch (const std::overflow_error& error) {
    PyErr_SetString(PyExc_OverflowError, error.what());
  } catch (const std::invalid_argument& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_RuntimeError, error.what());
  }
}

}  // namespace mct
