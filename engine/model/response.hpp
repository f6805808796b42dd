#pragma once

#include <algorithm>
#include <optional>

#include "engine/model/censoring.hpp"
#include "engine/support/transform.hpp"

namespace lacuna::engine {

/// A value and a state for each plot.
struct ResponseValues {
  /// Less `centre`, so that a large offset costs no digits. 0 where missing.
  std::vector<double> values;
  std::vector<State> states;
  std::vector<double> uppers;  ///< on the scale of `values`; empty unless some value lies `between` two bounds
  std::vector<double> sizes;   ///< under a family: each plot's total or exposure, or NaN for a lost one that has none
  double centre = 0;
};

/// One response, ready to fit: its plots, their model, and its values on the analysed scale. Under a family they
/// stay as they were typed.
class Response : public ResponseValues {
 public:
  virtual ~Response() = default;

  std::string name;
  Experiment experiment;
  Transform transform;
  std::optional<TypeTwoCensoring> type_two;
  /// Absent plots that should be estimated, but for which the design cannot tell some level.
  std::vector<std::vector<Level>> unplaced;

  TableSample sample() const { return {values, states, 0, uppers, sizes}; }
  /// One of `values` or `uppers`, on the user's scale.
  double as_typed(double value) const { return transform.is_link() ? value : transform.inverse(value + centre); }
  std::size_t count(State state) const {
    return static_cast<std::size_t>(std::count(states.begin(), states.end(), state));
  }
  std::size_t censored() const { return censored_; }
  bool is_censored() const { return censored_ > 0; }
  bool has_fixed_limits() const { return is_censored() && !type_two; }

  // These are 0, or the source's name alone, for a plot that has no row there and for `kNoRow`.
  virtual std::size_t data_row(std::size_t row) const = 0;
  virtual std::size_t line(std::size_t row) const = 0;
  virtual std::string place(std::size_t row) const = 0;

 protected:
  std::size_t censored_ = 0;
};

}  // namespace lacuna::engine
