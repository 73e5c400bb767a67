#include "support/memory.hpp"

#include <algorithm>

#include "support/parallel.hpp"

#ifdef __linux__
#include <sys/mman.h>

#include <cstdlib>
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

WorkerScratch::WorkerScratch(std::size_t bytes_each, int wanted_workers, Monitor& monitor,
                             std::uint64_t cap)
    : bytes_each_(std::max<std::size_t>(bytes_each, 1)),
      blocks_(wanted_workers),
      reserved_(monitor.reserved_scratch()) {
  while (true) {
    std::uint64_t taken = reserved_;
    const std::uint64_t room = (cap - std::min(cap, taken)) / bytes_each_;
    workers_ = static_cast<int>(std::clamp<std::uint64_t>(room, 1, wanted_workers));
    if (room == 0 && taken > 0) {
      monitor.checkpoint();
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    } else if (reserved_.compare_exchange_weak(taken, taken + workers_ * bytes_each_)) {
      return;
    }
  }
}

WorkerScratch::~WorkerScratch() {
  blocks_.clear();  // before another loop may allocate
  reserved_ -= workers_ * bytes_each_;
}

void keep_freed_memory(std::size_t bytes) {
  // glibc keeps twice the largest block that it has had back, counting those below 32 MB.
  constexpr std::size_t largest_counted = 30'000'000;
  void* volatile block = std::malloc(std::min(bytes / 2, largest_counted));
  std::free(block);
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
