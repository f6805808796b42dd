#include "engine/model/layout_warnings.hpp"

#include <cmath>

#include "engine/model/column_names.hpp"
#include "engine/model/error_structure.hpp"
#include "engine/model/nesting.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string describe_row(const Experiment& experiment, const std::vector<std::size_t>& factors, std::size_t row) {
  std::vector<std::string> parts;
  for (const std::size_t f : factors) {
    const FactorColumn& factor = experiment.factors[f];
    parts.push_back(factor.name + " " + in_quotes(factor.labels[factor.codes[row]]));
  }
  return join(parts, ", ");
}

/// The treatments that have several rows in most of their plots, if the other treatments never do.
std::vector<std::string> replicated_controls(const Experiment& experiment, const Combinations& plots,
                                             const std::vector<char>& is_shared) {
  const Grouping treatments = experiment.group_by(experiment.treatment_factors_or_random());
  std::vector<std::size_t> all(treatments.levels());
  std::vector<std::size_t> shared(treatments.levels());
  for (std::size_t plot = 0; plot < plots.size(); ++plot) {
    const Level treatment = treatments.codes[plots.examples[plot]];
    ++all[treatment];
    shared[treatment] += static_cast<std::size_t>(is_shared[plot] != 0);
  }
  std::vector<std::string> controls;
  for (std::size_t t = 0; t < all.size(); ++t) {
    if (shared[t] == 0) continue;
    if (shared[t] < 2 || 2 * shared[t] <= all[t]) return {};
    controls.push_back(in_quotes(treatments.labels[t]));
  }
  return 2 * controls.size() <= all.size() ? controls : std::vector<std::string>();
}

void warn_of_nesting(const Experiment& experiment, const Term& inner, const Term& outer, const Remarks& remarks) {
  const std::string inner_formula = formula_for(experiment, inner.factors);
  if (inner.data.levels == outer.data.levels) {
    remarks.warn("{} and {} group the rows in the same way, so their effects cannot be told apart. Keep one of them.",
                 outer.name, inner.name);
    return;
  }
  const std::string advice =
      outer.kind != TermKind::treatment ? fmt::format("To compare them across levels of {}, add random: {}.",
                                                      outer.name, formula_for(experiment, outer.factors))
      : inner.kind != TermKind::treatment
          ? fmt::format("To test {} against the variation among them, add random: {}.", outer.name, inner_formula)
          : fmt::format(
                "If its levels are replicates, add random: {0}. If they are of interest themselves, write design: "
                "{{name: general, treatments: {1} / {0}}}.",
                inner_formula, formula_for(experiment, outer.factors));
  remarks.warn(
      "{0} is nested in {1}: each of its levels lies in one level of {1}, so the two are not crossed, and the effects "
      "of {1} cannot be told from those of {0}. {2}",
      inner.name, outer.name, advice);
}

/// A level of one factor and a level of the other that occur only with each other, while the rest have several.
std::optional<std::size_t> control_row(const Experiment& experiment, const Term& interaction) {
  const Combinations cells = experiment.combine(interaction.factors);
  const FactorColumn& first = experiment.factors[interaction.factors[0]];
  const FactorColumn& second = experiment.factors[interaction.factors[1]];
  const auto rest = std::uint64_t{first.labels.size() - 1} * (second.labels.size() - 1);
  if (std::min(first.labels.size(), second.labels.size()) < 3 || cells.size() != rest + 1) return std::nullopt;
  std::vector<std::size_t> with_first(first.labels.size());
  std::vector<std::size_t> with_second(second.labels.size());
  for (const std::uint32_t row : cells.examples) {
    ++with_first[first.codes[row]];
    ++with_second[second.codes[row]];
  }
  for (const std::uint32_t row : cells.examples) {
    if (with_first[first.codes[row]] == 1 && with_second[second.codes[row]] == 1) return row;
  }
  return std::nullopt;
}

/// Whether the labels of `inner` seem to start again in each level of `outer`: blocks in each replicate or site, or
/// subjects who would otherwise be in two groups at one time.
bool restarts_in(const Experiment& experiment, std::size_t inner, std::size_t outer) {
  const auto hint = [&](std::size_t f) { return hint_of(experiment.factors[f].name); };
  if (hint(inner) == Hint::block || hint(inner) == Hint::replicate) {
    const bool is_larger = hint(outer) == Hint::site || (hint(outer) == Hint::replicate && hint(inner) == Hint::block);
    return is_larger && !lies_within(experiment.factors[inner], experiment.factors[outer]) &&
           !lies_within(experiment.factors[outer], experiment.factors[inner]) &&
           experiment.factors[outer].labels.size() > 1;
  }
  if (hint(inner) != Hint::subject && hint(inner) != Hint::identifier) return false;
  for (std::size_t time = 0; time < experiment.factors.size(); ++time) {
    if (hint(time) != Hint::time && hint(time) != Hint::occasion) continue;
    if (4 * experiment.combine({inner, time}).size() <= 3 * experiment.rows &&
        experiment.combine({outer, inner, time}).size() == experiment.rows)
      return true;
  }
  return false;
}

bool is_constant_within(const core::TermColumns& term, In values, const core::Rows& rows) {
  std::vector<double> seen(term.levels, kNull);
  return std::all_of(rows.begin(), rows.end(), [&](std::uint32_t row) {
    double& value = seen[term.codes[row]];
    if (std::isnan(value)) value = values[row];
    return value == values[row];
  });
}

}  // namespace

