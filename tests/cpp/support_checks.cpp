// Checks of the parallel loop, the cap on scratch memory and selection, through the private
// headers.
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <iostream>
#include <stdexcept>
#include <tarma/errors.hpp>
#include <thread>
#include <vector>

#include "support/memory.hpp"
#include "support/parallel.hpp"
#include "support/selection.hpp"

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

/// Scattered, tied, constant, rising, falling, or rising and then falling.
std::vector<double> values_of_shape(int shape, int size) {
  std::vector<double> values;
  for (int i = 0; i < size; ++i) {
    const double scattered = std::sin(1.0 * i * i);
    const double peaked = std::min(i, size - i);
    values.push_back(
        std::array{scattered, std::round(scattered), 1.0, 1.0 * i, -1.0 * i, peaked}.at(shape));
  }
  return values;
}

void selection_agrees_with_a_sort(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  const Index size = std::ssize(values);
  for (Index rank = 0; rank < size; rank += 1 + size / 100) {
    std::vector<double> moved = values;
    const double found = select_rank(moved, rank);
    check(found == sorted[rank] && moved[rank] == found, "the value of a rank");
    std::sort(moved.begin(), moved.begin() + rank);
    std::sort(moved.begin() + rank, moved.end());
    check(moved == sorted, "the values on either side of a rank");
    if (rank + 1 == size) continue;
    moved = values;
    const auto [value, next] = select_neighbours(moved, rank);
    check(value == sorted[rank] && next == sorted[rank + 1], "a rank and the next");
  }
  std::vector<double> with_gap = values;
  with_gap.insert(with_gap.begin() + size / 3, NAN);
  const auto [lowest, highest] = extremes_of(with_gap);
  check(lowest == sorted.front() && highest == sorted.back(), "the extremes beside a gap");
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
    for (int shape = 0; shape < 6; ++shape) {
      for (const int size : {1, 2, 3, 8, 17, 100, 5001}) {
        selection_agrees_with_a_sort(values_of_shape(shape, size));
      }
    }
  } catch (const std::exception& error) {
    check(false, error.what());
  }
  return failures == 0 ? 0 : 1;
}
