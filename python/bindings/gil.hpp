// Letting go of the GIL during the work, and taking it back safely.
#pragma once

#include <pybind11/pybind11.h>

#include <exception>
#include <tarma/options.hpp>

namespace tarma::bindings {

/// Thrown through the core while the exception itself waits in Python's thread state, where no
/// other thread can drop it without the GIL.
class PythonRaised : public std::exception {};

/// Lets Ctrl-C end the work, and calls reporter(done, total) unless it is None.
Progress to_progress(pybind11::handle reporter);

class ReleasedGil {
 public:
  ReleasedGil();
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil();
};

template <class Work>
auto without_gil(const Work& work) {
  const ReleasedGil released;
  return work();
}

}  // namespace tarma::bindings
