#include "estimate/sorted_profile.hpp"

#include <cmath>

#include "kernels/regression/gram.hpp"

namespace tarma::detail {
namespace {

/// What the common terms explain of both regimes' remainders together.
Projection fit_common_terms(const MatrixXd& lower, const MatrixXd& upper, const VectorXd& floors) {
  MatrixXd both(lower.rows() + upper.rows(), lower.cols());
  both << lower, upper;
  return project_out(both, floors.size(), floors);
}

}  // namespace

SortedProfile sorted_profile(const Rows& rows, const Design& design, const VectorXd& response,
                             const Candidates& candidates, Monitor& monitor, Dependent dependent,
                             const VectorXd& total_score) {
  SortedProfile profile{candidates.marks};
  std::vector<double>& explained = profile.explained;
  if (explained.empty()) return profile;
  const Window window = candidates.window;
  const RowNumbers ascending = candidates.order;
  const std::vector<std::uint32_t> descending(ascending.rbegin(), ascending.rend() - window.first);
  const bool has_common = !design.common.empty();
  const auto is_usable = [&](Index candidate, bool regular) {
    profile.met_dependence |= !regular;
    if (!regular && dependent == Dependent::unusable) explained[candidate] = NAN;
    return !std::isnan(explained[candidate]);
  };

  std::vector<MatrixXd> upper_remainders(has_common ? explained.size() : 0);
  GrowingRegime upper(rows, design.regimes[1], design.common, response, ascending[window.last]);
  upper.grow(descending, monitor, [&](Index size) {
    const Index i = rows.size() - size - window.first;
    if (i >= candidates.size() || std::isnan(explained[i])) return;
    if (!is_usable(i, upper.is_regular())) return;
    const GrowingRegime::Fit fit = upper.fit();
    const bool is_offset = total_score.size() > 0 && upper.is_regular();
    explained[i] += is_offset ? upper.explained_less(total_score) : fit.explained;
    if (has_common) upper_remainders[i] = fit.remainder;
  });

  VectorXd floors;
  if (has_common) {
    floors = rank_tolerance * rows.matrix(design.common, ascending).colwise().squaredNorm();
  }
  GrowingRegime lower(rows, design.regimes[0], design.common, response,
                      ascending[window.first - 1]);
  lower.grow(ascending.first(window.last), monitor, [&](Index size) {
    const Index i = size - window.first;
    if (i < 0 || std::isnan(explained[i]) || !is_usable(i, lower.is_regular())) return;
    const GrowingRegime::Fit fit = lower.fit();
    explained[i] += fit.explained;
    if (!has_common) return;
    checkpoint(monitor);
    const Projection common = fit_common_terms(fit.remainder, upper_remainders[i], floors);
    if (is_usable(i, common.regular)) explained[i] += common.explained;
  });
  return profile;
}

}  // namespace tarma::detail
