// A CovarianceStructure says how the values of one unit go together: a subject's visits, or the rows of a field.
// For n positions it gives a symmetric n × n matrix K(θ). Units are independent, and REML estimates θ.
//
// K holds correlations, so its diagonal is 1. The engine supplies the variances: the covariance is σ²K, or DKD with
// a standard deviation for each position in D where the spec says `heterogeneous: true`. A structure with the trait
// `kHasVariances` gives the covariance itself, of a response that is scaled to a variance near 1.
//
// K must be smooth in θ, and positive definite at the start. Elsewhere within the bounds it need not be: the search
// steps back. The entry for two positions must not depend on which others there are, since a unit with holes takes
// some rows and columns of K.
#pragma once

#include <cstdlib>
#include <lacuna/views.hpp>
#include <limits>

namespace lacuna {

/// Ascending. There is at least one.
struct Positions {
  Span<const Level> ranks;  ///< each one's place in the order of all the levels; those left out leave gaps
  In numbers;               ///< what the labels stand for, such as 12 for "week 12"; empty without `kUsesNumbers`
  Span<const Text> labels;

  std::size_t size() const { return ranks.size(); }
  int lag(std::size_t a, std::size_t b) const { return std::abs(ranks[a] - ranks[b]); }
};

/// The largest correlation that leaves a matrix safe to invert.
inline constexpr double kMostCorrelation = 1 - 1e-6;

class ParameterList : public Object {
 public:
  /// The estimate may come to lie on a bound. The label goes into the report, and is copied.
  virtual void add(Text label, double start, double lower, double upper) = 0;

  void add_correlation(Text label, double start) { add(label, start, -kMostCorrelation, kMostCorrelation); }
};

/// What the least-squares residuals show, as n × n matrices. They need not be positive definite.
struct ResidualMoments {
  In products;  ///< the mean product at two positions; over the mean square, unless the structure has variances
  In counts;    ///< the units that have values at both
};

/// Bits of `CovarianceStructure::traits`.
/// K has the variances too.
inline constexpr std::uint64_t kHasVariances = 1;
/// Any order of the positions gives the same model. Without this one, times whose order is unknown are refused.
inline constexpr std::uint64_t kIgnoresOrder = 2;
/// K reads `Positions::numbers`, so labels that are not numbers are refused. Without this one or the last, times that
/// are unevenly spaced get a warning.
inline constexpr std::uint64_t kUsesNumbers = 4;
/// Adding a constant to every covariance gives another of this structure, so a unit needs no random effect of its own.
inline constexpr std::uint64_t kIncludesUnitEffect = 8;

/// Immutable: any thread may call it. Matrices are the engine's, and are stored row by row.
class CovarianceStructure : public Object {
 public:
  virtual void parameters(const Positions& positions, ParameterList& list) const = 0;
  /// Writes every entry of K(θ). θ is within its bounds.
  virtual void fill(const Positions& positions, In theta, Out matrix) const = 0;
  /// May replace the parameters' starting values, which θ holds, with better ones. If K is then not positive definite,
  /// the engine shrinks the moments' correlations and asks again.
  virtual void start(const Positions& /*positions*/, const ResidualMoments& /*seen*/, Out /*theta*/) const {}
  virtual std::uint64_t traits() const { return 0; }
};

/// Fills a symmetric matrix from `entry(a, b)`, which is asked for a ≤ b, row by row.
template <class Entry>
void fill_symmetric(const Positions& positions, Out matrix, Entry entry) {
  const std::size_t n = positions.size();
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = a; b < n; ++b) matrix[a * n + b] = matrix[b * n + a] = entry(a, b);
  }
}

// The optional capabilities of a CovarianceStructure.

/// Without it, the engine takes central differences of `fill`.
class ExactDerivatives {
 public:
  static constexpr const char* kId = "lacuna.exact-derivatives/1";
  /// Writes ∂K/∂θᵢ into a matrix that holds zeros.
  virtual void derivative(const Positions& positions, In theta, std::size_t i, Out matrix) const = 0;

 protected:
  ~ExactDerivatives() = default;
};

/// That K⁻¹ is a band matrix. The equations then stay sparse, however many positions there are.
class SparseInverse {
 public:
  static constexpr const char* kId = "lacuna.sparse-inverse/1";
  /// K⁻¹ is 0 further than this from its diagonal. It is 1 if a value depends on the earlier ones only through the
  /// last.
  virtual std::size_t bandwidth() const = 0;

 protected:
  ~SparseInverse() = default;
};

}  // namespace lacuna
