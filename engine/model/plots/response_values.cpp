#include "engine/model/plots/response_values.hpp"

#include <cmath>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

bool matches_marker(const std::string& label, const std::string& marker) {
  const NumberSpelling a = read_spelling(label);
  const NumberSpelling b = read_spelling(marker);
  return a.is_number() && b.is_number() ? a.value == b.value : fold(label) == fold(marker);
}

void censor_by_status(const CensoringSpec& censoring, const Table& table, const core::Rows& rows,
                      const Remarks& remarks, Response& response) {
  std::vector<State>& states = response.states;
  const LabelColumn& status = table.labels.back();
  std::vector<State> side(status.labels.size(), State::observed);
  for (const State marked : {State::below, State::above}) {
    for (const std::string& marker : marked == State::below ? censoring.left : censoring.right) {
      bool is_used = false;
      for (std::size_t level = 0; level < side.size(); ++level) {
        if (!matches_marker(status.labels[level], marker)) continue;
        if (side[level] != State::observed && side[level] != marked) {
          censoring.status_column->reject(in_quotes(marker) +
                                          " is listed as both left and right.\nKeep it in one list.");
        }
        side[level] = marked;
        is_used = true;
      }
      if (!is_used)
        remarks.warn("{}: no row has the status {}. {}", table.file.name, in_quotes(marker),
                     suggest(marker, status.labels, "statuses"));
    }
  }
  std::vector<std::string> others;
  for (std::size_t level = 0; level < side.size(); ++level) {
    if (side[level] == State::observed && !marks_lost_value(status.labels[level]))
      others.push_back(in_quotes(status.labels[level]));
  }
  if (others.size() > 1)
    remarks.warn("{}: the statuses {} were all taken as uncensored.", table.file.name, list_some(others));

  for (std::size_t i = 0; i < rows.size(); ++i) {
    const State marked = side[status.codes[rows[i]]];
    if (marked == State::observed) continue;
    if (states[i] != State::observed && states[i] != marked) {
      throw Error(
          Fault::bad_input,
          fmt::format("{}: the status says that this value is censored, but {} {}.\nWrite the limit there, or change "
                      "the status.",
                      response.place(i), response.name,
                      states[i] == State::missing ? "has no bound" : "has a bound on the other side"));
    }
    states[i] = marked;
  }
}

}  // namespace

void read_values(const AnalysisSpec& spec, const Table& table, std::size_t response, const core::Rows& rows,
                 const Remarks& remarks, Response& result) {
  const NumberColumn& column = table.numbers[response];
  result.values.resize(result.experiment.rows);
  result.states.assign(result.experiment.rows, State::missing);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    result.states[i] = column.states[rows[i]];
    result.values[i] = result.states[i] == State::missing ? 0 : column.values[rows[i]];
  }
  if (spec.censoring.status_column) censor_by_status(spec.censoring, table, rows, remarks, result);
}

void rescale(Response& response) {
  const bool take_log = response.transform.gives_ratios();
  std::vector<double>& values = response.values;
  const std::vector<State>& states = response.states;
  std::vector<double> some;
  const std::size_t step = values.size() / 2000 + 1;
  for (std::size_t i = 0, present = 0; i < values.size(); ++i) {
    if (states[i] == State::missing) continue;
    if (take_log && values[i] <= 0) {
      throw Error(
          Fault::bad_input,
          fmt::format(
              "{}: {} in column {} has no logarithm.\nRemove transform: log, or write a value below a detection "
              "limit as a bound, such as <0.05.",
              response.place(i), values[i], response.name));
    }
    if (take_log) values[i] = std::log(values[i]);
    if (std::abs(values[i]) > 1e140) {
      throw Error(Fault::bad_input,
                  fmt::format("{}: {:g} in column {} is too large to analyse.\nCorrect it, or change the units.",
                              response.place(i), values[i], response.name));
    }
    if (present-- == 0) {
      some.push_back(values[i]);
      present = step - 1;
    }
  }
  if (some.empty()) return;
  // A median, since one gross outlier in a mean would cost the other values their digits.
  const auto middle = some.begin() + static_cast<std::ptrdiff_t>(some.size() / 2);
  std::nth_element(some.begin(), middle, some.end());
  const double centre = response.centre = *middle;
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = states[i] == State::missing ? 0 : values[i] - centre;
}

}  // namespace lacuna::engine
