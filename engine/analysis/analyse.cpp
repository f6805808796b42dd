#include "engine/analysis/analyse.hpp"

#include <fmt/format.h>

#include <lacuna/engine.hpp>

#include "engine/analysis/field_map.hpp"
#include "engine/analysis/layout_map.hpp"
#include "engine/analysis/model_outline.hpp"
#include "engine/analysis/response_analysis.hpp"
#include "engine/analysis/table_filler.hpp"
#include "engine/analysis/unit_lines.hpp"
#include "engine/checks/checks.hpp"
#include "engine/inference/tests/verdicts.hpp"
#include "engine/spec/spec_keys.hpp"
#include "engine/support/file_bytes.hpp"
#include "engine/support/limits.hpp"

namespace lacuna {
namespace {

using namespace engine;

Result describe_run(const AnalysisSpec& spec, const RunOptions& options) {
  Result result;
  result.threads = options.threads;
  result.version = version();
  result.seed = spec.inference.seed;
  result.data = spec.data.name;
  result.design = spec.design.plugin.name();
  result.design_summary = spec.design.plugin.summary();
  result.log_transform = spec.transform.gives_geometric_means();
  (spec.family ? result.link : result.transform) = spec.transform.name();
  for (const SpecNode& size : spec.family ? spec.family->sizes : std::vector<SpecNode>())
    result.size += (result.size.empty() ? "" : " or ") + size.text;
  result.is_discrete = spec.family && spec.family->family->is_discrete();
  result.percent = spec.transform.takes_percentages();
  if (const auto& limits = spec.comparisons.equivalence)
    result.equivalence_limits.assign(limits->begin(), limits->end());
  result.test_type = spec.inference.test_type;
  result.confidence = spec.inference.confidence;
  for (const CovariateTerm& term : spec.covariates.terms) result.covariates.push_back(term.entry.text);
  result.weights = spec.comparisons.weights;
  result.options = spec.resolved();
  add_use(result.plugins, spec.design);
  for (const PluginChoice& distribution : spec.distributions)
    add_use(result.plugins, spec.family ? spec.family->choice : distribution);
  for (const EstimatorChoice& estimator : spec.estimators) add_use(result.plugins, estimator.choice);
  spec.error_keys.add_plugins(result.plugins);
  return result;
}

/// If nothing was fitted there is no result, so the error carries the warnings that may explain it.
void throw_if_nothing_fitted(const Result& result) {
  std::string message;
  for (const Analysis& analysis : result.analyses) {
    if (analysis.is_fitted()) return;
    std::vector<std::string> parts{analysis.error->what()};
    for (const FitResult& fit : analysis.fits) parts.push_back(*fit.error);
    for (const std::string& warning : analysis.warnings) parts.push_back("Also: " + warning);
    for (const std::string& part : parts) {
      if (message.find(part) == std::string::npos) message += (message.empty() ? "" : "\n") + part;
    }
  }
  throw Error(result.analyses[0].error->fault(), message);
}

/// `analyse(spec, is the last try)` analyses a response under the spec's first covariance.
Analysis with_first_covariance_that_fits(const AnalysisSpec& spec,
                                         const std::function<Analysis(const AnalysisSpec&, bool)>& analyse) {
  if (!spec.error_keys.repeated || spec.error_keys.repeated->covariances.size() == 1) return analyse(spec, true);
  AnalysisSpec tried = spec;
  std::vector<CovarianceChoice>& left = tried.error_keys.repeated->covariances;
  std::vector<std::pair<std::string, std::string>> failures;
  for (;; left.erase(left.begin())) {
    Analysis analysis = analyse(tried, left.size() == 1);
    const std::string message = analysis.is_fitted() ? "" : analysis.error->what();
    const std::string cause = message.substr(0, message.find('\n'));
    if (!analysis.is_fitted() && left.size() > 1) {
      failures.emplace_back(left[0].name(), cause);
      continue;
    }
    for (const auto& [name, earlier] : failures) {
      if (analysis.outline.repeated) analysis.outline.repeated->passed_over.push_back(name);
      if (earlier == cause) continue;  // then the covariance was not at fault
      analysis.warnings.push_back(fmt::format("The covariance {} could not be fitted, so the list fell back to {}. {}",
                                              name, left[0].name(), earlier));
    }
    return analysis;
  }
}

}  // namespace

Result engine::analyse_table(AnalysisSpec spec, DataFile file, const loader::Registry& registry,
                             const RunOptions& options) {
  spec.match_header(file);
  Result result = describe_run(spec, options);
  Table table = read_table(std::move(file), spec.data, request_columns(spec), options.threads);
  std::optional<TableFiller> filler;
  if (options.diagnostics) filler.emplace(table, spec);
  table.file.source.reset();

  for (std::size_t response = 0; response < spec.responses.size(); ++response) {
    const auto analyse = [&](const AnalysisSpec& tried, bool is_last) {
      Analysis analysis;
      analysis.response = spec.responses[response].text;
      analysis.warnings = table.warnings;
      analysis.notes = table.notes;
      try {
        const ResponseData data(tried, table, response, Remarks(analysis.warnings, analysis.notes), check_layout);
        if (!filler && is_last && response + 1 == spec.responses.size())
          table.numbers.clear();  // the fits can use their memory
        analyse_response(tried, options, registry, data, analysis, result.plugins);
        analysis.outline = outline_model(data.experiment);
        analysis.dropouts = find_dropouts(data);
        add_verdicts(data.experiment, result.confidence, analysis);
        if (!filler || (!is_last && !analysis.is_fitted())) return analysis;
        const FitResult& leading = analysis.fits[analysis.leading_fit];
        analysis.layout = map_layout(data, leading.diagnostics.plot_residuals);
        analysis.fields = map_fields(data, filler->cells(), leading);
        analysis.unit_lines = trace_units(data, leading.diagnostics.plot_residuals);
        filler->add_estimates(response, data, leading);
      } catch (const Error& error) {
        if (error.fault() != Fault::bad_input && error.fault() != Fault::unanalysable) throw;
        analysis.error = error;
        analysis.fits.clear();
      }
      return analysis;
    };
    result.analyses.push_back(with_first_covariance_that_fits(spec, analyse));
  }
  throw_if_nothing_fitted(result);
  if (filler) result.filled_table = std::make_shared<const FilledTable>(filler->finish());
  return result;
}

namespace {

/// With no columns, the data is a file, whose path starts from `folder`.
Result analyse_spec(SpecNode root, const std::filesystem::path& folder, const std::vector<DataColumn>& table,
                    const RunOptions& options) {
  const loader::Registry registry(options.plugin_path);
  AnalysisSpec spec(with_keys(std::move(root), options.keys), folder, registry);
  if (options.seed) spec.inference.seed = *options.seed;
  if (!table.empty()) {
    spec.data.name = "table";
    return analyse_table(spec, open_data(table), registry, options);
  }
  if (options.data) spec.data.name = spec.data.path = *options.data;
  if (spec.data.path.empty())
    spec.root.reject("the spec names no data file.\nAdd one, as in data: trial.csv, or pass --data FILE.");
  if (spec.data.path == "-") spec.data.name = "standard input";

  Result result = analyse_table(spec, open_data(spec.data, request_columns(spec).wanted(spec.data)), registry, options);
  result.inputs = {spec.data.path == "-" ? "/dev/stdin" : spec.data.path};
  return result;
}

}  // namespace

Result analyse_file(const std::filesystem::path& spec, const RunOptions& options) {
  SpecNode root = parse_spec(read_bytes(spec, limits::kSpecBytes, "spec"), spec.string());
  Result result = analyse_spec(std::move(root), spec.parent_path(), {}, options);
  result.inputs.insert(result.inputs.begin(), spec);
  return result;
}

Result analyse(const std::string& spec, const std::vector<DataColumn>& table, const RunOptions& options) {
  return analyse_spec(parse_spec(spec, "spec"), {}, table, options);
}

}  // namespace lacuna
