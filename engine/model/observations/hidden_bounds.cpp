// Signs that a value is not what it seems. They change no number.
#include <array>
#include <cmath>

#include "engine/model/observations/bounds.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/cell_spelling.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

/// As nickel_flag does, when the response is copper.
bool belongs_to_another(const SideColumn& side, const ResponseRows& plots) {
  const std::string name = fold(side.name);
  if (name.find(fold(plots.response.name)) != std::string::npos) return false;
  const std::vector<std::string>& header = plots.table.file.header;
  for (const std::size_t c : {side.source - 1, side.source + 1}) {
    if (c >= header.size() || header[c].size() < 2) continue;
    if (name.starts_with(fold(header[c])) || name.ends_with(fold(header[c]))) return true;
  }
  return false;
}

/// What each label of an unused column would say as a status.
std::vector<State> read_as_statuses(const SideColumn& side) {
  const std::vector<std::string>& labels = side.labels();
  const std::string name = fold(side.name);
  const bool is_flag = labels.size() <= 3 && names_non_detects(side.name);
  const bool is_inverse_flag =
      labels.size() <= 3 && !is_flag && (name.starts_with("detect") || name.ends_with("detected"));
  const bool has_blank = std::any_of(labels.begin(), labels.end(), marks_lost_value);
  const bool has_equals =
      std::any_of(labels.begin(), labels.end(), [](const std::string& l) { return l == "=" || l == "EQ"; });
  // Among measurements, "<0.1" and ND speak of that column's own value.
  const auto values =
      std::count_if(labels.begin(), labels.end(), [](const std::string& l) { return read_cell(l).is_value(); });
  std::vector<State> sides(SideColumn::kOther + 1, State::observed);
  if (values > (names_qualifier(side.name) ? 10 : is_flag ? 2 : 1)) return sides;
  for (std::size_t level = 0; level < labels.size(); ++level) {
    const std::string word = lower_case(labels[level]);
    const bool is_yes = word == "1" || yes_or_no(word) == true;
    const bool is_no = word == "0" || yes_or_no(word) == false;
    // U and ND may as well be a site and a state, and >10 a class of age.
    const bool may_be_level = (word.size() <= 2 && word[0] >= 'a' && !has_equals) || read_cell(word).is_value();
    if (!may_be_level || has_blank || names_qualifier(side.name)) sides[level] = censored_side(word);
    if ((is_flag && is_yes) || (is_inverse_flag && is_no)) sides[level] = State::below;
  }
  return sides;
}

void warn_of_status(const SideColumn& side, const ResponseRows& plots) {
  const std::vector<State> sides = read_as_statuses(side);
  if (std::all_of(sides.begin(), sides.end(), [](State s) { return s == State::observed; }) ||
      belongs_to_another(side, plots))
    return;
  std::array<core::Rows, 2> exact_and_lost;
  for (std::size_t i = 0; i < plots.rows.size(); ++i) {
    const State state = plots.response.states[i];
    if (sides[plots.table.side_code(side, plots.rows[i])] == State::observed) continue;
    if (state == State::observed || state == State::missing)
      exact_and_lost[state == State::missing ? 1 : 0].push_back(plots.rows[i]);
  }
  for (const bool is_lost : {false, true}) {
    const core::Rows& rows = exact_and_lost[is_lost ? 1 : 0];
    if (rows.empty()) continue;
    const std::uint8_t code = plots.table.side_code(side, rows[0]);
    const std::string label = in_quotes(side.labels()[code]);
    plots.remarks.warn(
        "{}: column {} has {} beside {} of {} ({}), but the spec does not use it. {} If it marks them as past a limit, "
        "add "
        "censoring: {{column: {}, {}: [{}]{}}}{}.",
        plots.table.file.name, side.name, label, count_of(rows.size(), is_lost ? "empty value" : "value"),
        plots.response.name, list_lines(plots.table, rows),
        is_lost ? "They were taken as lost at random, which would bias the means." : "They were taken as exact.",
        side.name, sides[code] == State::below ? "left" : "right", label, is_lost ? ", limit: COLUMN" : "",
        censored_side(side.labels()[code]) == State::observed ? ", or right for an upper limit" : "");
  }
}

/// A measurement hardly ever equals its own limit of detection, unless the limit was typed in its place.
void warn_of_values_at_limits(const SideColumn& side, const ResponseRows& plots) {
  if (belongs_to_another(side, plots)) return;
  std::vector<double> limits(SideColumn::kOther + 1, NAN);
  for (std::size_t level = 0; level < side.labels().size(); ++level) {
    if (const NumberSpelling limit = read_spelling(side.labels()[level]); limit.value > 0) limits[level] = limit.value;
  }
  core::Rows rows;
  for (std::size_t i = 0; i < plots.rows.size(); ++i) {
    if (plots.response.states[i] == State::observed &&
        plots.response.values[i] == limits[plots.table.side_code(side, plots.rows[i])])
      rows.push_back(plots.rows[i]);
  }
  if (rows.size() < 2) return;
  plots.remarks.warn(
      "{}: {} values of {} equal their limit in column {} ({}). They were taken as exact. If they are non-detects, "
      "write "
      "them as bounds, as in <{}, or mark them in a column and name it under censoring.",
      plots.table.file.name, rows.size(), plots.response.name, side.name, list_lines(plots.table, rows),
      side.labels()[plots.table.side_code(side, rows[0])]);
}

