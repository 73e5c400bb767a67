// The one random source. Stream i of a seed is a xoshiro256++ generator (Blackman and Vigna, 2021)
// whose state is a hash of the seed and i, so its draws depend on neither lane nor thread.
//
// Stored results redraw from their seeds: these streams must never change.
#pragma once

#include "kernels/lanes/elementary.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Output number `position` of the SplitMix64 generator that starts at `seed`.
template <class Word>
TARMA_INLINE Word split_mix(std::uint64_t seed, Word position) {
  Word z = seed + (position + 1) * std::uint64_t{0x9e3779b97f4a7c15};
  z = (z ^ (z >> 30)) * std::uint64_t{0xbf58476d1ce4e5b9};
  z = (z ^ (z >> 27)) * std::uint64_t{0x94d049bb133111eb};
  return z ^ (z >> 31);
}

/// Flips the sign of the lanes in which the top bit is set.
TARMA_INLINE Lanes with_sign(Lanes value, Bits bits) {
  return reinterpret<Lanes>(reinterpret<Bits>(value) ^ (bits & (std::uint64_t{1} << 63)));
}

/// A number below `count` from the low 32 bits of each lane. No number's chance is off by 2^-32.
TARMA_INLINE Bits below(Bits bits, std::uint32_t count) { return multiply_low(bits, count) >> 32; }

/// The same from each half of each lane.
TARMA_INLINE Halves both_below(Bits bits, std::uint32_t count) {
  return halves(below(bits, count) | below(bits >> 32, count) << 32);
}

class Streams {
 public:
  /// Lane i follows stream first + i.
  Streams(std::uint64_t seed, Index first) {
    const std::uint64_t key = split_mix(seed, std::uint64_t{0});
    const auto stream =
        from_lanes<Bits>([&](int i) { return static_cast<std::uint64_t>(first + i); });
    for (unsigned word = 0; word < 4; ++word) state_[word] = split_mix(key, 4 * stream + word);
  }

  TARMA_INLINE Bits next() {
    const Bits result = rotate(state_[0] + state_[3], 23) + state_[0];
    const Bits shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = rotate(state_[3], 45);
    return result;
  }

  /// Two independent standard normals, by Box and Muller's method.
  TARMA_INLINE Pair normals() {
    const Lanes squared = squared_radius(next());
    return on_circle(squared, next());
  }

  /// The same for `pairs` in turn. Short loops let the processor overlap their long chains.
  TARMA_INLINE void normals(Index pairs, Lanes* __restrict out) {
    for (Index i = 0; i < 2 * pairs; ++i) out[i] = reinterpret<Lanes>(next());
    for (Index i = 0; i < 2 * pairs; i += 2) out[i] = squared_radius(reinterpret<Bits>(out[i]));
    for (Index i = 0; i < 2 * pairs; i += 2) {
      const Pair pair = on_circle(out[i], reinterpret<Bits>(out[i + 1]));
      out[i] = pair.first;
      out[i + 1] = pair.second;
    }
  }

 private:
  static TARMA_INLINE Lanes squared_radius(Bits bits) {
    return -2.0 * log(2.0 - one_plus_fraction(bits >> 12));  // of a uniform in (0, 1]
  }

  /// An angle in the first quadrant and two random signs give an angle on the whole circle.
  static TARMA_INLINE Pair on_circle(Lanes squared, Bits bits) {
    const Lanes scale = sqrt(squared) * 0.7071067811865476;
    const Pair centred =
        cos_sin((one_plus_fraction(bits & mantissa_mask) - 1.5) * 1.5707963267948966);
    return {with_sign(scale * (centred.first - centred.second), bits),
            with_sign(scale * (centred.first + centred.second), bits << 1)};
  }

  static TARMA_INLINE Bits rotate(Bits bits, int by) { return (bits << by) | (bits >> (64 - by)); }

  Bits state_[4];
};

}  // namespace tarma::detail::inline TARMA_WIDTH
