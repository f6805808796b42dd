#include "engine/study/scenario/study_layout.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "engine/checks/checks.hpp"
#include "engine/model/added_terms.hpp"
#include "engine/model/error_structure.hpp"
#include "engine/model/observations/column_request.hpp"
#include "engine/model/observations/factors.hpp"
#include "engine/study/fnv_hash.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

/// The analysis that the layout would get, with no response.
AnalysisSpec analysis_of_layout(const SpecNode& study, const std::filesystem::path& folder,
                                const loader::Registry& registry) {
  SpecNode spec = study;
  spec.keys = {scalar_node("response", study)};
  spec.items = spec.keys;
  for (const char* key :
       {"data", "design", "covariates", "random", "variances", "repeated", "spatial", "adjust-for", "comparisons"}) {
    if (study.find(key) == nullptr) continue;
    spec.keys.push_back(scalar_node(key, study));
    spec.items.push_back(*study.find(key));
  }
  if (const SpecNode* comparisons = study.find("comparisons")) comparisons->allow_keys({"at", "weights"});
  AnalysisSpec analysis(spec, folder, registry);
  analysis.responses.clear();
  if (!analysis.data.stack_columns.empty())
    study.find("data")->reject("a study's layout cannot be stacked.\nGive it a row for each plot.");
  if (analysis.estimate_absent)
    analysis.design.node.reject("a study simulates the rows of its layout, and no absent ones.\nRemove absent.");
  return analysis;
}

/// Adds to the roles the columns that only a study's keys name.
void add_named_columns(AnalysisSpec& analysis, const Formula& named, const DataFile& file) {
  Formula terms = analysis.other_terms();
  for (FormulaTerm term : named) {
    std::erase_if(term, [&](const SpecNode& name) {
      const auto has_role = [&](const RoleSpec& role) { return role.role == name.text; };
      return std::any_of(analysis.roles.begin(), analysis.roles.end(), has_role) &&
             matching_columns(file, name.text).empty();
    });
    if (!term.empty()) terms.push_back(std::move(term));
  }
  analysis.roles = read_roles(analysis.design, terms);
}

void require_whole_rows(const Table& table) {
  const auto refuse = [&](std::size_t row, const std::string& name) {
    throw Error(Fault::bad_input,
                fmt::format("{}: this row has no {}.\nEvery row of a study's layout is a plot. Fill it in, or delete "
                            "the row.",
                            table.place(row), name));
  };
  if (table.rows() == 0 || table.rows() > limits::kStudyRows) {
    throw Error(Fault::bad_input, fmt::format("{}: this layout has {}.\nA study takes from 1 to {} plots.",
                                              table.file.name, count_of(table.rows(), "row"), limits::kStudyRows));
  }
  for (const LabelColumn& column : table.labels) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string& label = column.labels[column.codes[row]];
      if (label.empty() || label == "NA" || is_error_cell(label)) refuse(row, column.name);
    }
  }
  for (const NumberColumn& column : table.numbers) {
    refuse_text_covariate(column);
    if (column.error) throw Error(*column.error);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (column.states[row] != State::observed) refuse(row, "exact value of " + column.name);
    }
  }
}

}  // namespace

FormulaTerm one_term(const SpecNode& node) {
  const Formula formula = parse_formula(node);
  if (formula.size() != 1)
    node.reject(
        fmt::format("this names {}, where one is needed.\nWrite a factor, or a:b.", count_of(formula.size(), "term")));
  return formula[0];
}

Grouping StudyLayout::group_by(const FormulaTerm& term) const {
  FormulaTerm columns;
  for (const SpecNode& name : term) {
    const auto is_named = [&](const FactorColumn& factor) {
      return std::any_of(factor.columns.begin(), factor.columns.end(),
                         [&](const std::string& column) { return fold(column) == fold(name.text); });
    };
    const std::size_t before = columns.size();
    const bool is_column = std::any_of(experiment.factors.begin(), experiment.factors.end(), is_named);
    for (const FactorColumn& factor : experiment.factors) {
      if (is_column || factor.role != name.text) continue;
      for (const std::string& column : factor.columns) columns.push_back(scalar_node(column, name));
    }
    if (columns.size() == before) columns.push_back(name);
  }
  return experiment.group_by(factors_of(columns, experiment));
}

