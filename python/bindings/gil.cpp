// Once Python has begun to exit, it ends any other thread that asks for the GIL. Ending a thread
// that has C++ frames aborts the process, or frees a stack that its workers still read. So such a
// thread sleeps until the process is gone, as every thread does from Python 3.14 on.
#include "gil.hpp"

#include <chrono>
#include <thread>
#include <utility>

#ifndef _WIN32
#include <pthread.h>
#endif

namespace tarma::bindings {
namespace {

/// Null while this thread holds the GIL.
thread_local PyThreadState* released_state = nullptr;
/// The thread that runs the exit may still call tarma, from a __del__.
thread_local bool runs_the_exit = false;

bool python_is_exiting() {
#if PY_VERSION_HEX >= 0x030D0000
  return Py_IsFinalizing() != 0;
#else
  return _Py_IsFinalizing() != 0;
#endif
}

[[noreturn]] void sleep_for_good(void* /*unused*/) {
  while (true) std::this_thread::sleep_for(std::chrono::hours(1));
}

/// For C functions of Python that may wait for the GIL, as running any Python code may.
template <class Call>
void call_python(const Call& call) {
#ifdef _WIN32
  call();
#else
  pthread_cleanup_push(sleep_for_good, nullptr);
  call();
  pthread_cleanup_pop(0);
#endif
}

void release_gil() {
  runs_the_exit = python_is_exiting();
  released_state = PyEval_SaveThread();
}

void take_gil() {
  if (python_is_exiting() && !runs_the_exit) sleep_for_good(nullptr);
  call_python([] { PyEval_RestoreThread(std::exchange(released_state, nullptr)); });
}

/// Returns false if Python raised.
bool report_to_python(PyObject* reporter, long long done, long long total) {
  call_python([&] {
    if (PyErr_Occurred() != nullptr || PyErr_CheckSignals() != 0 || reporter == Py_None) return;
    Py_DecRef(PyObject_CallFunction(reporter, "LL", done, total));
  });
  return PyErr_Occurred() == nullptr;
}

}  // namespace

ReleasedGil::ReleasedGil() { release_gil(); }
ReleasedGil::~ReleasedGil() { take_gil(); }

Progress to_progress(pybind11::handle reporter) {
  return [reporter, caller = std::this_thread::get_id()](std::int64_t done, std::int64_t total) {
    if (std::this_thread::get_id() != caller) return true;
    const bool released = released_state != nullptr;
    if (released) take_gil();
    const bool carries_on = report_to_python(reporter.ptr(), done, total);
    if (released) release_gil();
    if (!carries_on) throw PythonRaised();
    return true;
  };
}

}  // namespace tarma::bindings
