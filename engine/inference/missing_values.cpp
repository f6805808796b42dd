#include "engine/inference/missing_values.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/normal.hpp>

#include "core/laws/philox_stream.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void add_restricted(const FitContext& context, const core::Rows& holes, std::vector<MissingValue>& missing) {
  std::vector<bool> included;
  for (const Term& term : context.experiment().terms) included.push_back(term.kind != TermKind::treatment);
  const core::LinearModel& model = context.family().with_terms(included);
  Fitter restricted(
      std::make_shared<PreparedFit>(context.fitter.prepared().family(), context.recipe().testing({}), &model));
  if (!restricted.fit(context.data.sample())) return;
  core::Functional x;
  for (std::size_t k = 0; k < holes.size(); ++k) {
    model.row_functional(holes[k], x);
    if (model.estimable(x)) missing[k].restricted = x(restricted.expected()) + context.data.centre;
  }
}

std::vector<double> imputation_noise(const FitContext& context, const FitResult& result) {
  std::vector<double> noise(result.missing.size());
  if (const std::optional<SpecNode>& given = context.spec.noise) {
    const std::vector<const SpecNode*> values = given->one_or_more();
    if (values.size() != noise.size()) {
      given->reject(fmt::format("noise has {}, and {} has {}.\nGive one for each, in row order.",
                                count_of(values.size(), "number"), context.data.name,
                                count_of(noise.size(), "missing value")));
    }
    std::transform(values.begin(), values.end(), noise.begin(),
                   [](const SpecNode* value) { return value->as_number(); });
    return noise;
  }
  core::PhiloxStream random(context.spec.inference.seed, core::Purpose::imputation);
  math::sample_normal(random, noise);
  for (double& value : noise) value *= std::sqrt(result.ss_error / static_cast<double>(context.df()));
  return noise;
}

// Franco and Melo's D factors as LL', so generalized least squares on the filled table gives the observed rows'
// coefficients and sums of squares, with RSS* = RSS + e*'e*.
CompletedTable complete_with_noise(const FitContext& context, FitResult& result) {
  CompletedTable table{"stochastic", result.ss_error, *result.model, result.tests};
  const std::vector<double> noise = imputation_noise(context, result);
  for (std::size_t k = 0; k < noise.size(); ++k) {
    result.missing[k].imputed = result.missing[k].estimate + noise[k];
    if (!std::isnan(result.missing[k].estimate)) table.ss_error += noise[k] * noise[k];
  }
  const auto rescale = [&](auto& test) {
    test.f *= result.ss_error / table.ss_error;
    test.p = math::f_tail(test.f, static_cast<double>(test.df), static_cast<double>(context.df()));
  };
  rescale(table.model);
  for (TermTest& test : table.tests) {
    rescale(test);
    test.exact = false;
    test.p_monte_carlo = kNull;
  }
  return table;
}

}  // namespace

std::vector<MissingValue> estimate_missing(const FitContext& context, const IntervalRule& rule) {
  const ResponseData& data = context.data;
  core::Rows holes;
  for (std::uint32_t row = 0; row < data.states.size(); ++row) {
    if (data.states[row] == State::missing) holes.push_back(row);
  }
  std::vector<MissingValue> missing(holes.size());
  core::Rows inestimable;
  core::Functional x;
  for (std::size_t k = 0; k < holes.size(); ++k) {
    missing[k].row = data.data_row(holes[k]);
    missing[k].line = data.line(holes[k]);
    missing[k].levels = data.experiment.row_levels(holes[k]);
    context.model().row_functional(holes[k], x);
    if (context.model().estimable(x)) {
      static_cast<Interval&>(missing[k]) =
          rule.prediction(x(context.fitter.expected()) + data.centre, rule.variance(x));
    } else {
      inestimable.push_back(holes[k]);
    }
  }
  if (!holes.empty()) add_restricted(context, holes, missing);
  if (!inestimable.empty()) {
    context.remarks.warn(
        "{}: {} cannot be estimated, the first at {}: its level or cell has no usable value, its covariate is lost, or "
        "the design is not "
        "connected there.",
        data.place(inestimable[0]), count_of(inestimable.size(), "missing value"),
        join(data.experiment.row_levels(inestimable[0]), ", "));
  }
  for (const std::vector<Level>& plot : data.unplaced) {
    MissingValue& value = missing.emplace_back();
    for (std::size_t f = 0; f < plot.size(); ++f)
      value.levels.push_back(plot[f] == kUnknownLevel ? "" : data.experiment.factors[f].labels[plot[f]]);
  }
  return missing;
}

std::vector<TermTest> collect_tests(const Fitter& fitter) {
  const FitRecipe& recipe = fitter.prepared().recipe();
  std::vector<TermTest> tests;
  for (const std::size_t index : recipe.terms) {
    const Term& term = fitter.family().experiment().terms[index];
    const TestResult test = fitter.test(index);
    const char* kind = term.kind == TermKind::nuisance    ? "nuisance"
                       : term.kind == TermKind::treatment ? "treatment"
                                                          : "secondary";
    tests.push_back({term.name, kind, fitter.family().hypothesis(index, recipe.test_type).df(), test.sum_of_squares,
                     test.f, test.p, kNull, test.exact});
  }
  return tests;
}

ModelTest test_model(Fitter& fitter) {
  const Model& model = fitter.prepared().model();
  std::vector<double> fitted(model.rows());
  model.predict(fitter.expected(), fitted);
  const double mean = math::sum(fitted) / static_cast<double>(fitted.size());
  for (double& value : fitted) value -= mean;
  ModelTest test{model.rank() - 1, math::dot(fitted, fitted)};
  const auto df = static_cast<double>(test.df);
  const auto error_df = static_cast<double>(fitter.sample().error_df);
  test.f = test.ss / df / (fitter.error_sum_of_squares() / error_df);
  test.p = math::f_tail(test.f, df, error_df);
  return test;
}

std::optional<CompletedTable> complete_table(const FitContext& context, FitResult& result) {
  if (context.spec.stochastic && (context.spec.noise || !result.missing.empty()))
    return complete_with_noise(context, result);
  if (result.missing.empty()) return std::nullopt;
  std::vector<double> values = context.data.values;
  std::vector<State> states = context.data.states;
  TableSample sample{values, states};
  core::Functional x;
  for (std::size_t row = 0, k = 0; row < states.size(); ++row) {
    if (states[row] != State::missing || std::isnan(result.missing[k++].estimate)) continue;
    context.model().row_functional(row, x);
    values[row] = x(context.fitter.expected());
    states[row] = State::observed;
    ++sample.filled;
  }
  const std::shared_ptr<Fitter> fitter = FitterCache(context.experiment()).fitter(context.recipe(), sample);
  if (!fitter || !fitter->fit(sample)) return std::nullopt;
  CompletedTable table{"fitted", fitter->error_sum_of_squares(), test_model(*fitter), collect_tests(*fitter)};
  for (TermTest& test : table.tests) test.exact = false;
  return table;
}

}  // namespace lacuna::engine
