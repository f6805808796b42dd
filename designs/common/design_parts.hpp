// What several of the built-in designs share. It uses only the public interface.
#pragma once

#include <algorithm>
#include <lacuna/plugin.hpp>
#include <numeric>
#include <string>
#include <vector>

namespace designs {

using namespace lacuna;

/// Positions in a layout.
using Factors = std::vector<std::size_t>;

constexpr OptionSpec role(const char* name, const char* help, OptionType type = OptionType::factor) {
  return {.name = name, .type = type, .help = help, .scope = OptionScope::analysis};
}

constexpr OptionSpec with_default(OptionSpec option, const char* fallback) {
  option.fallback = fallback;
  return option;
}

constexpr OptionSpec optional_role(const char* name, const char* help, OptionType type = OptionType::factor) {
  return with_default(role(name, help, type), kOptionalRole);
}

constexpr OptionSpec study_size(const char* name, const char* help, double minimum,
                                OptionType type = OptionType::integer) {
  return {.name = name, .type = type, .help = help, .minimum = minimum, .maximum = 1e7, .scope = OptionScope::study};
}

/// The built-in designs come with an engine that has this ability.
inline Strata& strata(ModelBuilder& model) { return *find_mutable_capability<Strata>(model); }

inline Factors with_roles(const Layout& layout, std::initializer_list<const char*> roles) {
  Factors factors;
  for (const char* role : roles) {
    for (const std::size_t f : layout.all(role)) factors.push_back(f);
  }
  return factors;
}

/// As in: variety "B".
inline std::string named(const Factor& factor, Level level) {
  return factor.name.str() + " \"" + factor.labels[level].str() + "\"";
}

/// Adds a generated factor that is named for its role.
template <class LevelOfRow>
void generate_factor(LayoutBuilder& layout, Text role, std::size_t rows, LevelOfRow level_of_row) {
  std::vector<Level> codes(rows);
  for (std::size_t row = 0; row < rows; ++row) codes[row] = static_cast<Level>(level_of_row(row));
  layout.add_factor(role, role, codes);
}

/// The rows of each level of a factor, in table order.
class RowsByLevel {
 public:
  explicit RowsByLevel(const Factor& factor) : starts_(factor.labels.size() + 1), rows_(factor.codes.size()) {
    for (const Level level : factor.codes) ++starts_[level + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<std::uint32_t> next = starts_;
    for (std::uint32_t row = 0; row < rows_.size(); ++row) rows_[next[factor.codes[row]]++] = row;
  }

  Level levels() const { return static_cast<Level>(starts_.size() - 1); }
  Span<const std::uint32_t> operator[](Level level) const {
    return {rows_.data() + starts_[level], starts_[level + 1] - starts_[level]};
  }

 private:
  std::vector<std::uint32_t> starts_, rows_;
};

/// Calls `repeated(row, earlier_row)` for each row that shares both levels with an earlier one.
template <class Repeated>
void find_repeats(const Factor& outer, const Factor& inner, Repeated repeated) {
  const RowsByLevel groups(outer);
  std::vector<std::size_t> seen_at(inner.labels.size(), kNoRow);
  for (Level level = 0; level < groups.levels(); ++level) {
    for (const std::size_t row : groups[level]) {
      std::size_t& earlier = seen_at[inner.codes[row]];
      if (earlier != kNoRow && outer.codes[earlier] == level) {
        repeated(row, earlier);
      } else {
        earlier = row;
      }
    }
  }
}

/// Calls `absent(outer_level, inner_level)` for each pair with no row, until it returns false.
template <class Absent>
void find_absent_pairs(const Factor& outer, const Factor& inner, Absent absent) {
  const RowsByLevel groups(outer);
  std::vector<Level> seen_in(inner.labels.size(), kUnknownLevel);
  for (Level level = 0; level < groups.levels(); ++level) {
    for (const std::size_t row : groups[level]) seen_in[inner.codes[row]] = level;
    for (std::size_t other = 0; other < seen_in.size(); ++other) {
      if (seen_in[other] != level && !absent(level, static_cast<Level>(other))) return;
    }
  }
}

}  // namespace designs
