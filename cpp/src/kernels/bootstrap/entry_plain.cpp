#include "kernels/bootstrap/batches.hpp"
#include "kernels/bootstrap/fixed_regressor.hpp"
#include "kernels/bootstrap/recursive_bootstrap.hpp"
#include "kernels/buckets/bucket_bootstrap.hpp"
#include "kernels/entries.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

std::size_t resample_bytes(const ResampleJob& job) {
  if (job.buckets != nullptr) return BucketBootstrap::bytes(job);
  return job.fixed_regressors ? FixedRegressorBootstrap::bytes(job)
                              : RecursiveBootstrap::bytes(job);
}

void resample(const ResampleJob& job, Workspace workspace, Index first, Index count, double* out) {
  if (job.fixed_regressors) {
    run_batches<FixedRegressorBootstrap>(job, Arena(workspace), first, count, out);
  } else if (job.buckets != nullptr) {
    run_batches<BucketBootstrap>(job, Arena(workspace), first, count, out);
  } else {
    run_batches<RecursiveBootstrap>(job, Arena(workspace), first, count, out);
  }
}

}  // namespace tarma::detail::inline TARMA_WIDTH
