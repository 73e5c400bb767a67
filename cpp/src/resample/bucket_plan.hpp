// Where the window of a long resample will lie, judged from one that is generated in advance.
#pragma once

#include <vector>

#include "kernels/interface.hpp"

namespace tarma::detail {

/// Owns what job.buckets points to, which stays null if buckets would not help.
class BucketPlanData {
 public:
  /// The rest of the job must be complete.
  explicit BucketPlanData(ResampleJob& job);
  BucketPlanData(const BucketPlanData&) = delete;
  BucketPlanData& operator=(const BucketPlanData&) = delete;

 private:
  BucketPlan plan_{};
  std::vector<Index> starts_;
};

}  // namespace tarma::detail
