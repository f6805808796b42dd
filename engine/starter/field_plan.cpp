#include "engine/starter/field_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

namespace lacuna::engine {
namespace {

using RowList = std::vector<std::size_t>;

constexpr std::size_t kMostPlotsExamined = 4000;
constexpr std::size_t kMostSplitFactors = 5;
constexpr std::size_t kMostReplicatesCompared = 8;
/// Fewer plots than this would often seem to run on into the next line by chance.
constexpr std::size_t kLeastWrapped = 6;
constexpr double kRareChance = 0.02;

/// Each row's place along a column whose labels are numbers, end in numbers, or are letters.
std::vector<std::size_t> places_along(Column column) {
  const std::vector<std::string>& labels = column->cells.labels;
  std::vector<double> numbers(labels.size());
  std::transform(labels.begin(), labels.end(), numbers.begin(), [](const std::string& label) {
    const double number = number_in(label);
    return std::isnan(number) ? static_cast<double>(label.size()) : number;  // R9 comes before R10
  });
  std::vector<std::size_t> order(labels.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return std::tie(numbers[a], labels[a]) < std::tie(numbers[b], labels[b]);
  });
  std::vector<std::size_t> rank(labels.size());
  for (std::size_t k = 0; k < order.size(); ++k) rank[order[k]] = k;
  std::vector<std::size_t> places(column->rows());
  for (std::size_t row = 0; row < places.size(); ++row) places[row] = rank[column->cells.codes[row]];
  return places;
}

std::map<Level, RowList> split_by(const RowList& rows, const RowGroups& groups) {
  std::map<Level, RowList> parts;
  for (const std::size_t row : rows) parts[groups.codes[row]].push_back(row);
  return parts;
}

double log_factorial(std::size_t n) {
  double sum = 0;
  for (std::size_t k = 2; k <= n; ++k) sum += std::log(static_cast<double>(k));
  return sum;
}

/// Whether plots run on from the end of one line of a block into the next, with no others among them.
bool wraps(const RowList& part, const RowList& block, const std::vector<std::size_t>& line_of,
           const std::vector<std::size_t>& place_of) {
  std::map<std::size_t, std::pair<std::size_t, std::size_t>> runs;
  for (const std::size_t row : part) {
    auto& [first, last] = runs.try_emplace(line_of[row], SIZE_MAX, 0).first->second;
    first = std::min(first, place_of[row]);
    last = std::max(last, place_of[row]);
  }
  const std::size_t top = runs.begin()->first;
  const std::size_t bottom = runs.rbegin()->first;
  std::size_t among = 0;
  for (const std::size_t row : block) {
    const std::size_t line = line_of[row];
    if (line < top || line > bottom) continue;
    const bool is_end = line == top || line == bottom;
    if ((!is_end || (place_of[row] >= runs[line].first && place_of[row] <= runs[line].second)) && ++among > part.size())
      return false;
  }
  return true;
}

/// Whether these steps from one level to the next fit no single order of the levels.
bool has_cycle(std::set<std::pair<Level, Level>> steps) {
  for (std::size_t removed = 1; removed > 0;) {
    std::set<Level> preceded;
    for (const auto& step : steps) preceded.insert(step.second);
    removed = std::erase_if(steps, [&](const auto& step) { return !preceded.contains(step.first); });
  }
  return !steps.empty();
}

class FieldMap {
 public:
  FieldMap(const Roles& roles, const Columns& block, const Crossings& crossings)
      : crossings_(crossings), down_(crossings.rows()), across_(crossings.rows()), is_drawn_(roles.row != nullptr) {
    if (is_drawn_) {
      down_ = places_along(roles.row);
      across_ = places_along(roles.column);
    } else if (roles.plot != nullptr && crossings.determines(block + roles.plot, roles.treatments)) {
      across_ = places_along(roles.plot);
    } else {
      std::iota(across_.begin(), across_.end(), 0);
    }
    std::size_t plots = 0;
    for (RowList& rows : crossings.groups(block).members()) {
      plots += rows.size();
      if (plots > kMostPlotsExamined) break;
      std::stable_sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return across_[a] < across_[b]; });
      blocks_.push_back(std::move(rows));
    }
  }

  /// It has rows and columns, and not only an order.
  bool is_drawn() const { return is_drawn_ && !blocks_.empty(); }

  /// The chance that randomizing within the plots of `larger` would bring those of `factors` together as they are;
  /// NaN if they do not lie together. What was randomized are the groups of `plots`, or with none, the rows.
  double chance_of(const Columns& factors, const Columns& larger, const Columns& plots = {}) const {
    const RowGroups plot_of = crossings_.groups(plots);
    const auto log_orders = [&](const RowList& rows) {
      return log_factorial(plots.empty() ? rows.size() : split_by(rows, plot_of).size());
    };
    const RowGroups levels = crossings_.groups(factors);
    const RowGroups larger_levels = crossings_.groups(larger);
    double log_chance = 0;
    double units = 0;
    double together = 0;
    for (const RowList& block : blocks_) {
      for (const auto& [level, area] : split_by(block, larger_levels)) {
        const std::map<Level, RowList> parts = split_by(area, levels);
        // Of the n! orders, m! ∏ sᵢ! keep m parts whole; about twice as many do if they can lie either way.
        double log_share = log_factorial(parts.size()) - log_orders(area);
        if (const Box box = box_of(area); box.top != box.bottom && box.left != box.right) log_share += std::log(2);
        bool all_together = true;
        for (const auto& [part_level, part] : parts) {
          log_share += log_orders(part);
          if (part.size() < 2) continue;
          const bool is_whole = fills_its_box(part, block) ||
                                (is_drawn_ && part.size() >= kLeastWrapped &&
                                 (wraps(part, block, down_, across_) || wraps(part, block, across_, down_)));
          ++units;
          together += is_whole ? 1 : 0;
          all_together = all_together && is_whole;
        }
        if (all_together) log_chance += std::min(log_share, 0.0);
      }
    }
    return units > 0 && together >= 0.85 * units ? std::exp(log_chance) : std::nan("");
  }

  /// Whether the levels come in different orders in the plots of `larger`: in those of any blocks, or of one.
  /// A file sorted by a factor has its levels together too, but always in the same order.
  bool order_varies(const Columns& factors, const Columns& larger, bool within_a_block) const {
    const RowGroups levels = crossings_.groups(factors);
    const RowGroups larger_levels = crossings_.groups(larger);
    std::set<std::pair<Level, Level>> steps;
    for (const RowList& block : blocks_) {
      for (const auto& [level, area] : split_by(block, larger_levels)) {
        for (std::size_t k = 1; k < area.size(); ++k) {
          const std::pair step(levels.codes[area[k - 1]], levels.codes[area[k]]);
          if (step.first != step.second) steps.insert(step);
        }
      }
      if (within_a_block && has_cycle(std::exchange(steps, {}))) return true;
    }
    return has_cycle(steps);
  }

 private:
  struct Box {
    std::size_t top = SIZE_MAX, bottom = 0, left = SIZE_MAX, right = 0;
  };

  Box box_of(const RowList& rows) const {
    Box box;
    for (const std::size_t row : rows) {
      box = {std::min(box.top, down_[row]), std::max(box.bottom, down_[row]), std::min(box.left, across_[row]),
             std::max(box.right, across_[row])};
    }
    return box;
  }

  bool fills_its_box(const RowList& part, const RowList& block) const {
    const Box box = box_of(part);
    std::size_t inside = 0;
    for (const std::size_t row : block) {
      if (down_[row] >= box.top && down_[row] <= box.bottom && across_[row] >= box.left && across_[row] <= box.right &&
          ++inside > part.size())
        return false;
    }
    return true;
  }

  const Crossings& crossings_;
  std::vector<std::size_t> down_, across_;
  bool is_drawn_;
  std::vector<RowList> blocks_;
};

