#include "engine/study/scenario/truth.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/model/error_structure.hpp"
#include "engine/model/labels.hpp"
#include "engine/spec/roles.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// What `effects` or `scales` may hold, and how the values of several terms combine.
struct LevelValues {
  const char* key;
  double neutral, least, most;

  /// A list for the term's levels or the treatments' cells, or a map from terms to their levels' values.
  std::vector<double> by_row(const SpecNode& node, const StudyLayout& layout,
                             const std::vector<std::size_t>& treatments) const {
    std::vector<double> rows(layout.experiment.rows, neutral);
    if (node.is_list()) {
      apply(node, groups_for_list(node, layout.experiment, treatments), rows);
      return rows;
    }
    if (!node.is_map()) node.reject_type("a list with a number for each treatment, or a map from terms to lists");
    for (std::size_t k = 0; k < node.keys.size(); ++k)
      apply(node.items[k], layout.group_by(one_term(node.keys[k])), rows);
    return rows;
  }

 private:
  Grouping groups_for_list(const SpecNode& node, const Experiment& experiment,
                           const std::vector<std::size_t>& treatments) const {
    Grouping cells = experiment.group_by(experiment.treatment_factors_or_random());
    Grouping levels = treatments.empty() ? cells : experiment.group_by(treatments);
    if (node.items.size() == levels.levels()) return levels;
    if (node.items.size() == cells.levels()) return cells;
    node.reject(fmt::format("{} has {}, and the design has {} treatments.\nGive one for each{}.", key,
                            count_of(node.items.size(), "number"), cells.levels(),
                            cells.levels() == levels.levels() ? ""
                                                              : fmt::format(", or one for each of the {} levels of {}",
                                                                            levels.levels(), levels.name)));
  }

  void apply(const SpecNode& node, const Grouping& groups, std::vector<double>& rows) const {
    if (!node.is_map() && (!node.is_list() || node.items.size() != groups.levels())) {
      node.reject_type(
          fmt::format("a list of {} numbers, one for each level of {}, or a map from some levels to numbers",
                      groups.levels(), groups.name));
    }
    std::vector<double> values(groups.levels(), neutral);
    for (std::size_t k = 0; k < node.items.size(); ++k) {
      const std::optional<std::size_t> level = node.is_map() ? find_label(groups.labels, node.keys[k].text) : k;
      if (!level) {
        node.keys[k].reject(fmt::format("{} has no level {}.\n{}", groups.name, in_quotes(node.keys[k].text),
                                        suggest(node.keys[k].text, groups.labels, "levels")));
      }
      values[*level] = node.items[k].as_number(least, most);
    }
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row] = neutral == 0 ? rows[row] + values[groups.codes[row]] : rows[row] * values[groups.codes[row]];
  }
};

/// `visits` takes its subjects and times from `repeated`, unless it names its own.
RepeatedSpec read_visits(const SpecNode& spec) {
  const SpecNode& node = *spec.find("visits");
  node.allow_keys({"subject", "time", "correlation", "dropout", "dropout-slope"});
  const auto columns = [&](const std::string& key, const std::string& example) {
    const SpecNode* repeated = spec.find("repeated");
    const SpecNode* assumed = repeated != nullptr && node.find(key) == nullptr ? repeated->find(key) : nullptr;
    return column_names(assumed != nullptr ? *assumed : node.require(key, example));
  };
  return {columns("subject", "cow"), columns("time", "week")};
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

Formula named_terms(const SpecNode& spec) {
  Formula terms;
  if (const SpecNode* term = spec.find("term")) terms.push_back(one_term(*term));
  for (const char* key : {"effects", "scales", "components"}) {
    if (spec.find(key) == nullptr) continue;
    for (const SpecNode& term : spec.find(key)->keys) terms.push_back(one_term(term));
  }
  if (spec.find("visits") != nullptr) {
    const RepeatedSpec visits = read_visits(spec);
    terms.insert(terms.end(), {visits.subject, visits.time});
  }
  return terms;
}

Truth::Truth(const SpecNode& spec, const StudyLayout& layout, const std::vector<std::size_t>& treatments,
             const loader::Registry& registry)
    : errors(choose_plugin(spec.optional("errors").value_or(scalar_node("normal", spec)), PluginKind::distribution,
                           OptionScope::any, registry, {"outliers"})),
      plot_means(layout.experiment.rows) {
  if (!errors.estimated_shapes.empty()) {
    errors.node.reject(
        "the errors make the data, so their shape cannot be auto.\nGive it a value, and put auto under distribution.");
  }
  law = errors.make_law();
  if (const SpecNode* node = errors.node.find("outliers")) {
    node->allow_keys({"fraction", "scale"});
    outlier_fraction = node->require("fraction", "0.1").as_number(0, 1);
    outlier_scale = node->require("scale", "4").as_number(1e-6, 1e12);
  }
  if (const SpecNode* node = spec.find("sigma")) pooled_sigma = sigma = node->as_number(1e-30, 1e30);
  if (const SpecNode* node = spec.find("effects"))
    plot_means = LevelValues{"effects", 0, -1e6 * sigma, 1e6 * sigma}.by_row(*node, layout, treatments);
  if (const SpecNode* node = spec.find("scales")) {
    scales = LevelValues{"scales", 1, 1e-4, 1e4}.by_row(*node, layout, treatments);
    pooled_sigma *= std::sqrt(math::dot(scales, scales) / static_cast<double>(scales.size()));
  }
  if (const SpecNode* node = spec.find("components")) {
    if (!node->is_map()) node->reject_type("a map from terms to their variances over σ², such as {block:main: 1}");
    for (std::size_t k = 0; k < node->keys.size(); ++k) {
      const VarianceTerm& term = random_terms.emplace_back(VarianceTerm{layout.group_by(one_term(node->keys[k]))});
      const auto is_same = [&](const TermRoots& other) { return other.term->factors == term.factors; };
      if (std::any_of(random.begin(), random.end(), is_same))
        node->keys[k].reject("components has the term " + term.name + " twice.\nKeep one.");
      variances_.push_back(node->items[k].as_number(0, 1e8));
      random.push_back({&term, {{linalg::Matrix::Constant(1, 1, std::sqrt(variances_.back()))}}});
    }
  }
  if (const SpecNode* node = spec.find("visits")) {
    visits = find_visits(read_visits(spec), layout.experiment,
                         [&](std::size_t row) { return fmt::format("{}: plot {}", node->place(), row + 1); });
    if (const SpecNode* correlation = node->find("correlation"))
      correlated_errors = {&*visits, {{read_correlations(*correlation, visits->axes[0])}}};
  }
}

double Truth::variance_of(const Grouping& term) const {
  double variance = 0;
  for (std::size_t k = 0; k < random.size(); ++k) {
    const VarianceTerm& own = *random[k].term;
    if (own.levels() == term.levels() && determines(term.codes, term.levels(), own.codes)) variance += variances_[k];
  }
  return variance;
}

bool Truth::is_classical() const {
  return law->is_normal() && outlier_fraction == 0 && scales.empty() && random.empty() && !visits;
}

}  // namespace lacuna::engine
