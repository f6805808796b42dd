#include "engine/analysis/response_data.hpp"

#include <cmath>

#include "engine/input/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string describe_plot(const Experiment& experiment, const std::vector<Level>& levels) {
  std::vector<std::string> parts;
  for (std::size_t f = 0; f < levels.size(); ++f) {
    if (levels[f] != kUnknownLevel)
      parts.push_back(experiment.factors[f].name + " " + shorten(experiment.factors[f].labels[levels[f]], 20));
  }
  return join(parts, ", ");
}

bool matches_marker(const std::string& label, const std::string& marker) {
  const NumberSpelling a = read_spelling(label);
  const NumberSpelling b = read_spelling(marker);
  return a.is_number() && b.is_number() ? a.value == b.value : fold(label) == fold(marker);
}

void read_counts(const std::optional<SpecNode>& node, const Experiment& experiment, std::vector<std::size_t>& counts) {
  if (!node) return;
  if (!node->is_map()) return counts.assign(counts.size(), node->as_count(0, limits::kRows));
  std::vector<std::string> labels;
  const std::vector<std::size_t> factors = experiment.treatment_factors();
  for (std::size_t cell = 0; cell < counts.size(); ++cell) labels.push_back(experiment.cell_label(factors, cell));
  for (std::size_t k = 0; k < node->keys.size(); ++k) {
    const auto found = std::find(labels.begin(), labels.end(), node->keys[k].text);
    if (found == labels.end()) {
      node->keys[k].reject(fmt::format("there is no treatment {}.\n{}", in_quotes(node->keys[k].text),
                                       suggest(node->keys[k].text, labels, "treatments")));
    }
    counts[found - labels.begin()] = node->items[k].as_count(0, limits::kRows);
  }
}

}  // namespace

ResponseData::ResponseData(const AnalysisSpec& spec, const Table& source, std::size_t response, const Remarks& remarks)
    : table(source), name(source.numbers[response].name) {
  const NumberColumn& column = table.numbers[response];
  if (column.error) throw Error(*column.error);
  for (std::size_t k = 0; k < table.numbers.size(); ++k) {
    if (k != response && k < spec.responses.size()) continue;
    for (const std::string& warning : table.numbers[k].warnings) remarks.warn("{}", warning);
  }
  rows_ = select_plots(spec, table, column, remarks);
  if (std::all_of(rows_.begin(), rows_.end(),
                  [&](std::uint32_t row) { return column.states[row] == State::missing; })) {
    throw Error(Fault::unanalysable,
                fmt::format("{}: column {} has no values.\nCheck that it is the right column.", table.file.name, name));
  }
  experiment.rows = rows_.size();
  experiment.factors = read_factors(spec, table, rows_, remarks);
  build_model(spec, remarks);

  values.resize(experiment.rows);
  states.assign(experiment.rows, State::missing);
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    states[i] = column.states[rows_[i]];
    values[i] = states[i] == State::missing ? 0 : column.values[rows_[i]];
  }
  if (spec.censoring.status_column) censor_by_status(spec.censoring, remarks);
  add_covariates(spec);
  if (spec.censoring.is_type_two()) censor_by_rank(spec.censoring, remarks);
  censored_ = count(State::below) + count(State::above);
  if (censored_ == 0) type_two.reset();
  transform(spec.log_transform);
}

void ResponseData::build_model(const AnalysisSpec& spec, const Remarks& remarks) {
  const GuardedDesign design(spec.design);
  const auto locate = [this](std::size_t row) { return place(row); };
  for (const std::string& warning : design.build_terms(experiment, locate)) remarks.warn("{}", warning);

  constexpr std::size_t kMostCounted = 10'000;
  const std::size_t most = spec.estimate_absent ? limits::kAbsentPlots : kMostCounted;
  const std::vector<std::vector<Level>> absent = design.absent_plots(experiment, most + 1);
  if (absent.empty()) return;
  const std::string how_many =
      absent.size() > most ? fmt::format("over {} plots", most) : count_of(absent.size(), "plot");
  if (!spec.estimate_absent) {
    return remarks.note(
        "{}: the file has no row for {} of the full layout ({}{}). That is fine if they were never planned; to "
        "estimate them as "
        "lost, add absent: missing to the design.",
        table.file.name, how_many, absent.size() > 1 ? "the first is " : "", describe_plot(experiment, absent[0]));
  }
  if (absent.size() > most)
    spec.design.node.reject(fmt::format("{} are absent, which is past the limit.\nRemove absent: missing.", how_many));
  for (const std::vector<Level>& plot : absent) {
    if (std::count(plot.begin(), plot.end(), kUnknownLevel) > 0) {
      unplaced.push_back(plot);
      continue;
    }
    for (std::size_t f = 0; f < plot.size(); ++f) experiment.factors[f].codes.push_back(plot[f]);
    ++experiment.rows;
  }
  if (!unplaced.empty()) {
    remarks.warn(
        "{} cannot be estimated, since the layout does not show every level (as for {}). Add such rows with an empty "
        "response.",
        count_of(unplaced.size(), "absent plot"), describe_plot(experiment, unplaced[0]));
  }
  design.build_terms(experiment, locate);
}

