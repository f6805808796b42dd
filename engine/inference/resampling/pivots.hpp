#pragma once

#include <functional>
#include <map>

#include "engine/inference/resampling/draws.hpp"
#include "engine/inference/tests/scope.hpp"

namespace lacuna::engine {

/// Whether the draws calibrate the intervals of this term's slopes.
inline bool has_slope_probes(const Term& term) {
  return term.form == Term::Form::covariate && term.kind != TermKind::nuisance;
}

/// How the draws' t intervals fared, for the means and differences of each treatment term. Levels that the layout
/// makes alike share their draws; where censoring or variances set a few levels apart, each has its own.
class Pivots {
 public:
  /// A mean, or a difference if it has a second level.
  struct Probe {
    std::size_t term, first;
    std::optional<std::size_t> second;

    void find(const ModelFamily& family, core::Functional& c) const;
  };
  /// In units of a draw's own σ.
  struct Measure {
    double error = kNull, se = kNull, multiplier = kNull;
  };
  struct Calibration {
    double stretch = kNull;   ///< what t must be multiplied by to cover; NaN with too few draws
    double coverage = kNull;  ///< of the t intervals
    double bias = 0;          ///< of a mean, in units of σ; 0 unless the means are corrected
    std::size_t probes = 0;
  };

  Pivots(const Trial& trial, const Scope& scope, std::size_t draws);

  std::size_t probes_per_draw() const;
  /// Threads may record different draws at once.
  void record(std::size_t draw, const std::function<Measure(const Probe&)>& measure);
  /// With `may_correct`, takes off the means' bias where it is large.
  void finish(double confidence, bool may_correct);

  Calibration of(const Probe& probe) const;
  /// Over all of a term's means, or all of its differences.
  Calibration pooled(std::size_t term, bool means) const;
  /// Of a mean, in units of σ: its own class's, or else its term's.
  double bias_of(const Probe& mean) const { return (of(mean).probes > 0 ? of(mean) : pooled(mean.term, true)).bias; }
  /// The largest among the means, with its sign, in standard errors.
  double worst_bias() const { return worst_bias_; }
  bool corrects() const { return corrects_; }

 private:
  /// A term, and the classes of the levels; the second is -1 for a mean.
  using Key = std::tuple<std::size_t, int, int>;
  struct Family {
    std::vector<Probe> members;
    std::size_t per_draw = 1;
    std::vector<Measure> measures;
    Calibration calibration;
  };

  Key key_of(const Probe& probe) const;
  void add_slopes(const Trial& trial, std::size_t term);
  void add_term(const Trial& trial, std::size_t term, const Scope& scope);

  std::size_t draws_;
  std::map<std::size_t, std::vector<int>> classes_;  ///< of each term's levels
  std::map<Key, Family> families_;
  double worst_bias_ = 0;
  bool corrects_ = false;
};

/// With fewer draws than this, no bias is measured.
inline constexpr std::size_t kLeastForBias = 99;
/// Past this many standard errors, a bias is corrected.
inline constexpr double kLargeBias = 0.5;

}  // namespace lacuna::engine
