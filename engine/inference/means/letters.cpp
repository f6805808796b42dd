#include "engine/inference/means/letters.hpp"

#include <algorithm>

namespace lacuna::engine {
namespace {

using Group = std::vector<std::size_t>;

/// A group with the two levels, to which no other can be added.
Group grow_group(const std::vector<std::vector<bool>>& differ, std::size_t first, std::size_t second) {
  Group group{first};
  if (second != first) group.push_back(second);
  for (std::size_t level = 0; level < differ.size(); ++level) {
    const auto excludes = [&](std::size_t member) { return member == level || differ[level][member]; };
    if (std::none_of(group.begin(), group.end(), excludes)) group.push_back(level);
  }
  std::sort(group.begin(), group.end());
  return group;
}

std::string symbol(std::size_t index, std::size_t count) {
  if (count > 52) return static_cast<char>('a' + index % 26) + std::to_string(index / 26 + 1);
  return {static_cast<char>(index < 26 ? 'a' + index : 'A' + (index - 26))};
}

}  // namespace

std::vector<std::string> compact_letters(const std::vector<std::vector<bool>>& differ) {
  const std::size_t n = differ.size();
  std::vector<int> shared(n * n);
  const auto count_pairs = [&](const Group& group, int change) {
    for (const std::size_t a : group) {
      for (const std::size_t b : group) shared[a * n + b] += change;
    }
  };
  std::vector<Group> groups;
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = n; b-- > a;) {
      if (!differ[a][b] && shared[a * n + b] == 0) count_pairs(groups.emplace_back(grow_group(differ, a, b)), 1);
    }
  }
  std::erase_if(groups, [&](const Group& group) {
    const auto has_others = [&](std::size_t a) {
      return std::all_of(group.begin(), group.end(), [&](std::size_t b) { return shared[a * n + b] > 1; });
    };
    const bool is_redundant = std::all_of(group.begin(), group.end(), has_others);
    if (is_redundant) count_pairs(group, -1);
    return is_redundant;
  });
  std::sort(groups.begin(), groups.end());

  std::vector<std::string> letters(n);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    for (const std::size_t level : groups[g])
      letters[level] += (groups.size() > 52 && !letters[level].empty() ? " " : "") + symbol(g, groups.size());
  }
  return letters;
}

}  // namespace lacuna::engine
