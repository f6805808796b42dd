#include "engine/fitting/null_draws.hpp"

#include <cmath>

#include "core/laws/philox_stream.hpp"
#include "engine/fitting/null_sampler.hpp"
#include "engine/inference/residuals.hpp"
#include "engine/support/parallel.hpp"

namespace lacuna::engine {
namespace {

/// Work, in rows times draws, that is worth a task; and that is worth waking threads for.
constexpr std::size_t kRowsPerTask = 2000;
constexpr std::size_t kRowsForThreads = 20'000;

struct Worker {
  Worker(const FitContext& context, const std::shared_ptr<const PreparedFit>& prepared,
         const TypeTwoCensoring* censoring)
      : fitters(context.experiment()), sampler(censoring) {
    fitters.share(prepared);
  }

  FitterCache fitters;
  NullSampler sampler;
  KolmogorovSmirnov ks;
  core::Functional probe;
  std::vector<double> z, truth, rows;
};

/// One run of draws about given means.
struct Batch {
  std::size_t stream = 0;
  std::vector<std::size_t> terms;
  std::vector<double> means;
  bool censors = true;
  std::size_t count = 0;
};

template <class Record>
void run_batch(const FitContext& context, const Batch& batch, Record record) {
  const auto prepared =
      std::make_shared<const PreparedFit>(context.fitter.prepared().family(), context.recipe().testing(batch.terms));
  const TypeTwoCensoring* censoring = batch.censors && context.data.type_two ? &*context.data.type_two : nullptr;
  const std::size_t rows = context.experiment().rows;
  const std::size_t workers = rows * batch.count < kRowsForThreads ? 1 : worker_count(context.options.threads);
  const std::size_t per_task = kRowsPerTask / rows + 1;
  PerWorker<Worker> states(workers, [&] { return std::make_unique<Worker>(context, prepared, censoring); });
  std::mutex progress_mutex;
  std::size_t done = 0;
  parallel_for((batch.count + per_task - 1) / per_task, workers, [&](std::size_t index, std::size_t task) {
    Worker& worker = states[index];
    const std::size_t last = std::min(batch.count, (task + 1) * per_task);
    for (std::size_t draw = task * per_task; draw < last; ++draw) {
      core::PhiloxStream random(context.spec.inference.seed, core::Purpose::null_draws, draw, batch.stream);
      const TableSample sample = worker.sampler.draw(context.law(), random, context.data.states, batch.means);
      const std::shared_ptr<Fitter> fitter = worker.fitters.fitter(prepared->recipe(), sample);
      if (fitter && fitter->fit(sample)) record(draw, *fitter, worker);
    }
    if (!context.options.progress) return;
    const std::lock_guard lock(progress_mutex);
    done += last - task * per_task;
    context.options.progress(context.data.name + ", " + context.name,
                             static_cast<double>(done) / static_cast<double>(batch.count));
  });
}

/// The true β + σE[e] of a draw, in its own model's coefficients.
void find_truth(const Fitter& fitter, In means, Worker& worker) {
  const core::LinearModel& model = fitter.family().full();
  worker.truth.assign(model.coefficients(), 0);
  if (!means.empty()) {
    worker.rows.clear();
    for (const std::uint32_t row : fitter.family().rows()) worker.rows.push_back(means[row]);
    model.cross(worker.rows, worker.truth);
    model.unweighted().solve(worker.truth);
  }
  model.add_constant(fitter.prepared().law().moments().mean, worker.truth);
}

/// Probes walk through the levels from draw to draw, so that all are covered at little cost.
void probe_intervals(Fitter& fitter, std::size_t first_probe, Worker& worker, Out differences, Out means) {
  Uncertainty* uncertainty = fitter.uncertainty();
  if (uncertainty == nullptr) return;
  const Marginals& levels = fitter.family().treatment_means();
  const auto studentized = [&] {
    return (worker.probe(fitter.expected()) - worker.probe(worker.truth)) /
           std::sqrt(uncertainty->variance(worker.probe));
  };
  for (std::size_t k = 0; k < differences.size(); ++k) {
    const std::size_t level = (first_probe + k) % levels.own.size();
    levels.difference(level, (level + 1) % levels.own.size(), worker.probe);
    if (fitter.family().full().estimable(worker.probe)) differences[k] = std::abs(studentized());
    if (!levels.estimable[level]) continue;
    levels.mean(level, worker.probe);
    means[k] = studentized();
  }
}

void run_first_batch(const FitContext& context, const DrawCounts& counts, Batch batch, NullDraws& draws) {
  batch.count = std::max({counts.tests, counts.goodness_of_fit, counts.envelope});
  const std::size_t probes =
      counts.tests >= 1000 ? 2 : std::min<std::size_t>(16, context.family().treatment_means().own.size());
  draws.ks.assign(counts.goodness_of_fit, kNull);
  draws.residual_quantiles.resize(counts.envelope);
  draws.studentized_differences.assign(counts.tests * probes, kNull);
  draws.studentized_means = draws.studentized_differences;
  run_batch(context, batch, [&](std::size_t draw, Fitter& fitter, Worker& worker) {
    if (draw < counts.tests) {
      for (const std::size_t term : batch.terms) draws.statistics.at(term)[draw] = fitter.test(term).f;
      find_truth(fitter, batch.means, worker);
      probe_intervals(fitter, draw * probes, worker, Out(draws.studentized_differences).slice(draw * probes, probes),
                      Out(draws.studentized_means).slice(draw * probes, probes));
    }
    if (draw >= counts.goodness_of_fit && draw >= counts.envelope) return;
    uncensored_residuals(fitter, worker.z);
    if (draw < counts.goodness_of_fit) draws.ks[draw] = worker.ks(context.law(), worker.z);
    if (draw < counts.envelope) draws.residual_quantiles[draw] = plotted_quantiles(worker.z);
  });

  double total = 0;
  double count = 0;
  for (double& error : draws.studentized_means) {
    if (!std::isfinite(error)) continue;
    total += error;
    ++count;
    error = std::abs(error);
  }
  if (counts.tests >= 99) draws.bias_of_means = total / count;
}

}  // namespace

NullDraws simulate_null(const FitContext& context, const DrawCounts& counts) {
  NullDraws draws;
  Batch all;
  for (const std::size_t term : counts.tests > 0 ? context.experiment().tested_terms() : std::vector<std::size_t>()) {
    if (!context.fitter.prepared().position(term)) continue;
    all.terms.push_back(term);
    draws.statistics[term].assign(counts.tests, kNull);
  }
  const bool needs_means = context.data.type_two && !context.data.type_two->is_pivotal();
  draws.is_bootstrap = needs_means || context.shape_is_estimated;
  if (!needs_means) {
    // With β = 0 every null hypothesis holds at once.
    if (counts.tests + counts.goodness_of_fit + counts.envelope > 0) run_first_batch(context, counts, all, draws);
  } else {
    for (const std::size_t term : all.terms) {
      const Batch batch{
          term, {term}, null_means(context.fitter.prepared(), term, context.data.sample()), true, counts.tests};
      if (batch.means.empty()) continue;
      if (term == all.terms[0]) {
        run_first_batch(context, counts, batch, draws);
      } else {
        run_batch(context, batch, [&](std::size_t draw, Fitter& fitter, Worker&) {
          draws.statistics.at(term)[draw] = fitter.test(term).f;
        });
      }
    }
  }
  if (counts.coefficients == 0) return draws;
  draws.coefficient_errors.resize(counts.coefficients);
  draws.sigmas.resize(counts.coefficients);
  run_batch(context, {0, {}, {}, false, counts.coefficients}, [&](std::size_t draw, Fitter& fitter, Worker&) {
    std::vector<double>& errors = draws.coefficient_errors[draw];
    errors.assign(fitter.expected().begin(), fitter.expected().end());
    context.model().add_constant(-context.law().moments().mean, errors);
    draws.sigmas[draw] = fitter.result().sigma;
  });
  return draws;
}

}  // namespace lacuna::engine
