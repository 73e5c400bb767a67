#include "kernels/arma/arma_bootstrap.hpp"
#include "kernels/bootstrap/batches.hpp"
#include "kernels/entries.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

std::size_t arma_bytes(const ResampleJob& job) { return ArmaBootstrap::bytes(job); }

void resample_arma(const ResampleJob& job, Workspace workspace, Index first, Index count,
                   double* out) {
  run_batches<ArmaBootstrap>(job, Arena(workspace), first, count, out);
}

}  // namespace tarma::detail::inline TARMA_WIDTH
