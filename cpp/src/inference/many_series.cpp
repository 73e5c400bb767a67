#include "inference/many_series.hpp"

#include <new>

#include "data/checks.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/lanes/random.hpp"

namespace tarma::detail {

void for_each_series(Index count, const TestOptions& options,
                     const std::function<void(Index, const Execution&)>& body) {
  active_kernels();  // a bad choice of instruction set is not the fault of any series
  Monitor monitor(options.progress);
  monitor.expect(count);
  const int threads = thread_count(options.n_threads);
  const bool side_by_side = count >= threads;
  const Execution execution{monitor, side_by_side ? 1 : threads, false};
  parallel_for(count, side_by_side ? threads : 1, monitor, [&](Index i, int /*worker*/) {
    body(i, execution);
    monitor.advance(1);
  });
  monitor.finish();
}

std::uint64_t series_seed(std::uint64_t seed, Index i) {
  // Output 0 keys the streams of the seed itself, which a study's simulation uses. 53 bits survive
  // JSON.
  return split_mix(split_mix(seed, std::uint64_t{1}), static_cast<std::uint64_t>(i)) >> 11;
}

PanelEntry try_test(std::span<const double> x, const TestOptions& options, std::uint64_t seed,
                    const Execution& execution) {
  try {
    // Replicates bring terms of their own, which the shared options did not have.
    if (!options.design.replicates.empty())
      check_test_options(options, !options.threshold_variable.empty());
    TestResult result = run_test(x, options, {}, seed, execution);
    result.null_distribution = std::vector<double>();
    return {std::move(result), {}};
  } catch (const Error& error) {
    if (execution.monitor.stopped()) throw;  // it came from the caller's callback
    return {std::nullopt, error.what()};
  } catch (const std::bad_alloc&) {
    return {std::nullopt, "there is not enough memory for this series. Use fewer threads"};
  }
}

std::vector<PanelEntry> test_members(std::span<const PanelMember> members,
                                     const TestOptions& options) {
  const std::uint64_t seed = seed_or_random(options.seed);
  std::vector<PanelEntry> entries(members.size());
  for_each_series(std::ssize(members), options, [&](Index i, const Execution& execution) {
    TestOptions own = options;
    own.threshold_variable = members[i].threshold_variable;
    own.design = members[i].design;
    entries[i] = try_test(members[i].x, own, series_seed(seed, members[i].position), execution);
  });
  return entries;
}

}  // namespace tarma::detail
