// What every layer uses. Plain data and out-of-line functions only, since the kernels include it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tarma::detail {

using Index = std::ptrdiff_t;

class Monitor;
/// Throws if the caller has cancelled.
void checkpoint(Monitor& monitor);

/// Memory that a kernel may use as it likes, aligned for any vector.
struct Workspace {
  std::byte* begin;
  std::byte* end;
};

}  // namespace tarma::detail
