#include "kernels/bootstrap/batches.hpp"
#include "kernels/entries.hpp"
#include "kernels/general/general_bootstrap.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

std::size_t general_bytes(const ResampleJob& job) { return GeneralBootstrap::bytes(job); }

void resample_general(const ResampleJob& job, Workspace workspace, Index first, Index count,
                      double* out) {
  run_batches<GeneralBootstrap>(job, Arena(workspace), first, count, out);
}

}  // namespace tarma::detail::inline TARMA_WIDTH