LayoutSource::LayoutSource(std::filesystem::path folder, const std::vector<DataColumn>& table)
    : folder_(std::move(folder)) {
  if (!table.empty()) table_ = open_data(table);
}

StudyLayout LayoutSource::make(const SpecNode& spec, const Formula& named, const loader::Registry& registry,
                               const Remarks& remarks) {
  if (table_ || spec.find("data") != nullptr) return read(spec, named, registry, remarks);
  if (const SpecNode* covariates = spec.find("covariates"))
    covariates->reject("covariates are columns, and this study has no table.\nAdd your layout, as in data: plan.csv.");
  for (const char* key : {"adjust-for", "comparisons"}) {
    if (const SpecNode* node = spec.find(key))
      node->reject(fmt::format("{} is for a study with a table.\nAdd your layout, as in data: plan.csv.", key));
  }
  const PluginChoice design = choose_plugin(spec.require("design", "{name: one-way, treatments: 4, replicates: 10}"),
                                            PluginKind::design, OptionScope::study, registry);
  StudyLayout layout{design, read_error_keys(spec, registry), GuardedDesign(design).generate()};
  apply_error_keys(
      layout.error_keys, layout.experiment,
      [&](std::size_t row) { return fmt::format("{}: plot {} of the generated layout", design.node.place(), row + 1); },
      remarks);
  give_slopes_numbers(layout.error_keys, layout.experiment);
  warn_of_uneven_times(layout.experiment, remarks);
  return layout;
}

const DataFile& LayoutSource::open(const SpecNode& spec, const DataSpec& data, const std::vector<std::string>& wanted) {
  if (table_) return *table_;
  const SpecNode& node = *spec.find("data");
  if (data.path.empty()) node.reject("data names no file.\nAdd one, as in file: plan.csv.");
  const std::string key = node.to_json(true);
  if (!opened_.contains(key)) {
    opened_.emplace(key, open_data(data, wanted));
    files_.push_back(data.path);
  }
  return opened_.at(key);
}

StudyLayout LayoutSource::read(const SpecNode& spec, const Formula& named, const loader::Registry& registry,
                               const Remarks& remarks) {
  AnalysisSpec analysis = analysis_of_layout(spec, folder_, registry);
  const DataFile& file = open(spec, analysis.data, request_columns(analysis).wanted(analysis.data));
  analysis.match_header(file);
  add_named_columns(analysis, named, file);
  const Table table = read_table(file, analysis.data, request_columns(analysis));
  require_whole_rows(table);
  for (const std::string& warning : table.warnings) remarks.warn("{}", warning);
  for (const std::string& note : table.notes) remarks.note("{}", note);

  StudyLayout layout{analysis.design, analysis.error_keys, {}, false};
  Experiment& experiment = layout.experiment;
  core::Rows rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  experiment.rows = rows.size();
  experiment.factors = read_factors(analysis, table, rows, remarks);
  const auto locate = [&](std::size_t row) { return row < rows.size() ? table.place(row) : table.file.name; };
  for (const std::string& warning : GuardedDesign(layout.design).build_terms(experiment, locate))
    remarks.warn("{}", warning);
  add_adjusting_terms(analysis.covariates.adjust_for, experiment);
  apply_error_keys(layout.error_keys, experiment, locate, remarks);
  warn_of_uneven_times(experiment, remarks);
  for (const NumberColumn& covariate : table.numbers) experiment.numbers.push_back({covariate.name, covariate.values});
  add_covariate_terms(analysis, experiment);
  give_slopes_numbers(layout.error_keys, experiment);
  centre_numbers(rows, experiment);
  remember(experiment);
  return layout;
}

void LayoutSource::remember(const Experiment& experiment) {
  std::uint64_t hash = hash_.value_or(kEmptyHash);
  for (const FactorColumn& factor : experiment.factors) {
    for (const char c : join(factor.labels, "\n")) hash = hashed(hash, static_cast<unsigned char>(c));
    for (const Level level : factor.codes) hash = hashed(hash, static_cast<std::uint64_t>(level));
  }
  for (const Term& term : experiment.terms) {
    for (const double value : term.values) hash = hashed(hash, std::bit_cast<std::uint64_t>(value));
  }
  hash_ = hash;
}

std::string LayoutSource::fingerprint() const { return hash_ ? fmt::format(" layout {:016x}", *hash_) : ""; }

}  // namespace lacuna::engine
