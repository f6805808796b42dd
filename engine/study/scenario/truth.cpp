#include "engine/study/scenario/truth.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/model/labels.hpp"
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

}  // namespace

Formula named_terms(const SpecNode& spec) {
  Formula terms;
  if (const SpecNode* term = spec.find("term")) terms.push_back(one_term(*term));
  for (const char* key : {"effects", "scales", "components"}) {
    if (spec.find(key) == nullptr) continue;
    for (const SpecNode& term : spec.find(key)->keys) terms.push_back(one_term(term));
  }
  for (FormulaTerm& term : structure_terms(spec)) terms.push_back(std::move(term));
  return terms;
}

Truth::Truth(const SpecNode& spec, const StudyLayout& layout, const std::vector<std::size_t>& treatments,
             const loader::Registry& registry)
    : errors(choose_plugin(spec.optional("errors").value_or(scalar_node("normal", spec)), PluginKind::distribution,
                           OptionScope::any, registry, {"outliers", "log-normal"})),
      plot_means(layout.experiment.rows) {
  if (!errors.estimated_shapes.empty()) {
    errors.node.reject(
        "the errors make the data, so their shape cannot be auto.\nGive it a value, and put auto under distribution.");
  }
  PluginChoice of_errors = errors;
  family_keys = take_family(spec, of_errors, registry, "errors");
  law = of_errors.make_law();
  if (family_keys) {
    read_family(spec);
  } else if (const SpecNode* mean = spec.find("mean")) {
    mean->reject("mean is that of counts or proportions.\nAdd errors: poisson, or give the means under effects.");
  }
  if (const SpecNode* node = errors.node.find("log-normal"); node != nullptr && node->as_flag()) {
    if (!law->is_normal() || family_keys)
      node->reject(
          "log-normal takes the exponentials of normal errors.\nUse errors: {name: normal, log-normal: true}.");
    is_log_normal = true;
  }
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
      const double variance = node->items[k].as_number(0, 1e8);
      TrueTerm added{{layout.group_by(one_term(node->keys[k]))},
                     {linalg::Matrix::Constant(1, 1, std::sqrt(variance))},
                     {variance}};
      if (std::ranges::any_of(random_terms_,
                              [&](const TrueTerm& other) { return other.term.factors == added.term.factors; }))
        node->keys[k].reject("components has the term " + added.term.name + " twice.\nKeep one.");
      random_terms_.push_back(std::move(added));
    }
  }
  if (spec.find("slopes") != nullptr) random_terms_.push_back(read_true_slopes(spec, layout));
  if (spec.find("field") != nullptr) random_terms_.push_back(read_true_field(spec, layout, registry));
  for (const TrueTerm& added : random_terms_)
    random.push_back({&added.term, std::vector(added.term.groups(), added.roots)});
  if (spec.find("visits") == nullptr) return;
  TrueTerm read = read_true_visits(spec, layout, registry);
  visits = std::move(read.term);
  if (read.roots.empty()) return;
  if (family_keys)
    spec.find("visits")->reject(
        "counts cannot be drawn with a given correlation.\nGive the subjects a variance under components.");
  correlated_errors = {&*visits, {read.roots}};
}

void Truth::read_family(const SpecNode& spec) {
  family = family_keys->family.get();
  for (const SpecNode* node : {errors.node.find("outliers"), spec.find("missing-slope")}) {
    if (node != nullptr)
      node->reject(fmt::format("{} acts on errors, and {} has none.\nRemove it.", node->name, family->name()));
  }
  if (const SpecNode* column = family_keys->size_column(0)) column->reject_type("a number, in a study");
  if (std::isnan(inverse_shape = family->inverse_shape()))
    errors.node.reject("the errors make the data, so their k cannot be auto.\nGive it a value, as in k: 2.");
  if (!std::isnan(family->dispersion())) dispersion = family->dispersion();
  pooled_sigma = std::sqrt(dispersion);
  sizes.assign(plot_means.size(), family_keys->sizes.empty() ? 1 : family_keys->sizes[0].as_number());
  if (family->is_discrete() && (dispersion < 1 || (family->has_totals() && dispersion > std::max(1.0, 0.9 * sizes[0]))))
    errors.node.reject("counts cannot be drawn with that dispersion.\nIt must be 1 or more, and well below any total.");
  const SpecNode& mean = spec.require("mean", family->has_totals() ? "0.3" : "5");
  baseline = family->link(mean.as_number(1e-9, family->has_totals() ? 1 - 1e-9 : 1e9), 1);
}

std::vector<Truth::Component> Truth::components_of(const Experiment& experiment) const {
  const auto number_of = [](const VarianceTerm& term, std::size_t k) {
    return term.columns.empty() ? "" : fold(term.columns[k].name);
  };
  std::vector<Component> components;
  for (const VarianceTerm& term : experiment.random) {
    const std::vector<std::string> names = term.component_names();
    for (std::size_t k = 0; k < names.size(); ++k) {
      double variance = term.is_field() && experiment.errors.is_absent ? 1 : 0;
      for (const auto& [own, roots, variances] : random_terms_) {
        if (own.is_field() != term.is_field() || own.levels() != term.levels() ||
            !determines(term.codes, term.levels(), own.codes))
          continue;
        for (std::size_t j = 0; j < variances.size(); ++j)
          variance += number_of(own, j) == number_of(term, k) ? variances[j] : 0;
      }
      for (std::size_t group = 0; group < term.groups(); ++group)
        components.push_back({term.by ? names[k] + ":" + term.by->labels[group] : names[k], variance});
    }
  }
  return components;
}

bool Truth::is_classical() const {
  return family == nullptr && law->is_normal() && !is_log_normal && outlier_fraction == 0 && scales.empty() &&
         random.empty() && !visits;
}

}  // namespace lacuna::engine
