// Between Python objects and the structs of the core.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <tarma/tarma.hpp>

#include "gil.hpp"
#include "inference/for_bindings.hpp"
#include "names.hpp"

namespace tarma::bindings {

namespace py = pybind11;

void bind_backtest(py::module_& module);
void bind_fit(py::module_& module);
void bind_fit_uses(py::module_& module);
void bind_model(py::module_& module);
void bind_panel(py::module_& module);
void bind_runtime(py::module_& module);
void bind_shape(py::module_& module);
void bind_test(py::module_& module);

/// Views a contiguous float64 array, which must outlive the view. None is empty.
std::span<const double> view(py::handle array);
/// Whether `view` takes x, and it has one dimension and only finite values.
bool is_finite_vector(py::handle x);
py::array to_array(std::vector<double>&& values);
template <class Integer>
py::array integer_array(const std::vector<Integer>& values) {
  py::array_t<std::int64_t> array(std::ssize(values));
  std::ranges::copy(values, array.mutable_data());
  return array;
}

template <class Value>
py::object to_tuple(const std::vector<Value>& values) {
  return values.empty() ? py::tuple() : py::tuple(py::cast(values));
}

/// Of a dict.
py::object field_or_none(py::handle fields, py::handle name);
/// From DesignSettings, and the fields of a Series as a dict, whose arrays must outlive the result.
DesignOptions to_design(py::handle settings, py::handle series);
void read_time_effects(py::handle series, DesignOptions& design);
Criterion to_criterion(py::handle name);
Innovations to_innovations(py::handle name);
Transform to_transform(py::handle name);
Transition to_transition(py::handle name);
/// `kind` is the name of a TestKind.
detail::Alternative to_alternative(const std::string& kind, py::handle settings);
Trim to_trim(py::handle pair);
Covariance to_covariance(py::handle name);
Model to_model(py::handle model);
/// An instance of the Python class.
py::object from_model(const Model& model);
py::dict from_regime(const Regime& regime);
/// None if there are no values.
py::object array_or_none(std::vector<double> values);
/// From FitSettings, as settings_for returns them, and the fields of a Series as for to_design.
FitOptions to_fit_options(py::handle settings, py::handle series, py::handle reporter);
/// From TestSettings, and the fields of a Series as in to_design.
TestOptions to_test_options(py::handle settings, py::handle series, py::handle reporter);
py::dict from_test_result(TestResult&& result);

}  // namespace tarma::bindings
