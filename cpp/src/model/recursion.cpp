#include "model/recursion.hpp"

#include <algorithm>
#include <bit>
#include <set>

#include "data/candidates.hpp"
#include "data/checks.hpp"
#include "data/covariates.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/lanes/storage.hpp"
#include "support/selection.hpp"

namespace tarma::detail {
namespace {

void check_regime(const Regime& regime) {
  const auto check_number = [](const char* name, double value) {
    if (!std::isfinite(value))
      throw InvalidOption(message(name, " must be finite, but is ", value));
  };
  check_number("the constant", regime.constant);
  check_number("sigma", regime.sigma);
  if (regime.sigma < 0.0) {
    throw InvalidOption(message("sigma must be 0 or more, but is ", regime.sigma));
  }
  for (const auto* terms : {&regime.ar, &regime.ma}) {
    for (const auto& [lag, coefficient] : *terms) {
      check_range("a lag", lag, 1, limits::lag);
      check_number("a coefficient", coefficient);
    }
  }
}

std::vector<double> all_thresholds(const Model& model) {
  std::vector<double> thresholds = model.higher_thresholds;
  thresholds.insert(thresholds.begin(), model.threshold);
  return thresholds;
}

void check_thresholds(const Model& model) {
  if (!model.middle.empty() && !model.upper) {
    throw InvalidOption("a model with middle regimes needs an upper one too");
  }
  if (model.higher_thresholds.size() != model.middle.size()) {
    throw InvalidOption(message("higher_thresholds must have one value for each of the ",
                                model.middle.size(), " middle regimes, but has ",
                                model.higher_thresholds.size()));
  }
  const std::vector<double> thresholds = all_thresholds(model);
  for (std::size_t i = 0; i < thresholds.size(); ++i) {
    if (!std::isfinite(thresholds[i])) {
      throw InvalidOption(message("threshold must be finite, but is ", thresholds[i]));
    }
    if (i > 0 && thresholds[i] <= thresholds[i - 1]) {
      throw InvalidOption(message("the thresholds must ascend, but ", thresholds[i], " follows ",
                                  thresholds[i - 1]));
    }
  }
}

Recursion::Dynamics dynamics_of(const Regime& regime) {
  return {regime.constant,
          regime.sigma,
          {regime.ar.begin(), regime.ar.end()},
          {regime.ma.begin(), regime.ma.end()}};
}

}  // namespace

void check_model(const Model& model) {
  check_regime(model.lower);
  if (model.upper) check_regime(*model.upper);
  for (const Regime& regime : model.middle) check_regime(regime);
  check_thresholds(model);
  check_delays(model.delay, model.external);
  check_design_options({.threshold_weights = model.threshold_weights});
  check_transition(model);
}

Recursion::Recursion(const Model& model) : transition_(model.transition), width_(model.width) {
  check_model(model);
  dynamics_.push_back(dynamics_of(model.lower));
  for (const Regime& regime : model.middle) dynamics_.push_back(dynamics_of(regime));
  if (model.upper) {
    dynamics_.push_back(dynamics_of(*model.upper));
    thresholds_ = all_thresholds(model);
  }
  for (int lag = model.delay; const double weight : model.threshold_weights) {
    if (weight != 0.0) weights_.emplace_back(lag, weight);
    ++lag;
  }
  if (weights_.empty()) weights_ = {{model.delay, 1.0}};

  std::set<int> lags;
  for (const auto& [lag, weight] : weights_) {
    if (model.upper && !model.external) lags.insert(lag);
    if (model.upper) longest_lag_ = lag;
  }
  for (const Dynamics& dynamics : dynamics_) {
    for (const auto& [lag, coefficient] : dynamics.ar) lags.insert(lag);
    for (const auto& [lag, coefficient] : dynamics.ma) {
      longest_error_lag_ = std::max(longest_error_lag_, lag);
    }
  }
  longest_lag_ = std::max(longest_lag_, longest_error_lag_);
  value_lags_.assign(lags.begin(), lags.end());
  if (!lags.empty()) longest_lag_ = std::max(longest_lag_, value_lags_.back());
}

void Recursion::allow_ties(std::span<const double> variable) {
  if (is_smooth() || thresholds_.empty()) return;
  const Index step = 1 + std::ssize(variable) / 1021;
  std::vector<double> sample;
  sample.reserve(variable.size() / step + 1);
  for (Index t = weights_.back().first; t < std::ssize(variable); t += step) {
    const double q = threshold_value([&](int lag) { return variable[t - lag]; });
    if (!std::isnan(q)) sample.push_back(q);
  }
  if (sample.empty()) return;
  const double spread = interquartile_range(sample);
  for (double& threshold : thresholds_) threshold += tie_share * spread;
}

Trajectory::Trajectory(const Recursion& model)
    : model_(&model),
      values_(std::bit_ceil(static_cast<std::size_t>(model.memory()))),
      errors_(values_.size()) {
  for (int regime = 0; regime < model.regimes(); ++regime) {
    input_size_ = std::max(input_size_, std::abs(model.dynamics(regime).constant));
  }
}

void Trajectory::append(double value, double error) {
  values_[slot(0)] = value;
  errors_[slot(0)] = error;
  ++time_;
}

void Trajectory::observe(double value, double error) {
  input_size_ = std::fmax(input_size_, std::abs(value));
  append(value, error);
}

TARMA_INLINE double Trajectory::mean_in(int regime, const double* offsets) const {
  const auto& dynamics = model_->dynamics(regime);
  double mean = dynamics.constant;
  for (const auto& [lag, coefficient] : dynamics.ar) mean += coefficient * values_[slot(lag)];
  for (const auto& [lag, coefficient] : dynamics.ma) mean += coefficient * errors_[slot(lag)];
  if (offsets != nullptr) mean += offsets[regime];
  return mean;
}

TARMA_INLINE Trajectory::Step Trajectory::step_in(int regime, const double* offsets) const {
  if (regime == Input::unknown_regime) return {NAN, NAN, regime, NAN};
  const double mean = mean_in(regime, offsets);
  return {mean, mean, regime, model_->dynamics(regime).sigma};
}

Trajectory::Step Trajectory::step_given(const Input& input, const double* offsets) const {
  if (!input.shares || input.regime == Input::unknown_regime) return step_in(input.regime, offsets);
  const auto [lower, upper] = *input.shares;
  const double mean = lower * mean_in(0, offsets) + upper * mean_in(1, offsets);
  const double sigma = lower * model_->dynamics(0).sigma + upper * model_->dynamics(1).sigma;
  return {mean, mean, input.regime, sigma};
}

Trajectory::Step Trajectory::predict(const Input& input) const {
  if (input.regime != Input::own_regime) return step_given(input, input.offsets);
  const double q = model_->threshold_value([&](int lag) { return values_[slot(lag)]; });
  return model_->is_smooth() ? step_given(model_->input_at(q), input.offsets)
                             : step_in(model_->regime_of(q), input.offsets);
}

Trajectory::Step Trajectory::advance(double noise, const Input& input, double shock) {
  Step step = predict(input);
  if (step.regime == Input::unknown_regime) explain_failure(step);
  const double error = step.sigma * noise + shock;
  step.value += error;
  input_size_ = std::max(input_size_, std::abs(error));
  if (!std::isfinite(step.value) || std::abs(step.value) > exploded * input_size_) {
    explain_failure(step);
  }
  append(step.value, error);
  return step;
}

void Trajectory::explain_failure(Step step) const {
  if (std::ranges::any_of(values_, [](double value) { return std::isnan(value); }) &&
      std::isnan(step.mean)) {
    throw InvalidSeries(message(
        "one of the last ", model_->memory(),
        " values of the series is missing, and cannot be simulated, because exog or the threshold "
        "variable is missing at that time too. Fill those in, or end the series before the gap"));
  }
  const int count = model_->regimes();
  const std::string where = count == 1                 ? ""
                            : step.regime == 0         ? " in the lower regime"
                            : step.regime == count - 1 ? " in the upper regime"
                                                       : " in a middle regime";
  throw NumericalFailure(message(
      "the simulation explodes", where,
      ": a value passed 1e12 times the size of the model's constants and errors. The model is not "
      "stable. Take fewer steps, or give it smaller AR coefficients; if it is a fit, read its "
      "cautions and try a simpler model"));
}

void Trajectory::magnify(double centre, double factor) {
  for (double& value : values_) value = centre + factor * (value - centre);
}

void draw_noise(std::uint64_t seed, Index first_stream, Index steps, std::span<const double> pool,
                std::span<double> out, Monitor& monitor) {
  const Index streams = std::ssize(out) / steps;
  if (pool.empty()) {
    active_kernels().draw_normals({seed, first_stream, streams, steps, &monitor}, out.data());
    return;
  }
  for (Index i = 0; i < streams; ++i) {
    Noise noise(seed, first_stream + i);
    for_rows(i * steps, (i + 1) * steps, monitor, [&](Index cell) {
      out[cell] = noise.pick(pool);
      return true;
    });
  }
}

}  // namespace tarma::detail