/// The least exact value times `sign`, how often it occurs, and the range of the others.
struct Extreme {
  double value = HUGE_VAL, next = HUGE_VAL, last = -HUGE_VAL;
  std::size_t ties = 0, count = 0;

  void add(double x) {
    if (x >= next) return;
    if (x < value) ties = 0;
    if (x != value) next = std::max(x, value);
    value = std::min(x, value);
    ties += static_cast<std::size_t>(x == value);
  }
};

/// For the signs 1 and −1.
std::array<Extreme, 2> find_extremes(const Response& response) {
  Extreme least;
  Extreme greatest;
  for (std::size_t i = 0; i < response.values.size(); ++i) {
    if (response.states[i] != State::observed) continue;
    least.add(response.values[i]);
    greatest.add(-response.values[i]);
    ++least.count;
  }
  greatest.count = least.count;
  least.last = -greatest.value;
  greatest.last = -least.value;
  return {least, greatest};
}

/// Such as -999, 9999 or -99.9, far from the other values or on the wrong side of 0.
bool looks_like_code(const Extreme& extreme, double sign) {
  const std::string digits = fmt::format("{}", std::abs(extreme.value));
  const double gap = extreme.next - extreme.value;
  const double range = extreme.last - extreme.next;
  const bool is_only_negative = sign > 0 && extreme.value < 0 && extreme.next >= 0;
  if (digits == "1" || digits == "9")
    return is_only_negative && extreme.ties > 1 && extreme.next > 0 && gap > range / 4;
  const bool is_repeated = digits.find_first_not_of("9.") == std::string::npos || digits == "888" || digits == "8888";
  return is_repeated && std::abs(extreme.value) >= 99 && (is_only_negative || (range > 0 && gap > 2 * range));
}

/// Far more values tie at the extreme than anywhere else.
bool looks_like_limit(const Extreme& extreme, double sign, const Response& response) {
  const double value = sign * extreme.value;
  const bool is_natural_end = value <= 0 || (sign < 0 && (value == 1 || value == 100));
  if (is_natural_end || response.experiment.family || extreme.ties < 3 || 20 * extreme.ties < extreme.count)
    return false;
  std::vector<double> others;
  for (std::size_t i = 0; i < response.values.size(); ++i) {
    if (response.states[i] == State::observed && response.values[i] != value) others.push_back(response.values[i]);
  }
  std::sort(others.begin(), others.end());
  const std::size_t most = extreme.ties / 3;
  for (std::size_t i = most; i < others.size(); ++i) {
    if (others[i] == others[i - most]) return false;
  }
  return std::unique(others.begin(), others.end()) - others.begin() >= 6;
}

}  // namespace

void warn_of_unused_status(const ResponseRows& plots) {
  for (const SideColumn& side : plots.table.sides) {
    warn_of_status(side, plots);
    if (names_limit(side.name) && plots.response.count(State::below) == 0) warn_of_values_at_limits(side, plots);
  }
}

void warn_of_stand_ins(const ResponseRows& plots) {
  const Response& response = plots.response;
  const std::array<Extreme, 2> extremes = find_extremes(response);
  for (const double sign : {1.0, -1.0}) {
    const Extreme& extreme = extremes[sign > 0 ? 0 : 1];
    if (extreme.ties == extreme.count) return;
    const double value = sign * extreme.value;
    const bool is_code = looks_like_code(extreme, sign);
    if (!is_code && !looks_like_limit(extreme, sign, response)) continue;
    core::Rows rows;
    for (std::size_t i = 0; i < plots.rows.size(); ++i) {
      if (response.states[i] == State::observed && response.values[i] == value) rows.push_back(plots.rows[i]);
    }
    if (is_code) {
      plots.remarks.warn(
          "{0}: {1} in column {2} looks like a code for a lost value ({3}), but was analysed as a number. If "
          "it is one, add missing: [{1}] to data.",
          plots.table.file.name, value, response.name, list_lines(plots.table, rows));
    } else {
      plots.remarks.warn(
          "{0}: {1} values of {2} are exactly {3}, and none is {4}. They were analysed as typed. If {3} stands "
          "for a limit of measurement, add censoring: {{{5}: {3}}}, with the true limit if that is another.",
          plots.table.file.name, rows.size(), response.name, value, sign > 0 ? "smaller" : "larger",
          sign > 0 ? "below" : "above");
    }
  }
}

}  // namespace lacuna::engine
