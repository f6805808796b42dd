#include "engine/inference/resampling/draws.hpp"

#include <cmath>
#include <thread>

#include "core/laws/philox_stream.hpp"
#include "engine/support/parallel.hpp"

namespace lacuna::engine {
namespace {

class DrawFitter {
 public:
  DrawFitter(const Trial& trial, const Batch& batch, FitterCache* kept)
      : trial_(trial),
        batch_(batch),
        own_(trial.prepared),
        fitters_(kept != nullptr ? *kept : own_),
        sampler_(trial.sample, trial.censoring),
        recipe_(trial.fit.recipe().testing(batch.terms)) {
    fitters_.offer(trial.fit.shared_family());
    recipe_.checks_variances = !batch.terms.empty();
  }

  /// Null if the fit fails.
  FitPointer fit(std::size_t draw, TableSample& sample) {
    core::PhiloxStream random(trial_.settings.seed, core::Purpose::null_draws, draw,
                              trial_.settings.replication + (batch_.stream << 40U));
    sample = sampler_.draw(batch_.population, random);
    if (trial_.choice != nullptr && batch_.population.shuffle) {
      recipe_.law = trial_.choice->choose(fitters_, sample);
    } else if (trial_.draws_estimate_shape()) {
      recipe_.law = ShapeSearch(trial_.law, fitters_, sample).maximize_quickly();
    }
    if (!recipe_.law) return nullptr;
    if (trial_.filler != nullptr) {
      const FitPointer filler = converged({trial_.filler, recipe_.law, {}}, sample);
      if (!filler || !filled_.fill(sample, *filler)) return nullptr;
      sample = filled_.sample();
    }
    return converged(recipe_, sample);
  }

 private:
  FitPointer converged(const FitRecipe& recipe, const TableSample& sample) {
    const std::shared_ptr<Fitter> fitter = fitters_.find(recipe, sample);
    FitPointer fit = fitter ? fitter->fit(sample) : nullptr;
    return fit && fit->has_converged() ? fit : nullptr;
  }

  const Trial& trial_;
  const Batch& batch_;
  FitterCache own_;
  FitterCache& fitters_;
  Sampler sampler_;
  FitRecipe recipe_;
  FilledSample filled_;
};

}  // namespace

bool FilledSample::fill(const TableSample& sample, const Fit& fit) {
  values_.assign(sample.values.begin(), sample.values.end());
  states_.assign(sample.states.begin(), sample.states.end());
  uppers_ = sample.uppers;
  holes_.clear();
  for (std::uint32_t row = 0; row < states_.size(); ++row) {
    if (states_[row] == State::missing) holes_.push_back(row);
  }
  const std::vector<Prediction> predictions = fit.predict(holes_, nullptr);
  filled_ = 0;
  for (std::size_t k = 0; k < holes_.size(); ++k) {
    if (std::isnan(predictions[k].estimate)) continue;
    values_[holes_[k]] = predictions[k].estimate;
    states_[holes_[k]] = State::observed;
    ++filled_;
  }
  return filled_ == holes_.size();
}

void run_draws(const Trial& trial, const Batch& batch,
               const std::function<void(std::size_t, const TableSample&, const Fit&)>& record) {
  // Work, in rows times draws, that is worth a task; and that is worth waking threads for.
  constexpr std::size_t kRowsPerTask = 2000;
  constexpr std::size_t kRowsForThreads = 20'000;
  const Execution& execution = trial.execution;
  const bool is_plain = trial.prepared.experiment().has_one_variance() && !trial.draws_estimate_shape();
  const std::uint64_t rows = trial.sample.values.size() * (is_plain ? 1 : 10);
  const std::size_t workers =
      execution.threads == 1 || rows * batch.count < kRowsForThreads ? 1 : worker_count(execution.threads);
  const std::size_t per_task = kRowsPerTask / rows + 1;
  PerWorker<DrawFitter> fitters(
      workers, [&] { return std::make_unique<DrawFitter>(trial, batch, workers == 1 ? execution.kept : nullptr); });
  const std::thread::id caller = std::this_thread::get_id();
  std::mutex progress_mutex;
  std::size_t done = batch.first;
  parallel_for((batch.count - batch.first + per_task - 1) / per_task, workers,
               [&](std::size_t worker, std::size_t task) {
                 const std::size_t first = batch.first + task * per_task;
                 const std::size_t last = std::min(batch.count, first + per_task);
                 for (std::size_t draw = first; draw < last; ++draw) {
                   try {
                     TableSample sample;
                     if (const FitPointer fit = fitters[worker].fit(draw, sample)) record(draw, sample, *fit);
                   } catch (const Error& error) {
                     if (error.fault() != Fault::unanalysable)
                       throw;  // as when censoring empties a cell of a type 3 test
                   }
                 }
                 if (execution.should_stop && std::this_thread::get_id() == caller && execution.should_stop())
                   throw Error(Fault::other, "the analysis was stopped.");
                 if (!execution.progress) return;
                 const std::lock_guard lock(progress_mutex);
                 done += last - first;
                 execution.progress(static_cast<double>(done) / static_cast<double>(batch.count));
               });
}

}  // namespace lacuna::engine
