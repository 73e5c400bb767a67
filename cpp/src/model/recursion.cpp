#include "model/recursion.hpp"

#include <algorithm>
#include <bit>

#include "data/checks.hpp"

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

void check_thresholds(const Model& model) {
  if (!model.middle.empty() && !model.upper) {
    throw InvalidOption("a model with middle regimes needs an upper one too");
  }
  if (model.higher_thresholds.size() != model.middle.size()) {
    throw InvalidOption(message("higher_thresholds must have one value for each of the ",
                                model.middle.size(), " middle regimes, but has ",
                                model.higher_thresholds.size()));
  }
  std::vector<double> thresholds{model.threshold};
  thresholds.insert(thresholds.end(), model.higher_thresholds.begin(),
                    model.higher_thresholds.end());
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

}  // namespace

void check_model(const Model& model) {
  check_regime(model.lower);
  if (model.upper) check_regime(*model.upper);
  for (const Regime& regime : model.middle) check_regime(regime);
  check_thresholds(model);
  check_delays(model.delay, model.external);
}

Recursion::Equation::Equation(const Regime& regime)
    : constant(regime.constant),
      sigma(regime.sigma),
      ar(regime.ar.begin(), regime.ar.end()),
      ma(regime.ma.begin(), regime.ma.end()) {}

Recursion::Recursion(const Model& model)
    : lower_(model.lower),
      upper_(model.upper.value_or(model.lower)),
      threshold_(model.threshold),
      delay_(model.delay),
      memory_(model.delay) {
  check_model(model);
  for (const auto* terms : {&lower_.ar, &lower_.ma, &upper_.ar, &upper_.ma}) {
    if (!terms->empty()) memory_ = std::max(memory_, terms->back().first);
  }
}

Trajectory::Trajectory(const Recursion& model)
    : model_(&model),
      values_(std::bit_ceil(static_cast<std::size_t>(model.memory()))),
      errors_(values_.size()),
      input_size_(std::max(std::abs(model.lower_.constant), std::abs(model.upper_.constant))) {}

void Trajectory::append(double value, double error) {
  values_[slot(0)] = value;
  errors_[slot(0)] = error;
  ++time_;
}

void Trajectory::observe(double value, double error) {
  input_size_ = std::max(input_size_, std::abs(value));
  append(value, error);
}

Trajectory::Step Trajectory::advance(double noise, const double* external) {
  const double variable = external != nullptr ? *external : values_[slot(model_->delay_)];
  const Recursion::Equation& regime =
      variable <= model_->threshold_ ? model_->lower_ : model_->upper_;
  double mean = regime.constant;
  for (const auto& [lag, coefficient] : regime.ar) mean += coefficient * values_[slot(lag)];
  for (const auto& [lag, coefficient] : regime.ma) mean += coefficient * errors_[slot(lag)];
  const double error = regime.sigma * noise;
  const double value = mean + error;
  input_size_ = std::max(input_size_, std::abs(error));
  // Long before a path overflows, its errors are lost in rounding and it has stopped being random.
  if (!std::isfinite(value) || std::abs(value) > 1e12 * input_size_) {
    throw NumericalFailure(
        "the simulation explodes: a value passed 1e12 times the size of the model's constants and "
        "errors. The model is not stable; use smaller AR coefficients, or fewer steps");
  }
  append(value, error);
  return {mean, value};
}

}  // namespace tarma::detail
