// Large blocks of memory.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "support/basics.hpp"

namespace tarma::detail {

/// Aligned for any vector. Pages that are never written cost nothing.
class Scratch {
 public:
  Scratch() = default;
  explicit Scratch(std::size_t bytes);

  /// Allocates on first use, so that each worker's memory is first touched by its own thread.
  Workspace workspace(std::size_t bytes) {
    if (!storage_) *this = Scratch(bytes);
    return span_;
  }

  template <class Item>
  [[nodiscard]] Item* as() const {
    return reinterpret_cast<Item*>(span_.begin);
  }

 private:
  std::unique_ptr<std::byte[]> storage_;
  Workspace span_{};
};

/// The scratch memory of the workers of one loop. All the loops of a call, such as those of a
/// panel's series, share one cap: a loop gets fewer workers, or waits until there is room for one.
/// A worker that needs more than the cap runs alone. Never make one while holding another.
class WorkerScratch {
 public:
  static constexpr std::uint64_t default_cap = std::uint64_t{8} << 30;

  WorkerScratch(std::size_t bytes_each, int wanted_workers, Monitor& monitor,
                std::uint64_t cap = default_cap);
  WorkerScratch(const WorkerScratch&) = delete;
  WorkerScratch& operator=(const WorkerScratch&) = delete;
  ~WorkerScratch();

  [[nodiscard]] int workers() const { return workers_; }
  Workspace workspace(int worker) { return blocks_[worker].workspace(bytes_each_); }

 private:
  std::uint64_t bytes_each_;
  std::vector<Scratch> blocks_;
  std::atomic<std::uint64_t>& reserved_;
  int workers_ = 0;
};

/// Asks the allocator to keep about so much freed memory, for a loop that will take it again and
/// again. Otherwise each round may have its pages taken away, and wait for new ones.
void keep_freed_memory(std::size_t bytes);

/// Writing the zeros of the largest results takes a second, so it can be cancelled.
std::vector<double> zeros(Index count, Monitor& monitor);

}  // namespace tarma::detail