/// How far the pairs of treatments that share a line in both of two replicates fall short of their expected number.
struct Shortfall {
  double pairs = 0, variance = 0;

  /// Each argument gives every treatment's line in one replicate.
  void add(const std::map<Level, Level>& first, const std::map<Level, Level>& second) {
    std::map<Level, double> in_first;
    std::map<Level, double> in_second;
    std::map<std::pair<Level, Level>, double> in_both;
    double treatments = 0;
    double first_pairs = 0;
    double second_pairs = 0;
    for (const auto& [treatment, line] : first) {
      const auto other = second.find(treatment);
      if (other == second.end()) continue;
      ++treatments;
      first_pairs += in_first[line]++;
      second_pairs += in_second[other->second]++;
      pairs -= in_both[{line, other->second}]++;
    }
    if (treatments < 2) return;
    const double expected = first_pairs * second_pairs / (treatments * (treatments - 1) / 2);
    pairs += expected;
    variance +=
        expected * (1 - 1 / static_cast<double>(in_first.size())) * (1 - 1 / static_cast<double>(in_second.size()));
  }

  double z() const { return variance > 0 ? pairs / std::sqrt(variance) : 0; }
};

}  // namespace

LargePlots find_large_plots(const Roles& roles, const Columns& block, const Crossings& crossings) {
  if (roles.treatments.size() > kMostSplitFactors) return {};
  const FieldMap field(roles, block, crossings);
  LargePlots found{{}, field.is_drawn()};
  bool is_beyond_chance = true;
  for (const Columns& factors : parts_of(roles.treatments)) {
    Columns larger;
    for (const Columns& earlier : found.factors) {
      if (includes(factors, earlier)) larger = larger + earlier;
    }
    if (includes(larger, factors)) {  // where two strips cross
      found.factors.push_back(factors);
      continue;
    }
    const double chance = field.chance_of(factors, larger, roles.treatments);
    if (std::isnan(chance) || !(field.is_drawn() || field.order_varies(factors - larger, larger, false))) continue;
    found.factors.push_back(factors);
    is_beyond_chance = is_beyond_chance && chance < kRareChance;
  }
  if (found.factors.empty()) return found;
  found.is_clear = is_beyond_chance;
  const Columns& main = found.factors[0];
  found.may_be_strips =
      !field.is_drawn() && found.factors.size() == 1 && !field.order_varies(roles.treatments - main, main, true);
  return found;
}

bool lie_together(const Roles& roles, const Columns& block, const Columns& factors, const Crossings& crossings) {
  return FieldMap(roles, block, crossings).chance_of(factors, {}) < kRareChance;
}

bool are_lines_balanced(const Roles& roles, const Columns& replicate, const Crossings& crossings) {
  std::vector<RowList> replicates = crossings.groups(replicate).members();
  std::sort(replicates.begin(), replicates.end());
  replicates.resize(std::min(replicates.size(), kMostReplicatesCompared));
  const RowGroups treatments = crossings.groups(roles.treatments);
  double z = 0;
  for (const Column direction : {roles.row, roles.column}) {
    Shortfall shortfall;
    std::vector<std::map<Level, Level>> lines;
    for (const RowList& rows : replicates) {
      std::map<Level, Level> line_of;
      for (const std::size_t row : rows) line_of[treatments.codes[row]] = direction->cells.codes[row];
      for (const auto& earlier : lines) shortfall.add(earlier, line_of);
      lines.push_back(std::move(line_of));
    }
    z += shortfall.z() / std::sqrt(2);
  }
  return z > 2.33;  // the normal's upper 1%
}

}  // namespace lacuna::engine
