#include "support/threads.hpp"

#include <algorithm>
#include <atomic>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <thread>
#include <utility>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifndef _WIN32
#include <pthread.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

namespace tarma::detail {
namespace {

// Forks. GNU OpenMP keeps its threads between loops. A forked child has none of them, and waits for
// them for ever, whichever library started them and whenever this one was loaded.

enum class Birth { unknown, exec, fork };

Birth birth_of_process() noexcept {
#if defined(_WIN32)
  return Birth::exec;
#elif defined(__linux__)
  // The ninth field holds the kernel's flags, which emulators leave at zero. See proc(5).
  constexpr unsigned forked_without_exec = 0x40;
  char line[512] = {};
  std::FILE* file = std::fopen("/proc/self/stat", "re");
  if (file == nullptr) return Birth::unknown;
  const std::size_t length = std::fread(line, 1, sizeof line - 1, file);
  std::fclose(file);
  const char* field = length > 0 ? std::strrchr(line, ')') : nullptr;  // the second field's end
  for (int i = 2; i < 9 && field != nullptr; ++i) field = std::strchr(field + 1, ' ');
  const unsigned long flags = field != nullptr ? std::strtoul(field, nullptr, 10) : 0;
  if (flags == 0) return Birth::unknown;
  return (flags & forked_without_exec) != 0 ? Birth::fork : Birth::exec;
#else
  return Birth::unknown;
#endif
}

std::atomic<Birth> birth{birth_of_process()};
[[maybe_unused]] thread_local bool keeps_openmp_threads = false;

#ifndef _WIN32
/// Otherwise our threads would hang another library's loop in the child.
void dismiss_openmp_threads() {
#if defined(_LIBGOMP_OMP_LOCK_DEFINED) && __GNUC__ >= 9
  if (std::exchange(keeps_openmp_threads, false)) {
    omp_pause_resource(omp_pause_soft, omp_get_initial_device());
  }
#endif
}

[[maybe_unused]] const int watching_forks =
    pthread_atfork(dismiss_openmp_threads, nullptr, [] { birth = Birth::fork; });
#endif

// Limits

struct ThreadLimits {
  int processors;
  int usual;
  int most;
};

#ifdef _OPENMP

ThreadLimits thread_limits() {
  return {omp_get_num_procs(), omp_get_max_threads(), omp_get_thread_limit()};
}

#else

int usable_processors() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

int count_in_environment(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  const long count = text != nullptr ? std::strtol(text, nullptr, 10) : 0;
  return count > 0 ? static_cast<int>(std::min<long>(count, INT_MAX)) : otherwise;
}

/// Schedulers and joblib limit a process through OpenMP's variables, so they hold without it too.
ThreadLimits thread_limits() {
  const int processors = usable_processors();
  return {processors, count_in_environment("OMP_NUM_THREADS", processors),
          count_in_environment("OMP_THREAD_LIMIT", INT_MAX)};
}

#endif

// Teams

thread_local bool in_standard_team = false;

void run_standard_team(int threads, const std::function<void(int)>& member) {
  const auto take_part = [&](int worker) {
    const bool nested = std::exchange(in_standard_team, true);
    member(worker);
    in_standard_team = nested;
  };
  std::vector<std::thread> others;
  // As in OpenMP, a loop inside a loop starts no more threads.
  for (int worker = 1; worker < threads && !in_standard_team; ++worker) {
    try {
      others.emplace_back(take_part, worker);
    } catch (const std::exception&) {
      break;  // the system has no more, and those that started can do all the work
    }
  }
  take_part(0);
  for (std::thread& other : others) other.join();
}

}  // namespace

bool has_openmp() {
#ifdef _OPENMP
  return true;
#else
  return false;
#endif
}

int thread_count(int requested) {
  const ThreadLimits limits = thread_limits();
  // A forked child is usually one of a pool that already fills the processors.
  if (requested == 0) requested = birth == Birth::fork ? 1 : limits.usual;
  // More threads than processors gain nothing, and OpenMP aborts if it cannot start one.
  return std::min({requested, std::max(limits.usual, limits.processors), limits.most});
}

void run_team(int threads, const std::function<void(int)>& member) {
#ifdef _OPENMP
  if (birth == Birth::exec) {
    keeps_openmp_threads = true;
#pragma omp parallel num_threads(threads)
    member(omp_get_thread_num());
    return;
  }
#endif
  run_standard_team(threads, member);
}

}  // namespace tarma::detail
