// An anchor is a threshold whose minimum is known. Every other threshold takes one step from the
// anchor on either side, and their disagreement gives it a margin of error. It is then minimised
// too if, within that margin, it could matter. Where many could, a new anchor narrows the margin.
#include "estimate/long_tarma_search.hpp"

#include <algorithm>
#include <cmath>

#include "estimate/one_step_profile.hpp"
#include "support/selection.hpp"
#include "support/sorting.hpp"

namespace tarma::detail {
namespace {

constexpr Index first_stretches = 64;
/// So many of the best thresholds are always minimised.
constexpr Index leading_thresholds = 64;
/// A stretch between two anchors is halved if more of its thresholds are in doubt.
constexpr Index most_doubts = 16;
// These are likelihood ratios.
constexpr double beyond_any_interval = 25.0;
constexpr double least_margin = 1e-4;

class LongTarmaSearch {
 public:
  LongTarmaSearch(TarmaMinima& minima, const TarmaJob& job, const Rows& rows,
                  const std::vector<double>& thresholds, int threads)
      : minima_(minima),
        job_(job),
        threads_(threads),
        count_(std::ssize(thresholds)),
        steps_(job, rows, thresholds),
        from_below_(count_),
        from_above_(count_),
        expected_(count_, INFINITY),
        margins_(count_) {}

  std::vector<double> run(const std::optional<Plausible>& plausible) {
    std::vector<Index> grid;
    for (Index i = 0; i <= first_stretches; ++i) grid.push_back(i * (count_ - 1) / first_stretches);
    minima_.start_afresh(grid);
    anchor(grid);
    bool is_polished = false;
    while (true) {
      std::vector<Index> doubts = in_doubt(plausible);
      if (!doubts.empty()) {
        settle(doubts);
        is_polished = false;
      } else if (!is_polished) {
        minima_.polish();
        is_polished = true;
      } else {
        // Only now is it known which thresholds stand for the confidence set.
        if (plausible) doubts = plausible->sample(profile());
        std::erase_if(doubts, [&](Index i) { return minima_.is_tried(i); });
        if (doubts.empty()) return profile();
        minima_.start_from_neighbours(doubts);
        is_polished = false;
      }
      anchor(surprises());
    }
  }

 private:
  [[nodiscard]] double value(Index i) const {
    return minima_.is_tried(i) ? minima_.ssr()[i] : expected_[i];
  }

  [[nodiscard]] std::vector<double> profile() const {
    std::vector<double> values(count_);
    for (Index i = 0; i < count_; ++i) values[i] = value(i);
    return values;
  }

  /// The rise in SSR that makes this likelihood ratio.
  [[nodiscard]] double rise(double ratio) const {
    return ratio * minima_.ssr()[minima_.best()] / static_cast<double>(job_.rows);
  }

  /// The untried thresholds that could be among the best, or end an interval, or lie on either side
  /// of the edge of the confidence set. Whatever its level, an interval ends at a threshold whose
  /// SSR is below that of all beyond it.
  [[nodiscard]] std::vector<Index> in_doubt(const std::optional<Plausible>& plausible) const {
    std::vector<double> values = profile();
    const double edge = plausible ? plausible->highest(values) : -INFINITY;
    const double leading = select_rank(values, leading_thresholds - 1);

    const Index best = minima_.best();
    std::vector<Index> doubts;
    const auto approach_best = [&](Index first, Index step) {
      double record = minima_.ssr()[best] + rise(beyond_any_interval);
      for (Index i = first; i != best; i += step) {
        const double margin = minima_.is_tried(i) ? 0.0 : margins_[i];
        const bool is_clear =
            value(i) - margin > std::max(record, leading) && std::abs(value(i) - edge) > margin;
        if (!is_clear && !minima_.is_tried(i)) doubts.push_back(i);
        record = std::min(record, value(i) + margin);
      }
    };
    approach_best(0, 1);
    approach_best(count_ - 1, -1);
    std::ranges::sort(doubts);
    return doubts;
  }

