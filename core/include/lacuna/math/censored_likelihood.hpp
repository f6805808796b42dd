// The likelihood of a sample with censored values, row by row, as a function of the standardized residuals z.
#pragma once

#include <lacuna/math/censoring.hpp>
#include <vector>

namespace lacuna::math {

/// A row's term is log f(z), the log of a tail beyond z, or the log probability of an interval. The 1/σ of an exact
/// value is left to the caller. It belongs to one thread, and allocates only when a sample needs more than the last.
class CensoredLikelihood {
 public:
  /// A point inside stands in for the value, so that the row has a z like any other.
  struct Interval {
    std::size_t row;
    double lower, upper;
    double lower_z = 0, upper_z = 0;
    IntervalTerm term{};
  };

  explicit CensoredLikelihood(const ErrorDistribution& law) : law_(law) {}

  /// The arguments are as in `Sample` and `IntervalValues`. Returns the values that z is measured from.
  In set_sample(In values, Span<const Censoring> censoring, In upper) {
    terms_.resize(values.size());
    intervals_.clear();
    for (Tail& tail : tails_) tail.rows.clear();
    for (std::size_t i = 0; i < censoring.size(); ++i) {
      if (!upper.empty() && std::isfinite(upper[i])) {
        intervals_.push_back({i, values[i], upper[i]});
      } else if (censoring[i] != Censoring::none) {
        tails_[censoring[i] == Censoring::left ? 0 : 1].rows.push_back(i);
      }
    }
    for (Tail& tail : tails_) {
      for (auto* numbers : {&tail.z, &tail.log_probability, &tail.hazard}) numbers->resize(tail.rows.size());
    }
    return intervals_.empty() ? values : choose_points(values, upper);
  }

  /// `scale(row)` is what the row's residual was divided by. The terms are valid until the next call.
  template <class Scale>
  Out terms(In z, Scale scale) {
    law_.log_density(z, terms_);
    evaluate(tails_[0], true, z);
    evaluate(tails_[1], false, z);
    for (Interval& interval : intervals_) {
      auto& [row, lower, upper, lower_z, upper_z, term] = interval;
      lower_z = z[row] - (points_[row] - lower) / scale(row);
      upper_z = std::max(z[row] + (upper - points_[row]) / scale(row), std::nextafter(lower_z, HUGE_VAL));
      term = interval_term(law_, lower_z, upper_z);
      // This ratio is 1 but for the rounding of a narrow width, which it takes out of the probability again.
      terms_[row] = term.log_probability + std::log((upper - lower) / scale(row) / (upper_z - lower_z));
    }
    return terms_;
  }

  /// Minus each term's first and second derivatives by z, at the z of the latest `terms`.
  void derivatives(In z, Out psi, Out slope) const {
    law_.score(z, psi, slope);
    for (const Tail& tail : tails_) {
      for (std::size_t k = 0; k < tail.rows.size(); ++k) {
        slope[tail.rows[k]] = tail.hazard[k] * (tail.hazard[k] - psi[tail.rows[k]]);
        psi[tail.rows[k]] = tail.hazard[k];
      }
    }
    for (const Interval& interval : intervals_) {
      psi[interval.row] = interval.term.psi;
      slope[interval.row] = interval.term.slope;
    }
  }

  const std::vector<Interval>& intervals() const { return intervals_; }

 private:
  struct Tail {
    std::vector<std::size_t> rows;
    std::vector<double> z, log_probability, hazard;
  };

  /// The midpoint of an interval such as 5..1e12 would ruin a start and round away the 5, so it is kept among the data.
  In choose_points(In values, In upper) {
    double lowest_top = HUGE_VAL;
    double highest_bottom = -HUGE_VAL;
    for (std::size_t i = 0; i < values.size(); ++i) {
      lowest_top = std::min(lowest_top, std::isfinite(upper[i]) ? upper[i] : values[i]);
      highest_bottom = std::max(highest_bottom, values[i]);
    }
    const auto [low, high] = std::minmax(lowest_top, highest_bottom);
    points_.assign(values.begin(), values.end());
    for (const Interval& one : intervals_)
      points_[one.row] = std::clamp(std::clamp(one.lower / 2 + one.upper / 2, low, high), one.lower, one.upper);
    return points_;
  }

  void evaluate(Tail& tail, bool is_left, In z) {
    if (tail.rows.empty()) return;
    for (std::size_t k = 0; k < tail.rows.size(); ++k) tail.z[k] = z[tail.rows[k]];
    is_left ? law_.log_cdf(tail.z, tail.log_probability) : law_.log_survival(tail.z, tail.log_probability);
    for (std::size_t k = 0; k < tail.rows.size(); ++k) {
      double& term = terms_[tail.rows[k]];
      tail.hazard[k] = (is_left ? -1 : 1) * std::exp(term - tail.log_probability[k]);
      term = tail.log_probability[k];
    }
  }

  const ErrorDistribution& law_;
  std::vector<double> terms_, points_;
  std::array<Tail, 2> tails_;
  std::vector<Interval> intervals_;
};

}  // namespace lacuna::math
