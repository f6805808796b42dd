// A random term adds θZZ' to V.
#include <cmath>
#include <lacuna/math/vector.hpp>
#include <numeric>

#include "engine/fitting/mixed/covariance_part.hpp"

namespace lacuna::engine {
namespace {

class RandomEffects final : public CovariancePart {
 public:
  RandomEffects(const ModelFamily& family, std::size_t term) : term_(term) {
    const RandomTerm& source = family.experiment().random[term];
    SparseRows& levels = derivatives_.emplace_back().left;
    levels.starts.assign(source.levels() + 1, 0);
    for (const std::uint32_t row : family.rows()) ++levels.starts[source.codes[row] + 1];
    std::partial_sum(levels.starts.begin(), levels.starts.end(), levels.starts.begin());
    levels.columns.resize(family.rows().size());
    levels.values.assign(family.rows().size(), 1);
    std::vector<int> next = levels.starts;
    for (std::size_t i = 0; i < family.rows().size(); ++i)
      levels.columns[next[source.codes[family.rows()[i]]]++] = static_cast<int>(i);
  }

  void start(In residuals, double share, Out theta) const override {
    theta[0] = share * math::dot(residuals, residuals) / static_cast<double>(residuals.size());
  }
  void lower_bounds(In /*theta*/, Out bounds) const override { bounds[0] = kNoVariance; }

  double enter(In theta, MixedEquations& equations) override {
    equations.variances()[term_] = theta[0];
    return static_cast<double>(derivatives_[0].left.rows()) * std::log(theta[0]);
  }
  void traces(In /*theta*/, const MixedEquations& equations, Out result) const override {
    result[0] = equations.effect_trace(term_);
  }

 private:
  std::size_t term_;
};

}  // namespace

std::unique_ptr<CovariancePart> random_effects(const ModelFamily& family, std::size_t term) {
  return std::make_unique<RandomEffects>(family, term);
}

}  // namespace lacuna::engine
