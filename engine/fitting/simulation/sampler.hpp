#pragma once

#include "engine/fitting/simulation/fixed_limits.hpp"
#include "engine/fitting/simulation/variation.hpp"

namespace lacuna::engine {

/// Rows that change places at random, within each group.
struct Shuffle {
  std::vector<core::Rows> groups;
  /// For each row of the experiment, in place of the law's errors. If it is empty, the observed values themselves move.
  std::vector<double> errors = {};
  /// A permutation keeps the errors' mean, so a normal number with this SD is added to them all.
  double mean_sd = 0;
  /// The groups are a full table's lines, each in the order of its columns. Whole lines and whole columns then move.
  bool is_table = false;
};

/// What draws come from, in units of its σ. A row's expected response is its entry in `means`, plus E[e].
/// Under a family, σ² is the dispersion, and the entry is its linear predictor.
struct Population : Variation {
  double sigma = 1;
  std::vector<double> means;  ///< for each row of the experiment; empty for β = 0
  std::optional<Shuffle> shuffle;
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
  Sampler(const TableSample& observed, CensoringScheme scheme) : observed_(observed), scheme_(scheme) {}

  /// The result is valid until the next draw.
  TableSample draw(const Population& population, RandomStream& random);

 private:
  /// Sets each row's entry of `scratch_` to the row that it takes its value from.
  void permute(const Shuffle& shuffle, RandomStream& random);
  TableSample permuted_values();

  TableSample observed_;
  CensoringScheme scheme_;
  std::vector<double> values_, uppers_, sizes_;
  std::vector<State> states_;
  std::vector<std::uint32_t> scratch_;
};

}  // namespace lacuna::engine
