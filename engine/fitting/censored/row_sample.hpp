#pragma once

#include <lacuna/math/censored_likelihood.hpp>

#include "engine/model/censoring.hpp"

namespace lacuna::engine {

/// A table's sample over some of its rows, in the form that estimators take.
class RowSample {
 public:
  /// The table's sample must outlive its use. `rank` is that of the model.
  void gather(const TableSample& table, const core::Rows& rows, std::size_t rank);

  const Sample& sample() const { return sample_; }
  /// As `IntervalValues` takes them.
  In uppers() const { return uppers_; }
  std::size_t exact() const { return exact_; }
  bool is_exact(std::size_t i) const { return sample_.censoring.empty() || sample_.censoring[i] == Censoring::none; }
  bool is_interval(std::size_t i) const { return !uppers_.empty() && std::isfinite(uppers_[i]); }
  /// Gives the sample to a likelihood. Returns the values that its z are measured from.
  In enter(math::CensoredLikelihood& likelihood) const {
    return likelihood.set_sample(sample_.values, sample_.censoring, uppers_);
  }

 private:
  Sample sample_;
  std::size_t exact_ = 0;
  std::vector<double> values_, uppers_;
  std::vector<Censoring> censoring_;
};

/// Minus a row's derivatives as z shifts, and as its distance from a centre is multiplied by t.
struct RowSlopes {
  double psi, slope;             ///< the first and second by the shift
  double stretch, cross, curve;  ///< the first by t, the mixed one, and the second by t
};

/// At the z of the likelihood's latest terms.
std::vector<RowSlopes> row_slopes(const math::CensoredLikelihood& likelihood, In z, double centre);

/// The rows that are not missing.
std::size_t count_present(const TableSample& sample);

}  // namespace lacuna::engine
