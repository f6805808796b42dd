#pragma once

#include "engine/inference/tests/replication.hpp"

namespace lacuna::engine {

/// What one estimator made of one replication. NaN is a figure that does not apply.
struct Outcome {
  enum class Status { fitted, disconnected, failed };
  struct Numbers {
    double location_bias = kNull, location_mse = kNull, sigma = kNull;
    double missing_bias = kNull, missing_mad = kNull, missing_msd = kNull;
    double mean_bias = kNull, mean_mse = kNull;  ///< of the means that a report gives
    double seconds = kNull;
    TermFigures term;
    /// Whether the fit should have had an interval with the t multiplier, and with that of the draws.
    bool owes_t_interval = false, owes_drawn_interval = false;
  };

  Status status = Status::failed;
  std::string reason;  ///< of a failure
  Numbers numbers;
  // These are empty where they do not apply.
  std::vector<double> location_errors;  ///< of each level
  std::vector<double> shapes;
  std::vector<bool> shapes_on_bound;
  std::vector<double> components;  ///< over the true σ²
  std::vector<double> extras;

  /// It keeps its arrays' memory.
  void reset(Status now, std::string why = {}) {
    status = now;
    reason = std::move(why);
    numbers = {};
    shapes_on_bound.clear();
    for (std::vector<double>* values : {&location_errors, &shapes, &components, &extras}) values->clear();
  }
};

}  // namespace lacuna::engine
