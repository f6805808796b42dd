// A label such as "Mean" or "SE" may be a real level, so its rows are left out only if they bear the label out.
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/model/observations/plot_sieve.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

using SummaryKind = SummaryWord::Kind;

/// The rows that one such label heads.
struct Suspect {
  std::string label, column;
  SummaryWord word;
  const LabelColumn* role;  ///< null in a column that the spec does not use
  bool is_among_numbers;    ///< as "Mean" is among the replicates 1 to 4
  core::Rows rows = {};
};

struct Totals {
  double sum = 0, count = 0;

  void add(double value) { *this = {sum + value, count + 1}; }
  double figure(SummaryKind kind) const { return kind == SummaryKind::mean ? sum / count : sum; }
};

bool nearly_equal(double a, double b) { return std::abs(a - b) <= 2e-3 * std::abs(b); }

/// One in the last decimal place that `value` shows.
double last_place(double value) {
  double scale = 1;
  while (scale < 1e9 && std::round(value * scale) / scale != value) scale *= 10;
  return 1 / scale;
}

template <class CodeOf>
void find_suspects(const std::string& column, const std::vector<std::string>& labels, const LabelColumn* role,
                   std::size_t rows, CodeOf code_of, std::vector<Suspect>& suspects) {
  std::map<std::size_t, std::size_t> suspect_of;
  std::size_t words = 0;
  for (std::size_t level = 0; level < labels.size(); ++level) {
    const std::string& label = labels[level];
    if (const SummaryWord word = summary_word(label)) {
      suspect_of[level] = suspects.size();
      suspects.push_back({label, column, word, role, false});
    } else if (!label.empty() && !is_whole_number(label.substr(label.size() - 1))) {
      words += static_cast<std::size_t>(label.find_first_not_of("IVX") != std::string::npos);
    }
  }
  for (const auto& [level, suspect] : suspect_of)
    suspects[suspect].is_among_numbers = words == 0 && labels.size() >= suspect_of.size() + 2;
  for (std::uint32_t row = 0; row < rows && !suspect_of.empty(); ++row) {
    if (const auto found = suspect_of.find(code_of(row)); found != suspect_of.end())
      suspects[found->second].rows.push_back(row);
  }
}

class SummaryFinder {
 public:
  SummaryFinder(PlotSieve& sieve, std::vector<Suspect> suspects)
      : sieve_(sieve),
        table_(sieve.table),
        values_(sieve.response.values),
        suspects_(std::move(suspects)),
        marks_(table_.rows()),
        per_line_(table_.rows_per_line()) {
    for (const Suspect& suspect : suspects_) {
      // Until it is dropped, a level called SE counts among the plots that a total must add up.
      const bool is_plot =
          suspect.word.kind == SummaryKind::statistic && !suspect.word.is_telling && !suspect.is_among_numbers;
      for (const std::uint32_t row : suspect.rows) {
        if (!is_plot && marks_[row] < 2) ++marks_[row];
      }
    }
  }

  void drop() {
    find_foot();
    for (const Suspect& suspect : suspects_) {
      if (suspect.word.kind == SummaryKind::statistic) judge_statistic(suspect);
    }
    measure_plots();
    for (const Suspect& suspect : suspects_) {
      if (suspect.word.kind != SummaryKind::statistic) judge_total(suspect);
    }
    for (const Suspect& suspect : suspects_) {
      if (suspect.word.kind == SummaryKind::statistic) drop_if_below_summaries(suspect);
    }
    for (const Suspect& suspect : suspects_) report(suspect);
    drop_rest_of_foot();
  }

 private:
  bool is_plot(std::size_t row) const { return marks_[row] == 0 && sieve_.dropped[row] == 0 && sieve_.is_exact(row); }

  /// The row lacks a role or a value, or it is in a wide line that is mostly empty.
  bool is_sparse(std::size_t row) const {
    std::size_t present = 0;
    for (std::size_t k = 0; k < per_line_; ++k)
      present += static_cast<std::size_t>(sieve_.has_value(row / per_line_ * per_line_ + k));
    return sieve_.lacks_role(row) || present == 0 || (present == 1 && per_line_ > 1);
  }

  bool is_lone_figure(std::size_t row) const { return per_line_ > 2 && is_sparse(row); }

  /// The foot is the last lines, if each has such a label, lacks a role or has one figure, and one of them shows that
  /// it is no plot.
  void find_foot() {
    std::vector<char> is_headed(table_.rows());
    for (const Suspect& suspect : suspects_) {
      if (suspect.rows.size() > per_line_ || table_.line(suspect.rows[0]) != table_.line(suspect.rows.back())) continue;
      for (const std::uint32_t row : suspect.rows) is_headed[row] = suspect.word.kind == SummaryKind::statistic ? 1 : 2;
    }
    std::size_t start = table_.rows();
    while (start > 0 && (is_headed[start - 1] != 0 || sieve_.lacks_role(start - 1) || is_lone_figure(start - 1)))
      --start;
    while (start < table_.rows() && is_headed[start] == 0 && !sieve_.lacks_role(start)) ++start;
    double least = HUGE_VAL;
    for (std::size_t row = 0; row < start; ++row) least = is_plot(row) ? std::min(least, values_[row]) : least;
    for (std::size_t line = start; line + per_line_ <= table_.rows() && start > 0; line += per_line_) {
      bool is_small = true;
      for (std::size_t row = line; row < line + per_line_; ++row) is_small = is_small && !(values_[row] >= least);
      if (is_headed[line] != 0 && (is_small || is_headed[line] == 2 || is_sparse(line))) foot_ = start;
    }
  }

