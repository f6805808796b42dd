#include "engine/model/observations/bounds.hpp"

#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

bool matches_marker(const std::string& label, const std::string& marker) {
  const NumberSpelling a = read_spelling(label);
  const NumberSpelling b = read_spelling(marker);
  return a.is_number() && b.is_number() ? a.value == b.value : fold(label) == fold(marker);
}

/// What each label of a status column says of its value.
std::vector<State> read_statuses(const CensoringSpec& censoring, const LabelColumn& status) {
  std::vector<State> sides(status.labels.size(), State::observed);
  for (const State marked : {State::below, State::above}) {
    for (const std::string& marker : marked == State::below ? censoring.left : censoring.right) {
      for (std::size_t level = 0; level < sides.size(); ++level) {
        if (!matches_marker(status.labels[level], marker)) continue;
        if (sides[level] != State::observed && sides[level] != marked)
          censoring.status_column->reject(in_quotes(marker) +
                                          " is listed as both left and right.\nKeep it in one list.");
        sides[level] = marked;
      }
    }
  }
  return sides;
}

/// Responses share the markers, so one is idle only if none of their status columns has it.
void warn_of_idle_markers(const AnalysisSpec& spec, const ResponseRows& plots) {
  std::vector<std::string> statuses;
  for (std::size_t k = 0; k < spec.responses.size(); ++k) {
    const SpecNode* name = spec.censoring.of(spec.responses, k).status_column;
    if (name == nullptr) continue;
    const std::vector<std::string>& labels = column_named(plots.table.labels, *name).labels;
    statuses.insert(statuses.end(), labels.begin(), labels.end());
    if (spec.censoring.status_column->is_scalar()) break;
  }
  for (const auto* markers : {&spec.censoring.left, &spec.censoring.right}) {
    for (const std::string& marker : *markers) {
      if (std::any_of(statuses.begin(), statuses.end(), [&](const auto& s) { return matches_marker(s, marker); }))
        continue;
      plots.remarks.warn("{}: no row has the status {}. {}", plots.table.file.name, in_quotes(marker),
                         suggest(marker, statuses, "statuses"));
    }
  }
}

/// One status, or an empty one, may stand for an ordinary value. Any other may be a marker that the spec forgot.
void warn_of_unlisted_statuses(const LabelColumn& status, const std::vector<State>& sides, const ResponseRows& plots) {
  std::vector<char> is_unlisted(sides.size());
  for (std::size_t i = 0; i < plots.rows.size(); ++i) {
    const Level level = status.codes[plots.rows[i]];
    const State state = plots.response.states[i];
    if (sides[level] == State::observed && state == State::observed) is_unlisted[level] = 1;
    if (sides[level] == State::observed && state == State::missing && is_unlisted[level] == 0) is_unlisted[level] = 2;
  }
  std::vector<std::string> others;
  bool is_doubtful = false;
  for (std::size_t level = 0; level < sides.size(); ++level) {
    if (is_unlisted[level] == 0) continue;
    const bool is_blank = marks_lost_value(status.labels[level]);
    const bool is_bound = censored_side(status.labels[level]) != State::observed;
    if (is_unlisted[level] == 2 && !is_bound) continue;
    if (!is_blank) others.push_back(in_quotes(status.labels[level]));
    is_doubtful = is_doubtful || is_blank || is_bound;
  }
  if (others.size() < (is_doubtful ? 1U : 2U)) return;
  plots.remarks.warn(
      "{}: in column {}, {} {} taken as uncensored. If one marks a bound, list it under censoring.left or "
      "censoring.right.",
      plots.table.file.name, status.name, list_some(others), others.size() == 1 ? "was" : "were all");
}

void warn_of_shared_status(const AnalysisSpec& spec, const SpecNode& status, const ResponseRows& plots) {
  if (spec.responses.size() < 2 || !spec.censoring.status_column->is_scalar()) return;
  const auto is_named = [&](const std::string& response) {
    return fold(status.text).find(fold(response)) != std::string::npos;
  };
  const auto owner =
      std::find_if(spec.responses.begin(), spec.responses.end(), [&](const SpecNode& r) { return is_named(r.text); });
  const bool has_owner = owner != spec.responses.end();
  if (has_owner ? is_named(plots.response.name) : plots.response.name == spec.responses[0].text) return;
  plots.remarks.warn(
      "The status column {0} was applied to {1} too. If each response has its own, name them, as in "
      "censoring: {{column: {{{2}: {0}, {1}: ...}}}}.",
      status.text, plots.response.name, (has_owner ? *owner : spec.responses[0]).text);
}

/// An empty value that is marked becomes a bound with no limit yet.
void censor_by_status(const LabelColumn& status, const std::vector<State>& sides, const ResponseRows& plots) {
  Response& response = plots.response;
  for (std::size_t i = 0; i < plots.rows.size(); ++i) {
    const State marked = sides[status.codes[plots.rows[i]]];
    State& state = response.states[i];
    if (marked == State::observed || state == State::between) continue;
    if (state == State::missing) response.values[i] = NAN;
    if (state != State::missing && state != State::observed && state != marked) {
      throw Error(Fault::bad_input,
                  fmt::format("{}: the status says that this value is censored, but {} has a bound on "
                              "the other side.\nCorrect the one or the other.",
                              response.place(i), response.name));
    }
    state = marked;
  }
}

void censor_at_limits(const ResponseBounds& bounds, const ResponseRows& plots) {
  const NumberColumn* limits =
      bounds.limit_column != nullptr ? &column_named(plots.table.limits, *bounds.limit_column) : nullptr;
  if (limits != nullptr) {
    if (limits->error) throw Error(*limits->error);
    for (const std::string& warning : limits->warnings) plots.remarks.warn("{}", warning);
  }
  const double below = bounds.below != nullptr ? bounds.below->as_number() : NAN;
  const double above = bounds.above != nullptr ? bounds.above->as_number() : NAN;
  Response& response = plots.response;
  for (std::size_t i = 0; i < plots.rows.size(); ++i) {
    double& value = response.values[i];
    State& state = response.states[i];
    if (state == State::observed && (value <= below || value >= above)) {
      state = value <= below ? State::below : State::above;
      value = state == State::below ? below : above;
    }
    if (std::isnan(value) && limits != nullptr) value = limits->values[plots.rows[i]];
    if (std::isnan(value)) value = state == State::below ? below : above;
    if (!std::isnan(value)) continue;
    throw Error(
        Fault::bad_input,
        fmt::format("{}: this value of {} is marked as censored, but has no bound.\nWrite its limit there, name a "
                    "column of limits in censoring.limit, or give one limit in censoring.{}.",
                    response.place(i), response.name, state == State::below ? "below" : "above"));
  }
}

}  // namespace

void apply_bounds(const AnalysisSpec& spec, std::size_t response, const ResponseRows& plots) {
  const ResponseBounds bounds = spec.censoring.of(spec.responses, response);
  if (bounds.status_column != nullptr) {
    const LabelColumn& status = column_named(plots.table.labels, *bounds.status_column);
    const std::vector<State> sides = read_statuses(spec.censoring, status);
    warn_of_idle_markers(spec, plots);
    warn_of_unlisted_statuses(status, sides, plots);
    warn_of_shared_status(spec, *bounds.status_column, plots);
    censor_by_status(status, sides, plots);
  }
  if (bounds.status_column != nullptr || bounds.has_limits()) censor_at_limits(bounds, plots);
}

}  // namespace lacuna::engine
