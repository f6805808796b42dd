#pragma once

#include <map>
#include <memory>
#include <vector>

namespace lacuna::engine {

/// The law of the largest |t| in a family of comparisons whose standard errors have `df` degrees of freedom.
class LargestT {
 public:
  virtual ~LargestT() = default;
  virtual double tail(double t, double df) = 0;
  /// The t whose tail is `alpha`.
  double critical(double alpha, double df);

 private:
  std::map<std::pair<double, float>, double> criticals_;
};

/// For all pairs of `levels` means: the studentized range over √2.
std::unique_ptr<LargestT> studentized_range(std::size_t levels);

/// For comparisons with any correlation matrix, given row by row.
std::unique_ptr<LargestT> dunnett(const std::vector<double>& correlations);

}  // namespace lacuna::engine
