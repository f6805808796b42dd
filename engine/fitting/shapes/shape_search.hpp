#pragma once

#include "engine/fitting/fitter.hpp"
#include "engine/fitting/shapes/line_search.hpp"
#include "plugins/loader/law_family.hpp"

namespace lacuna::engine {

/// The law that estimators assume, and how its free shapes are estimated. Threads share it.
class AssumedLaw {
 public:
  /// `estimator` may be null if no shape is free.
  AssumedLaw(loader::LawFamily family, const loader::LoadedEstimator* estimator);

  bool is_estimated() const { return !family_.shapes.empty(); }
  const std::vector<loader::LawFamily::Shape>& shapes() const { return family_.shapes; }
  const loader::LoadedEstimator& estimator() const { return *estimator_; }
  LawPointer at(In shapes) const { return is_estimated() ? family_.make(shapes) : fixed_; }

  // Searches run in asinh(shape), which is linear near 0 and logarithmic far from it.
  double low(std::size_t shape) const;
  double high(std::size_t shape) const;
  double shape_at(std::size_t shape, double position) const;

  /// Draws estimate the shapes on a lattice with this many steps each way, so that laws and fits can be kept.
  static constexpr int kSteps = 4 * (LineSearch::kGridPoints - 1);
  LawPointer on_lattice(const std::vector<int>& point) const;
  /// With each free shape that has a sign at 0, and the others in the middle of their searches. Null if none has a
  /// sign.
  LawPointer unskewed() const;

 private:
  loader::LawFamily family_;
  const loader::LoadedEstimator* estimator_;
  LawPointer fixed_;
  mutable std::mutex mutex_;
  mutable std::map<std::vector<int>, LawPointer> lattice_;
  mutable LawPointer unskewed_;
};

/// The profile likelihood of the shapes that the spec leaves as `auto`.
class ShapeSearch {
 public:
  struct Profile {
    double lower, upper;
    bool lower_on_bound, upper_on_bound;
    std::vector<std::pair<double, double>> drops;  ///< from the maximum, at each shape that was tried
  };

  /// With `null_term`, of the fit under that term's hypothesis.
  ShapeSearch(const AssumedLaw& law, FitterCache& fitters, const TableSample& sample,
              std::optional<std::size_t> null_term = {}, int test_type = 2)
      : law_(law), fitters_(fitters), sample_(sample), recipe_{&law.estimator(), nullptr, {}, test_type, null_term} {}

  /// The law at the maximum within the plugin's search ranges; null if no shape gave a fit.
  LawPointer maximize();
  /// The same, on the lattice.
  LawPointer maximize_quickly();

  // After `maximize`:
  double estimate(std::size_t shape) const { return law_.shape_at(shape, best_[shape]); }
  bool is_on_bound(std::size_t shape) const {
    return best_[shape] == law_.low(shape) || best_[shape] == law_.high(shape);
  }
  /// The shapes whose profile is within `drop` of the maximum.
  Profile profile(std::size_t shape, double drop, bool with_curve);

 private:
  double criterion(const std::vector<double>& positions);
  LineSearch along(std::size_t shape, const std::vector<double>& through);
  /// Climbs along each shape but `held` in turn, until that gains little. Returns the criterion there.
  double polish(std::vector<double>& positions, std::size_t held, int bits, double least_gain);

  const AssumedLaw& law_;
  FitterCache& fitters_;
  TableSample sample_;
  FitRecipe recipe_;
  std::vector<double> best_;
  std::map<std::vector<double>, double> known_;
};

}  // namespace lacuna::engine