  void judge_statistic(const Suspect& suspect) {
    const core::Rows& rows = suspect.rows;
    const auto every = [&](auto holds) { return std::all_of(rows.begin(), rows.end(), holds); };
    const bool is_likely = suspect.word.is_telling || suspect.is_among_numbers;
    const bool follows_means = suspect.role == nullptr && suspect.is_among_numbers;
    const bool is_footer = (suspect.role != nullptr || is_likely) && rows[0] >= foot_ && rows.size() <= per_line_;
    if (follows_means || is_footer || every([&](std::uint32_t row) { return sieve_.lacks_role(row); }) ||
        (is_likely && every([&](std::uint32_t row) { return is_sparse(row); }))) {
      for (const std::uint32_t row : rows) sieve_.dropped[row] = 1;
    }
  }

  void measure_plots() {
    double squares = 0;
    for (std::size_t row = 0; row < marks_.size(); ++row) {
      if (is_plot(row)) plots_.add(values_[row]);
    }
    for (std::size_t row = 0; row < marks_.size(); ++row)
      squares += is_plot(row) ? std::pow(values_[row] - plots_.sum / plots_.count, 2) : 0;
    spread_ = std::sqrt(squares / plots_.count);
  }

  /// The levels of a row in every role but the suspect's own.
  std::vector<Level> levels_of(const Suspect& suspect, std::size_t row) const {
    std::vector<Level> levels;
    for (const LabelColumn& role : sieve_.roles) {
      if (&role != suspect.role) levels.push_back(role.codes[row]);
    }
    return levels;
  }

  /// The plots in the lines just above a row, as far as the last summary; in a wide table, those of its column.
  Totals run_above(std::size_t row) const {
    Totals run;
    for (std::size_t skipped = 0; row >= per_line_ && skipped < 8;) {
      row -= per_line_;
      if (is_plot(row)) run.add(values_[row]);
      if (marks_[row] == 0) continue;
      skipped += run.count > 0 ? 8 : 1;
    }
    return run;
  }

  /// How many of the rows are, but for rounding, the mean or sum of the plots with their levels or of those above.
  std::size_t count_matching(const Suspect& suspect, const core::Rows& rows) const {
    std::map<std::vector<Level>, Totals> groups;
    for (const std::uint32_t row : rows) groups[levels_of(suspect, row)];
    for (std::size_t row = 0; row < marks_.size(); ++row) {
      if (!is_plot(row)) continue;
      if (const auto group = groups.find(levels_of(suspect, row)); group != groups.end())
        group->second.add(values_[row]);
    }
    return static_cast<std::size_t>(std::count_if(rows.begin(), rows.end(), [&](std::uint32_t row) {
      const double tolerance = std::min(last_place(values_[row]), spread_ / (suspect.is_among_numbers ? 2 : 10));
      const auto matches = [&](const Totals& plots) {
        return plots.count >= 2 && std::abs(plots.figure(suspect.word.kind) - values_[row]) <= tolerance;
      };
      return matches(groups.at(levels_of(suspect, row))) || matches(run_above(row));
    }));
  }

  void judge_total(const Suspect& suspect) {
    core::Rows rows;  // less a grand total, which has the label in another role too
    Totals own;
    for (const std::uint32_t row : suspect.rows) {
      if (!sieve_.is_exact(row) || marks_[row] > 1 || sieve_.dropped[row] != 0) continue;
      rows.push_back(row);
      own.add(values_[row]);
    }
    const bool is_likely = (suspect.role != nullptr && suspect.word.is_telling) || suspect.is_among_numbers;
    const bool has_bounds = std::any_of(suspect.rows.begin(), suspect.rows.end(), [&](std::uint32_t row) {
      return sieve_.has_value(row) && !sieve_.is_exact(row);
    });
    const SummaryKind kind = suspect.word.kind;
    const bool adds_up =
        is_likely && (rows.empty() ? !has_bounds : nearly_equal(own.figure(kind), plots_.figure(kind)));
    const bool has_enough = rows.size() >= (is_likely ? 1U : 2U);
    const bool is_summary = adds_up || (has_enough && 4 * count_matching(suspect, rows) >= 3 * rows.size());
    for (const std::uint32_t row : suspect.rows) {
      const bool is_blank = sieve_.lacks_role(row) && (suspect.word.is_telling || row >= foot_);
      if (is_summary || is_blank || (row >= foot_ && is_lone_figure(row))) sieve_.dropped[row] = 1;
    }
  }

