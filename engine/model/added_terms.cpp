#include "engine/model/added_terms.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/model/error_structure.hpp"
#include "engine/model/nesting.hpp"
#include "engine/spec/roles.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostSlopes = 2000;
constexpr std::uint64_t kMostSlopeValues = 50'000'000;

bool has_treatment_factor(const Experiment& experiment, const std::vector<std::size_t>& factors) {
  const std::vector<std::size_t> treatments = experiment.treatment_factors_or_random();
  return std::find_first_of(factors.begin(), factors.end(), treatments.begin(), treatments.end()) != factors.end();
}

/// After the others of its kind.
void insert_term(Term term, const SpecNode& at, Experiment& experiment) {
  std::vector<Term>& terms = experiment.terms;
  if (terms.size() >= 3 * limits::kTerms) at.reject("the model has too many terms.\nUse fewer.");
  const auto later = std::find_if(terms.begin(), terms.end(), [&](const Term& t) { return t.kind > term.kind; });
  terms.insert(later, std::move(term));
}

std::vector<std::size_t> crossed_factors(const CovariateTerm& written, const Experiment& experiment) {
  std::vector<std::vector<std::string>> columns;
  columns.reserve(experiment.factors.size());
  for (const FactorColumn& factor : experiment.factors) columns.push_back(factor.columns);
  const TermFactors matched = match_factors(written.factors, columns);
  if (matched.unknown.empty()) return matched.factors;
  written.entry.reject(
      fmt::format("{0} in {1} is neither a factor of the model nor a listed number.\nIf it is a factor, add "
                  "adjust-for: [{0}]. If it is a number, list it by itself under covariates.",
                  formula_text(FormulaTerm{matched.unknown[0]}), in_quotes(written.entry.text)));
}

/// Lines with no intercepts of their own would be forced to meet at the number's mean, which is seldom meant.
void require_intercepts(const CovariateTerm& written, const Term& term, const Experiment& experiment) {
  const auto spans = [&](const auto& other) { return std::ranges::includes(other.factors, term.crossed); };
  if (std::ranges::any_of(experiment.terms, spans) || std::ranges::any_of(experiment.random, spans)) return;
  const std::string formula = formula_for(experiment, term.crossed);
  written.entry.reject(fmt::format(
      "{} gives each level of {} its own slope, and the model has no term {} to give it its own mean.\n{}",
      in_quotes(written.entry.text), formula, formula,
      has_treatment_factor(experiment, term.crossed)
          ? fmt::format("Add that term to the design, as in design: {{name: general, treatments: ... + {}}}.", formula)
          : fmt::format("Add adjust-for: [{}].", formula)));
}

void cross_with_factors(const CovariateTerm& written, Term& term, const Experiment& experiment) {
  term.crossed_as_written = crossed_factors(written, experiment);
  term.crossed = term.crossed_as_written;
  std::sort(term.crossed.begin(), term.crossed.end());
  require_intercepts(written, term, experiment);
  Combinations cells = experiment.combine(term.crossed);
  if (cells.size() > kMostSlopes || std::uint64_t{cells.size()} * experiment.rows > kMostSlopeValues ||
      experiment.cell_count(term.crossed) > limits::kLevels) {
    written.entry.reject(
        fmt::format("{} has {} slopes on {} rows, and the limits are {} slopes and {} for the product.\nCross it with "
                    "fewer levels, or make the slopes random.",
                    in_quotes(written.entry.text), cells.size(), experiment.rows, kMostSlopes, kMostSlopeValues));
  }
  term.cell_codes = std::move(cells.codes);
  term.examples = std::move(cells.examples);
  for (const Term& other : experiment.terms) {
    if (other.factors == term.crossed) term.with_enclosing = other.with_enclosing;
  }
  if (has_treatment_factor(experiment, term.crossed)) term.kind = TermKind::secondary;
}

Term covariate_term(const CovariateTerm& written, const Experiment& experiment) {
  Term term;
  term.name = written.entry.text;
  term.form = Term::Form::covariate;
  for (const CovariateTerm::Power& power : written.powers) {
    const auto number = std::ranges::find(experiment.numbers, power.number.text, &Number::name);
    term.powers[static_cast<std::size_t>(number - experiment.numbers.begin())] = power.exponent;
  }
  // With no treatments, the numbers are what the analysis is about.
  if (experiment.treatment_factors_or_random().empty()) term.kind = TermKind::secondary;
  if (!written.factors.empty()) cross_with_factors(written, term, experiment);
  for (const Term& other : experiment.terms) {
    if (other.powers == term.powers && other.crossed == term.crossed)
      written.entry.reject(fmt::format("{} is the same term as {}.\nKeep one.", term.name, other.name));
  }
  return term;
}