void ResponseData::add_covariates(const AnalysisSpec& spec) {
  for (std::size_t k = spec.responses.size(); k < table.numbers.size(); ++k) {
    std::vector<double> covariate(experiment.rows, kNull);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      covariate[i] = table.numbers[k].values[rows_[i]];
      if (std::isnan(covariate[i])) states[i] = State::missing;
      if (std::abs(covariate[i]) > 1e140) {
        throw Error(Fault::bad_input,
                    fmt::format("{}: {:g} in column {} is too large to analyse.\nCorrect it, or change the units.",
                                place(i), covariate[i], table.numbers[k].name));
      }
    }
    experiment.add_covariate(table.numbers[k].name, std::move(covariate));
  }
}

void ResponseData::censor_by_status(const CensoringSpec& censoring, const Remarks& remarks) {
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

  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const State marked = side[status.codes[rows_[i]]];
    if (marked == State::observed) continue;
    if (states[i] != State::observed && states[i] != marked) {
      throw Error(
          Fault::bad_input,
          fmt::format("{}: the status says that this value is censored, but {} {}.\nWrite the limit there, or change "
                      "the status.",
                      place(i), name, states[i] == State::missing ? "has no bound" : "has a bound on the other side"));
    }
    states[i] = marked;
  }
}

void ResponseData::censor_by_rank(const CensoringSpec& censoring, const Remarks& remarks) {
  const SpecNode& at = censoring.largest ? *censoring.largest : *censoring.smallest;
  const auto bounded =
      std::find_if(states.begin(), states.end(), [](State s) { return s == State::below || s == State::above; });
  if (bounded != states.end()) {
    at.reject(fmt::format("the spec censors by count, and {} is already a bound.\nUse counts or bounds, not both.",
                          place(bounded - states.begin())));
  }
  TypeTwoCensoring& scheme = type_two.emplace(experiment);
  read_counts(censoring.smallest, experiment, scheme.smallest);
  read_counts(censoring.largest, experiment, scheme.largest);
  for (std::size_t t = 0; t < scheme.smallest.size(); ++t) {
    const auto rows = scheme.rows_of(t);
    const auto present = static_cast<std::size_t>(
        std::count_if(rows.begin(), rows.end(), [&](std::uint32_t row) { return states[row] != State::missing; }));
    const std::size_t censored = scheme.smallest[t] + scheme.largest[t];
    if (present == 0 || censored < present) continue;
    at.reject(fmt::format(
        "the treatment {} has {}, and the spec censors {}, which leaves none to bound them.\nCensor fewer; counts can "
        "be given "
        "by level, as in {{A: 1, B: 0}}.",
        in_quotes(experiment.cell_label(experiment.treatment_factors(), t)), count_of(present, "value"), censored));
  }
  std::vector<std::uint32_t> scratch;
  if (scheme.apply(values, states, scratch) && !scheme.is_pivotal()) {
    remarks.warn(
        "A censored value ties with an uncensored one of its treatment, so row order chose between them. Type a more "
        "extreme number for the censored one.");
  }
}

void ResponseData::transform(bool take_log) {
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
              place(i), values[i], name));
    }
    if (take_log) values[i] = std::log(values[i]);
    if (std::abs(values[i]) > 1e140) {
      throw Error(Fault::bad_input,
                  fmt::format("{}: {:g} in column {} is too large to analyse.\nCorrect it, or change the units.",
                              place(i), values[i], name));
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
  centre = *middle;
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = states[i] == State::missing ? 0 : values[i] - centre;
}

}  // namespace lacuna::engine
