// Runs a model forwards. Simulation, studies and forecasts all step through this.
#pragma once

#include <algorithm>
#include <cmath>
#include <tarma/model.hpp>

#include "kernels/lanes/random.hpp"
#include "model/transition.hpp"

namespace tarma::detail {

/// Throws InvalidOption, naming the field.
void check_model(const Model& model);

/// What a step takes from outside the series.
struct Input {
  static constexpr int own_regime = -1;
  static constexpr int unknown_regime = -2;

  int regime = own_regime;
  const double* offsets = nullptr;  ///< For each regime, what the covariates add to the mean.
  /// In a smooth transition, the weights of both regimes. `regime` is then the one with the larger.
  std::optional<RegimeShares> shares{};
};

/// A checked model, laid out for stepping.
class Recursion {
 public:
  /// Lags, ascending, and their coefficients.
  using Terms = std::vector<std::pair<int, double>>;
  struct Dynamics {
    double constant;
    double sigma;
    Terms ar;
    Terms ma;
  };

  explicit Recursion(const Model& model);

  /// How many past values a step may read.
  [[nodiscard]] int memory() const { return std::max(longest_lag_, 1); }
  /// The longest lag of anything that a step reads, which may be 0.
  [[nodiscard]] int longest_lag() const { return longest_lag_; }
  /// The lags at which some step reads the series itself, ascending.
  [[nodiscard]] const std::vector<int>& value_lags() const { return value_lags_; }
  /// 0 if it has no MA terms.
  [[nodiscard]] int longest_error_lag() const { return longest_error_lag_; }
  [[nodiscard]] int regimes() const { return static_cast<int>(dynamics_.size()); }
  [[nodiscard]] const Dynamics& dynamics(int regime) const { return dynamics_[regime]; }

  [[nodiscard]] const std::vector<double>& thresholds() const { return thresholds_; }
  /// Of the lags of the threshold variable in q.
  [[nodiscard]] const Terms& weights() const { return weights_; }
  [[nodiscard]] bool is_smooth() const { return width_ != 0.0; }

  /// q[t], where lagged(j) is the threshold variable at t - j.
  template <class Lagged>
  [[nodiscard]] double threshold_value(Lagged lagged) const {
    double q = 0.0;
    for (const auto& [lag, weight] : weights_) q += weight * lagged(lag);
    return q;
  }
  [[nodiscard]] int regime_of(double q) const {
    int regime = 0;
    for (const double threshold : thresholds_) {
      if (std::isnan(q)) return Input::unknown_regime;
      regime += static_cast<int>(q > threshold);
    }
    return regime;
  }
  /// In a smooth transition.
  [[nodiscard]] RegimeShares shares_at(double q) const {
    return regime_shares(transition_, (q - thresholds_[0]) / width_);
  }
  /// What the threshold value q gives to a step.
  [[nodiscard]] Input input_at(double q) const {
    if (!is_smooth() || std::isnan(q)) return {regime_of(q)};
    const RegimeShares shares = shares_at(q);
    return {shares.upper > shares.lower ? 1 : 0, nullptr, shares};
  }
  /// From now on a value that is tied with a threshold, as a fit to this variable would see it,
  /// falls below it.
  void allow_ties(std::span<const double> variable);

 private:
  std::vector<Dynamics> dynamics_;
  std::vector<double> thresholds_;
  Transition transition_;
  double width_;
  Terms weights_;
  std::vector<int> value_lags_;
  int longest_error_lag_ = 0;
  int longest_lag_ = 0;
};

/// One path of a model. It keeps only as much past as the model reads, which starts as zeros.
class Trajectory {
 public:
  /// A path has exploded when it passes so many times its input_size(). Long before it overflows,
  /// its errors are lost in rounding and it has stopped being random.
  static constexpr double exploded = 1e12;

  explicit Trajectory(const Recursion& model);

  /// What lies `lag` steps before the next.
  [[nodiscard]] double value(int lag) const { return values_[slot(lag)]; }
  [[nodiscard]] double error(int lag) const { return errors_[slot(lag)]; }
  /// The largest constant, error or observed value so far.
  [[nodiscard]] double input_size() const { return input_size_; }

  /// Appends a value that was observed, and its error. NaN stands for an unknown value.
  void observe(double value, double error);

  struct Step {
    double mean;  ///< Given the past. NaN if it reads anything unknown.
    double value;
    int regime;
    double sigma;  ///< Of its error.
  };
  /// The next step without an error. It is not taken.
  [[nodiscard]] Step predict(const Input& input) const;
  /// Takes a step with the error sigma * noise + shock. Throws NumericalFailure if the path has
  /// exploded, and InvalidSeries if it reads anything unknown.
  Step advance(double noise, const Input& input, double shock = 0.0);

  /// Adds to the value, or the error, that lies `lag` steps before the next.
  void revise(int lag, bool is_error, double change) {
    (is_error ? errors_ : values_)[slot(lag)] += change;
  }
  /// Multiplies the distance of every past value from `centre`.
  void magnify(double centre, double factor);

 private:
  [[nodiscard]] std::size_t slot(int lag) const { return (time_ - lag) & (values_.size() - 1); }
  [[nodiscard]] double mean_in(int regime, const double* offsets) const;
  [[nodiscard]] Step step_in(int regime, const double* offsets) const;
  [[nodiscard]] Step step_given(const Input& input, const double* offsets) const;
  void append(double value, double error);
  [[noreturn]] void explain_failure(Step step) const;

  const Recursion* model_;
  std::vector<double> values_;
  std::vector<double> errors_;
  std::size_t time_ = 0;
  double input_size_ = 0.0;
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
  /// In [0, 1).
  double uniform() { return one_plus_fraction(stream_.next() >> 12) - 1.0; }
  double pick(std::span<const double> values) {
    return values[below(stream_.next(), static_cast<std::uint32_t>(values.size()))];
  }
  /// From the pool, or normal if that is empty.
  double draw(std::span<const double> pool) { return pool.empty() ? normal() : pick(pool); }

 private:
  Streams stream_;
  Pair pair_{};
  bool has_spare_ = false;
};

/// What Noise::draw gives from consecutive streams, to rounding and at less cost. Each has a row of
/// `steps` values in `out`.
void draw_noise(std::uint64_t seed, Index first_stream, Index steps, std::span<const double> pool,
                std::span<double> out, Monitor& monitor);

/// Series `number` of a simulation whose options have been checked.
void simulate_series(const Recursion& model, const SimulationOptions& options, std::uint64_t seed,
                     Index number, std::span<double> out, Monitor& monitor);

}  // namespace tarma::detail
