// How many threads to use, and where they come from.
#pragma once

#include <functional>

namespace tarma::detail {

bool has_openmp();

/// The threads to use when the caller asks for `requested`. For 0, it is one in a forked child, and
/// otherwise OpenMP's current limit, or what that would be.
int thread_count(int requested);

/// Runs member(0) on this thread, and member(1), member(2), ... on as many of the other
/// `threads - 1` as can be had. They are OpenMP's where those are safe, and otherwise standard
/// threads. `member` must not throw.
void run_team(int threads, const std::function<void(int worker)>& member);

}  // namespace tarma::detail
