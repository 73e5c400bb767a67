// "delay"_name is that Python string, made once. To make each anew takes a tenth of a short fit.
#pragma once

#include <pybind11/pybind11.h>

#include <algorithm>

namespace tarma::bindings {

template <std::size_t Size>
struct Literal {
  consteval Literal(const char (&literal)[Size]) { std::copy_n(literal, Size, text); }
  char text[Size];
};

inline PyObject* interned(const char* text) {
  PyObject* name = PyUnicode_InternFromString(text);
  if (name == nullptr) throw pybind11::error_already_set();
  return name;
}

template <Literal Name>
pybind11::handle operator""_name() {
  static PyObject* name = nullptr;  // guarded by the GIL, and never released
  if (name == nullptr) name = interned(Name.text);
  return name;
}

}  // namespace tarma::bindings
