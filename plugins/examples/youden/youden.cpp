// A Youden square: every row holds each treatment once, and the columns are balanced incomplete blocks.
// y = μ + row + column + treatment + error.
#include <algorithm>
#include <lacuna/plugin.hpp>
#include <map>
#include <set>
#include <vector>

namespace {

using namespace lacuna;

void reject_repeats(const Factor& line, const Factor& within, ModelBuilder& model) {
  std::set<std::pair<Level, Level>> seen;
  for (std::size_t plot = 0; plot < line.codes.size(); ++plot) {
    if (seen.insert({line.codes[plot], within.codes[plot]}).second) continue;
    model.reject(plot, "this is not a Youden square: " + within.name.str() + " " +
                           within.labels[within.codes[plot]].str() + " is repeated in " + line.name.str() + " " +
                           line.labels[line.codes[plot]].str() + ".\nCheck it against the plan.");
  }
}

/// Whether every pair of treatments shares a column equally often.
bool is_balanced(const Factor& column, const Factor& treatment) {
  std::vector<std::vector<Level>> members(column.labels.size());
  std::map<std::pair<Level, Level>, int> meetings;
  for (std::size_t plot = 0; plot < column.codes.size(); ++plot) {
    const Level own = treatment.codes[plot];
    for (const Level other : members[column.codes[plot]]) ++meetings[std::minmax(own, other)];
    members[column.codes[plot]].push_back(own);
  }
  const std::size_t t = treatment.labels.size();
  return meetings.size() == t * (t - 1) / 2 && std::all_of(meetings.begin(), meetings.end(), [&](const auto& pair) {
           return pair.second == meetings.begin()->second;
         });
}

/// k numbers whose differences, modulo t, are all equally common. Empty if there are none.
std::vector<Level> difference_set(Level t, Level k) {
  std::vector<char> is_member(t);
  std::fill_n(is_member.begin(), std::min(t, k), 1);
  do {
    std::vector<Level> members;
    for (Level x = 0; x < t; ++x) {
      if (is_member[x] != 0) members.push_back(x);
    }
    std::vector<int> counts(t);
    for (const Level a : members) {
      for (const Level b : members) ++counts[(a - b + t) % t];
    }
    if (counts[0] == k && std::count(counts.begin() + 1, counts.end(), counts[1]) == t - 1) return members;
  } while (std::prev_permutation(is_member.begin(), is_member.end()));
  return {};
}

class YoudenSquare final : public Design {
 public:
  explicit YoudenSquare(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    const Factor& treatment = layout["treatment"];
    const Factor& column = layout["column"];
    reject_repeats(layout["row"], column, model);
    reject_repeats(layout["row"], treatment, model);
    reject_repeats(column, treatment, model);
    if (column.labels.size() != treatment.labels.size()) {
      model.reject(kNoRow,
                   "a Youden square has as many columns as treatments.\nCheck the labels, or swap row and column.");
    }
    if (layout.rows == column.labels.size() * layout["row"].labels.size() && !is_balanced(column, treatment)) {
      model.warn(kNoRow, "pairs of treatments do not share a column equally often, so this is not a Youden square.");
    }
    for (const char* role : {"row", "column"}) model.add_factor(layout.index(role), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
  }

  // Shifting a difference set through the columns balances them.
  void generate(LayoutBuilder& layout) const override {
    const Level t = options_.integer("treatments");
    const std::vector<Level> starts = difference_set(t, options_.integer("rows"));
    if (starts.empty())
      options_.reject(
          "rows",
          "no cyclic Youden square has this size.\nTry 7 treatments in 3 or 4 rows, or one row fewer than treatments.");
    std::vector<Level> rows;
    std::vector<Level> columns;
    std::vector<Level> treatments;
    for (Level row = 0; row < static_cast<Level>(starts.size()); ++row) {
      for (Level column = 0; column < t; ++column) {
        rows.push_back(row);
        columns.push_back(column);
        treatments.push_back((starts[row] + column) % t);
      }
    }
    layout.add_factor("treatment", "treatment", treatments);
    layout.add_factor("row", "row", rows);
    layout.add_factor("column", "column", columns);
  }

 private:
  const Options& options_;
};

constexpr OptionSpec size(const char* name, const char* help) {
  return {.name = name,
          .type = OptionType::integer,
          .help = help,
          .minimum = 3,
          .maximum = 21,
          .scope = OptionScope::study};
}

}  // namespace

LACUNA_PLUGIN(YoudenSquare, "youden", "1.0", "Youden square",
              OptionSpec{.name = "treatment", .type = OptionType::factor, .help = "The treatments"},
              OptionSpec{.name = "row", .type = OptionType::factor, .help = "The rows, each with every treatment"},
              OptionSpec{
                  .name = "column", .type = OptionType::factor, .help = "The columns, which are incomplete blocks"},
              size("treatments", "The number of treatments and columns"), size("rows", "The number of rows"))
