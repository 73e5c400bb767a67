#include "convert.hpp"

namespace tarma::bindings {
void bind_cautions(py::module_& module);
void bind_cointegration(py::module_& module);
}  // namespace tarma::bindings

PYBIND11_MODULE(_core, module) {
  using namespace tarma::bindings;
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature
  py::register_local_exception_translator([](std::exception_ptr exception) {
    if (PyErr_Occurred() != nullptr) return;  // PythonRaised, or a worker's error at the same time
    try {
      if (exception) std::rethrow_exception(exception);
    } catch (const tarma::Error& error) {
      py::set_error(PyExc_ValueError, error.what());
    } catch (const std::bad_alloc&) {
      py::set_error(PyExc_MemoryError,
                    "there is not enough memory. Use fewer threads, resamples or paths, or a "
                    "shorter series");
    }
  });
  // pybind11 loads NumPy's interface on first use, and lets go of the GIL for that in its own way.
  py::dtype::of<double>();
  module.def("is_finite_vector", &is_finite_vector);
  bind_backtest(module);
  bind_cautions(module);
  bind_cointegration(module);
  bind_fit(module);
  bind_fit_uses(module);
  bind_model(module);
  bind_panel(module);
  bind_runtime(module);
  bind_shape(module);
  bind_test(module);
}
