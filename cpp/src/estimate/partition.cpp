#include "estimate/partition.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "kernels/dispatch.hpp"
#include "support/limits.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"

namespace tarma::detail {
namespace {

static_assert(limits::regimes_by_time <= PartitionJob::most_layers + 1);

/// Cuts are numbered from 0. The number -1 stands for the start of the rows, and count() for their
/// end.
class PartitionSearch {
 public:
  PartitionSearch(const Rows& rows, const Regressors& regressors, const VectorXd& response,
                  const Candidates& candidates, const PartitionOptions& options, Monitor& monitor)
      : rows_(rows),
        regressors_(regressors),
        candidates_(candidates),
        options_(options),
        monitor_(monitor),
        response_(response) {
    for (Index i = 0; i < candidates.size(); ++i) {
      if (candidates.nan_mask[i] == 0.0) cuts_.push_back(candidates.window.first + i);
    }
    if (!cuts_.empty()) best_ = least_costs();
  }

  [[nodiscard]] Partition with_profiles() const {
    const Path path = best_path(options_.regimes);
    if (!std::isfinite(path.cost)) return {};
    Partition found{cuts_of(path).chosen};
    for (int j = 1; j < options_.regimes; ++j) {
      const std::vector<double>& below = costs(path.ends[j - 1], true);
      const std::vector<double>& above = costs(path.ends[j + 1], false);
      const double at_best = below[path.ends[j]] + above[path.ends[j]];
      std::vector<double>& ssr = found.profiles.emplace_back(candidates_.size(), NAN);
      bool met_dependence = false;
      for (Index cut = 0; cut < count(); ++cut) {
        const double both = below[cut] + above[cut];
        met_dependence = met_dependence || std::isnan(both);
        const double cost = path.cost + (both - at_best);
        if (std::isfinite(cost)) ssr[candidate_at(cut)] = as_ssr(cost);
      }
      found.met_dependence.push_back(met_dependence);
    }
    return found;
  }

  [[nodiscard]] std::vector<Cuts> for_each_count() const {
    std::vector<Cuts> found;
    for (int regimes = 3; regimes <= options_.regimes; ++regimes) {
      const Path path = best_path(regimes);
      if (std::isfinite(path.cost)) found.push_back(cuts_of(path));
    }
    return found;
  }

 private:
  struct Path {
    std::vector<Index> ends{};  ///< Regime j lies between the cuts ends[j] and ends[j + 1].
    double cost = INFINITY;     ///< Not finite if there is no usable one.
  };

  [[nodiscard]] int layers() const { return options_.regimes - 1; }
  [[nodiscard]] Index count() const { return std::ssize(cuts_); }
  [[nodiscard]] Index rows_below(Index cut) const {
    if (cut < 0) return 0;
    return cut < count() ? cuts_[cut] : rows_.size();
  }

  [[nodiscard]] Index candidate_at(Index cut) const {
    return cuts_[cut] - candidates_.window.first;
  }
  [[nodiscard]] double as_ssr(double cost) const {
    const auto m = static_cast<double>(rows_.size());
    return options_.variance == Variance::common ? cost : m * std::exp(cost / m);
  }

  /// From the top down, each threshold is the cut that gave the one above it its least cost.
  [[nodiscard]] Path best_path(int regimes) const {
    if (cuts_.empty()) return {};
    std::vector<Index> ends(regimes + 1, -1);
    ends.back() = count();
    for (int j = regimes - 1; j > 0; --j) {
      std::vector<double> total = costs(ends[j + 1], false);
      for (Index cut = 0; cut < count(); ++cut) total[cut] += best_[cut * layers() + j - 1];
      ends[j] = least(total);
      if (ends[j] < 0) return {};
    }
    double cost = costs(-1, true)[ends[1]];
    for (int j = 1; j < regimes; ++j) cost += costs(ends[j + 1], false)[ends[j]];
    return {std::move(ends), cost};
  }

  [[nodiscard]] Cuts cuts_of(const Path& path) const {
    Cuts cuts{{}, as_ssr(path.cost)};
    for (std::size_t j = 1; j + 1 < path.ends.size(); ++j) {
      cuts.chosen.push_back(candidate_at(path.ends[j]));
    }
    return cuts;
  }

  /// The cost of the regime between `end` and each cut above it, or below it. That is infinite if
  /// there are too few rows, and NaN if its regressors must be independent and are not.
  [[nodiscard]] const std::vector<double>& costs(Index end, bool upwards) const {
    std::vector<double>& known = known_costs_[{end, upwards}];
    if (known.empty()) known = grown_costs(end, upwards);
    return known;
  }