void hold_numbers(const AnalysisSpec& spec, const SpecNode& at, Experiment& experiment) {
  std::vector<std::string> names;
  names.reserve(spec.covariates.columns.size());
  for (const SpecNode& column : spec.covariates.columns) names.push_back(column.text);
  for (std::size_t k = 0; k < at.keys.size(); ++k) {
    const SpecNode& key = at.keys[k];
    auto name = std::find(names.begin(), names.end(), key.text);
    if (name == names.end()) name = std::ranges::find(names, fold(key.text), fold);
    if (name == names.end()) {
      key.reject(fmt::format("at names {}, which covariates does not list as a number.\n{}", in_quotes(key.text),
                             names.empty() ? "List it there. To compare at each level of a factor, use within."
                                           : suggest(key.text, names, "numbers")));
    }
    Number& number = *std::ranges::find(experiment.numbers, *name, &Number::name);
    if (number.at) key.reject("at names " + number.name + " twice.\nKeep one.");
    number.at = at.items[k].as_number();
  }
}

void fill_columns(Term& term, const Experiment& experiment) {
  const auto product_at = [&](std::size_t row) {
    return term.product([&](std::size_t number) { return experiment.numbers[number].values[row]; });
  };
  const double centre = term.product([&](std::size_t number) { return experiment.numbers[number].centre; });
  const std::size_t columns = std::max<std::size_t>(1, term.examples.size());
  term.values.assign(columns * experiment.rows, 0);
  for (std::size_t row = 0; row < experiment.rows; ++row) {
    const double value = product_at(row);
    if (std::abs(value) > 1e140)
      throw Error(Fault::bad_input, term.name + " is too large to analyse.\nChange the units of its numbers.");
    if (term.crossed.empty()) {
      term.values[row] = value;
    } else if (!(std::abs(value - centre) < 1e-14 * std::abs(centre))) {  // the solver would scale up a rounding error
      term.values[static_cast<std::size_t>(term.cell_codes[row]) * experiment.rows + row] = value - centre;
    }
  }
  term.data.columns.resize(columns);
  for (std::size_t k = 0; k < columns; ++k)
    term.data.columns[k] = {term.values.data() + k * experiment.rows, experiment.rows};
}

}  // namespace

void add_adjusting_terms(const Formula& adjust_for, Experiment& experiment) {
  Formula formula = adjust_for;
  std::ranges::stable_sort(formula, {}, &FormulaTerm::size);
  for (const FormulaTerm& written : formula) {
    const std::vector<std::size_t> order = factors_of(written, experiment);
    Term term;
    term.name = experiment.name_of(order);
    term.factors = order;
    std::sort(term.factors.begin(), term.factors.end());
    if (std::ranges::find(experiment.terms, term.factors, &Term::factors) != experiment.terms.end())
      written[0].reject(term.name + " is already a term of the model.\nRemove it from adjust-for.");
    if (has_treatment_factor(experiment, term.factors)) {
      written[0].reject(term.name +
                        " has a treatment in it, and adjust-for is for nuisance factors.\nTo test it, put it among the "
                        "treatments of the design general.");
    }
    if (order != term.factors) experiment.written_orders[term.factors] = order;
    Combinations cells = experiment.combine(term.factors);
    term.data.levels = cells.size();
    term.cell_codes = std::move(cells.codes);
    term.data.codes = term.cell_codes;
    if (term.factors.size() > 1) term.examples = std::move(cells.examples);
    insert_term(std::move(term), written[0], experiment);
  }
  if (!formula.empty()) find_enclosing_factors(experiment);
}

void add_covariate_terms(const AnalysisSpec& spec, Experiment& experiment) {
  // A term follows those that it contains, which tests of type 1 depend on.
  std::vector<CovariateTerm> terms = spec.covariates.terms;
  std::ranges::stable_sort(terms, {}, [](const CovariateTerm& term) { return term.factors.size(); });
  for (const CovariateTerm& written : terms)
    insert_term(covariate_term(written, experiment), written.entry, experiment);
  if (spec.comparisons.at) hold_numbers(spec, *spec.comparisons.at, experiment);
  experiment.has_proportional_weights = spec.comparisons.weights == "proportional";
}

void centre_numbers(const core::Rows& rows, Experiment& experiment) {
  for (Number& number : experiment.numbers) number.centre = number.mean(rows);
  for (Term& term : experiment.terms) {
    if (term.form == Term::Form::covariate) fill_columns(term, experiment);
  }
}

}  // namespace lacuna::engine
