#include "resample/general_job.hpp"

#include <cmath>

#include "data/checks.hpp"
#include "estimate/arma.hpp"
#include "kernels/lanes/random.hpp"

namespace tarma::detail {
namespace {

/// Keeps the normals of the rank bootstrap apart from those of a simulation with the same seed.
constexpr std::uint64_t rank_purpose = 2;

bool is_fixed_term(Regressor regressor) {
  return regressor.kind == Regressor::constant || regressor.kind == Regressor::covariate;
}

/// What the constant and the covariates add to each row.
std::vector<double> fixed_part(const Rows& rows, const Regressors& regressors,
                               const VectorXd& coefficients) {
  std::vector<double> part(rows.size());
  if (rows.differenced) return part;  // a fitted drift would make the unit-root test oversized
  const auto all = rows.numbers();
  for (Index j = 0; j < std::ssize(regressors); ++j) {
    if (!is_fixed_term(regressors[j])) continue;
    Eigen::Map<MatrixXd>(part.data(), rows.size(), 1) +=
        coefficients[j] * rows.matrix({regressors[j]}, all);
  }
  return part;
}

}  // namespace

GeneralJobData::GeneralJobData(const BootstrapPlan& plan, bool by_rank, ResampleJob& job)
    : innovations_(
          std::span((plan.two_regimes ? plan.two_regimes->residuals : plan.null.residuals).data(),
                    job.rows)) {
  const Sample& sample = *plan.rows.sample;
  check_design_size(sample.length(), std::ssize(plan.design.linear()));
  design_.length = sample.length();
  design_.times = plan.rows.times.data();
  for (const CovariateColumn& column : sample.covariates)
    covariates_.push_back(column.values.data());
  design_.covariates = covariates_.data();
  describe_null(plan, *job.monitor);
  describe_search(plan);

  if (by_rank) describe_ranks(ranks_.emplace(plan.rows, plan.design, *job.monitor), job);
  describe_generator(plan, ranks_ ? ranks_->model : plan.null);
  std::vector<double> series = ranks_ ? ranks_->scores : sample.series.values;
  // No row reads a missing value, but a weight of zero multiplies it.
  std::ranges::replace_if(series, [](double value) { return std::isnan(value); }, 0.0);
  job.series = keep(std::move(series));
  job.innovations = innovations_.values();
  job.general = &design_;
}

const double* GeneralJobData::keep(std::vector<double> values) {
  return kept_.emplace_back(std::move(values)).data();
}

void GeneralJobData::describe_ranks(const RankNull& ranks, ResampleJob& job) {
  design_.ranks = {std::ssize(ranks.times), ranks.times.data(), ranks.ascending.data()};
  design_.generator.first_order = ranks.first_order;
  design_.generator.first_values = std::ssize(ranks.first_equations) / (ranks.first_order + 2);
  design_.generator.first_equations = ranks.first_equations.data();
  std::fill_n(innovations_.values(), job.rows, std::sqrt(ranks.model.variance));
  job.seed = split_mix(job.seed, rank_purpose);
}

void GeneralJobData::describe_generator(const BootstrapPlan& plan, const NullModel& null) {
  GeneratorJob& generator = design_.generator;
  const Rows& rows = plan.rows;
  std::vector<VectorXd> regimes{null.coefficients};
  if (const auto& two = plan.two_regimes) {
    regimes = {two->lower, two->upper};
    generator.delay = two->delay;
    generator.threshold = two->threshold + plan.tie_width / 2;
    if (rows.sample->external) {
      generator.variable = keep(rows.threshold_values(plan.design, two->delay));
    } else {
      const Standardised& series = rows.sample->series;
      const double weight =
          std::accumulate(plan.design.weights.begin(), plan.design.weights.end(), 0.0);
      generator.threshold = (generator.threshold - weight * series.centre) / series.scale;
    }
  }

  const VectorXd ones = VectorXd::Ones(null.coefficients.size());
  const std::vector<double> used = level_coefficients(null.regressors, ones, rows.differenced);
  for (int lag = 1; lag <= std::ssize(used); ++lag) {
    if (rows.differenced || used[lag - 1] != 0.0) lags_.push_back(lag);
  }
  for (const VectorXd& coefficients : regimes) {
    const std::vector<double> all =
        level_coefficients(null.regressors, coefficients, rows.differenced);
    std::vector<double> at_lags;
    at_lags.reserve(lags_.size());
    for (const int lag : lags_) at_lags.push_back(all[lag - 1]);
    generator.coefficients[generator.n_regimes] = keep(std::move(at_lags));
    generator.offsets[generator.n_regimes++] =
        keep(fixed_part(rows, null.regressors, coefficients));
  }
  generator.n_lags = static_cast<int>(lags_.size());
  generator.lags = lags_.data();
  generator.theta = null.theta.data();
}

void GeneralJobData::describe_null(const BootstrapPlan& plan, Monitor& monitor) {
  Regressors fixed;
  for (const Regressor& regressor : plan.null.regressors) {
    (is_fixed_term(regressor) ? fixed : lagged_).push_back(regressor);
  }
  fixed_basis_ = orthonormal(plan.rows.matrix(fixed, plan.rows.numbers()), monitor);
  design_.differenced = plan.design.differenced;
  design_.n_fixed = static_cast<int>(fixed.size());
  design_.fixed_basis = fixed_basis_.data();
  design_.n_lagged = static_cast<int>(lagged_.size());
  design_.lagged = lagged_.data();

  const int order = design_.ma_order = static_cast<int>(plan.null.theta.size());
  earlier_ = plan.rows.earlier_rows(order);
  later_.assign(earlier_.size(), -1);
  for (Index i = 0; i < std::ssize(earlier_); ++i) {
    if (earlier_[i] >= 0) later_[earlier_[i] * order + i % order] = static_cast<int>(i / order);
  }
  design_.earlier = earlier_.data();
  design_.later = later_.data();
}

void GeneralJobData::describe_search(const BootstrapPlan& plan) {
  design_.n_tested = static_cast<int>(plan.design.regimes.front().size());
  design_.tested = plan.design.regimes.front().data();
  design_.scan = plan.scan;
  design_.n_weights = static_cast<int>(plan.design.weights.size());
  design_.weights = plan.design.weights.data();
  std::vector<double> signs;
  signs.reserve(plan.splits.size());
  for (const Split& split : plan.splits) signs.push_back(split.sign);
  design_.signs = keep(std::move(signs));
  const double width = plan.tie_width / plan.rows.sample->series.scale;
  if (width > 0.0 && plan.shared.empty()) design_.tie_grid = std::ldexp(1.0, std::ilogb(width));
  design_.has_ties = plan.has_ties;
}

}  // namespace tarma::detail
