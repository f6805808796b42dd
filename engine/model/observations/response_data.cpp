#include "engine/model/observations/response_data.hpp"

#include <cmath>

#include "engine/model/absent_plots.hpp"
#include "engine/model/added_terms.hpp"
#include "engine/model/error_structure.hpp"
#include "engine/model/labels.hpp"
#include "engine/model/observations/factors.hpp"
#include "engine/model/observations/response_values.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void read_counts(const std::optional<SpecNode>& node, const std::vector<std::string>& labels,
                 std::vector<std::size_t>& counts) {
  if (!node) return;
  if (!node->is_map()) return counts.assign(counts.size(), node->as_count(0, limits::kRows));
  for (std::size_t k = 0; k < node->keys.size(); ++k) {
    const std::optional<std::size_t> found = find_label(labels, node->keys[k].text);
    if (!found) {
      node->keys[k].reject(fmt::format("there is no treatment {}.\n{}", in_quotes(node->keys[k].text),
                                       suggest(node->keys[k].text, labels, "treatments")));
    }
    counts[*found] = node->items[k].as_count(0, limits::kRows);
  }
}

core::Rows rows_to_analyse(const AnalysisSpec& spec, const std::vector<State>& states) {
  const bool uses_censored =
      std::ranges::any_of(spec.estimators, [](const EstimatorChoice& choice) { return choice.uses_censored(); });
  core::Rows rows;
  for (std::uint32_t row = 0; row < states.size(); ++row) {
    if (uses_censored ? states[row] != State::missing : states[row] == State::observed) rows.push_back(row);
  }
  return rows;
}

}  // namespace

ResponseData::ResponseData(const AnalysisSpec& spec, const Table& source, std::size_t response, const Remarks& remarks,
                           LayoutCheck check)
    : table(source) {
  name = source.numbers[response].name;
  transform = spec.transform;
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
  unplaced = build_model(
      spec, experiment, [this](std::size_t row) { return place(row); }, remarks, check);

  if (spec.family) experiment.family = spec.family->family;
  read_values(spec, table, response, rows_, remarks, *this);
  read_numbers(spec);
  add_covariate_terms(spec, experiment);
  give_slopes_numbers(spec.error_keys, experiment);
  if (spec.censoring.is_type_two()) censor_by_rank(spec.censoring, remarks);
  censored_ = count(State::below) + count(State::above) + count(State::between);
  if (censored_ == 0) type_two.reset();
  if (!experiment.numbers.empty()) centre_numbers(rows_to_analyse(spec, states), experiment);
  if (!spec.family) rescale(*this);
}

void ResponseData::read_numbers(const AnalysisSpec& spec) {
  for (std::size_t k = spec.responses.size(); k < table.numbers.size(); ++k) {
    std::vector<double> covariate(experiment.rows, kNull);
    for (std::size_t i = 0; i < rows_.size(); ++i) covariate[i] = table.numbers[k].values[rows_[i]];
    if (experiment.time()) carry_to_lost_visits(experiment.errors, states, covariate);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (std::isnan(covariate[i])) states[i] = State::missing;
      if (std::abs(covariate[i]) > 1e140) {
        throw Error(Fault::bad_input,
                    fmt::format("{}: {:g} in column {} is too large to analyse.\nCorrect it, or change the units.",
                                place(i), covariate[i], table.numbers[k].name));
      }
    }
    experiment.numbers.push_back({table.numbers[k].name, std::move(covariate)});
  }
}

void ResponseData::censor_by_rank(const CensoringSpec& censoring, const Remarks& remarks) {
  const SpecNode& at = censoring.largest ? *censoring.largest : *censoring.smallest;
  const auto bounded =
      std::find_if(states.begin(), states.end(), [](State s) { return s != State::observed && s != State::missing; });
  if (bounded != states.end()) {
    at.reject(fmt::format("the spec censors by count, and {} is already a bound.\nUse counts or bounds, not both.",
                          place(bounded - states.begin())));
  }
  TypeTwoCensoring& scheme = type_two.emplace(experiment);
  const std::vector<std::string> labels = experiment.group_by(experiment.treatment_factors_or_random()).labels;
  read_counts(censoring.smallest, labels, scheme.smallest);
  read_counts(censoring.largest, labels, scheme.largest);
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
        in_quotes(labels[t]), count_of(present, "value"), censored));
  }
  std::vector<std::uint32_t> scratch;
  if (scheme.apply(values, states, scratch) && !scheme.is_pivotal()) {
    remarks.warn(
        "A censored value ties with an uncensored one of its treatment, so row order chose between them. Type a more "
        "extreme number for the censored one.");
  }
}

}  // namespace lacuna::engine