void warn_of_shared_plots(const Experiment& experiment, const GuardedDesign::Locate& locate, const Remarks& remarks) {
  if (experiment.plot_factors.empty()) return;
  std::vector<std::size_t> factors = experiment.plot_factors;
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    if (experiment.factors[f].role.empty()) factors.push_back(f);
  }
  const Combinations plots = experiment.combine(factors);
  const auto models_plots = [&](const RandomTerm& term) { return determines(term.codes, term.levels(), plots.codes); };
  if (plots.size() == experiment.rows || std::any_of(experiment.random.begin(), experiment.random.end(), models_plots))
    return;

  std::vector<char> is_shared(plots.size());
  std::size_t first = 0;
  for (std::size_t row = experiment.rows; row-- > 0;) {
    if (plots.examples[plots.codes[row]] == row) continue;
    is_shared[plots.codes[row]] = 1;
    first = row;
  }
  const std::size_t count = experiment.rows - plots.size();
  const std::string found = fmt::format("{}: this is a second row for {}{}. Each row counts as its own plot",
                                        locate(first), describe_row(experiment, factors, first),
                                        count > 1 ? fmt::format(", one of {} such rows", count) : "");
  if (const auto controls = replicated_controls(experiment, plots, is_shared); !controls.empty()) {
    remarks.warn("{}, which is right if the extra plots of {} were planned, as a control's often are.", found,
                 list_some(controls, 4));
  } else if (4 * static_cast<std::size_t>(std::count(is_shared.begin(), is_shared.end(), 1)) > plots.size() &&
             count > 2) {
    remarks.warn(
        "{}. If these are subsamples of one plot, the p-values are too small: add random: {} to the spec. If another "
        "factor tells the rows apart, use the design factorial or split-plot.",
        found, formula_for(experiment, factors));
  } else {
    remarks.warn("{}, which is right if it was planned. Otherwise check for a mistyped label or a row pasted twice.",
                 found);
  }
}

void warn_of_nested_factors(const Experiment& experiment, const Remarks& remarks) {
  std::vector<const Term*> main_effects;
  for (const Term& term : experiment.terms) {
    if (term.form == Term::Form::effects && term.factors.size() == 1 && term.data.levels > 1)
      main_effects.push_back(&term);
  }
  for (const Term* outer : main_effects) {
    for (const Term* inner : main_effects) {
      const bool is_finer = std::pair(inner->data.levels, inner) > std::pair(outer->data.levels, outer);
      const bool has_treatment = inner->kind == TermKind::treatment || outer->kind == TermKind::treatment;
      if (is_finer && has_treatment && determines(inner->data.codes, inner->data.levels, outer->data.codes))
        warn_of_nesting(experiment, *inner, *outer, remarks);
    }
  }
  const std::vector<std::vector<std::size_t>> outer = outer_factors(experiment);
  for (const Term& term : experiment.terms) {
    if (term.kind != TermKind::treatment || term.factors.size() != 2 || !outer[term.factors[0]].empty() ||
        !outer[term.factors[1]].empty()) {
      continue;
    }
    const std::optional<std::size_t> row = control_row(experiment, term);
    if (!row) continue;
    remarks.warn(
        "{} stands apart from the other cells of {}, as in a factorial plus a control. For the means of each factor, "
        "add a "
        "column control that says yes or no, and write design: {{name: general, treatments: control / ({} * {})}}.",
        describe_row(experiment, term.factors, *row), term.name, formula_for(experiment, {term.factors[0]}),
        formula_for(experiment, {term.factors[1]}));
  }
}

void warn_of_reused_labels(const Experiment& experiment, const Remarks& remarks) {
  for (const RandomTerm& term : experiment.random) {
    for (std::size_t outer = 0; outer < experiment.factors.size() && term.factors.size() == 1; ++outer) {
      if (outer == term.factors[0] || !restarts_in(experiment, term.factors[0], outer)) continue;
      remarks.warn(
          "The random term {0} has the same labels in several levels of {1}, and each label counts as one {0}. If they "
          "are numbered within each {1}, write {2} in its place.",
          term.name, experiment.factors[outer].name, formula_for(experiment, {outer, term.factors[0]}));
    }
  }
}

void warn_of_constant_covariates(const Experiment& experiment, const core::Rows& rows, const Remarks& remarks) {
  for (const Term& covariate : experiment.terms) {
    if (covariate.form != Term::Form::covariate) continue;
    const In values = covariate.data.columns[0];
    const auto term = std::find_if(experiment.terms.begin(), experiment.terms.end(), [&](const Term& t) {
      return t.data.is_factor() && is_constant_within(t.data, values, rows);
    });
    if (std::all_of(rows.begin(), rows.end(), [&](std::uint32_t row) { return values[row] == values[rows[0]]; })) {
      remarks.warn("The covariate {} is constant, so it adjusts nothing. Remove it.", covariate.name);
    } else if (term == experiment.terms.end()) {
      continue;
    } else if (term->kind == TermKind::nuisance) {
      remarks.warn(
          "The covariate {0} is constant within each level of {1}, so it adds nothing to {1} and has no slope. Remove "
          "it, or to estimate its slope, add random: {2}.",
          covariate.name, term->name, formula_for(experiment, term->factors));
    } else {
      remarks.warn(
          "The covariate {0} is constant within each level of {1}, so its effect cannot be told from that of {1}, "
          "whose "
          "test loses a degree of freedom to it. Remove the covariate.",
          covariate.name, term->name);
    }
  }
}

}  // namespace lacuna::engine
