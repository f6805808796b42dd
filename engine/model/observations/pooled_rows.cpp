#include <cmath>
#include <map>

#include "engine/model/observations/plot_sieve.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kRowsToJudge = 5000;

/// Values in groups, and their sum of squares within them.
class Groups {
 public:
  void add(std::uint64_t key, double value) {
    Group& group = groups_[key];
    const double step = value - group.mean;
    group.mean += step / ++group.count;
    squares_ += step * (value - group.mean);
  }
  std::size_t size() const { return groups_.size(); }
  double squares() const { return squares_; }

 private:
  struct Group {
    double mean = 0, count = 0;
  };
  std::map<std::uint64_t, Group> groups_;
  double squares_ = 0;
};

struct CellRow {
  std::uint32_t row;
  std::uint64_t cell;  ///< its combination of the roles' levels
};

/// In a large table, the rows of some of the cells.
std::vector<CellRow> sample_cells(const PlotSieve& sieve, const core::Rows& plots) {
  const std::size_t step = plots.size() / kRowsToJudge + 1;
  std::vector<CellRow> sample;
  for (const std::uint32_t row : plots) {
    std::uint64_t cell = 0;
    for (const LabelColumn& role : sieve.roles) cell = (cell + role.codes[row] + 1) * 0x9e3779b97f4a7c15ULL;
    if (sieve.is_exact(row) && (cell >> 32U) % step == 0) sample.push_back({row, cell});
  }
  return sample;
}

bool has_few_labels(const SideColumn& side) {
  return side.labels().size() >= 2 && side.labels().size() <= 100 &&
         std::none_of(side.labels().begin(), side.labels().end(), marks_lost_value);
}

/// Subsamples and replicates also fill each cell, but they are numbered, and they are alike in size.
bool tells_rows_apart(const PlotSieve& sieve, const SideColumn& side, const std::vector<CellRow>& sample) {
  Groups cells;
  Groups parts;
  std::map<std::size_t, std::pair<double, double>> by_label;
  for (const auto& [row, cell] : sample) {
    const std::uint8_t code = sieve.table.side_code(side, row);
    cells.add(cell, sieve.response.values[row]);
    parts.add(cell + code, sieve.response.values[row]);
    auto& [sum, count] = by_label[code];
    sum += sieve.response.values[row];
    ++count;
  }
  if (by_label.size() < 2 || cells.size() < 2 || 4 * parts.size() < 3 * cells.size() * by_label.size()) return false;
  if (names_traits(side.name)) return true;

  const bool is_one_each = sieve.roles.size() > 1 && parts.size() == sample.size();
  const std::string name = lower_case(side.name);
  if (is_one_each && (name == "year" || name == "season" || name == "site" || name == "location")) return true;
  const auto is_word = [](const std::string& label) {
    return label.size() > 1 && !is_whole_number(label.substr(label.size() - 1)) &&
           label.find_first_not_of("IVX") != std::string::npos;
  };
  if (!std::any_of(side.labels().begin(), side.labels().end(), is_word)) return false;
  Groups levelled;
  for (const auto& [row, cell] : sample) {
    const auto& [sum, count] = by_label[sieve.table.side_code(side, row)];
    levelled.add(cell, sieve.response.values[row] - sum / count);
  }
  return levelled.squares() < (is_one_each ? 0.5 : 0.05) * cells.squares();
}

}  // namespace

void warn_of_pooled_rows(const PlotSieve& sieve, const core::Rows& plots) {
  const std::vector<SideColumn>& sides = sieve.table.sides;
  if (std::none_of(sides.begin(), sides.end(), has_few_labels)) return;
  const std::vector<CellRow> sample = sample_cells(sieve, plots);
  const SideColumn* found = nullptr;
  for (const SideColumn& side : sides) {
    const bool is_better = found == nullptr || (names_traits(side.name) && !names_traits(found->name));
    if (is_better && has_few_labels(side) && tells_rows_apart(sieve, side, sample)) found = &side;
  }
  if (found == nullptr) return;
  sieve.remarks.warn(
      "{0}: the spec does not use column {1}, so its rows for {2} were pooled as replicates. If they are different "
      "things, keep one with where: {{{1}: {3}}} under data, or give {1} a role in the design.",
      sieve.table.file.name, found->name, list_some(found->labels(), 4), shorten(found->labels()[0]));
}

}  // namespace lacuna::engine
