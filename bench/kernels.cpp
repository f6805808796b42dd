// lacuna-bench [BENCHMARK-FLAG...] [PLUGIN...]
//
// Times the solver, the reader and the built-in plugins; or else the plugins given, each as a spec would name it,
// such as '{name: lts, p: 3}'. Set LACUNA_PLUGIN_PATH for your own.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <iostream>

#include "core/laws/philox_stream.hpp"
#include "engine/fitting/estimator_fit.hpp"
#include "engine/model/guarded_design.hpp"
#include "engine/tables/table.hpp"

namespace {

using namespace lacuna;
using namespace engine;

PluginChoice choose(const std::string& text, PluginKind kind) {
  return choose_plugin(parse_spec(text, "argument"), kind, OptionScope::study, loader::Registry());
}

Experiment blocks(std::size_t treatments, std::size_t count) {
  return GuardedDesign(
             choose(fmt::format("{{name: rbd, treatments: {}, blocks: {}}}", treatments, count), PluginKind::design))
      .generate();
}

std::vector<double> draw(const ErrorDistribution& law, std::size_t count) {
  std::vector<double> values(count);
  core::PhiloxStream random(1, core::Purpose::check);
  law.sample(random, values);
  return values;
}

/// `prepare` runs only if the case is chosen, and returns the work to time.
template <class Prepare>
void add(const std::string& name, std::size_t items, Prepare prepare) {
  benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
    const std::function<void()> work = prepare();
    while (state.KeepRunning()) work();
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
  })->Unit(benchmark::kMicrosecond);
}

void add_solver(std::size_t treatments, std::size_t count) {
  add(fmt::format("solver/{}x{}", treatments, count), treatments * count, [=] {
    const auto experiment = std::make_shared<Experiment>(blocks(treatments, count));
    const auto family = std::make_shared<ModelFamily>(*experiment);
    const std::shared_ptr<Solver> solver(family->full().new_solver());
    std::vector<double> cross(family->full().coefficients());
    return [experiment, family, solver, cross, beta = cross,
            weights = std::vector<double>(experiment->rows, 0.5)]() mutable {
      solver->factor(weights);
      family->full().cross(weights, cross);
      solver->solve(cross, beta);
    };
  });
}

void add_reader(std::size_t rows) {
  add(fmt::format("reader/{}", rows), rows, [rows] {
    std::string text = "entry,block,y\n";
    for (std::size_t i = 0; i < rows; ++i)
      text += fmt::format("G{},B{},{}.{:02}\n", i % 2000, i / 2000, i % 89, i % 97);
    return [text] {
      const ColumnRequest request{{{"entry", ""}, {"block", ""}}, {{"y", ""}}};
      benchmark::DoNotOptimize(read_table(open_data(text, {}, request.wanted({})), {}, request));
    };
  });
}

void add_distribution(const std::string& text) {
  constexpr std::size_t kValues = 1024;
  const LawPointer law = choose(text, PluginKind::distribution).make_law();
  const auto kernel = [&](const char* name, auto call) {
    add(fmt::format("{}/{}", text, name), kValues, [=] {
      return
          [=, z = draw(*law, kValues), a = draw(*law, kValues), b = draw(*law, kValues)]() mutable { call(z, a, b); };
    });
  };
  kernel("log_density", [law](In z, Out a, Out) { law->log_density(z, a); });
  kernel("score", [law](In z, Out a, Out b) { law->score(z, a, b); });
  kernel("cdf", [law](In z, Out a, Out) { law->cdf(z, a); });
  kernel("log_cdf", [law](In z, Out a, Out) { law->log_cdf(z, a); });
  kernel("quantile", [law](In, Out a, Out b) {
    core::PhiloxStream(1, core::Purpose::check).uniform(a);
    law->quantile(a, b);
  });
  kernel("sample", [law](In, Out a, Out) {
    core::PhiloxStream random(1, core::Purpose::check);
    law->sample(random, a);
  });
}

/// One refit with the treatment's test, as a Monte Carlo draw makes it.
void add_refit(const std::string& name, const std::string& estimator_text, const std::string& law_text,
               Experiment layout) {
  const auto experiment = std::make_shared<Experiment>(std::move(layout));
  add(fmt::format("{}/{}/{}", estimator_text, law_text, name), experiment->rows, [=] {
    constexpr std::size_t kSamples = 16;
    const std::size_t rows = experiment->rows;
    const auto estimator = std::make_shared<EstimatorChoice>(choose(estimator_text, PluginKind::estimator));
    const FitRecipe recipe{
        estimator.get(), choose(law_text, PluginKind::distribution).make_law(), {experiment->treatment()}};
    const auto fitter = std::make_shared<EstimatorFit>(
        std::make_shared<PreparedFit>(std::make_shared<ModelFamily>(*experiment), recipe));
    return [estimator, fitter, rows, values = draw(*recipe.law, kSamples * rows),
            states = std::vector(rows, State::observed), next = std::size_t{0}]() mutable {
      fitter->fit({In(values).slice(next++ % kSamples * rows, rows), states});
    };
  });
}

void add_refits(const std::vector<std::string>& estimators, const std::vector<std::string>& laws) {
  for (const std::string& estimator : estimators) {
    for (const std::string& law : laws) {
      for (const std::size_t treatments : {8, 100, 1000})
        add_refit(fmt::format("{}x4", treatments), estimator, law, blocks(treatments, 4));
    }
  }
}

void add_cases(const std::vector<std::string>& plugins) {
  const std::vector<std::string> laws{"normal", "{name: lts, p: 2.5}", "{name: skew-normal, lambda: 2}"};
  const std::vector<std::string> estimators{"ls", "em-ml", "mml"};
  for (const std::string& text : plugins) {
    const SpecNode node = parse_spec(text, "argument");
    const std::optional<loader::Plugin> plugin =
        loader::Registry().find(node.is_map() ? node.require("name", "NAME").text : node.text);
    if (!plugin) node.reject("there is no such plugin.\nAdd its folder to LACUNA_PLUGIN_PATH.");
    if (plugin->kind() == PluginKind::design) {
      for (const std::string& estimator : estimators)
        add_refit(text, estimator, laws[1], GuardedDesign(choose(text, PluginKind::design)).generate());
    } else if (plugin->kind() == PluginKind::distribution) {
      add_distribution(text);
      add_refits(estimators, {text});
    } else {
      add_refits({text}, laws);
    }
  }
  if (!plugins.empty()) return;
  for (const auto& [treatments, count] : {std::pair(8, 4), {1000, 4}, {200, 50}, {2000, 500}})
    add_solver(treatments, count);
  for (const std::size_t rows : {10'000, 1'000'000}) add_reader(rows);
  for (const std::string& law : laws) add_distribution(law);
  add_refits(estimators, laws);
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  try {
    add_cases({argv + 1, argv + argc});
    benchmark::RunSpecifiedBenchmarks();
  } catch (const Error& error) {
    std::cerr << "error: " << error.what() << '\n';
    return static_cast<int>(error.fault());
  }
}
