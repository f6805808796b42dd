#pragma once

#include <lacuna/error_distribution.hpp>
#include <vector>

namespace em_ml {

using lacuna::In;
using lacuna::Out;

/// log f with a kink at its mode k rounded off, so that Newton's method applies. With u = z − k and r = √(u² + ε²),
/// it is S(r) + (u/r)·A(r), where S and A are the even and odd parts of log f about k. For Laplace's law that puts r
/// in place of |u|, and at ε = 0 it is log f itself.
class RoundedKink {
 public:
  RoundedKink(const lacuna::ErrorDistribution& law, double position) : law_(law), position_(position) {}

  void set_radius(double radius) { radius_ = radius; }

  /// Each overwrites the entries of `rows`.
  void log_density(const std::vector<std::uint32_t>& rows, In z, Out result);
  /// The slopes are kept positive, since between the kinks the likelihood may have no curvature at all.
  void score(const std::vector<std::uint32_t>& rows, In z, Out psi, Out slope);

 private:
  struct Parts {
    double even, odd;
  };

  /// Evaluates log f at k ± cr, for each row and each c.
  void evaluate(const std::vector<std::uint32_t>& rows, In z, In factors);
  Parts parts(std::size_t pair) const;
  double distance(double z) const;

  const lacuna::ErrorDistribution& law_;
  double position_;
  double radius_ = 0;
  std::vector<double> points_, values_;
};

}  // namespace em_ml
