#include "estimate/one_step_profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "estimate/invertible_step.hpp"
#include "support/sorting.hpp"

namespace tarma::detail {

/// [J e] at fixed coefficients, while the lower regime grows or shrinks.
class OneStepProfile::Sweep {
 public:
  Sweep(const OneStepProfile& shared, const VectorXd& params, Index lower_size, Workspace workspace)
      : shared_(shared),
        job_(shared.job_),
        k_(job_.n_terms),
        params_(params),
        lower_size_(lower_size),
        rows_(reinterpret_cast<double*>(workspace.begin), k_ + 1, job_.rows),
        row_(k_ + 1) {
    products_.fill(MatrixXd::Zero(k_ + 1, k_ + 1));
    for (Index first = 0; first < job_.rows; first += rows_in_a_block) {
      checkpoint(*job_.monitor);
      start_block(first, std::min(first + rows_in_a_block, job_.rows));
    }
    negligible_ = 1e-6 * rows_.row(k_).norm() / std::sqrt(static_cast<double>(job_.rows));
  }

  void resize_lower_regime(Index size) {
    while (lower_size_ < size) move_row(shared_.order_[lower_size_], 1);
    while (lower_size_ > size) move_row(shared_.order_[lower_size_ - 1], -1);
  }

  [[nodiscard]] OneStep step() const {
    const MatrixXd products = weighted_products();
    if (!products.allFinite()) return {NAN, NAN};
    MatrixXd normal = products.topLeftCorner(k_, k_);
    normal.diagonal() *= 1.0 + 1e-9;  // as in the search, for terms that cancel
    const VectorXd gradient = products.col(k_).head(k_);
    const std::span terms(job_.terms, job_.terms + k_);
    const VectorXd change = invertible_step(terms, params_, normal, gradient).step;
    const double fall = change.dot(2.0 * gradient - normal.lazyProduct(change));
    return {products(k_, k_) - fall, fall};
  }

 private:
  static constexpr Index rows_in_a_block = 256;

  [[nodiscard]] int regime_of(Index i) const { return shared_.places_[i] < lower_size_ ? 0 : 1; }

  /// Sets `row_` to row i, from the stored rows before it.
  void evaluate(Index i) {
    const int regime = regime_of(i);
    row_.head(k_) = shared_.regressors_.col(i).cwiseProduct(shared_.applies_.col(regime));
    row_[k_] = job_.series[job_.times[i]] - params_.dot(row_.head(k_));
    for (const int c : std::span(job_.ma_terms, job_.n_ma)) {
      const Term term = job_.terms[c];
      const Index earlier = shared_.earlier_[i * job_.longest_ma + term.regressor.index - 1];
      if (earlier < 0 || shared_.applies_(c, regime) == 0.0) continue;
      row_ -= params_[c] * rows_.col(earlier);
      row_[c] += rows_(k_, earlier);
    }
  }

  void store(Index i) {
    rows_.col(i) = row_;
    products_[regime_of(i)].noalias() += row_.lazyProduct(row_.transpose());
  }

  /// Evaluates and stores these rows. One product for each regime costs less than one for each row.
  void start_block(Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      evaluate(i);
      rows_.col(i) = row_;
    }
    for (int regime = 0; regime < 2; ++regime) {
      MatrixXd members(k_ + 1, end - first);
      Index count = 0;
      for (Index i = first; i < end; ++i) {
        if (regime_of(i) == regime) members.col(count++) = rows_.col(i);
      }
      members.conservativeResize(Eigen::NoChange, count);
      products_[regime].noalias() += members * members.transpose();
    }
  }

  void withdraw(Index i) {
    products_[regime_of(i)].noalias() -= rows_.col(i).lazyProduct(rows_.col(i).transpose());
  }

  /// Takes a row across the threshold, and follows the change until the MA terms have forgotten it.
  void move_row(Index moved, Index growth) {
    withdraw(moved);
    lower_size_ += growth;
    evaluate(moved);
    store(moved);
    Index changed = moved;
    for (Index i = moved + 1; i < job_.rows && i - changed <= job_.longest_ma; ++i) {
      if (i % rows_at_once == 0) checkpoint(*job_.monitor);
      evaluate(i);
      if (!((row_ - rows_.col(i)).cwiseAbs().maxCoeff() > negligible_)) continue;
      changed = i;
      withdraw(i);
      store(i);
    }
  }

  /// With a variance for each regime, the weights are those of TarmaMinimiser.
  [[nodiscard]] MatrixXd weighted_products() const {
    const auto& [lower, upper] = products_;
    if (!job_.regime_variances) return lower + upper;
    const double share = static_cast<double>(lower_size_) / static_cast<double>(job_.rows);
    const double ratio = upper(k_, k_) * share / (lower(k_, k_) * (1.0 - share));
    return std::pow(ratio, 1.0 - share) * (lower + upper / ratio);
  }

  const OneStepProfile& shared_;
  const TarmaJob& job_;
  Index k_;
  const VectorXd& params_;
  Index lower_size_;
  Eigen::Map<MatrixXd> rows_;  ///< A column for each row of [J e].
  VectorXd row_;
  std::array<MatrixXd, 2> products_;  ///< [J e]'[J e] over each regime.
  double negligible_ = 0.0;           ///< A change in a row that is not followed.
};

OneStepProfile::OneStepProfile(const TarmaJob& job, const Rows& rows,
                               const std::vector<double>& thresholds)
    : job_(job),
      earlier_(rows.earlier_rows(job.longest_ma)),
      order_(rows.numbers()),
      places_(order_.size()),
      applies_(job.n_terms, 2) {
  Regressors all;
  for (const auto& [regressor, regime] : std::span(job.terms, job.n_terms)) {
    applies_(std::ssize(all), 0) = regime == 1 ? 0.0 : 1.0;
    applies_(std::ssize(all), 1) = regime == 0 ? 0.0 : 1.0;
    all.push_back(regressor);
  }
  regressors_ = rows.matrix(all, rows.numbers()).transpose();

  const auto q = [&](std::uint32_t row) { return job.threshold_variable[row]; };
  sort_stably(order_, q);
  for (std::uint32_t place = 0; place < order_.size(); ++place) places_[order_[place]] = place;
  for (const double threshold : thresholds) {
    sizes_.push_back(std::ranges::upper_bound(order_, threshold, {}, q) - order_.begin());
  }
}

std::size_t OneStepProfile::bytes() const {
  return static_cast<std::size_t>(job_.rows * (job_.n_terms + 1)) * sizeof(double);
}

void OneStepProfile::sweep(Index from, Index to, const VectorXd& params, Workspace workspace,
                           std::vector<OneStep>& profile) const {
  Sweep state(*this, params, sizes_[from], workspace);
  for (Index i = from; i != to;) {
    checkpoint(*job_.monitor);
    i += to > from ? 1 : -1;
    state.resize_lower_regime(sizes_[i]);
    profile[i] = state.step();
  }
}

}  // namespace tarma::detail
