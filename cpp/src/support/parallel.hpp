// The one parallel loop, and the progress and cancellation of the work in it.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <tarma/options.hpp>
#include <thread>

#include "support/basics.hpp"
#include "support/threads.hpp"

namespace tarma::detail {

/// Counts the work of one call, and passes it to the caller's callback on the caller's thread.
class Monitor {
 public:
  explicit Monitor(const Progress& progress);

  void expect(Index more_work) { total_ += more_work; }
  void advance(Index work) { done_ += work; }
  /// Any thread may call this. Throws if the caller has cancelled.
  void checkpoint();
  [[nodiscard]] bool stopped() const { return stopped_; }
  void finish();
  /// The bytes that WorkerScratch holds for this call.
  std::atomic<std::uint64_t>& reserved_scratch() { return reserved_scratch_; }

 private:
  using Clock = std::chrono::steady_clock;
  void report();

  const Progress& progress_;
  std::thread::id owner_;
  Clock::time_point last_report_;
  std::atomic<Index> total_{0};
  std::atomic<Index> done_{0};
  std::atomic<bool> stopped_{false};
  std::atomic<std::uint64_t> reserved_scratch_{0};
};

/// Runs body(task, worker) for each task, with worker below `threads`. The first exception stops
/// the handing out of tasks, and is rethrown here.
void parallel_for(Index tasks, int threads, Monitor& monitor,
                  const std::function<void(Index task, int worker)>& body);

}  // namespace tarma::detail
