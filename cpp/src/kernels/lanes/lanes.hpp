// The vector type of the kernels, and the few operations that differ between instruction sets.
//
// A lane holds one resample, or one threshold of a fit. TARMA_LANES is the number of lanes. Code
// that leaves it undefined gets the same kernels on plain doubles, which is how the observed series
// is scanned. Each width has a namespace of its own, so no two share a symbol; for the same reason
// the kernels call no function from the standard library's headers.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "kernels/interface.hpp"

#ifndef TARMA_LANES
#define TARMA_LANES 1
#endif

#if TARMA_LANES == 8
#define TARMA_WIDTH lanes8
#elif TARMA_LANES == 4
#define TARMA_WIDTH lanes4
#elif TARMA_LANES == 2
#define TARMA_WIDTH lanes2
#else
#define TARMA_WIDTH lanes1
#endif

#if TARMA_LANES > 1 && defined(__x86_64__)
#pragma GCC diagnostic push
#ifndef __clang__  // GCC 12 warns about its own intrinsics
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

// Small matrices stay in registers only if their loops are inlined and unrolled.
#if (defined(__GNUC__) || defined(__clang__)) && defined(__OPTIMIZE__) && !defined(TARMA_SANITIZE)
#define TARMA_INLINE inline __attribute__((always_inline))
#define TARMA_INLINE_LAMBDA __attribute__((always_inline))
#else
#define TARMA_INLINE inline
#define TARMA_INLINE_LAMBDA
#endif
#if defined(__GNUC__) && !defined(__clang__) && !defined(TARMA_SANITIZE)
#define TARMA_UNROLL _Pragma("GCC unroll 8")
#define TARMA_UNROLL_FULLY _Pragma("GCC unroll 16")
#else
#define TARMA_UNROLL
#define TARMA_UNROLL_FULLY
#endif

