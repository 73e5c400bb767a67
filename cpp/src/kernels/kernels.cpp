// The entry points of the kernels. This file is compiled once for each instruction set, with
// TARMA_LANES, TARMA_KERNELS and TARMA_INSTRUCTION_SET defined.
#include "dispatch.hpp"
#include "fixed_regressor.hpp"
#include "recursive_bootstrap.hpp"
#include "tarma_minimiser.hpp"

namespace tarma::detail {
namespace {

std::size_t resample_bytes(const ResampleJob& job) {
  return job.fixed_regressors ? FixedRegressorBootstrap::bytes(job)
                              : RecursiveBootstrap::bytes(job);
}

template <class Bootstrap>
void run_batches(const ResampleJob& job, Arena arena, Index first, Index count, double* out) {
  Bootstrap bootstrap(job, arena);
  for (Index done = 0; done < count; done += lane_count) {
    Streams streams(job.seed, first + done);
    const Lanes statistics = bootstrap.run(streams, arena);
    const Lanes usable =
        select(both(statistics >= 0.0, statistics < all(INFINITY)), statistics, not_a_number());
    for (int l = 0; l < lane_count && done + l < count; ++l) out[done + l] = lane(usable, l);
  }
}

void resample(const ResampleJob& job, Workspace workspace, Index first, Index count, double* out) {
  if (job.fixed_regressors) {
    run_batches<FixedRegressorBootstrap>(job, Arena(workspace), first, count, out);
  } else {
    run_batches<RecursiveBootstrap>(job, Arena(workspace), first, count, out);
  }
}

void minimise_tarma(const TarmaJob& job, Workspace workspace, TarmaProblem* problems, Index count) {
  Arena arena(workspace);
  TarmaMinimiser minimiser(job, arena);
  for (Index done = 0; done < count; done += lane_count) {
    const Index left = count - done;
    minimiser.run(problems + done, left < lane_count ? static_cast<int>(left) : lane_count, arena);
  }
}

}  // namespace

const Kernels TARMA_KERNELS = {TARMA_INSTRUCTION_SET, lane_count,    resample_bytes, resample,
                               TarmaMinimiser::bytes, minimise_tarma};

}  // namespace tarma::detail