  /// As each treatment's SD follows its mean.
  void drop_if_below_summaries(const Suspect& suspect) {
    const auto follows_summary = [&](std::size_t row) {
      return row >= per_line_ && sieve_.dropped[row - per_line_] != 0;
    };
    if (!suspect.is_among_numbers || !std::all_of(suspect.rows.begin(), suspect.rows.end(), follows_summary)) return;
    for (const std::uint32_t row : suspect.rows) sieve_.dropped[row] = 1;
  }

  /// A line with one figure below the summaries is one more of them, whatever its label.
  void drop_rest_of_foot() {
    core::Rows rows;
    bool is_below_summary = false;
    for (std::size_t row = foot_; row < table_.rows(); ++row) {
      is_below_summary = is_below_summary || sieve_.dropped[row] != 0;
      if (!is_below_summary || sieve_.dropped[row] != 0 || !is_lone_figure(row) || sieve_.lacks_role(row)) continue;
      sieve_.dropped[row] = 1;
      rows.push_back(static_cast<std::uint32_t>(row));
    }
    if (rows.empty()) return;
    sieve_.remarks.warn("{}: below the summary rows, a row with at most one number was left out too ({}).",
                        table_.file.name, list_lines(table_, rows));
  }

  void report(const Suspect& suspect) const {
    std::array<core::Rows, 2> kept_and_dropped;
    for (const std::uint32_t row : suspect.rows) kept_and_dropped[sieve_.dropped[row] != 0 ? 1 : 0].push_back(row);
    const bool is_statistic = suspect.word.kind == SummaryKind::statistic;
    const bool is_likely = suspect.is_among_numbers || (suspect.role != nullptr && suspect.word.is_telling &&
                                                        (!is_statistic || suspect.rows.size() <= per_line_));
    for (const bool dropped : {false, true}) {
      const core::Rows& rows = kept_and_dropped[dropped ? 1 : 0];
      if (rows.empty() || (!is_likely && !kept_and_dropped[0].empty() && !dropped)) continue;
      sieve_.remarks.warn("{}: {} in column {} looks like a {} row ({}). {}", table_.place(rows[0]),
                          in_quotes(suspect.label), suspect.column, is_statistic ? "summary" : "totals",
                          list_lines(table_, rows),
                          dropped ? "It was left out." : "It was analysed as data; delete it if it is not a plot.");
    }
  }

  PlotSieve& sieve_;
  const Table& table_;
  const std::vector<double>& values_;
  std::vector<Suspect> suspects_;
  std::vector<char> marks_;  ///< for each row, how many of its labels say that it is no plot, up to 2
  std::size_t per_line_;
  std::size_t foot_ = SIZE_MAX;
  Totals plots_;
  double spread_ = 0;
};

}  // namespace

void drop_summary_rows(PlotSieve& sieve) {
  constexpr std::size_t kMostSuspects = 200;  // each costs a pass over the rows
  const Table& table = sieve.table;
  std::vector<Suspect> suspects;
  for (const LabelColumn& role : sieve.roles)
    find_suspects(
        role.name, role.labels, &role, table.rows(), [&](std::size_t row) { return role.codes[row]; }, suspects);
  for (const SideColumn& side : table.sides) {
    find_suspects(
        side.name, side.labels(), nullptr, table.rows(), [&](std::size_t row) { return table.side_code(side, row); },
        suspects);
  }
  std::erase_if(suspects, [&](const Suspect& suspect) {
    // In an unused column, a word that most rows have only describes them.
    const bool is_many = suspects.size() > kMostSuspects && !suspect.word.is_telling;
    return suspect.rows.empty() || is_many || (suspect.role == nullptr && 2 * suspect.rows.size() > table.rows());
  });
  if (!suspects.empty()) SummaryFinder(sieve, std::move(suspects)).drop();
}

void warn_of_unlabelled_total(const PlotSieve& sieve, const core::Rows& plots) {
  const std::size_t per_line = sieve.table.rows_per_line();
  if (plots.size() < 5 + per_line || !sieve.is_exact(plots.back())) return;
  const auto sum = [&](auto first, auto last) {
    return std::accumulate(first, last, 0.0, [&](double total, std::uint32_t row) {
      return total + (sieve.has_value(row) ? sieve.response.values[row] : 0);
    });
  };
  const auto last_line = std::lower_bound(plots.begin(), plots.end(), plots.back() / per_line * per_line);
  const double above = sum(plots.begin(), last_line);
  if (above == 0 || !nearly_equal(sum(last_line, plots.end()), above)) return;
  sieve.remarks.warn(
      "{}: the last row equals the sum of those above it, as a totals row would. It was analysed as data; delete it "
      "if it is not a plot.",
      sieve.table.place(plots.back()));
}

}  // namespace lacuna::engine
