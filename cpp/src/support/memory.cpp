#include "support/memory.hpp"

#include <algorithm>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace tarma::detail {

Scratch::Scratch(std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  const bool large = bytes >= 2 * huge_page;
  const std::size_t alignment = large ? huge_page : 64;
  std::size_t space = bytes + alignment;
  storage_.reset(new std::byte[space]);  // NOLINT(modernize-make-unique): that would write to it
  void* start = storage_.get();
  auto* aligned = static_cast<std::byte*>(std::align(alignment, bytes, start, space));
  span_ = {aligned, aligned + bytes};
#ifdef MADV_HUGEPAGE
  // Sorted rows are read at random, and with small pages most such reads would miss the TLB.
  if (large) madvise(aligned, bytes, MADV_HUGEPAGE);
#endif
}

std::vector<double> zeros(Index count, Monitor& monitor) {
  std::vector<double> values;
  values.reserve(count);
  while (std::ssize(values) < count) {
    if (!values.empty()) checkpoint(monitor);
    values.resize(std::min<Index>(count, std::ssize(values) + 1'000'000));
  }
  return values;
}

}  // namespace tarma::detail
