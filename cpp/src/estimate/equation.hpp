// A threshold model once its thresholds are known. In regime j, with common terms c,
//
//     e[t] = x[t] - z_j[t]' b_j - c[t]' b,
//
// where the regressors may include earlier residuals. A time without a row has residual 0. That
// would bias MA terms after gaps, so there gap_likelihood.hpp gives the residuals instead.
// In a smooth transition a row has a share in both regimes.
#pragma once

#include <functional>
#include <memory>

#include "estimate/estimator.hpp"

namespace tarma::detail {

/// Which rows lie in which regime.
struct Split {
  int delay = 0;
  std::vector<double> thresholds{};  ///< Ascending.
  std::vector<double> params{};      ///< With MA terms, what the search found there.
  double width = 0.0;                ///< Of a smooth transition.
  MatrixXd triangle{};  ///< With one regime and no MA terms, that of [Z y], which the search found.
};

/// Each regime's terms, from the lowest, and then the common ones.
std::vector<Term> terms_of(const Design& design);
Regressors without_ma(Regressors regressors);
/// 0 if there are no MA terms.
int longest_ma(std::span<const Term> terms);
VectorXd as_vector(std::span<const double> values);

/// A common regressor that depends on the threshold, as in CovariateColumn but for each row.
struct AddedColumn {
  const char* name;
  VectorXd values;
  double centre;
  double scale;
};

/// A Regression on the regimes of a split, whose residuals then pass through the MA terms.
struct Equation {
  Equation(Rows used, Design model, const Split& split);
  void split_at(const Split& split);
  /// The same with more terms at the end. They are covariates of a sample of its own.
  [[nodiscard]] Equation with_columns(const std::vector<AddedColumn>& columns) const;

  [[nodiscard]] Index size() const { return std::ssize(terms); }
  [[nodiscard]] bool has_ma() const { return longest_ma(terms) > 0; }

  /// The linear part, with a column for each term. It views the equation.
  [[nodiscard]] Regression regression() const;
  /// What each regime's equation, a column for each, predicts for these rows without its MA terms.
  [[nodiscard]] MatrixXd predictions(const VectorXd& coefficients, RowNumbers numbers) const;
  [[nodiscard]] VectorXd residuals(const VectorXd& coefficients, Monitor& monitor) const;
  /// Calls visit(first, J, e) for consecutive blocks of rows, with J minus the derivative of e.
  void walk(const VectorXd& coefficients, Monitor& monitor,
            const std::function<void(Index, const MatrixXd&, const VectorXd&)>& visit) const;

  Rows rows;
  Design design;
  std::vector<Term> terms;
  std::vector<int> regimes;   ///< Of each row.
  std::vector<Index> counts;  ///< The rows of each regime.
  /// The times of outliers, ascending. MA terms take their residuals as 0, and the gap filter takes
  /// their values as missing.
  std::vector<std::int64_t> outliers;
  MatrixXd shares;  ///< In a smooth transition, each row's in each regime. Otherwise empty.

 private:
  std::shared_ptr<const Sample> own_sample_;
};

/// The triangle R and the vector v with R'R = J'WJ and R'v = J'We, at these coefficients; or
/// without MA terms at zero, so that R b = v gives the weighted least-squares estimates.
struct NormalEquations {
  /// From the triangle of [J e].
  static NormalEquations from(const MatrixXd& with_response);

  MatrixXd triangle;
  VectorXd projected;

  [[nodiscard]] bool is_identified() const;
  [[nodiscard]] VectorXd solution() const;
};
/// `weights` may be empty.
NormalEquations normal_equations(const Equation& equation, const VectorXd& coefficients,
                                 std::span<const double> weights, Monitor& monitor);

}  // namespace tarma::detail