namespace tarma::detail::inline TARMA_WIDTH {

inline constexpr int lane_count = TARMA_LANES;

#if TARMA_LANES == 1
using Lanes = double;
using Bits = std::uint64_t;
using Words = std::uint32_t;
using Mask = bool;
#else
using Lanes = double __attribute__((vector_size(8 * TARMA_LANES)));
using Bits = std::uint64_t __attribute__((vector_size(8 * TARMA_LANES)));
using Words = std::uint32_t __attribute__((vector_size(4 * TARMA_LANES)));
using Mask = decltype(Lanes{} < Lanes{});
#endif

/// An offset into memory for each lane.
struct Offsets {
  std::uint32_t at[lane_count];
};

struct Pair {
  Lanes first;
  Lanes second;
};

struct Quad {
  Lanes values[4];
};

template <class To, class From>
TARMA_INLINE To reinterpret(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

/// The same value in every lane.
TARMA_INLINE Lanes all(double value) { return value - Lanes{}; }
TARMA_INLINE Lanes not_a_number() { return all(NAN); }

TARMA_INLINE Lanes select(Mask mask, Lanes if_set, Lanes otherwise) {
#if TARMA_LANES == 2
  // SSE2 cannot test 64-bit integers, which the conditional operator would do.
  return Lanes((mask & Mask(if_set)) | (~mask & Mask(otherwise)));
#else
  return mask ? if_set : otherwise;
#endif
}

// Both give b if either is NaN.
#if TARMA_LANES == 8
TARMA_INLINE Lanes min(Lanes a, Lanes b) { return _mm512_min_pd(a, b); }
TARMA_INLINE Lanes max(Lanes a, Lanes b) { return _mm512_max_pd(a, b); }
#elif TARMA_LANES == 4
TARMA_INLINE Lanes min(Lanes a, Lanes b) { return _mm256_min_pd(a, b); }
TARMA_INLINE Lanes max(Lanes a, Lanes b) { return _mm256_max_pd(a, b); }
#elif TARMA_LANES == 2 && defined(__x86_64__)
TARMA_INLINE Lanes min(Lanes a, Lanes b) { return _mm_min_pd(a, b); }
TARMA_INLINE Lanes max(Lanes a, Lanes b) { return _mm_max_pd(a, b); }
#else
TARMA_INLINE Lanes min(Lanes a, Lanes b) { return a < b ? a : b; }
TARMA_INLINE Lanes max(Lanes a, Lanes b) { return a > b ? a : b; }
#endif

#if TARMA_LANES > 1
/// Two floats in each lane.
using Floats = float __attribute__((vector_size(8 * TARMA_LANES)));
#if TARMA_LANES == 8
TARMA_INLINE Floats min(Floats a, Floats b) { return _mm512_min_ps(a, b); }
TARMA_INLINE Floats max(Floats a, Floats b) { return _mm512_max_ps(a, b); }
#elif TARMA_LANES == 4
TARMA_INLINE Floats min(Floats a, Floats b) { return _mm256_min_ps(a, b); }
TARMA_INLINE Floats max(Floats a, Floats b) { return _mm256_max_ps(a, b); }
#elif defined(__x86_64__)
TARMA_INLINE Floats min(Floats a, Floats b) { return _mm_min_ps(a, b); }
TARMA_INLINE Floats max(Floats a, Floats b) { return _mm_max_ps(a, b); }
#else
TARMA_INLINE Floats min(Floats a, Floats b) { return a < b ? a : b; }
TARMA_INLINE Floats max(Floats a, Floats b) { return a > b ? a : b; }
#endif
#endif

TARMA_INLINE Lanes abs(Lanes a) { return max(a, -a); }
TARMA_INLINE Mask is_number(Lanes a) { return a >= all(-INFINITY); }

#if TARMA_LANES == 1
TARMA_INLINE Mask both(Mask a, Mask b) { return a && b; }
TARMA_INLINE Mask either(Mask a, Mask b) { return a || b; }
TARMA_INLINE Mask negate(Mask a) { return !a; }
TARMA_INLINE double lane(Lanes a, int /*index*/) { return a; }
#else
TARMA_INLINE Mask both(Mask a, Mask b) { return a & b; }
TARMA_INLINE Mask either(Mask a, Mask b) { return a | b; }
TARMA_INLINE Mask negate(Mask a) { return ~a; }
TARMA_INLINE double lane(Lanes a, int index) { return a[index]; }
#endif
TARMA_INLINE bool is_set(Mask mask, int index) {
  return lane(select(mask, all(1.0), Lanes{}), index) != 0.0;
}

/// A vector whose lane i is value(i).
template <class Vector, class Value>
TARMA_INLINE Vector from_lanes(Value value) {
#if TARMA_LANES == 1
  return value(0);
#else
  Vector vector{};
  for (int i = 0; i < lane_count; ++i) vector[i] = value(i);
  return vector;
#endif
}

/// Bit i is set if lane i is.
TARMA_INLINE unsigned lane_bits(Mask mask) {
#if TARMA_LANES == 8
  return _mm512_movepi64_mask(__m512i(mask));
#elif TARMA_LANES == 4
  return _mm256_movemask_pd(__m256d(mask));
#elif TARMA_LANES == 2
  return static_cast<unsigned>((mask[0] & 1) | (mask[1] & 2));
#else
  return mask ? 1 : 0;
#endif
}

TARMA_INLINE bool any(Mask mask) { return lane_bits(mask) != 0; }

/// The place of the lowest bit that is set. There must be one.
TARMA_INLINE int lowest_bit(std::uint64_t bits) {
#if defined(__GNUC__) || defined(__clang__)
  return __builtin_ctzll(bits);
#else
  int place = 0;
  while ((bits >> place & 1) == 0) ++place;
  return place;
#endif
}

TARMA_INLINE Lanes reciprocal(Lanes a) {
#if TARMA_LANES == 8
  // Two Newton steps take 14 bits to full precision in a quarter of the time of a division.
  const Lanes rough = _mm512_rcp14_pd(a);
  const Lanes error = 1.0 - a * rough;
  const Lanes better = rough + rough * error;
  return better + better * (error * error);
#else
  return 1.0 / a;
#endif
}

TARMA_INLINE Lanes sqrt(Lanes a) {
#if TARMA_LANES == 8
  return _mm512_sqrt_pd(a);
#elif TARMA_LANES == 4
  return _mm256_sqrt_pd(a);
#elif TARMA_LANES == 2
  return Lanes{__builtin_sqrt(a[0]), __builtin_sqrt(a[1])};
#else
  return std::sqrt(a);
#endif
}

/// The full product of the low 32 bits of each lane and a factor.
TARMA_INLINE Bits multiply_low(Bits a, std::uint32_t factor) {
#if TARMA_LANES == 8
  return Bits(_mm512_mul_epu32(__m512i(a), _mm512_set1_epi64(factor)));
#elif TARMA_LANES == 4
  return Bits(_mm256_mul_epu32(__m256i(a), _mm256_set1_epi64x(factor)));
#elif TARMA_LANES == 2 && defined(__x86_64__)
  return Bits(_mm_mul_epu32(__m128i(a), _mm_set1_epi64x(factor)));
#else
  return (a & 0xffffffffU) * factor;
#endif
}

struct Halves {
  Offsets low;
  Offsets high;
};

/// The low and the high 32 bits of each lane.
TARMA_INLINE Halves halves(Bits a) {
#if TARMA_LANES == 8
  const __m512i places = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
  const __m512i parted = _mm512_permutexvar_epi32(places, __m512i(a));
  return {reinterpret<Offsets>(_mm512_castsi512_si256(parted)),
          reinterpret<Offsets>(_mm512_extracti64x4_epi64(parted, 1))};
#elif TARMA_LANES == 4
  const __m256i places = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
  const __m256i parted = _mm256_permutevar8x32_epi32(__m256i(a), places);
  return {reinterpret<Offsets>(_mm256_castsi256_si128(parted)),
          reinterpret<Offsets>(_mm256_extracti128_si256(parted, 1))};
#elif TARMA_LANES == 2
  using Four = std::uint32_t __attribute__((vector_size(16)));
  const auto words = Four(a);
  return reinterpret<Halves>(Four{words[0], words[2], words[1], words[3]});
#else
  return {{{static_cast<std::uint32_t>(a)}}, {{static_cast<std::uint32_t>(a >> 32)}}};
#endif
}

/// base[offset] and base[offset + 1], for the offset of each lane. Loading neighbours together and
/// transposing them is several times faster than the gather instructions.
TARMA_INLINE Pair load_pair(const double* base, const Offsets& offsets) {
  const std::uint32_t* at = offsets.at;
#if TARMA_LANES == 8
  const auto alternate = [&](int i) TARMA_INLINE_LAMBDA {
    __m512d v = _mm512_castpd128_pd512(_mm_loadu_pd(base + at[i]));
    v = _mm512_insertf64x2(v, _mm_loadu_pd(base + at[i + 2]), 1);
    v = _mm512_insertf64x2(v, _mm_loadu_pd(base + at[i + 4]), 2);
    return _mm512_insertf64x2(v, _mm_loadu_pd(base + at[i + 6]), 3);
  };
  const __m512d even = alternate(0);
  const __m512d odd = alternate(1);
  return {_mm512_unpacklo_pd(even, odd), _mm512_unpackhi_pd(even, odd)};
#elif TARMA_LANES == 4
  const __m256d even = _mm256_loadu2_m128d(base + at[2], base + at[0]);
  const __m256d odd = _mm256_loadu2_m128d(base + at[3], base + at[1]);
  return {_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)};
#elif TARMA_LANES == 2
  const double* even = base + at[0];
  const double* odd = base + at[1];
  return {Lanes{even[0], odd[0]}, Lanes{even[1], odd[1]}};
#else
  const double* only = base + at[0];
  return {only[0], only[1]};
#endif
}

/// The same for four neighbours.
TARMA_INLINE Quad load_quad(const double* base, const Offsets& offsets) {
#if TARMA_LANES == 8
  const auto two_lanes = [&](int i) TARMA_INLINE_LAMBDA {
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(base + offsets.at[i])),
                              _mm256_loadu_pd(base + offsets.at[i + 2]), 1);
  };
  const __m512d a = two_lanes(0), b = two_lanes(1), c = two_lanes(4), d = two_lanes(5);
  const __m512d even_ab = _mm512_unpacklo_pd(a, b), even_cd = _mm512_unpacklo_pd(c, d);
  const __m512d odd_ab = _mm512_unpackhi_pd(a, b), odd_cd = _mm512_unpackhi_pd(c, d);
  return {{_mm512_shuffle_f64x2(even_ab, even_cd, 0x88), _mm512_shuffle_f64x2(odd_ab, odd_cd, 0x88),
           _mm512_shuffle_f64x2(even_ab, even_cd, 0xdd),
           _mm512_shuffle_f64x2(odd_ab, odd_cd, 0xdd)}};
