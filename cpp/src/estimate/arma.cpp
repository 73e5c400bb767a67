// Given theta, b is linear least squares. So the search is over theta alone: Newton's method on the
// reflection coefficients, each within its bound, from the best of a few starts.
#include "estimate/arma.hpp"

#include <Eigen/Cholesky>

#include "estimate/least_squares.hpp"
#include "kernels/general/job.hpp"

namespace tarma::detail {
namespace {

/// The derivative of theta_of, which is linear in each reflection coefficient alone.
MatrixXd theta_slopes(const VectorXd& reflections) {
  MatrixXd slopes(reflections.size(), reflections.size());
  for (Index i = 0; i < reflections.size(); ++i) {
    VectorXd moved = reflections;
    moved[i] += 1.0;
    slopes.col(i) = theta_of(moved) - theta_of(reflections);
  }
  return slopes;
}

class ArmaProblem {
 public:
  ArmaProblem(const Rows& rows, const Regressors& linear, int order, Monitor& monitor)
      : z_(rows.matrix(linear, rows.numbers())),
        y_(rows.response(rows.numbers())),
        filter_(rows, order),
        monitor_(monitor) {}

  /// Moves to these reflection coefficients and the best b, and returns the SSR.
  double evaluate(const VectorXd& reflections) {
    checkpoint(monitor_);
    reflections_ = reflections;
    filter_.theta = theta_of(reflections);
    q_ = orthonormal(filter_.apply(z_), monitor_);
    e_ = filter_.apply(y_);
    e_ -= q_ * (q_.transpose() * e_);
    return e_.squaredNorm();
  }

  struct Step {
    VectorXd change;
    double decrement;  ///< The fall in SSR that it promises.
  };

  /// With U = F [lagged e] and g = F'e, half the Hessian of the SSR is J'J, plus g' times lag j of
  /// a column of J between that column and theta[j]. Eliminating b leaves its Schur complement.
  [[nodiscard]] Step newton_step() const {
    const MatrixXd u = filter_.apply(filter_.lags(e_));
    const VectorXd g = filter_.apply_transposed(e_);
    const MatrixXd overlap = q_.transpose() * u;
    const MatrixXd gauss_newton = u.transpose() * u - overlap.transpose() * overlap;
    const MatrixXd coupling = overlap + lagged_products(q_, g);
    const MatrixXd curvature = lagged_products(u, g);
    const MatrixXd newton =
        u.transpose() * u + curvature + curvature.transpose() - coupling.transpose() * coupling;

    MatrixXd slopes = theta_slopes(reflections_);
    VectorXd descent = slopes.transpose() * (u.transpose() * e_);
    VectorXd pinned = VectorXd::Zero(descent.size());
    for (Index i = 0; i < descent.size(); ++i) {
      if (std::abs(reflections_[i]) < ArmaSearch::bound || descent[i] * reflections_[i] < 0)
        continue;
      slopes.col(i).setZero();
      descent[i] = 0.0;
      pinned[i] = 1.0;
    }
    for (const MatrixXd* hessian : {&newton, &gauss_newton}) {
      MatrixXd system = slopes.transpose() * *hessian * slopes;
      system.diagonal() += pinned;
      const Eigen::LLT<MatrixXd> factor(system);
      if (factor.info() != Eigen::Success) continue;
      const VectorXd change = factor.solve(descent);
      const double longest = std::max(change.cwiseAbs().maxCoeff(), ArmaSearch::longest_step);
      return {change * (ArmaSearch::longest_step / longest), change.dot(descent)};
    }
    return {VectorXd::Zero(descent.size()), 0.0};
  }

  [[nodiscard]] ArmaEstimate result() const {
    const auto k = static_cast<int>(z_.cols());
    MatrixXd j(z_.rows(), k + filter_.order());
    j << filter_.apply(z_), filter_.apply(filter_.lags(e_));
    MatrixXd columns(j.rows(), k + 1);
    columns.leftCols(k) = j.leftCols(k);
    columns.col(k) = filter_.apply(y_);
    const LeastSquares fit(columns, monitor_);
    return {fit.solution(), filter_.theta, e_, orthonormal(j, monitor_),
            (reflections_.array().abs() >= ArmaSearch::bound).any()};
  }

 private:
  /// Entry (c, j) is the sum of g[t] columns[t - j - 1, c].
  [[nodiscard]] MatrixXd lagged_products(const MatrixXd& columns, const VectorXd& g) const {
    MatrixXd products(columns.cols(), filter_.order());
    for (Index c = 0; c < columns.cols(); ++c) {
      products.row(c) = VectorXd(filter_.lags(columns.col(c)).transpose() * g);
    }
    return products;
  }

  MatrixXd z_;
  VectorXd y_;
  MaFilter filter_;
  Monitor& monitor_;
  VectorXd reflections_;
  MatrixXd q_;
  VectorXd e_;
};

VectorXd minimise_ssr(ArmaProblem& problem, int order) {
  VectorXd best;
  double least = INFINITY;
  for (const double first : ArmaSearch::starts) {
    const VectorXd start = first * VectorXd::Unit(order, 0);
    if (const double ssr = problem.evaluate(start); ssr < least) {
      least = ssr;
      best = start;
    }
  }
  problem.evaluate(best);
  ArmaProblem::Step step = problem.newton_step();
  const auto moved = [&] {
    return VectorXd((best + step.change).cwiseMin(ArmaSearch::bound).cwiseMax(-ArmaSearch::bound));
  };
  for (int trial = 0; trial < ArmaSearch::most_trials; ++trial) {
    if (step.decrement < ArmaSearch::tolerance * least) return moved();
    if (const double ssr = problem.evaluate(moved()); ssr < least) {
      least = ssr;
      best = moved();
      step = problem.newton_step();
    } else {
      step = {step.change / 2, step.decrement / 2};
    }
  }
  return best;
}

}  // namespace

VectorXd theta_of(const VectorXd& reflections) {
  VectorXd theta = reflections;
  for (Index m = 1; m < theta.size(); ++m) {
    theta.head(m) += reflections[m] * VectorXd(theta.head(m).reverse());
  }
  return theta;
}

VectorXd reflections_of(VectorXd theta) {
  for (Index m = theta.size() - 1; m > 0; --m) {
    theta.head(m) -= theta[m] * VectorXd(theta.head(m).reverse());
    theta.head(m) /= 1.0 - theta[m] * theta[m];
  }
  return theta;
}

MatrixXd orthonormal(MatrixXd columns, Monitor& monitor) {
  for (Index j = 0; j < columns.cols(); ++j) {
    if (columns.rows() > 8192) checkpoint(monitor);
    const double before = columns.col(j).squaredNorm();
    for (int pass = 0; pass < 2; ++pass) {  // the second removes what rounding left
      for (Index i = 0; i < j; ++i) {
        columns.col(j) -= columns.col(i).dot(columns.col(j)) * columns.col(i);
      }
    }
    const double after = columns.col(j).squaredNorm();
    columns.col(j) *= after > basis_tolerance * before ? 1.0 / std::sqrt(after) : 0.0;
  }
  return columns;
}

ArmaEstimate estimate_arma(const Rows& rows, const Regressors& linear, int ma_order,
                           Monitor& monitor) {
  ArmaProblem problem(rows, linear, ma_order, monitor);
  problem.evaluate(ma_order > 0 ? minimise_ssr(problem, ma_order) : VectorXd());
  return problem.result();
}

}  // namespace tarma::detail