  [[nodiscard]] std::vector<double> grown_costs(Index end, bool upwards) const {
    std::vector<double> cost(count(), INFINITY);
    const Index step = upwards ? 1 : -1;
    const auto is_cut = [&](Index cut) { return cut >= 0 && cut < count(); };
    const auto size_at = [&](Index cut) { return std::abs(rows_below(cut) - rows_below(end)); };
    Index cut = end + step;
    if (!is_cut(cut)) return cost;
    const auto order = candidates_.order.begin();
    std::vector<std::uint32_t> added(order + (upwards ? rows_below(end) : cuts_.front()),
                                     order + (upwards ? cuts_.back() : rows_below(end)));
    if (!upwards) std::ranges::reverse(added);
    GrowingRegime regime(rows_, regressors_, {}, response_, added[size_at(cut) - 1]);
    regime.grow(added, monitor_, [&](Index size) {
      if (size != size_at(cut)) return;
      double& found = cost[std::exchange(cut, cut + step)];
      if (is_cut(end) && size < options_.least_rows) return;
      const bool usable = options_.dependent == Dependent::dropped || regime.is_regular();
      const double ssr = usable ? regime.ssr() : NAN;
      found = options_.variance == Variance::common ? ssr : likelihood_cost(ssr, size);
    });
    return cost;
  }

  /// The regressors and the residual of a rough fit, for one sorted row after another.
  [[nodiscard]] MatrixXd sorted_rows() const {
    const VectorXd rough = rough_fit(rows_, regressors_, monitor_);
    MatrixXd sorted(rough.size() + 1, rows_.size());
    for (Index first = 0; first < rows_.size(); first += rows_at_once) {
      checkpoint(monitor_);
      const auto numbers = RowNumbers(candidates_.order)
                               .subspan(first, std::min(rows_at_once, rows_.size() - first));
      const MatrixXd z = rows_.matrix(regressors_, numbers);
      VectorXd e = -z.lazyProduct(rough);
      for (Index i = 0; i < e.size(); ++i) e[i] += response_[numbers[i]];
      sorted.block(0, first, z.cols(), z.rows()) = z.transpose();
      sorted.block(z.cols(), first, 1, z.rows()) = e.transpose();
    }
    return sorted;
  }

  /// best[c][cut], as PartitionJob lays it out.
  [[nodiscard]] std::vector<double> least_costs() const {
    std::vector<double> best(count() * layers(), INFINITY);
    for (Index cut = 0; const double cost : costs(-1, true)) best[cut++ * layers()] = cost;
    const MatrixXd sorted = sorted_rows();
    const std::vector<double> rounding = rounding_of(regressors_, *rows_.sample);
    const PartitionJob job{.rows = sorted.data(),
                           .regressors = static_cast<int>(regressors_.size()),
                           .has_constant = count_of(regressors_, Regressor::constant) > 0,
                           .rounding = rounding.data(),
                           .cuts = cuts_.data(),
                           .least_rows = options_.least_rows,
                           .drop_dependent = options_.dependent == Dependent::dropped,
                           .regime_variances = options_.variance == Variance::regime,
                           .layers = layers(),
                           .best = best.data(),
                           .monitor = &monitor_};
    const Kernels& kernels = active_kernels();
    // Each stage of a short series takes less time than to wake a thread.
    const int threads = count() * sorted.size() < 2'000'000 ? 1 : options_.threads;
    std::vector<Scratch> scratch(threads);
    monitor_.expect(count());
    // Cuts that are too close to hold a regime between them do not depend on each other.
    for (Index first = 0, end = 0; first < count(); first = end) {
      while (end < count() && cuts_[end] < cuts_[first] + options_.least_rows) ++end;
      const Index tasks = (end - first + kernels.lanes - 1) / kernels.lanes;
      parallel_for(tasks, threads, monitor_, [&](Index task, int worker) {
        const Index from = first + task * kernels.lanes;
        const auto batch = static_cast<int>(std::min<Index>(kernels.lanes, end - from));
        kernels.extend_partitions(job, scratch[worker].workspace(kernels.partition_bytes(job)),
                                  from, batch);
        monitor_.advance(batch);
      });
    }
    return best;
  }

  const Rows& rows_;
  const Regressors& regressors_;
  const Candidates& candidates_;
  PartitionOptions options_;
  Monitor& monitor_;
  const VectorXd& response_;
  std::vector<Index> cuts_;  ///< The number of rows below each.
  mutable std::map<std::pair<Index, bool>, std::vector<double>> known_costs_;
  std::vector<double> best_;
};

}  // namespace

Partition best_partition(const Rows& rows, const Regressors& regressors, const VectorXd& response,
                         const Candidates& candidates, const PartitionOptions& options,
                         Monitor& monitor) {
  return PartitionSearch(rows, regressors, response, candidates, options, monitor).with_profiles();
}

std::vector<Cuts> best_cuts(const Rows& rows, const Regressors& regressors,
                            const VectorXd& response, const Candidates& candidates,
                            const PartitionOptions& options, Monitor& monitor) {
  return PartitionSearch(rows, regressors, response, candidates, options, monitor).for_each_count();
}

}  // namespace tarma::detail
