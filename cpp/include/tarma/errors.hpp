/// The exceptions of the library. Each message names the cause and the remedy.
#pragma once

#include <stdexcept>

namespace tarma {

/// The base of every complaint about data or options.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An option is out of range, or makes no sense with another.
class InvalidOption : public Error {
 public:
  using Error::Error;
};

/// The series is not finite, is constant or exactly linear, or is too short or too long.
class InvalidSeries : public Error {
 public:
  using Error::Error;
};

/// No threshold leaves two regimes that can both be estimated.
class NoUsableThreshold : public Error {
 public:
  using Error::Error;
};

/// The input was valid, but the computation has no finite answer: a simulation exploded, a
/// likelihood has no maximum, or more than 1% of the resamples failed.
class NumericalFailure : public Error {
 public:
  using Error::Error;
};

/// The progress callback returned false. Not an Error, since nothing was wrong.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled by the progress callback") {}
};

}  // namespace tarma
