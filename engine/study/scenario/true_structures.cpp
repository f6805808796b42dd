#include "engine/study/scenario/true_structures.hpp"

#include <cmath>
#include <numeric>

#include "engine/fitting/variance/axis_covariance.hpp"
#include "engine/model/error_structure.hpp"
#include "engine/spec/roles.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// The columns under a key of the truth, or else under the same key of what the estimators assume.
FormulaTerm true_columns(const SpecNode& spec, const char* truth, const char* assumed, const char* key,
                         const char* example) {
  const SpecNode& node = *spec.find(truth);
  const SpecNode* other =
      spec.find(assumed) != nullptr && node.find(key) == nullptr ? spec.find(assumed)->find(key) : nullptr;
  if (other == nullptr && node.find(key) == nullptr && example == nullptr) return {};
  return column_names(other != nullptr ? *other : node.require(key, example));
}

RepeatedSpec visit_columns(const SpecNode& spec) {
  spec.find("visits")->allow_keys({"subject", "time", "correlation", "dropout", "dropout-slope"});
  return {true_columns(spec, "visits", "repeated", "subject", "cow"),
          true_columns(spec, "visits", "repeated", "time", "week")};
}

Formula field_columns(const SpecNode& spec) {
  spec.find("field")->allow_keys({"row", "column", "by", "variance", "rho"});
  return {true_columns(spec, "field", "spatial", "row", "row"), true_columns(spec, "field", "spatial", "column", "col"),
          true_columns(spec, "field", "spatial", "by", nullptr)};
}

GuardedDesign::Locate plots_at(const SpecNode& node) {
  return [&node](std::size_t row) { return fmt::format("{}: plot {}", node.place(), row + 1); };
}

/// Of an axis's structure at the parameters that `values` give.
linalg::Matrix root_of_structure(const Axis& axis, const SpecNode& values) {
  std::vector<Level> levels(axis.levels());
  std::iota(levels.begin(), levels.end(), 0);
  const AxisCovariance covariance(axis, levels, true, 0);
  const std::vector<const SpecNode*> given = values.one_or_more();
  std::vector<std::string> labels;
  for (const VarianceParameter& parameter : covariance.parameters()) labels.push_back(in_quotes(parameter.label));
  if (given.size() != labels.size()) values.reject_type("a number for each of " + list_some(labels));
  std::vector<double> theta(given.size());
  for (std::size_t i = 0; i < theta.size(); ++i)
    theta[i] = given[i]->as_number(covariance.parameters()[i].lower, covariance.parameters()[i].upper);
  if (!linalg::SymmetricInverse(covariance.at(theta)).is_definite())
    values.reject(
        "no errors have these parameters: their matrix is not positive definite.\nMove the correlations towards 0.");
  return linalg::square_root(covariance.at(theta));
}

/// One number is the correlation of neighbouring times, and its powers are the others'.
linalg::Matrix read_correlations(const SpecNode& node, const Grouping& time) {
  constexpr std::size_t kMostTimes = 1000;
  const std::size_t times = time.levels();
  if (times > kMostTimes)
    node.reject(fmt::format("{} has over {} times.\nCheck that it is the right factor.", time.name, kMostTimes));
  const auto is_row = [times](const SpecNode& row) { return row.is_list() && row.items.size() == times; };
  if (!node.is_scalar() && !(is_row(node) && std::all_of(node.items.begin(), node.items.end(), is_row)))
    node.reject_type(
        fmt::format("a number, or {0} lists of {0} numbers: a row for each level of {1}", times, time.name));
  linalg::Matrix matrix(times, times);
  for (std::size_t a = 0; a < times; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const SpecNode& given = node.is_scalar() ? node : node.items[a].items[b];
      const double value = given.as_number(-1, 1);
      if (!node.is_scalar() && value != (a == b ? 1 : node.items[b].items[a].as_number()))
        given.reject("a matrix of correlations is symmetric, with ones on its diagonal.\nGive variances under scales.");
      matrix(a, b) = matrix(b, a) = node.is_scalar() ? std::pow(value, a - b) : value;
    }
  }
  if (!linalg::SymmetricInverse(matrix).is_definite())
    node.reject("no errors have these correlations: their matrix is not positive definite.\nMove them towards 0.");
  return linalg::square_root(matrix);
}

}  // namespace

