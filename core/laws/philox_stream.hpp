#pragma once

#include <array>
#include <cstdint>
#include <lacuna/error_distribution.hpp>

namespace lacuna::core {

/// What a stream is for. Each purpose has its own streams, so one never shifts another's numbers.
enum class Purpose : std::uint64_t { null_draws = 1, imputation, replication, integration, check };

/// A counter-based stream (Philox 4×64): its numbers depend on its address alone, not on threads or order of work.
class PhiloxStream final : public RandomStream {
 public:
  PhiloxStream(std::uint64_t seed, Purpose purpose, std::uint64_t first = 0, std::uint64_t second = 0)
      : key_{seed, static_cast<std::uint64_t>(purpose)}, counter_{0, first, second, 0} {}

  void uniform(Out values) override;

  /// A whole number below `bound`.
  std::size_t below(std::size_t bound);

 private:
  std::array<std::uint64_t, 2> key_;
  std::array<std::uint64_t, 4> counter_;
};

}  // namespace lacuna::core
