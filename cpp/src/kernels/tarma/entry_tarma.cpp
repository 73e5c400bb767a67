#include "kernels/entries.hpp"
#include "kernels/tarma/tarma_minimiser.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

std::size_t tarma_bytes(const TarmaJob& job) { return TarmaMinimiser::bytes(job); }

void minimise_tarma(const TarmaJob& job, Workspace workspace, TarmaProblem* problems, Index count) {
  Arena arena(workspace);
  TarmaMinimiser minimiser(job, arena);
  for (Index done = 0; done < count; done += lane_count) {
    const Index left = count - done;
    minimiser.run(problems + done, left < lane_count ? static_cast<int>(left) : lane_count, arena);
  }
}

}  // namespace tarma::detail::inline TARMA_WIDTH
