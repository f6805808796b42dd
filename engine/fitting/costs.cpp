#include "engine/fitting/costs.hpp"

#include <cmath>

#include "engine/fitting/mixed/mixed_model.hpp"

namespace lacuna::engine::costs {
namespace {

/// Of one dense matrix.
constexpr double kMostEntries = 3e7;

struct Sizes {
  explicit Sizes(const MixedModel& model)
      : n(static_cast<double>(model.rows())),
        p(static_cast<double>(model.fixed().coefficients())),
        m(static_cast<double>(model.variance().parameters())) {}
  double n, p, m;
};

}  // namespace

bool can_afford_exact_df(const MixedModel& model, bool with_expected_information) {
  constexpr double kFewSeconds = 5e9;
  const auto [n, p, m] = Sizes(model);
  const std::vector<VariancePart>& parts = model.variance().parts();
  double products = (m + 1) * p;
  for (std::size_t k = 0; k + 1 < parts.size() && with_expected_information; ++k)
    products += static_cast<double>(parts[k].effects() * (parts[k].axes.empty() ? 1 : 1 + parts[k].parameters));
  const double work = products * (model.cost() + 4 * n) + m * p * p * (n + m) / 4;
  return n < 2000 || (work < kFewSeconds && n * p < kMostEntries);
}

bool can_tabulate(const MixedModel& model) {
  const auto [n, p, m] = Sizes(model);
  return std::max(n, m * p) * p <= kMostEntries;
}

bool prefers_tables(const MixedModel& model) {
  return model.variance().parameters() > 8 && model.variance().has_correlated_errors();
}

bool prefers_differences(std::size_t estimates, std::size_t parameters, std::size_t factor_entries) {
  return estimates >= 10 * parameters &&
         static_cast<double>(parameters) * static_cast<double>(factor_entries) <= kMostEntries;
}

bool prefers_probes(const MixedModel& model, std::size_t df, bool is_large) {
  const auto [n, p, m] = Sizes(model);
  const auto k = static_cast<double>(df);
  return n * k > kMostEntries || (k > 200 && (m * k * k > kMostEntries || (is_large && n * k * k > 1e9)));
}

bool can_test_exactly(const MixedModel& model, std::size_t df) {
  const auto [n, p, m] = Sizes(model);
  const auto k = static_cast<double>(df);
  return std::max(n, m * k) * k <= 10 * kMostEntries;
}

double work_of_a_draw(const Fit& fit, std::size_t shapes) {
  constexpr double kFitsInSearch = 16;
  const FitMethod method = fit.method();
  const double stage = (fit.experiment().field() != nullptr                       ? 150
                        : method != FitMethod::reml && fit.experiment().errors.by ? 8
                                                                                  : 1) *
                       (method == FitMethod::penalized_likelihood ? 20 : 1) *
                       (method != FitMethod::pseudo_likelihood ? 1
                        : fit.experiment().has_one_variance()  ? 8
                                                               : 40);
  // Small-sample tests multiply each row by a vector for each effect, and for each pair of parameters.
  const auto [effects, parameters] = fit.size();
  const double tests = parameters == 0 ? 0 : 3 + static_cast<double>(effects) / 15 + std::pow(parameters, 2) / 30;
  return static_cast<double>(fit.family().rows().size()) *
         (stage + tests + kFitsInSearch * stage * static_cast<double>(shapes));
}

bool prefers_tables(const Fit& fit, std::size_t intervals) {
  return fit.size().parameters > 0 && 2 * intervals > fit.expected().size();
}

double work_of_a_replication(const Experiment& experiment, std::size_t estimators, std::optional<std::size_t> draws,
                             bool searches_shapes) {
  constexpr double kFitsInShapeSearch = 30;
  constexpr std::size_t kUsualDraws = 199;
  constexpr double kStepsOfMixedFit = 10;
  const double fits =
      static_cast<double>(estimators * (1 + draws.value_or(kUsualDraws))) + (searches_shapes ? kFitsInShapeSearch : 0);
  return fits * static_cast<double>(experiment.rows) * (experiment.has_one_variance() ? 1 : kStepsOfMixedFit);
}

}  // namespace lacuna::engine::costs
