/// How the library runs on this machine.
#pragma once

#include <string>
#include <vector>

namespace tarma {

struct RuntimeInfo {
  /// "avx512", "avx2" or "baseline": the best that the processor has, unless the environment
  /// variable TARMA_INSTRUCTION_SET names another at the first call.
  std::string instruction_set;
  std::vector<std::string> available_instruction_sets;  ///< Best first.
  bool openmp = false;                                  ///< If not, it uses standard threads.
  int n_threads = 1;  ///< What a call with n_threads = 0 would use now. 1 in a forked child.
};

/// @throws InvalidOption if TARMA_INSTRUCTION_SET names a set that is not available. So does every
///         function that needs the vectorised code.
RuntimeInfo runtime_info();

}  // namespace tarma
