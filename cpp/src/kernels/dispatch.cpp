#include "kernels/dispatch.hpp"

#include <atomic>
#include <cstdlib>
#include <stdexcept>
#include <string_view>
#include <tarma/errors.hpp>
#include <tarma/runtime.hpp>
#include <vector>

#include "support/message.hpp"
#include "support/parallel.hpp"

namespace tarma {
namespace detail {
namespace {

/// Best first.
std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> available;
#ifdef TARMA_X86_KERNELS
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
      available.push_back(&avx512_kernels);
    }
    available.push_back(&avx2_kernels);
  }
#endif
  available.push_back(&baseline_kernels);
  return available;
}

const Kernels* find_kernels(std::string_view name) {
  std::string names;
  for (const Kernels* kernels : available_kernels()) {
    if (name.empty() || name == kernels->name) return kernels;
    names += message(names.empty() ? "" : ", ", kernels->name);
  }
  throw InvalidOption(message("the instruction set '", name, "' is not available here. Unset ",
                              "TARMA_INSTRUCTION_SET, or set it to one of: ", names));
}

std::atomic<const Kernels*> chosen{nullptr};

}  // namespace

const Kernels& active_kernels() {
  if (chosen.load() == nullptr) {
    const char* name = std::getenv("TARMA_INSTRUCTION_SET");
    chosen = find_kernels(name != nullptr ? name : "");
  }
  return *chosen.load();
}

void force_instruction_set(const char* name) { chosen = find_kernels(name); }

void workspace_exhausted() {
  throw std::logic_error(
      "a kernel outgrew its workspace. This is a bug in tarma: please report it");
}

}  // namespace detail

RuntimeInfo runtime_info() {
  RuntimeInfo info{
      detail::active_kernels().name, {}, detail::has_openmp(), detail::thread_count(0)};
  for (const detail::Kernels* kernels : detail::available_kernels()) {
    info.available_instruction_sets.emplace_back(kernels->name);
  }
  return info;
}

}  // namespace tarma