  /// In each stretch, minimises at all the doubts if they are few, or else anchors the middle one.
  void settle(const std::vector<Index>& doubts) {
    std::vector<Index> chosen;
    std::vector<Index> middles;
    for (auto first = doubts.begin(); first != doubts.end();) {
      const Index next_anchor = *std::ranges::upper_bound(anchors_, *first);
      const auto end = std::lower_bound(first, doubts.end(), next_anchor);
      if (end - first > most_doubts) {
        middles.push_back(first[(end - first) / 2]);
        chosen.push_back(middles.back());
      } else {
        chosen.insert(chosen.end(), first, end);
      }
      first = end;
    }
    minima_.start_from_neighbours(chosen);
    anchor(middles);
  }

  /// The minima that lie outside their margins. Their neighbours may be as wrong.
  [[nodiscard]] std::vector<Index> surprises() const {
    std::vector<Index> found;
    for (Index i = 0; i < count_; ++i) {
      if (std::abs(value(i) - expected_[i]) > margins_[i]) found.push_back(i);
    }
    return found;
  }

  /// Sweeps from these tried thresholds to the next anchor on either side.
  void anchor(const std::vector<Index>& fresh) {
    if (fresh.empty()) return;
    anchors_.insert(anchors_.end(), fresh.begin(), fresh.end());
    sort_uniquely(anchors_);
    std::vector<std::pair<Index, Index>> sweeps;
    for (const Index i : fresh) {
      expected_[i] = minima_.ssr()[i];
      margins_[i] = rise(least_margin);
      const auto place = std::ranges::lower_bound(anchors_, i);
      if (i > 0) sweeps.emplace_back(i, place[-1]);
      if (i < count_ - 1) sweeps.emplace_back(i, place[1]);
    }
    Monitor& monitor = *job_.monitor;
    WorkerScratch scratch(steps_.bytes(), threads_, monitor);
    monitor.expect(std::ssize(sweeps));
    parallel_for(std::ssize(sweeps), scratch.workers(), monitor, [&](Index task, int worker) {
      const auto [from, to] = sweeps[task];
      steps_.sweep(from, to, as_vector(minima_.params(from)), scratch.workspace(worker),
                   to > from ? from_below_ : from_above_);
      monitor.advance(1);
    });
    for (const auto& [from, to] : sweeps) join_sweeps(std::min(from, to), std::max(from, to));
  }

  /// Between two anchors the lower of the two steps counts, since they may lead to different local
  /// minima. Both can be wrong alike, so a long step adds to the margin.
  void join_sweeps(Index low, Index high) {
    double disagreement = rise(least_margin);
    for (Index i = low; i <= high; ++i) {
      const double below = i == low ? expected_[i] : from_below_[i].ssr;
      const double above = i == high ? expected_[i] : from_above_[i].ssr;
      const double apart = std::abs(below - above);
      disagreement = std::isnan(apart) ? INFINITY : std::max(disagreement, apart);
    }
    for (Index i = low + 1; i < high; ++i) {
      const OneStep step =
          from_below_[i].ssr < from_above_[i].ssr ? from_below_[i] : from_above_[i];
      const bool is_usable = std::isfinite(disagreement);
      expected_[i] = is_usable ? step.ssr : std::max(expected_[low], expected_[high]);
      margins_[i] = is_usable ? disagreement + 0.1 * step.fall : INFINITY;
    }
  }

  TarmaMinima& minima_;
  const TarmaJob& job_;
  int threads_;
  Index count_;
  OneStepProfile steps_;
  std::vector<Index> anchors_;  ///< Ascending, from the first threshold to the last.
  std::vector<OneStep> from_below_;
  std::vector<OneStep> from_above_;
  std::vector<double> expected_;  ///< By the steps, or at an anchor its SSR when it was swept from.
  std::vector<double> margins_;
};

}  // namespace

std::vector<double> search_long_tarma(TarmaMinima& minima, const TarmaJob& job, const Rows& rows,
                                      const std::vector<double>& thresholds,
                                      const std::optional<Plausible>& plausible, int threads) {
  return LongTarmaSearch(minima, job, rows, thresholds, threads).run(plausible);
}

}  // namespace tarma::detail
