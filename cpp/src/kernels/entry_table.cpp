// Every entry_*.cpp is compiled once for each instruction set, with TARMA_LANES, TARMA_KERNELS and
// TARMA_INSTRUCTION_SET defined.
#include "kernels/dispatch.hpp"
#include "kernels/entries.hpp"

namespace tarma::detail {

const Kernels TARMA_KERNELS = {
    .name = TARMA_INSTRUCTION_SET,
    .lanes = lane_count,
    .resample_bytes = resample_bytes,
    .resample = resample,
    .general_bytes = general_bytes,
    .resample_general = resample_general,
    .tarma_bytes = tarma_bytes,
    .minimise_tarma = minimise_tarma,
    .partition_bytes = partition_bytes,
    .extend_partitions = extend_partitions,
    .pair_bytes = pair_bytes,
    .search_pairs = search_pairs,
    .draw_normals = draw_normals,
};

}  // namespace tarma::detail
