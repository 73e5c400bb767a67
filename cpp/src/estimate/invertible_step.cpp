#include "estimate/invertible_step.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/tarma/tarma_minimiser.hpp"

namespace tarma::detail {
namespace {

constexpr double at_bound = invertibility_bound - 1e-8;

/// The MA terms of one regime. Lags with a common divisor g make a polynomial in B^g, which has the
/// same reflection coefficients but for zeros.
struct MaPolynomial {
  Index first;              ///< Of its terms, which are consecutive.
  std::vector<int> powers;  ///< The lags over g.

  [[nodiscard]] Index size() const { return std::ssize(powers); }
  [[nodiscard]] Index degree() const { return powers.back(); }

  /// The Levinson recursion run backwards. Column 0 ends as the reflection coefficients, and the
  /// others as their derivatives in the terms.
  [[nodiscard]] MatrixXd reflections(const VectorXd& params) const {
    MatrixXd a = MatrixXd::Zero(degree(), size() + 1);
    for (Index j = 0; j < size(); ++j) {
      a(powers[j] - 1, 0) = params[first + j];
      a(powers[j] - 1, j + 1) = 1.0;
    }
    for (Index order = degree() - 1; order > 0; --order) {
      const MatrixXd before = a;
      const double last = a(order, 0);
      for (Index i = 0; i < order; ++i) {
        a.row(i) = (before.row(i) - last * before.row(order - 1 - i)) / (1 - last * last);
        const double slope = (2 * last * a(i, 0) - before(order - 1 - i, 0)) / (1 - last * last);
        a.row(i).tail(size()) += slope * a.row(order).tail(size());
      }
    }
    return a;
  }

  [[nodiscard]] bool is_within(double bound, const VectorXd& params, double shrink = 1.0) const {
    std::vector<double> a(degree() + 1);
    for (Index j = 0; j < size(); ++j) {
      a[powers[j]] = params[first + j] * std::pow(shrink, powers[j]);
    }
    return is_stable(powers.back(), a.data(), bound);
  }

  /// For a polynomial with every power: the Levinson recursion run forwards.
  void set_reflections(const VectorXd& reflections, VectorXd& params) const {
    for (Index order = 0; order < degree(); ++order) {
      const double last = std::clamp(reflections[order], -invertibility_bound, invertibility_bound);
      const VectorXd reversed = params.segment(first, order).reverse();
      params.segment(first, order) += last * reversed;
      params[first + order] = last;
    }
  }

  /// With some powers absent the reflection coefficients are not free. Newton's method takes those
  /// that should be at the bound, and those beyond it, to just inside it by the shortest way.
  void return_to_bound(VectorXd wanted, VectorXd& params) const {
    constexpr double inside = invertibility_bound - 1e-11;
    for (int round = 0; round < 8; ++round) {
      const MatrixXd now = reflections(params);
      MatrixXd slopes = MatrixXd::Zero(degree(), size());
      VectorXd misses = VectorXd::Zero(degree());
      for (Index i = 0; i < degree(); ++i) {
        if (std::abs(now(i, 0)) > invertibility_bound) wanted[i] = now(i, 0);
        if (std::abs(wanted[i]) < at_bound) continue;
        const double length = now.row(i).tail(size()).norm();
        slopes.row(i) = now.row(i).tail(size()) / length;
        misses[i] = (std::copysign(inside, wanted[i]) - now(i, 0)) / length;
      }
      if (!misses.allFinite() || misses.norm() < 1e-15) return;
      MatrixXd coupling = slopes.lazyProduct(slopes.transpose());
      coupling.diagonal().array() += 1e-14;
      const VectorXd pushes = Eigen::LLT<MatrixXd>(coupling).solve(misses);
      if (!pushes.allFinite()) return;
      params.segment(first, size()) += slopes.transpose().lazyProduct(pushes);
    }
  }

