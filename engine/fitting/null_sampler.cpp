#include "engine/fitting/null_sampler.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

TableSample NullSampler::draw(const ErrorDistribution& law, RandomStream& random, Span<const State> pattern, In means) {
  values_.resize(pattern.size());
  law.sample(random, values_);
  if (!means.empty()) math::add_scaled(1, means, values_);
  if (censoring_ == nullptr) return {values_, pattern};
  states_.resize(pattern.size());
  for (std::size_t i = 0; i < pattern.size(); ++i)
    states_[i] = pattern[i] == State::missing ? State::missing : State::observed;
  censoring_->apply(values_, states_, scratch_);
  return {values_, states_};
}

std::vector<double> null_means(const PreparedFit& fit, std::size_t term, const TableSample& sample) {
  const TermHypothesis& hypothesis = fit.family()->hypothesis(term, fit.recipe().test_type);
  Fitter null(std::make_shared<PreparedFit>(fit.family(), fit.recipe().testing({}), &hypothesis.null_model()));
  if (!null.fit(sample)) return {};
  std::vector<double> means(sample.values.size());
  core::Functional row;
  for (std::size_t i = 0; i < means.size(); ++i) {
    if (sample.states[i] == State::missing) continue;
    hypothesis.null_coding().row_functional(i, row);
    // A row of a wholly censored level has no estimate; it lies somewhere past its bound.
    const double past_bound = sample.values[i] + static_cast<int>(sample.states[i]) * null.result().sigma;
    means[i] =
        (hypothesis.null_coding().estimable(row) ? row(null.result().coefficients) : past_bound) / null.result().sigma;
  }
  return means;
}

double simulated_bound(std::vector<double>& magnitudes, double confidence) {
  std::erase_if(magnitudes, [](double value) { return std::isnan(value); });
  const auto rank = static_cast<std::size_t>(std::ceil(confidence * static_cast<double>(magnitudes.size() + 1) - 1e-9));
  if (rank > magnitudes.size()) return kNull;
  const auto chosen = magnitudes.begin() + static_cast<std::ptrdiff_t>(rank - 1);
  std::nth_element(magnitudes.begin(), chosen, magnitudes.end());
  return *chosen;
}

double t_multiplier(double confidence, std::size_t df) {
  thread_local std::map<std::pair<double, std::size_t>, double> known;
  const auto [entry, is_new] = known.try_emplace({confidence, df});
  if (is_new) {
    const boost::math::students_t_distribution<double, math::DoublePolicy> student(static_cast<double>(df));
    entry->second = -boost::math::quantile(student, (1 - confidence) / 2);
  }
  return entry->second;
}

}  // namespace lacuna::engine
