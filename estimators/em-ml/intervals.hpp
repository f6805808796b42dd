#pragma once

#include <lacuna/math/censoring.hpp>
#include <vector>

namespace em_ml {

using lacuna::In;
using lacuna::Out;

/// The rows whose value lies in an interval. A point of each interval stands in for its value, so that the row has
/// a z like any other. Its term is log[F(upper) − F(lower)] + log σ: the log σ cancels the 1/σ that the objective
/// gives every uncensored row, and leaves a term that tends to log f, plus a constant, as the interval narrows.
class Intervals {
 public:
  /// What these rows add to B and C of the equation for the stretch, beyond a'z and (wz)'z.
  struct Excess {
    double b = 0;
    double c = 0;
  };

  explicit Intervals(const lacuna::ErrorDistribution& law) : law_(law) {}

  /// Returns the values, with a point inside each interval in place of its lower bound.
  In set(In values, In upper);
  bool empty() const { return rows_.empty(); }
  std::size_t size() const { return rows_.size(); }
  /// The width of the narrowest; 0 if there are none.
  double narrowest() const;

  /// Each of these overwrites its own rows' entries. `evaluate` comes first.
  void evaluate(In z, double sigma, Out terms);
  void derivatives(Out psi, Out slope) const;
  void stretches(Out by_log_sigma) const;
  /// Sets z to the densest point of each interval.
  void move_to_peaks(Out z) const;
  /// Sets wz to the derivative of ψ by the stretch, and a to ψ − wz, for weights with the share `blend` of EM.
  Excess linearize(In z, In weights, double blend, Out wz, Out a) const;

 private:
  struct Row {
    std::size_t index;
    double lower, upper;
    double peak = 0;
    lacuna::math::IntervalTerm term{};
  };

  const lacuna::ErrorDistribution& law_;
  std::vector<Row> rows_;
  std::vector<double> points_;
};

}  // namespace em_ml
