#pragma once

#include <cstdint>

namespace lacuna::engine {

/// FNV-1a over words. It shows a change, and need not resist a forger.
inline constexpr std::uint64_t kEmptyHash = 0xcbf29ce484222325ULL;
inline std::uint64_t hashed(std::uint64_t hash, std::uint64_t word) { return (hash ^ word) * 0x100000001b3ULL; }

}  // namespace lacuna::engine
