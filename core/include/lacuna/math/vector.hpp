// Helpers for array kernels. They are compiled into the plugin, and are no part of the binary interface.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <lacuna/views.hpp>

/// Compiles a free function for AVX-512, AVX2 and the baseline, and picks one when the library loads.
/// Without contraction, which lacuna_add_plugin turns off, all three give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define LACUNA_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define LACUNA_VECTORIZED
#endif

/// For what a vectorized loop calls: a call that stays a call keeps the loop scalar.
#define LACUNA_INLINE inline __attribute__((always_inline))

namespace lacuna::math {

/// Horner's rule, highest power first.
template <std::size_t Size>
LACUNA_INLINE double polynomial(const std::array<double, Size>& coefficients, double x) {
  double value = coefficients[0];
#pragma GCC unroll 32
  for (std::size_t i = 1; i < Size; ++i) value = value * x + coefficients[i];
  return value;
}

inline constexpr double kLog2High = 0x1.62e42feep-1;  // exact in products with an exponent
inline constexpr double kLog2Low = 0x1.a39ef35793c76p-33;

/// log x for a positive, normal x, with no branch.
LACUNA_INLINE double log(double x) {
  // x = 2^k·m with m in [√½, √2), and log m = 2·atanh(s) with s = (m − 1)/(m + 1).
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
  constexpr std::uint64_t kOne = 0x3ff0000000000000ULL;
  constexpr std::array kSeries{2. / 21, 2. / 19, 2. / 17, 2. / 15, 2. / 13, 2. / 11, 2. / 9, 2. / 7, 2. / 5, 2. / 3};
  const std::uint64_t bits = std::bit_cast<std::uint64_t>(x) + (kOne - kRootHalf);
  const double k = std::bit_cast<double>((bits >> 52U) | 0x4330000000000000ULL) - (0x1p52 + 1023);
  const auto m = std::bit_cast<double>((bits & 0x000fffffffffffffULL) + kRootHalf);
  const double s = (m - 1) / (m + 1);
  return k * kLog2High + (2 * s + (s * (s * s) * polynomial(kSeries, s * s) + k * kLog2Low));
}

/// log(1 + x) for x > −1, with no branch.
LACUNA_INLINE double log1p(double x) {
  const double sum = 1 + x;
  return log(sum) + (x - (sum - 1)) / sum;
}

/// exp x for x ≤ 709, with no branch. It is 0 below −708.
LACUNA_INLINE double exp(double x) {
  constexpr std::array kSeries{
      1. / 6227020800, 1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040,
      1. / 720,        1. / 120,       1. / 24,       1. / 6,       1. / 2,      1.,         1.};
  constexpr double kRounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  const double bounded = x < -708 ? -708 : x;
  const double shifted = bounded * 1.4426950408889634 + kRounder;
  const double k = shifted - kRounder;
  const double rest = (bounded - k * kLog2High) - k * kLog2Low;
  const auto power = std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) + 1023) << 52U);
  return x < -708 ? 0 : polynomial(kSeries, rest) * power;
}

/// Σ term(i) over [first, last), in eight lanes, so that it vectorizes and its order is the same on every machine.
template <class Term>
LACUNA_INLINE double lane_sum(std::size_t first, std::size_t last, Term term) {
  std::array<double, 8> lane{};
  std::size_t i = first;
  for (; i + 8 <= last; i += 8) {
#pragma GCC unroll 1
    for (std::size_t j = 0; j < 8; ++j) lane[j] += term(i + j);
  }
  double tail = 0;
  for (; i < last; ++i) tail += term(i);
  return (((lane[0] + lane[4]) + (lane[2] + lane[6])) + ((lane[1] + lane[5]) + (lane[3] + lane[7]))) + tail;
}

/// Σ term(i) for i < count. Blocks are added pairwise, so rounding grows with log(count).
template <class Term>
LACUNA_INLINE double pairwise_sum(std::size_t count, Term term) {
  constexpr std::size_t kBlock = 256;
  if (count <= kBlock) return lane_sum(0, count, term);
  std::array<double, 56> pending{};
  std::size_t depth = 0;
  for (std::size_t block = 0; block * kBlock < count; ++block) {
    const std::size_t first = block * kBlock;
    double total = lane_sum(first, first + kBlock < count ? first + kBlock : count, term);
    for (std::size_t carry = block; (carry & 1U) != 0; carry >>= 1U) total += pending[--depth];
    pending[depth++] = total;
  }
  double total = 0;
  while (depth > 0) total += pending[--depth];
  return total;
}

[[maybe_unused]] LACUNA_VECTORIZED static double sum(In x) {
  return pairwise_sum(x.size(), [x](std::size_t i) { return x[i]; });
}

[[maybe_unused]] LACUNA_VECTORIZED static double dot(In x, In y) {
  return pairwise_sum(x.size(), [x, y](std::size_t i) { return x[i] * y[i]; });
}

/// Σ(x − y)².
[[maybe_unused]] LACUNA_VECTORIZED static double squared_distance(In x, In y) {
  return pairwise_sum(x.size(), [x, y](std::size_t i) { return (x[i] - y[i]) * (x[i] - y[i]); });
}

/// y += factor·x.
[[maybe_unused]] LACUNA_VECTORIZED static void add_scaled(double factor, In x, Out y) {
  for (std::size_t i = 0; i < x.size(); ++i) y[i] += factor * x[i];
}

/// result = x·y, element by element.
[[maybe_unused]] LACUNA_VECTORIZED static void multiply(In x, In y, Out result) {
  for (std::size_t i = 0; i < x.size(); ++i) result[i] = x[i] * y[i];
}

/// The largest |x|. It is NaN if any x is, since the bits of a NaN compare above those of any number.
[[maybe_unused]] LACUNA_VECTORIZED static double largest_magnitude(In x) {
  std::int64_t largest = 0;
  for (const double value : x) {
    const std::int64_t bits = std::bit_cast<std::int64_t>(value) & INT64_MAX;
    largest = bits > largest ? bits : largest;
  }
  return std::bit_cast<double>(largest);
}

}  // namespace lacuna::math
