#pragma once

#include <functional>

#include "engine/model/censoring.hpp"
#include "engine/model/model_family.hpp"

namespace lacuna::engine {

/// Judges the estimates that are infinite because a level is wholly censored, or all zeros. Such a level adds nothing
/// to a fit's supremum, so the fit leaves it out, but a smaller model must account for it.
class InfiniteEstimates {
 public:
  /// `fitted` has the rows that the fit kept.
  InfiniteEstimates(std::shared_ptr<const ModelFamily> fitted, const TableSample& sample);
  InfiniteEstimates(const InfiniteEstimates&) = delete;
  InfiniteEstimates& operator=(const InfiniteEstimates&) = delete;
  virtual ~InfiniteEstimates() = default;

  /// Over every row that has a value or a bound.
  const ModelFamily& family() const { return *family_; }
  /// Whether a sample has the holes of the one that this was made for.
  bool covers(const TableSample& sample) const;

  // These are for a function of `family`'s coefficients whose estimate is infinite, with the sign of `direction`. The
  // likelihood ratio is then the chance of what was seen, so it is the p-value as it stands: χ² on 2 df.
  double one_sided_p(const core::Functional& c, double df) const { return profile(c, df).p_at(0); }
  /// The finite end of its interval.
  double limit(const core::Functional& c, double direction, double alpha, double df) const;

 protected:
  struct Profile {
    std::function<double(double)> p_at;  ///< for a value of the function; NaN if that fit fails
    double start, step;                  ///< of a search
  };
  virtual Profile profile(const core::Functional& c, double df) const = 0;

 private:
  std::shared_ptr<const ModelFamily> family_;
};

}  // namespace lacuna::engine
