#include "support/parallel.hpp"

#include <algorithm>
#include <exception>
#include <mutex>
#include <tarma/errors.hpp>

namespace tarma::detail {

using namespace std::chrono_literals;

Monitor::Monitor(const Progress& progress)
    : progress_(progress), owner_(std::this_thread::get_id()), last_report_(Clock::now()) {}

void Monitor::checkpoint() {
  if (!progress_) return;
  if (stopped_.load(std::memory_order_relaxed)) throw Cancelled();
  if (std::this_thread::get_id() == owner_ && Clock::now() - last_report_ > 50ms) report();
}

void Monitor::finish() {
  done_ = total_.load();
  if (progress_) report();
}

void Monitor::report() {
  try {
    if (!progress_(done_, total_)) throw Cancelled();
  } catch (...) {
    stopped_ = true;
    throw;
  }
  last_report_ = Clock::now();
}

void checkpoint(Monitor& monitor) { monitor.checkpoint(); }

namespace {

/// Keeps the exception worth reporting: Cancelled may only be the echo of another thread's.
class FirstFailure {
 public:
  template <class Work>
  void guard(Work work) {
    try {
      work();
    } catch (const Cancelled&) {
      keep(true);
    } catch (...) {
      keep(false);
    }
  }
  [[nodiscard]] bool happened() const { return happened_; }
  void rethrow() const {
    if (exception_) std::rethrow_exception(exception_);
  }

 private:
  void keep(bool cancelled) {
    const std::scoped_lock lock(mutex_);
    if (!exception_ || (cancelled_ && !cancelled)) {
      exception_ = std::current_exception();
      cancelled_ = cancelled;
    }
    happened_ = true;
  }

  std::mutex mutex_;
  std::exception_ptr exception_;
  bool cancelled_ = false;
  std::atomic<bool> happened_{false};
};

void run_in_threads(Index tasks, int threads, Monitor& monitor,
                    const std::function<void(Index, int)>& body) {
  FirstFailure failure;
  std::atomic<Index> next{0};
  std::atomic<int> busy{0};
  run_team(threads, [&](int worker) {
    ++busy;
    failure.guard([&] {
      for (Index task = next++; task < tasks && !failure.happened(); task = next++) {
        monitor.checkpoint();
        body(task, worker);
      }
    });
    --busy;
    // Only the calling thread can notice Ctrl-C, so it keeps watch while the others finish.
    const auto idle_since = std::chrono::steady_clock::now();
    while (worker == 0 && busy > 0) {
      failure.guard([&] { monitor.checkpoint(); });
      if (std::chrono::steady_clock::now() - idle_since < 10ms) {
        std::this_thread::yield();
      } else {
        std::this_thread::sleep_for(500us);
      }
    }
  });
  failure.rethrow();
}

}  // namespace

void parallel_for(Index tasks, int threads, Monitor& monitor,
                  const std::function<void(Index, int)>& body) {
  if (threads > 1 && tasks > 1) {
    run_in_threads(tasks, static_cast<int>(std::min<Index>(threads, tasks)), monitor, body);
    return;
  }
  for (Index task = 0; task < tasks; ++task) {
    monitor.checkpoint();
    body(task, 0);
  }
}

}  // namespace tarma::detail
