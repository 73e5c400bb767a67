#include "estimate/equation.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/regression/gram.hpp"
#include "model/transition.hpp"

namespace tarma::detail {
namespace {

/// Adds the rows of [J e] to a least-squares problem. `numbers` says which rows they are.
void add_weighted(MatrixXd block, RowNumbers numbers, std::span<const double> weights,
                  LeastSquares& problem) {
  for (Index i = 0; !weights.empty() && i < block.rows(); ++i) {
    block.row(i) *= std::sqrt(weights[numbers[i]]);
  }
  problem.add(block);
}

/// The triangle of [Z C y] over each regime's rows: its own regressors, the common ones and the
/// response. Apart, an outlier in one regime costs the others no digits.
std::vector<MatrixXd> regime_triangles(const Equation& equation, std::span<const double> weights,
                                       Monitor& monitor) {
  std::vector<MatrixXd> triangles;
  for (int regime = 0; Regressors columns : equation.design.regimes) {
    columns.insert(columns.end(), equation.design.common.begin(), equation.design.common.end());
    LeastSquares problem(equation.counts[regime], static_cast<int>(columns.size()), monitor);
    columns.push_back({Regressor::lag, 0});
    std::uint32_t members[rows_at_once];
    for (std::uint32_t row = 0; row < equation.rows.size();) {
      std::size_t count = 0;
      for (; count < rows_at_once && row < equation.rows.size(); ++row) {
        members[count] = row;
        count += equation.regimes[row] == regime ? 1 : 0;
      }
      const RowNumbers numbers(members, count);
      add_weighted(equation.rows.matrix(columns, numbers), numbers, weights, problem);
    }
    triangles.push_back(problem.triangle());
    ++regime;
  }
  return triangles;
}

/// The common terms are fitted to what each regime's own regressors leave of them.
MatrixXd joined_triangle(const std::vector<MatrixXd>& triangles, Index terms, Index common,
                         Monitor& monitor) {
  const Index rest = common + 1;
  MatrixXd joined = MatrixXd::Zero(terms + 1, terms + 1);
  LeastSquares remainders(std::ssize(triangles) * rest, static_cast<int>(common), monitor);
  for (Index first = 0; const MatrixXd& triangle : triangles) {
    const Index own = triangle.rows() - rest;
    joined.block(first, first, own, own) = triangle.topLeftCorner(own, own);
    joined.block(first, terms - common, own, rest) = triangle.topRightCorner(own, rest);
    remainders.add(triangle.bottomRightCorner(rest, rest));
    first += own;
  }
  joined.bottomRightCorner(rest, rest) = remainders.triangle();
  return joined;
}

}  // namespace

std::vector<Term> terms_of(const Design& design) {
  std::vector<Term> terms;
  terms.reserve(design.size());
  for (int regime = 0; regime < std::ssize(design.regimes); ++regime) {
    for (const Regressor& regressor : design.regimes[regime]) terms.push_back({regressor, regime});
  }
  for (const Regressor& regressor : design.common) terms.push_back({regressor, -1});
  return terms;
}

Regressors without_ma(Regressors regressors) {
  std::erase_if(regressors, [](Regressor term) { return term.kind == Regressor::error; });
  return regressors;
}

int longest_ma(std::span<const Term> terms) {
  int longest = 0;
  for (const auto& [regressor, regime] : terms) {
    if (regressor.kind == Regressor::error) longest = std::max(longest, regressor.index);
  }
  return longest;
}

VectorXd as_vector(std::span<const double> values) {
  return Eigen::Map<const VectorXd>(values.data(), std::ssize(values));
}

Equation::Equation(Rows used, Design model, const Split& split)
    : rows(std::move(used)), design(std::move(model)), terms(terms_of(design)) {
  split_at(split);
}

void Equation::split_at(const Split& split) {
  regimes.assign(rows.size(), 0);
  std::vector<double> q;
  if (!split.thresholds.empty()) q = rows.threshold_values(design, split.delay);
  for (const double threshold : split.thresholds) {
    for (Index i = 0; i < rows.size(); ++i) regimes[i] += q[i] > threshold ? 1 : 0;
  }
  if (is_smooth(design.transition)) {
    shares.resize(rows.size(), 2);
    for (Index i = 0; i < rows.size(); ++i) {
      const double u = (q[i] - split.thresholds[0]) / split.width;
      const auto [lower, upper] = regime_shares(design.transition, u);
      shares.row(i) << lower, upper;
      regimes[i] = upper > lower ? 1 : 0;
    }
  }
  counts.clear();
  for (int regime = 0; regime < std::ssize(design.regimes); ++regime) {
    counts.push_back(std::ranges::count(regimes, regime));
  }
}

Equation Equation::with_columns(const std::vector<AddedColumn>& columns) const {
  auto sample = std::make_shared<Sample>(*rows.sample);
  Equation wider = *this;
  for (const auto& [name, values, centre, scale] : columns) {
    wider.design.common.push_back(
        {Regressor::covariate, static_cast<int>(sample->covariates.size())});
    std::vector<double> by_time(sample->length());
    for (Index i = 0; i < rows.size(); ++i) by_time[rows.times[i]] = values[i];
    const CovariateTerm term{CovariateTerm::Kind::exog, -1, name, false};
    sample->covariates.push_back({term, std::move(by_time), centre, scale});
  }
  wider.terms = terms_of(wider.design);
  wider.rows.sample = sample.get();
  wider.own_sample_ = std::move(sample);
  return wider;
}

MatrixXd Equation::predictions(const VectorXd& coefficients, RowNumbers numbers) const {
  MatrixXd predicted = MatrixXd::Zero(std::ssize(numbers), std::ssize(counts));
  for (Index c = 0; c < size(); ++c) {
    const auto& [regressor, regime] = terms[c];
    if (regressor.kind == Regressor::error) continue;
    const MatrixXd column = rows.matrix({regressor}, numbers);
    for (Index j = 0; j < predicted.cols(); ++j) {
      if (regime < 0 || regime == j) predicted.col(j) += coefficients[c] * column.col(0);
    }
  }
  return predicted;
}

Regression Equation::regression() const {
  Regression linear{rows, {}, regimes, shares.size() > 0 ? &shares : nullptr};
  const bool is_split = design.regimes.size() > 1;
  for (int regime = 0; regime < std::ssize(design.regimes); ++regime) {
    linear.blocks.push_back({design.regimes[regime], is_split ? regime : -1});
  }
  linear.blocks.push_back({design.common});
  return linear;
}

VectorXd Equation::residuals(const VectorXd& coefficients, Monitor& monitor) const {
  if (!has_ma()) return regression().residuals(coefficients, monitor);
  VectorXd e(rows.size());
  walk(coefficients, monitor, [&](Index first, const MatrixXd&, const VectorXd& block) {
    e.segment(first, block.size()) = block;
  });
  return e;
}

void Equation::walk(
    const VectorXd& coefficients, Monitor& monitor,
    const std::function<void(Index, const MatrixXd&, const VectorXd&)>& visit) const {
  const Regression linear = regression();
  std::vector<Index> ma_terms;
  for (Index c = 0; c < size(); ++c) {
    if (terms[c].regressor.kind == Regressor::error) ma_terms.push_back(c);
  }
  // The latest rows of [J e], each in the column of its time modulo `memory`.
  const Index memory = longest_ma(terms) + 1;
  MatrixXd past(size() + 1, memory);
  std::vector<Index> past_times(memory, -1);
  VectorXd row(size() + 1);

  for (Index first = 0; first < rows.size(); first += rows_at_once) {
    checkpoint(monitor);
    const auto numbers = rows.numbers(first, rows_at_once);
    MatrixXd j = linear.jacobian(numbers);
    VectorXd e = linear.response(numbers) - j.lazyProduct(coefficients);
    // e[t] -= theta e[t - lag], so its derivatives pass through the same filter.
    for (Index i = 0; !ma_terms.empty() && i < j.rows(); ++i) {
      const Index t = rows.times[first + i];
      row << j.row(i).transpose(), e[i];
      for (const Index c : ma_terms) {
        const Index earlier = t - terms[c].regressor.index;
        const bool applies = terms[c].regime < 0 || terms[c].regime == regimes[first + i];
        if (!applies || earlier < 0 || past_times[earlier % memory] != earlier) continue;
        row[c] += past(size(), earlier % memory);
        row -= coefficients[c] * past.col(earlier % memory);
      }
      j.row(i) = row.head(size()).transpose();
      e[i] = row[size()];
      past.col(t % memory) = row;
      past_times[t % memory] = std::ranges::binary_search(outliers, t) ? -1 : t;
    }
    visit(first, j, e);
  }
}

NormalEquations NormalEquations::from(const MatrixXd& with_response) {
  const Index k = with_response.cols() - 1;
  return {with_response.topLeftCorner(k, k), with_response.col(k).head(k)};
}

bool NormalEquations::is_identified() const {
  for (Index j = 0; j < triangle.cols(); ++j) {
    if (!(std::abs(triangle(j, j)) > rank_tolerance * triangle.col(j).norm())) return false;
  }
  return true;
}

VectorXd NormalEquations::solution() const {
  return triangle.triangularView<Eigen::Upper>().solve(projected);
}

NormalEquations normal_equations(const Equation& equation, const VectorXd& coefficients,
                                 std::span<const double> weights, Monitor& monitor) {
  const Index k = equation.size();
  MatrixXd triangle;
  if (equation.has_ma()) {
    LeastSquares problem(equation.rows.size(), static_cast<int>(k), monitor);
    equation.walk(coefficients, monitor, [&](Index first, const MatrixXd& j, const VectorXd& e) {
      MatrixXd block(j.rows(), k + 1);
      block << j, e;
      add_weighted(std::move(block), equation.rows.numbers(first, j.rows()), weights, problem);
    });
    triangle = problem.triangle();
  } else if (equation.shares.size() > 0 || equation.rows.sample->absorbs_constants) {
    triangle = equation.regression().factorise(monitor).triangle();
  } else {
    triangle = joined_triangle(regime_triangles(equation, weights, monitor), k,
                               std::ssize(equation.design.common), monitor);
  }
  return NormalEquations::from(triangle);
}

}  // namespace tarma::detail
