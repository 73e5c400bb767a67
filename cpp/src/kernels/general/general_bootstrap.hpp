// The bootstrap of any design: generate, refit, sort and scan, one resample in each lane.
#pragma once

#include "kernels/scan/sweeps.hpp"
#include "kernels/general/filtered_scan.hpp"
#include "kernels/scan/three_regimes.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

class GeneralBootstrap {
 public:
  static std::size_t bytes(const ResampleJob& job) {
    const GeneralJob& design = *job.general;
    const Index for_scan = uses_scores(design)           ? ScoreScan::columns(job)
                           : design.scan == Scan::sweeps ? 0
                                                         : design.n_tested + 4;
    const Index vectors =
        (NullRefit::columns(design) + for_scan + 2) * (LaneSeries::stride(job.rows) + 8);
    return static_cast<std::size_t>(vectors) * sizeof(Lanes) + Generator::bytes(job) +
           LaneOrdering::bytes(job.rows) + RowTable::bytes(table_width(job), job.rows) +
           small_matrix_bytes(null_size(design) + 2);
  }

  GeneralBootstrap(const ResampleJob& job, Arena& arena)
      : job_(job),
        design_(*job.general),
        generator_(job, arena),
        null_(job, arena),
        q_(1, job.rows, arena),
        keys_(take_lane_series(job.rows, arena)),
        ordering_(job.rows, keys_, arena, *job.monitor),
        table_(table_width(job), job.rows, arena) {}

  /// The statistics of the resamples that the streams give; negative or NaN where there is none.
  Lanes run(Streams& streams, Arena arena) {
    const Mask finite = generator_.run(streams);
    const Lanes ssr = null_.run(generator_, arena);
    const Lanes statistic = uses_scores(design_) ? by_scores(ssr, arena) : by_regimes(ssr, arena);
    first_batch_ = false;
    return select(both(finite, is_number(ssr)), statistic, not_a_number());
  }

 private:
  static bool uses_scores(const GeneralJob& design) {
    return design.scan == Scan::scores || design.scan == Scan::scores_of_independent_terms;
  }
  static int table_width(const ResampleJob& job) {
    return uses_scores(*job.general) ? ScoreLayout(job).width : job.general->n_tested;
  }

  /// Puts the table in the order of the i-th threshold variable, and marks its candidates.
  Window arrange(int i) {
    if (i > 0) checkpoint(*job_.monitor);
    const Window marked = job_.shared_orders != nullptr ? adopt(job_.shared_orders[i]) : sort(i);
    table_.arrange(ordering_.order());
    return marked;
  }

  Window adopt(const SharedOrder& shared) {
    for (Index place = 0; place < job_.rows && design_.ma_order > 0; ++place) {
      q_[0][shared.rows[place]] = all(static_cast<double>(place));
    }
    return ordering_.adopt(shared);
  }

  Window sort(int i) {
    const GeneralJob design = design_;
    const Lanes* x = generator_.series();
    const Index delay = job_.delays[i];
    const Index rows = job_.rows;
    const double sign = design.signs[i];
    const double rounder = 0x1.8p52 * design.tie_grid;  // adding it drops every finer bit
    const Offsets starts = keys_.starts;
    double* keys = keys_.values;
    Lanes* q = q_[0];
    Lanes sum{};
    Lanes squares{};
    for (Index row = 0; row < rows; ++row) {
      const Lanes value =
          (sign * weighted_past(design, x, design.times[row] - delay) + rounder) - rounder;
      q[row] = value;
      sum += value;
      squares += value * value;
    }
    for (Index row = 0; row < rows; row += 2) store_pair(keys + row, starts, {q[row], q[row + 1]});
    const Moments moments{sum, &squares, nullptr};
    return ordering_.sort(0, job_.trimmed, design.has_ties ? nullptr : &moments);
  }

  Lanes by_scores(Lanes ssr, Arena arena) {
    const ScoreScan scores(job_, null_, table_, first_batch_, arena);
    Lanes best = all(-INFINITY);
    for (int i = 0; i < job_.n_delays; ++i) {
      const Window marked = arrange(i);
      best = max(scores.largest(q_[0], marked, ordering_.marks(), arena), best);
    }
    return job_.robust ? best : best * static_cast<double>(job_.rows - null_size(design_)) / ssr;
  }

  Lanes by_regimes(Lanes ssr, Arena arena) {
    const int k = design_.n_tested;
    const Lanes** sources = arena.take<const Lanes*>(k);
    for (int c = 0; c < k; ++c) sources[c] = c + 1 < k ? null_.tested[c + 1] : null_.residuals;
    table_.fill(sources, 0, k, k);
    if (design_.scan != Scan::sweeps) return against_three(ssr, arena);
    Lanes best = all(-1.0);
    for (int i = 0; i < job_.n_delays; ++i) {
      const Window marked = arrange(i);
      const Path path = with_size<2, 5>(k, [&](auto size) {
        return scan(size, table_, marked, ordering_.marks(), job_.robust, nullptr, arena,
                    *job_.monitor);
      });
      best = raise_to_supremum(path, best);
    }
    return best;
  }

  /// (SSR_a - SSR_3) / (SSR_a / (rows - coefficients)), after Hansen (1999).
  Lanes against_three(Lanes ssr, Arena arena) {
    const int k = design_.n_tested;
    Explained best{all(-INFINITY), all(-INFINITY)};
    for (int i = 0; i < job_.n_delays; ++i) {
      arrange(i);
      best = with_size<2, 3>(k, [&](auto size) {
        return raise_by_three_regimes(size, table_, job_.trimmed.first, ordering_.marks(), best,
                                      arena, *job_.monitor);
      });
    }
    const bool from_two = design_.scan == Scan::two_against_three;
    const Lanes by_null = from_two ? best.two : Lanes{};
    const auto freedom = static_cast<double>(job_.rows - (from_two ? 2 : 1) * k);
    const Lanes statistic = max(best.three - by_null, Lanes{}) * freedom / (ssr - by_null);
    return select(best.three > all(-INFINITY), statistic, not_a_number());
  }

  const ResampleJob& job_;
  const GeneralJob& design_;
  Generator generator_;
  NullRefit null_;
  Columns q_;
  LaneSeries keys_;
  LaneOrdering ordering_;
  RowTable table_;
  bool first_batch_ = true;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
