#pragma once

#include <memory>
#include <vector>

namespace lacuna::engine {

/// The law of the largest |t| in a family of comparisons that share one estimate of σ.
class LargestT {
 public:
  virtual ~LargestT() = default;
  virtual double tail(double t) = 0;
  /// The t whose tail is `alpha`.
  double critical(double alpha);
};

/// For all pairs of `levels` means: the studentized range over √2.
std::unique_ptr<LargestT> studentized_range(std::size_t levels, double df);

/// For comparisons with any correlation matrix, given row by row.
std::unique_ptr<LargestT> dunnett(const std::vector<double>& correlations, double df);

}  // namespace lacuna::engine
