// Runs a model forwards. Simulation, studies and forecasts all step through this.
#pragma once

#include <cmath>
#include <tarma/model.hpp>

#include "kernels/lanes/random.hpp"

namespace tarma::detail {

/// Throws InvalidOption, naming the field.
void check_model(const Model& model);

/// A checked model, laid out for stepping.
class Recursion {
 public:
  explicit Recursion(const Model& model);

  /// How many past values a step may read.
  [[nodiscard]] int memory() const { return memory_; }
  [[nodiscard]] int delay() const { return delay_; }

 private:
  friend class Trajectory;
  struct Equation {
    explicit Equation(const Regime& regime);
    double constant;
    double sigma;
    std::vector<std::pair<int, double>> ar;
    std::vector<std::pair<int, double>> ma;
  };

  Equation lower_;
  Equation upper_;
  double threshold_;
  int delay_;
  int memory_;
};

/// One path of a model. It keeps only as much past as the model reads, which starts as zeros.
class Trajectory {
 public:
  explicit Trajectory(const Recursion& model);

  /// Appends a value that was observed, and its error.
  void observe(double value, double error);

  struct Step {
    double mean;  ///< Given the past.
    double value;
  };
  /// `external` points to the lagged threshold variable, or is null if the series is its own.
  /// Throws NumericalFailure if the path has exploded.
  Step advance(double noise, const double* external);

 private:
  [[nodiscard]] std::size_t slot(int lag) const { return (time_ - lag) & (values_.size() - 1); }
  void append(double value, double error);

  const Recursion* model_;
  std::vector<double> values_;
  std::vector<double> errors_;
  std::size_t time_ = 0;
  double input_size_;  ///< The largest constant, error or observed value so far.
};

/// One stream of the random source, a value at a time.
class Noise {
 public:
  Noise(std::uint64_t seed, Index stream) : stream_(seed, stream) {}

  double normal() {
    has_spare_ = !has_spare_;
    if (!has_spare_) return pair_.second;
    pair_ = stream_.normals();
    return pair_.first;
  }
  double pick(std::span<const double> values) {
    return values[below(stream_.next(), static_cast<std::uint32_t>(values.size()))];
  }

 private:
  Streams stream_;
  Pair pair_{};
  bool has_spare_ = false;
};

/// Series `number` of a simulation whose options have been checked.
void simulate_series(const Recursion& model, const SimulationOptions& options, std::uint64_t seed,
                     Index number, std::span<double> out, Monitor& monitor);

}  // namespace tarma::detail
