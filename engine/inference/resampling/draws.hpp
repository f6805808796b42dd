// Refits samples that are drawn from a population on the same layout, by the procedure that fitted the data.
#pragma once

#include <functional>

#include "engine/fitting/shapes/law_choice.hpp"

namespace lacuna::engine {

/// A sample with its holes filled by a fit's estimates, as a study's `fill` asks.
class FilledSample {
 public:
  /// Returns false if some hole cannot be estimated, and so stays a hole.
  bool fill(const TableSample& sample, const Fit& fit);
  TableSample sample() const { return {values_, states_, filled_, uppers_}; }

 private:
  std::vector<double> values_;
  std::vector<State> states_;
  In uppers_;
  core::Rows holes_;
  std::size_t filled_ = 0;
};

struct Execution {
  std::size_t threads = 1;
  /// Takes the share of a batch that is done. It is called from one thread at a time.
  std::function<void(double)> progress;
  /// Polled on the calling thread.
  std::function<bool()> should_stop;
  /// With one thread: where to keep the draws' fitters from call to call.
  FitterCache* kept = nullptr;
};

/// A sample, and how it was fitted.
struct Trial {
  const PreparedModel& prepared;
  TableSample sample;  ///< before any filling
  CensoringScheme censoring;
  const AssumedLaw& law;
  const loader::LoadedEstimator* filler;  ///< null unless holes are filled first
  const Fit& fit;
  const InferenceSettings& settings;
  const Execution& execution;
  const LawChoice* choice =
      nullptr;  ///< if `law` was chosen from a list, so that draws from the data must choose again

  /// Least squares' tests and differences are the same under every shape.
  bool draws_estimate_shape() const { return law.is_estimated() && !fit.is_least_squares(); }
};

struct Batch {
  Population population;
  std::uint64_t stream = 0;  ///< which of the replication's sets of random numbers
  std::vector<std::size_t> terms;
  std::size_t count = 0;
  std::size_t first = 0;  ///< the draws before it have been made
};

/// Calls `record(draw, its sample, its fit)` for each draw whose fit converges, from any thread.
void run_draws(const Trial& trial, const Batch& batch,
               const std::function<void(std::size_t, const TableSample&, const Fit&)>& record);

}  // namespace lacuna::engine
