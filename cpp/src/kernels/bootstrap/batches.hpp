// Runs a bootstrap a batch of lanes at a time.
#pragma once

#include "kernels/lanes/random.hpp"
#include "kernels/lanes/storage.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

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

}  // namespace tarma::detail::inline TARMA_WIDTH
