#pragma once

#include "engine/fitting/simulation/fixed_limits.hpp"
#include "engine/fitting/simulation/variation.hpp"

namespace lacuna::engine {

/// What draws come from, in units of its σ. A row's expected response is its entry in `means`, plus E[e].
/// Under a family, σ² is the dispersion, and the entry is its linear predictor.
struct Population : Variation {
  double sigma = 1;
  std::vector<double> means;  ///< for each row of the experiment; empty for β = 0
};

/// How an observed sample came to be censored. At most one is set.
struct CensoringScheme {
  const TypeTwoCensoring* type_two = nullptr;
  const FixedLimits* limits = nullptr;

  bool censors() const { return type_two != nullptr || limits != nullptr; }
  /// Whether the rows that are censored depend on β.
  bool needs_means() const { return limits != nullptr || (type_two != nullptr && !type_two->is_pivotal()); }
};

/// Makes samples with the holes of an observed one, censored as it was.
class Sampler {
 public:
  Sampler(const TableSample& observed, CensoringScheme scheme)
      : pattern_(observed.states), sizes_(observed.sizes), scheme_(scheme) {}

  /// The result is valid until the next draw.
  TableSample draw(const Population& population, RandomStream& random);

 private:
  Span<const State> pattern_;
  In sizes_;
  CensoringScheme scheme_;
  std::vector<double> values_, uppers_;
  std::vector<State> states_;
  std::vector<std::uint32_t> scratch_;
};

}  // namespace lacuna::engine
