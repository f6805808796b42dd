#include "engine/inference/missing/missing_values.hpp"

#include <cmath>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void add_restricted(const FitContext& context, const core::Rows& holes, std::vector<MissingValue>& missing) {
  std::vector<bool> included;
  const std::vector<std::size_t> treatments = context.experiment().treatment_factors();
  if (treatments.empty()) return;
  included.reserve(context.experiment().terms.size());
  for (const Term& term : context.experiment().terms) {
    included.push_back(term.kind != TermKind::treatment &&
                       std::ranges::find_first_of(term.crossed, treatments) == term.crossed.end());
  }
  const core::LinearModel& model = context.family().with_terms(included);
  EstimatorFit restricted(
      std::make_shared<PreparedFit>(context.fit().shared_family(), context.fit().recipe().testing({}), &model));
  if (!restricted.fit(context.data.sample())) return;
  core::Functional x;
  for (std::size_t k = 0; k < holes.size(); ++k) {
    model.row_functional(holes[k], x);
    if (model.estimable(x)) missing[k].restricted = x(restricted.expected()) + context.data.centre;
  }
}

}  // namespace

std::vector<MissingValue> estimate_missing(const FitContext& context, const IntervalRule& rule) {
  const Response& data = context.data;
  core::Rows holes;
  for (std::uint32_t row = 0; row < data.states.size(); ++row) {
    if (data.states[row] == State::missing) holes.push_back(row);
  }
  std::vector<MissingValue> missing(holes.size());
  core::Rows inestimable;
  const std::vector<Prediction> predictions = context.fit().predict(holes, rule.uncertainty());
  for (std::size_t k = 0; k < holes.size(); ++k) {
    missing[k].row = data.data_row(holes[k]);
    missing[k].line = data.line(holes[k]);
    missing[k].levels = data.experiment.row_levels(holes[k]);
    if (!std::isnan(predictions[k].estimate)) {
      static_cast<Interval&>(missing[k]) = rule.prediction(holes[k], predictions[k], missing[k].corrected);
      missing[k].back_transformed = context.back_transformed(missing[k], missing[k].corrected);
    } else {
      inestimable.push_back(holes[k]);
    }
  }
  if (!holes.empty() && data.experiment.has_one_variance() && !data.experiment.family)
    add_restricted(context, holes, missing);
  if (!inestimable.empty()) {
    const std::string levels = join(data.experiment.row_levels(inestimable[0]), ", ");
    context.remarks.warn(
        "{}: {} cannot be estimated{}: its level or cell has no usable value, its covariate is lost, or "
        "the design is not "
        "connected there.",
        data.place(inestimable[0]), count_of(inestimable.size(), "missing value"),
        levels.empty() ? "" : ", the first at " + levels);
  }
  for (const std::vector<Level>& plot : data.unplaced) {
    MissingValue& value = missing.emplace_back();
    for (std::size_t f = 0; f < plot.size(); ++f)
      value.levels.push_back(plot[f] == kUnknownLevel ? "" : data.experiment.factors[f].labels[plot[f]]);
  }
  return missing;
}

}  // namespace lacuna::engine
