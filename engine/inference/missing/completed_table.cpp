#include "engine/inference/missing/completed_table.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/normal.hpp>

#include "core/laws/philox_stream.hpp"
#include "engine/inference/tests/test_table.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::vector<double> imputation_noise(const FitContext& context, const FitResult& result) {
  if (const std::optional<std::vector<double>>& given = context.extras.noise) {
    if (given->size() == result.missing.size()) return *given;
    context.extras.noise_source.reject(fmt::format("noise has {}, and {} has {}.\nGive one for each, in row order.",
                                                   count_of(given->size(), "number"), context.data.name,
                                                   count_of(result.missing.size(), "missing value")));
  }
  std::vector<double> noise(result.missing.size());
  core::PhiloxStream random(context.trial.settings.seed, core::Purpose::imputation);
  math::sample_normal(random, noise);
  for (double& value : noise) value *= std::sqrt(result.ss_error / static_cast<double>(result.df_error));
  return noise;
}

}  // namespace

bool has_holes(const Response& data) { return data.count(State::missing) + data.unplaced.size() > 0; }

bool fills_with_noise(const FitContext& context) {
  return context.extras.stochastic_imputation && (context.extras.noise || has_holes(context.data));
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
    if (test.df == 0) return;
    test.f *= result.ss_error / table.ss_error;
    test.p = math::f_tail(test.f, static_cast<double>(test.df), static_cast<double>(result.df_error));
  };
  rescale(table.model);
  for (TermTest& test : table.tests) {
    if (test.df_error == static_cast<double>(result.df_error)) rescale(test);
    test.exact = false;
    test.p_monte_carlo = kNull;
  }
  return table;
}

std::optional<CompletedTable> complete_with_fitted(const FitContext& context, const FilledSample& filled) {
  const FitPointer fit = fit_model(context.trial.prepared, context.fit().recipe(), filled.sample());
  if (!fit || !fit->has_converged()) return std::nullopt;
  CompletedTable table{"fitted", fit->error_sum_of_squares(), test_model(*fit), collect_tests(*fit)};
  for (TermTest& test : table.tests) test.exact = false;
  return table;
}

}  // namespace lacuna::engine