  /// If that fails: moving all roots outwards in proportion always works, and keeps the zeros.
  void shrink_to_bound(VectorXd& params) const {
    double shrink = 0.0;
    for (int bit = 1; bit <= 48; ++bit) {
      const double larger = shrink + std::ldexp(1.0, -bit);
      if (is_within(invertibility_bound, params, larger)) shrink = larger;
    }
    for (Index j = 0; j < size(); ++j) params[first + j] *= std::pow(shrink, powers[j]);
  }
};

std::vector<MaPolynomial> ma_polynomials(std::span<const Term> terms) {
  std::vector<MaPolynomial> all;
  for (Index i = 0; i < std::ssize(terms); ++i) {
    if (terms[i].regressor.kind != Regressor::error) continue;
    if (all.empty() || terms[all.back().first].regime != terms[i].regime) all.push_back({i, {}});
    all.back().powers.push_back(terms[i].regressor.index);
  }
  for (auto& [first, powers] : all) {
    int divisor = 0;
    for (const int lag : powers) divisor = std::gcd(divisor, lag);
    for (int& lag : powers) lag /= divisor;
  }
  return all;
}

/// Minimises d' H d / 2 - g' d while |values + slopes d| <= bound, by the primal active-set method:
/// walk towards the minimum on the bounds that are held, hold one that is met on the way, and
/// release one whose multiplier has the wrong sign.
VectorXd bounded_minimum(const MatrixXd& normal, const VectorXd& gradient, const MatrixXd& slopes,
                         const VectorXd& values) {
  const Eigen::LLT<MatrixXd> factor(normal);
  VectorXd step = VectorXd::Zero(gradient.size());
  if (factor.info() != Eigen::Success) return step;
  const VectorXd free = factor.solve(gradient);
  std::vector<Index> held;
  for (Index round = 0; round < 4 * values.size() + 4; ++round) {
    const VectorXd now = values + slopes.lazyProduct(step);
    MatrixXd outward(std::ssize(held), step.size());
    MatrixXd pushes(step.size(), std::ssize(held));
    for (Index i = 0; i < outward.rows(); ++i) {
      outward.row(i) = std::copysign(1.0, now[held[i]]) * slopes.row(held[i]);
      pushes.col(i) = factor.solve(VectorXd(outward.row(i).transpose()));
    }
    VectorXd direction = free - step;
    VectorXd multipliers = outward.lazyProduct(direction);
    if (!held.empty()) {
      const Eigen::LLT<MatrixXd> coupling(MatrixXd(outward.lazyProduct(pushes)));
      if (coupling.info() != Eigen::Success) break;
      multipliers = coupling.solve(multipliers);
      direction -= pushes.lazyProduct(multipliers);
    }

    double share = 1.0;
    Index met = -1;
    for (Index i = 0; i < values.size(); ++i) {
      const double speed = slopes.row(i).dot(direction);
      const double room = std::max(invertibility_bound - std::copysign(1.0, speed) * now[i], 0.0);
      if (room < share * std::abs(speed) - 1e-13 && std::ranges::count(held, i) == 0) {
        share = room / std::abs(speed);
        met = i;
      }
    }
    step += share * direction;
    if (met >= 0) {
      held.push_back(met);
    } else if (Index i = 0; !held.empty() && multipliers.minCoeff(&i) < 0.0) {
      held.erase(held.begin() + i);
    } else {
      break;
    }
  }
  return step;
}

}  // namespace

InvertibleStep invertible_step(std::span<const Term> terms, const VectorXd& params,
                               const MatrixXd& normal, const VectorXd& gradient) {
  const std::vector<MaPolynomial> polynomials = ma_polynomials(terms);
  Index bounds = 0;
  for (const MaPolynomial& polynomial : polynomials) bounds += polynomial.degree();
  VectorXd values(bounds);
  MatrixXd slopes = MatrixXd::Zero(bounds, params.size());
  for (Index row = 0; const MaPolynomial& p : polynomials) {
    const MatrixXd found = p.reflections(params);
    values.segment(row, p.degree()) = found.col(0);
    slopes.block(row, p.first, p.degree(), p.size()) = found.rightCols(p.size());
    row += p.degree();
  }

  const VectorXd step = bounded_minimum(normal, gradient, slopes, values);
  VectorXd trial = params + step;
  values += slopes.lazyProduct(step);
  for (Index row = 0; const MaPolynomial& p : polynomials) {
    const VectorXd wanted = values.segment(row, p.degree());
    if (p.size() == p.degree()) {
      p.set_reflections(wanted, trial);
    } else {
      p.return_to_bound(wanted, trial);
      if (!p.is_within(invertibility_bound, trial)) p.shrink_to_bound(trial);
    }
    row += p.degree();
  }
  return {step, trial};
}

bool is_on_boundary(std::span<const Term> terms, const VectorXd& params) {
  return std::ranges::any_of(ma_polynomials(terms), [&](const MaPolynomial& polynomial) {
    return !polynomial.is_within(invertibility_bound - 1e-4, params);
  });
}

}  // namespace tarma::detail
