// Checks of the parallel loop and the cap on scratch memory, through the private headers.
#include <atomic>
#include <chrono>
#include <iostream>
#include <stdexcept>
#include <tarma/errors.hpp>
#include <thread>

#include "support/memory.hpp"
#include "support/parallel.hpp"

namespace {

using namespace std::chrono_literals;
using namespace tarma::detail;

std::atomic<int> failures{0};

void check(bool holds, const char* what) {
  if (holds) return;
  std::cout << "FAILED: " << what << '\n';
  ++failures;
}

void workers_run_together(Monitor& monitor) {
  std::atomic<int> arrived{0};
  const auto give_up = std::chrono::steady_clock::now() + 60s;
  parallel_for(3, 3, monitor, [&](Index, int worker) {
    arrived += 1 << worker;
    while (arrived != 0b111 && std::chrono::steady_clock::now() < give_up) {
      std::this_thread::sleep_for(1ms);
    }
    parallel_for(9, 3, monitor, [](Index, int inner) { check(inner == 0, "a loop in a loop"); });
  });
  check(arrived == 0b111, "three workers at once");
}

void an_exception_ends_the_loop(Monitor& monitor) {
  try {
    parallel_for(Index{1} << 60, 3, monitor, [](Index task, int) {
      if (task == 1000) throw std::out_of_range("task");
    });
  } catch (const std::out_of_range&) {
    return;
  }
  check(false, "a task's exception");
}

void series_share_the_cap(Monitor& monitor) {
  constexpr int cap = 1000;
  std::atomic<int> held{0};
  parallel_for(40, 4, monitor, [&](Index series, int) {
    const int each = series % 10 == 0 ? 2 * cap : 400;
    const WorkerScratch scratch(each, 1 + static_cast<int>(series % 3), monitor, cap);
    const int all = held += each * scratch.workers();
    check(each > cap ? all == each : all <= cap, "the cap on all series together");
    std::this_thread::sleep_for(1ms);
    held -= each * scratch.workers();
  });
  check(WorkerScratch(300, 8, monitor, cap).workers() == 3, "the whole cap is free again");
}

void a_wait_for_memory_can_be_cancelled() {
  const tarma::Progress cancel = [](auto, auto) { return false; };
  Monitor monitor(cancel);
  const WorkerScratch everything(1000, 1, monitor, 1000);
  try {
    const WorkerScratch more(1, 1, monitor, 1000);
  } catch (const tarma::Cancelled&) {
    return;
  }
  check(false, "cancelling a wait for memory");
}

}  // namespace

int main() {
  try {
    const tarma::Progress none;
    Monitor monitor(none);
    workers_run_together(monitor);
    an_exception_ends_the_loop(monitor);
    series_share_the_cap(monitor);
    a_wait_for_memory_can_be_cancelled();
  } catch (const std::exception& error) {
    check(false, error.what());
  }
  return failures == 0 ? 0 : 1;
}
