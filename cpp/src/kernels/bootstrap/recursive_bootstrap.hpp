// The recursive bootstrap: generate, refit, sort and scan, one resample in each lane.
#pragma once

#include "kernels/bootstrap/likelihood.hpp"
#include "kernels/bootstrap/refit.hpp"
#include "kernels/scan/sweeps.hpp"
#include "kernels/regression/rows.hpp"
#include "kernels/sorting/ordering.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Orders up to this get code of their own, with every small matrix in registers or on the stack.
inline constexpr int highest_fixed_order = 5;

class RecursiveBootstrap {
 public:
  static std::size_t bytes(const ResampleJob& job) {
    const Index vectors = LaneSeries::stride(job.start + job.rows) + generation_block;
    return static_cast<std::size_t>(vectors) * sizeof(Lanes) + LaneOrdering::bytes(job.rows) +
           small_matrix_bytes(job.order);
  }

  RecursiveBootstrap(const ResampleJob& job, Arena& arena)
      : job_(job),
        series_(start_series(job, arena)),
        ordering_(job.rows, series_, arena, *job.monitor) {}

  /// The statistics of the resamples that the streams give; negative where there is none.
  Lanes run(Streams& streams, Arena arena) {
    return with_size<0, highest_fixed_order>(
        job_.order, [&](auto order) { return run_order(order, streams, arena); });
  }

 private:
  static LaneSeries start_series(const ResampleJob& job, Arena& arena) {
    const Index stride = LaneSeries::stride(job.start + job.rows);
    LaneSeries series{arena.take<double>(stride * lane_count), {}};
    for (int l = 0; l < lane_count; ++l) {
      series.starts.at[l] = static_cast<std::uint32_t>(l * stride);
      double* values = series.values + l * stride;
      for (Index t = 0; t < job.start; ++t) values[t] = job.series[t];
      values[job.start + job.rows] = 0.0;  // read as the unused half of a pair
    }
    return series;
  }

  /// A resample that overflowed becomes zeros, which sort safely and give no statistic.
  void clear_overflowed(Lanes squares) {
    for (int l = 0; l < lane_count; ++l) {
      if (lane(squares, l) < 1e300) continue;
      double* values = series_.values + series_.starts.at[l] + job_.start;
      for (Index t = 0; t <= job_.rows; ++t) values[t] = 0.0;
    }
  }

  template <class Size>
  Lanes run_order(Size order, Streams& streams, Arena arena) {
    const auto k = successor(order);
    const Moments moments = generate(job_, order, streams, series_, arena);
    clear_overflowed(moments.products[0]);

    Lanes* gram = arena.take(triangle_size(k + 1));
    Lanes* coefficients = arena.take(k);
    lagged_gram(order, job_.rows, job_.series + job_.start, moments, gram);
    fit_gram(k, gram, coefficients, arena);
    OtherNullFit exact{};
    if (job_.exact_likelihood) {
      Lanes* score = arena.take(k);
      exact = {score, fit_exact_likelihood(order, job_.series, job_.start, job_.rows, moments,
                                           coefficients, arena, *job_.monitor)};
      total_score(k, gram, coefficients, score);
    }
    end_stage(job_, Stage::refit);

    const LaneRows rows{series_.values + job_.start, ordering_.order(), coefficients, job_.rows};
    const Moments* continuous = order > 0 ? &moments : nullptr;  // white noise repeats its values
    Lanes best = all(-1.0);
    for (int i = 0; i < job_.n_delays; ++i) {
      if (i > 0) checkpoint(*job_.monitor);
      const Window window =
          job_.shared_orders != nullptr
              ? ordering_.adopt(job_.shared_orders[i])
              : ordering_.sort(job_.start - job_.delays[i], job_.trimmed, continuous);
      end_stage(job_, Stage::sort);
      const Path path = scan(k, rows, window, ordering_.marks(), job_.robust,
                             job_.exact_likelihood ? &exact : nullptr, arena, *job_.monitor);
      // A resample that drew one value throughout, or exploded, has only rounding for residuals.
      const Mask has_noise = path.squares > 1e-26 * moments.products[0];
      best = select(has_noise, raise_to_supremum(path, best), best);
      end_stage(job_, Stage::scan);
    }
    return select(moments.products[0] < 1e300, best, all(-1.0));
  }

  const ResampleJob& job_;
  LaneSeries series_;
  LaneOrdering ordering_;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
