// Large blocks of memory.
#pragma once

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

/// Writing the zeros of the largest results takes a second, so it can be cancelled.
std::vector<double> zeros(Index count, Monitor& monitor);

}  // namespace tarma::detail