#else
  const Pair low = load_pair(base, offsets);
  const Pair high = load_pair(base + 2, offsets);
  return {{low.first, low.second, high.first, high.second}};
#endif
}

/// The reverse of load_pair.
TARMA_INLINE void store_pair(double* base, const Offsets& offsets, Pair pair) {
  const std::uint32_t* at = offsets.at;
#if TARMA_LANES == 8
  const auto alternate = [&](int i, __m512d v) TARMA_INLINE_LAMBDA {
    _mm_storeu_pd(base + at[i], _mm512_castpd512_pd128(v));
    _mm_storeu_pd(base + at[i + 2], _mm512_extractf64x2_pd(v, 1));
    _mm_storeu_pd(base + at[i + 4], _mm512_extractf64x2_pd(v, 2));
    _mm_storeu_pd(base + at[i + 6], _mm512_extractf64x2_pd(v, 3));
  };
  alternate(0, _mm512_unpacklo_pd(pair.first, pair.second));
  alternate(1, _mm512_unpackhi_pd(pair.first, pair.second));
#elif TARMA_LANES == 4
  _mm256_storeu2_m128d(base + at[2], base + at[0], _mm256_unpacklo_pd(pair.first, pair.second));
  _mm256_storeu2_m128d(base + at[3], base + at[1], _mm256_unpackhi_pd(pair.first, pair.second));
#else
  for (int i = 0; i < lane_count; ++i) {
    base[at[i]] = lane(pair.first, i);
    base[at[i] + 1] = lane(pair.second, i);
  }
#endif
}

