// The Gaussian innovations of a forecast's paths. Each lane follows the stream of one path.
#include "kernels/entries.hpp"
#include "kernels/lanes/random.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

void draw_normals(const NormalsJob& job, double* out) {
  constexpr Index steps_between_checks = 1 << 16;
  for (Index first = 0; first < job.streams; first += lane_count) {
    Streams streams(job.seed, job.first_stream + first);
    const auto store = [&](Index step, Lanes values) TARMA_INLINE_LAMBDA {
      for (int i = 0; i < lane_count && first + i < job.streams; ++i) {
        out[(first + i) * job.steps + step] = lane(values, i);
      }
    };
    for (Index step = 0; step < job.steps; step += 2) {
      if (step > 0 && step % steps_between_checks == 0) checkpoint(*job.monitor);
      const Pair pair = streams.normals();
      store(step, pair.first);
      if (step + 1 < job.steps) store(step + 1, pair.second);
    }
  }
}

}  // namespace tarma::detail::inline TARMA_WIDTH