Formula structure_terms(const SpecNode& spec) {
  Formula terms = spec.find("field") != nullptr ? field_columns(spec) : Formula();
  if (spec.find("visits") != nullptr)
    terms.insert(terms.end(), {visit_columns(spec).subject, visit_columns(spec).time});
  if (const SpecNode* node = spec.find("slopes")) {
    node->allow_keys({"unit", "number", "variances", "correlation"});
    terms.insert(terms.end(), {one_term(node->require("unit", "subject")), {node->require("number", "day")}});
  }
  std::erase_if(terms, [](const FormulaTerm& term) { return term.empty(); });
  return terms;
}

TrueTerm read_true_visits(const SpecNode& spec, const StudyLayout& layout, const loader::Registry& registry) {
  const SpecNode* correlation = spec.find("visits")->find("correlation");
  RepeatedSpec columns = visit_columns(spec);
  if (correlation != nullptr && correlation->is_map()) {
    if (const SpecNode* flag = correlation->find("heterogeneous"))
      flag->reject("the true variances of the times go under scales.\nRemove heterogeneous.");
    columns.covariances.emplace_back(*correlation, registry, std::vector<std::string>{"parameters"});
  }
  TrueTerm visits{find_visits(columns, layout.experiment, plots_at(*spec.find("visits")))};
  if (correlation == nullptr) return visits;
  const Axis& time = visits.term.axes[0];
  visits.roots = {correlation->is_map() ? root_of_structure(time, correlation->require("parameters", "[0.6, 0.4]"))
                                        : read_correlations(*correlation, time)};
  return visits;
}

TrueTerm read_true_slopes(const SpecNode& spec, const StudyLayout& layout) {
  const SpecNode& node = *spec.find("slopes");
  const SpecNode& variances = node.require("variances", "[1, 0.1]");
  if (variances.items.size() != 2 || !variances.is_list())
    variances.reject_type("the variances of the intercept and the slope, over σ², such as [1, 0.1]");
  const double correlation = node.find("correlation") != nullptr ? node.find("correlation")->as_number(-1, 1) : 0;
  TrueTerm lines{{layout.group_by(one_term(*node.find("unit")))},
                 {},
                 {variances.items[0].as_number(0, 1e8), variances.items[1].as_number(0, 1e8)}};
  const SpecNode& number = *node.find("number");
  lines.term.columns = {{"", std::vector(layout.experiment.rows, 1.0)},
                        {number.as_text(), numbers_of(number, layout.experiment)}};
  lines.term.axes = {{{"", {}, lines.term.component_names(), {}}}};
  const double slope = std::sqrt(lines.variances[1]);
  lines.roots.emplace_back(2, 2) << std::sqrt(lines.variances[0]), slope * correlation, 0,
      slope * std::sqrt(1 - correlation * correlation);
  return lines;
}

TrueTerm read_true_field(const SpecNode& spec, const StudyLayout& layout, const loader::Registry& registry) {
  const SpecNode& node = *spec.find("field");
  const Formula columns = field_columns(spec);
  const SpecNode& rho = node.require("rho", "[0.5, 0.7]");
  if (rho.items.size() != 2 || !rho.is_list())
    rho.reject_type("the correlations of neighbouring rows and of neighbouring columns, such as [0.5, 0.7]");
  TrueTerm field{find_field({columns[0], columns[1], columns[2], {scalar_node("ar1", node), registry}},
                            layout.experiment, plots_at(node))};
  field.variances = {node.require("variance", "1").as_number(0, 1e8)};
  field.roots = {std::sqrt(field.variances[0]) * root_of_structure(field.term.axes[0], rho.items[0]),
                 root_of_structure(field.term.axes[1], rho.items[1])};
  return field;
}

}  // namespace lacuna::engine
