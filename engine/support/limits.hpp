// What the readers refuse. docs/data.md lists these.
#pragma once

#include <cstddef>

namespace lacuna::engine::limits {

inline constexpr std::size_t kSpecBytes = std::size_t{2} << 20U;
inline constexpr std::size_t kYamlDepth = 32;
inline constexpr std::size_t kYamlValues = 500'000;  ///< with aliases expanded

inline constexpr std::size_t kFileBytes = std::size_t{2} << 30U;
inline constexpr std::size_t kWorkbookBytes = std::size_t{512} << 20U;  ///< unpacked
inline constexpr std::size_t kRows = 20'000'000;
inline constexpr std::size_t kColumns = 16'384;
inline constexpr std::size_t kFieldBytes = 65'536;
inline constexpr std::size_t kLevels = 1'000'000;
inline constexpr std::size_t kTerms = 255;
inline constexpr std::size_t kAbsentPlots = 1'000'000;
inline constexpr std::size_t kComparisons = 500'000;
inline constexpr std::size_t kDraws = 1'000'000;

inline constexpr std::size_t kScenarios = 10'000;
inline constexpr std::size_t kStudyRows = 1'000'000;
inline constexpr std::size_t kReplications = 1'000'000'000;

}  // namespace lacuna::engine::limits
