#include "resample/bootstrap.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/bootstrap/fixed_regressor.hpp"
#include "kernels/dispatch.hpp"
#include "support/memory.hpp"

namespace tarma::detail {
namespace {

Draw draw_of(Bootstrap bootstrap) {
  if (bootstrap == Bootstrap::iid) return Draw::with_replacement;
  return bootstrap == Bootstrap::wild ? Draw::times_sign : Draw::times_normal;
}

/// What the recursion starts from and is driven by.
struct Generator {
  Generator(const BootstrapDesign& design, bool fixed_regressors)
      : coefficients(design.null.coefficients) {
    const std::vector<double>& x = design.series.values;
    const bool white_noise = design.null.order() == 0 && !fixed_regressors;
    // White noise repeats observed values, so the first values must be shifted by the very same
    // operation as the innovations, or rounding would break their ties.
    const std::span<const double> source =
        white_noise ? std::span(x).subspan(design.start) : std::span(design.null.residuals);
    const double mean =
        std::accumulate(source.begin(), source.end(), 0.0) / static_cast<double>(source.size());
    innovations = Scratch((source.size() + 1) * sizeof(double));
    *std::ranges::transform(source, innovations.as<double>(), [&](double e) {
       return e - mean;
     }).out = 0.0;
    first_values.assign(x.begin(), x.begin() + design.start);
    if (white_noise) {
      for (double& value : first_values) value -= mean;
      if (!design.null.total_score.empty()) {  // the exact likelihood has a mean of its own
        for (double& value : first_values) value -= coefficients[0] - mean;
      }
      coefficients[0] = 0.0;
    }
  }

  std::vector<double> coefficients;
  Scratch innovations;  ///< Read at random, which is quicker from its large pages.
  std::vector<double> first_values;
};

/// The factors of both regimes at each candidate, which fixed regressors make the same in every
/// resample. A singular candidate's mark becomes NaN.
std::vector<double> keep_factors(const BootstrapDesign& design, const Candidates& candidates,
                                 std::vector<double>& marks, Monitor& monitor) {
  const int k = design.null.order() + 1;
  const SharedRows rows{design.series.values.data() + design.start, candidates.order.data(),
                        design.null.residuals.data(), std::ssize(design.null.residuals)};
  std::vector<double> factors = zeros(kept_factor(k, candidates.size(), false), monitor);
  Scratch scratch;
  const Arena arena(scratch.workspace(small_matrix_bytes(k)));
  for (const bool upper : {false, true}) {
    const Walk walk =
        upper ? upper_walk(candidates.window, rows.rows) : lower_walk(candidates.window);
    sweep(k, rows, walk, marks.data(), nullptr, arena, monitor, [&](const RegimeFit& fit) {
      std::copy_n(fit.factor, triangle_size(k + 1), &factors[kept_factor(k, fit.candidate, upper)]);
      if (std::isnan(fit.explained)) marks[fit.candidate] = NAN;
    });
  }
  return factors;
}

/// The shared candidates in the form that the kernels read.
class SharedOrders {
 public:
  SharedOrders(const BootstrapDesign& design, bool want_factors, Monitor& monitor) {
    // The factors grow with the square of the order. Past this, resamples factorise for themselves.
    Index room = std::max<Index>(Index{1} << 21, 11 * std::ssize(design.series.values));
    for (const Candidates& candidates : design.shared) {
      SharedOrder order{candidates.order.data(), candidates.window, candidates.marks.data(),
                        nullptr};
      const Index needed = kept_factor(design.null.order() + 1, candidates.size(), false);
      if (want_factors && needed > 0 && needed <= room) {
        room -= needed;
        std::vector<double> marks = candidates.marks;
        order.factors = kept_.emplace_back(keep_factors(design, candidates, marks, monitor)).data();
        order.marks = kept_.emplace_back(std::move(marks)).data();
      }
      orders_.push_back(order);
    }
  }

  [[nodiscard]] const SharedOrder* data() const {
    return orders_.empty() ? nullptr : orders_.data();
  }

 private:
  std::vector<SharedOrder> orders_;
  std::vector<std::vector<double>> kept_;
};

void run_job(const ResampleJob& job, const Execution& execution, std::span<double> statistics) {
  const Kernels& kernels = active_kernels();
  WorkerScratch scratch(kernels.resample_bytes(job), execution.threads, execution.monitor);
  const int threads = scratch.workers();
  // Tasks long enough to hide their overhead, and many enough to end together.
  const Index total = std::ssize(statistics);
  const Index batches = std::min(4096 / job.rows, total / (Index{16} * kernels.lanes * threads));
  const Index per_task = std::max<Index>(batches, 1) * kernels.lanes;
  if (job.clock != nullptr) job.clock->last_lap = std::chrono::steady_clock::now();
  parallel_for(
      (total + per_task - 1) / per_task, threads, execution.monitor, [&](Index task, int worker) {
        const Index first = task * per_task;
        const Index count = std::min(per_task, total - first);
        kernels.resample(job, scratch.workspace(worker), first, count, &statistics[first]);
        if (execution.counts_resamples) execution.monitor.advance(count);
      });
}

}  // namespace

void lap(StageClock& clock, Stage stage) {
  const auto now = std::chrono::steady_clock::now();
  clock.seconds[static_cast<std::size_t>(stage)] +=
      std::chrono::duration<double>(now - clock.last_lap).count();
  clock.last_lap = now;
}

std::vector<double> bootstrap_statistics(const BootstrapDesign& design, const TestOptions& options,
                                         std::uint64_t seed, const Execution& execution) {
  const bool fixed_regressors = options.bootstrap == Bootstrap::fixed_regressor;
  const Generator generator(design, fixed_regressors);
  const SharedOrders shared(design, fixed_regressors && !options.robust, execution.monitor);
  const Index rows = std::ssize(design.null.residuals);
  const ResampleJob job{
      .series = fixed_regressors ? design.series.values.data() : generator.first_values.data(),
      .start = design.start,
      .rows = rows,
      .order = design.null.order(),
      .coefficients = generator.coefficients.data(),
      .innovations = generator.innovations.as<double>(),
      .draw = draw_of(options.bootstrap),
      .fixed_regressors = fixed_regressors,
      .robust = options.robust,
      .exact_likelihood = options.null_fit == NullFit::mle,
      .n_delays = static_cast<int>(design.delays.size()),
      .delays = design.delays.data(),
      .shared_orders = shared.data(),
      .trimmed = trimmed_window(rows, design.trim),
      .seed = seed,
      .monitor = &execution.monitor,
      .clock = execution.clock,
  };
  std::vector<double> statistics = zeros(options.n_resamples, execution.monitor);
  run_job(job, execution, statistics);
  return statistics;
}

}  // namespace tarma::detail