/// The reverse of load_quad.
TARMA_INLINE void store_quad(double* base, const Offsets& offsets, const Quad& quad) {
  const Lanes* v = quad.values;
#if TARMA_LANES == 8
  const auto two_lanes = [&](int i, __m512d low, __m512d high, __m512i places) TARMA_INLINE_LAMBDA {
    const __m512d both = _mm512_permutex2var_pd(low, places, high);
    _mm256_storeu_pd(base + offsets.at[i], _mm512_castpd512_pd256(both));
    _mm256_storeu_pd(base + offsets.at[i + 2], _mm512_extractf64x4_pd(both, 1));
  };
  const __m512i front = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
  const __m512i back = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);
  const __m512d even_low = _mm512_unpacklo_pd(v[0], v[1]),
                even_high = _mm512_unpacklo_pd(v[2], v[3]);
  const __m512d odd_low = _mm512_unpackhi_pd(v[0], v[1]), odd_high = _mm512_unpackhi_pd(v[2], v[3]);
  two_lanes(0, even_low, even_high, front);
  two_lanes(1, odd_low, odd_high, front);
  two_lanes(4, even_low, even_high, back);
  two_lanes(5, odd_low, odd_high, back);
#else
  store_pair(base, offsets, {v[0], v[1]});
  store_pair(base + 2, offsets, {v[2], v[3]});
#endif
}

/// Into the first level of the cache.
TARMA_INLINE void prefetch_near([[maybe_unused]] const void* address) {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
#endif
}

TARMA_INLINE void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address, 0, 2);  // into the second level, which takes more requests at once
#endif
}

}  // namespace tarma::detail::inline TARMA_WIDTH
