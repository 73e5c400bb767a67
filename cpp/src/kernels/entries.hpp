// The members of Kernels at one width. Each is defined in the entry_*.cpp of its subject.
#pragma once

#include "kernels/lanes/lanes.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

std::size_t resample_bytes(const ResampleJob& job);
void resample(const ResampleJob& job, Workspace workspace, Index first, Index count, double* out);

std::size_t arma_bytes(const ResampleJob& job);
void resample_arma(const ResampleJob& job, Workspace workspace, Index first, Index count,
                   double* out);
std::size_t cointegration_bytes(const ResampleJob& job);
void resample_cointegration(const ResampleJob& job, Workspace workspace, Index first, Index count,
                            double* out);
std::size_t general_bytes(const ResampleJob& job);
void resample_general(const ResampleJob& job, Workspace workspace, Index first, Index count,
                      double* out);

std::size_t tarma_bytes(const TarmaJob& job);
void minimise_tarma(const TarmaJob& job, Workspace workspace, TarmaProblem* problems, Index count);

std::size_t partition_bytes(const PartitionJob& job);
void extend_partitions(const PartitionJob& job, Workspace workspace, Index first, int count);
std::size_t pair_bytes(const PairJob& job);
void search_pairs(const PairJob& job, Workspace workspace, Index first, int count);

void draw_normals(const NormalsJob& job, double* out);

}  // namespace tarma::detail::inline TARMA_WIDTH
