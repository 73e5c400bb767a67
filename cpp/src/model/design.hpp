// The terms of a threshold model, and what sets its regime. The paper's equation (1) is
//
//     x[t] = z' phi + z' psi I(x[t - d] <= r) + e[t],    z = (1, x[t - 1], ..., x[t - p]).
//
// A design widens z to any lags, MA terms and covariates, each switching or common to the regimes.
#pragma once

#include <string>
#include <tarma/model.hpp>
#include <vector>

#include "data/sample.hpp"
#include "kernels/interface.hpp"

namespace tarma::detail {

using Regressors = std::vector<Regressor>;

struct Design {
  /// The terms that switch, for each regime from the lowest. A constant comes first.
  std::vector<Regressors> regimes;
  Regressors common;
  std::vector<int> delays{1};        ///< Ascending. They all use the same rows.
  std::vector<double> weights{1.0};  ///< q[t] is the sum of weights[j] variable[t - delay - j].
  bool differenced = false;          ///< The response is x[t] - x[t - 1].
  Index hold_back = 0;               ///< The fewest values of a replicate to condition on.
  LeftOut left_out{};
  Transition transition = Transition::step;

  /// The number of coefficients.
  [[nodiscard]] Index size() const;
  /// The values at the start of a replicate that give no row. MA terms need none.
  [[nodiscard]] Index presample() const;
  /// The regressors of the model without a threshold: the highest regime's, then the common ones.
  [[nodiscard]] Regressors linear() const;
  /// Takes these terms out of every regime, and out of the common ones.
  void remove(const Regressors& unwanted);
};

bool has_term(const Regressors& terms, Regressor wanted);

/// A design of two regimes as a linear model, plus columns that are 0 in one regime.
struct SplitTerms {
  explicit SplitTerms(const Design& design);

  Regressors linear;  ///< The common terms, and those that both regimes have.
  Regressors lower;
  Regressors upper;  ///< Those that the lower regime lacks.
};

/// The lags of one regime.
struct RegimeLags {
  std::vector<int> ar;
  std::vector<int> ma;
};

/// Sorts the constant, the lags and the sample's covariates into switching and common terms, in
/// that order. Lags that are common are taken from the first regime. Throws InvalidOption if there
/// are several regimes and no term switches.
Design make_design(const Sample& sample, const DesignOptions& options,
                   const std::vector<RegimeLags>& regimes, std::vector<int> delays,
                   bool intercept = true);

/// The lags 1 to `order`.
std::vector<int> lags_up_to(int order);

Index count_of(const Regressors& regressors, Regressor::Kind kind);

/// "const", "ar2", "ma1", or the name of a covariate.
std::string name_of(Regressor regressor, const Sample& sample);
/// What the name of a coefficient starts with, such as "lower_". A common one has regime -1.
std::string regime_prefix(int regime, Index regimes);

}  // namespace tarma::detail
