#include "engine/model/error_structure.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>
#include <lacuna/time_order.hpp>
#include <numeric>

#include "engine/model/size_limits.hpp"
#include "engine/spec/roles.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::vector<std::string> column_names_of(const FactorColumn& factor) {
  return factor.columns.empty() ? std::vector{factor.name} : factor.columns;
}

std::vector<std::string> column_names_of(const Experiment& experiment, const std::vector<std::size_t>& factors) {
  std::vector<std::string> names;
  for (const std::size_t f : factors) {
    for (std::string& name : column_names_of(experiment.factors[f])) {
      if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(std::move(name));
    }
  }
  return names;
}

Grouping group_by_term(const FormulaTerm& term, const Experiment& experiment) {
  const std::vector<std::size_t> factors = factors_of(term, experiment);
  Grouping groups = experiment.group_by(factors);
  groups.name = join(column_names_of(experiment, factors), ":");
  return groups;
}

/// A fixed term with the same levels gives way to the random one.
VarianceTerm take_term(const FormulaTerm& written, Experiment& experiment) {
  VarianceTerm term{group_by_term(written, experiment)};
  const auto fixed = std::find_if(experiment.terms.begin(), experiment.terms.end(), [&](const Term& t) {
    return t.form == Term::Form::effects && t.factors == term.factors;
  });
  if (fixed != experiment.terms.end()) {
    term.is_treatment = fixed->kind == TermKind::treatment;
    experiment.terms.erase(fixed);
  }
  return term;
}

void add_random_term(const FormulaTerm& written, Experiment& experiment) {
  VarianceTerm term = take_term(written, experiment);
  if (std::ranges::none_of(experiment.random, [&](const VarianceTerm& other) { return other.factors == term.factors; }))
    experiment.random.push_back(std::move(term));
}

/// Its columns have names, and get their values from `give_slopes_numbers`.
void add_random_slopes(const RandomSlopes& slopes, const ErrorKeys& keys, Experiment& experiment) {
  VarianceTerm term = slopes.has_intercept ? take_term(slopes.units, experiment)
                                           : VarianceTerm{group_by_term(slopes.units, experiment)};
  if (slopes.has_intercept) {
    // The design's own random term for these units becomes the intercept.
    std::erase_if(experiment.random,
                  [&](const VarianceTerm& other) { return other.is_plain() && other.factors == term.factors; });
    term.columns.push_back({"", std::vector(experiment.rows, 1.0)});
  }
  for (const RandomSlopes::Number& number : slopes.numbers) term.columns.push_back({number.name(), {}});
  if (term.columns.size() > 1)
    term.axes.push_back({{term.name, {}, term.component_names(), {}}, {}, keys.slope_covariance->structure, true});
  experiment.random.push_back(std::move(term));
}

void put_in_order(const std::vector<Level>& order, Grouping& time) {
  std::vector<Level> rank(order.size());
  std::vector<std::string> sorted;
  for (const Level level : order) {
    rank[level] = static_cast<Level>(sorted.size());
    sorted.push_back(time.labels[level]);
  }
  for (Level& level : time.codes) level = rank[level];
  time.labels = std::move(sorted);
}

/// `what` is the plural of a position, for messages.
Axis ordered_axis(const FormulaTerm& written, const CovarianceChoice* covariance, bool is_listed, const char* what,
                  const Experiment& experiment) {
  Axis axis{group_by_term(written, experiment)};
  const auto labels = [&] { return std::vector<Text>(axis.labels.begin(), axis.labels.end()); };
  const std::optional<std::vector<Level>> order = TimeOrder::of(labels());
  if (order) put_in_order(*order, axis);
  axis.numbers = TimeOrder::numbers(labels()).value_or(std::vector<double>());
  if (std::ranges::adjacent_find(axis.numbers, std::greater_equal()) != axis.numbers.end()) axis.numbers.clear();
  if (covariance == nullptr) return axis;
  axis.structure = covariance->structure;
  axis.is_heterogeneous = covariance->is_heterogeneous;
  const bool has_order = order || is_listed || experiment.factors[axis.factors[0]].is_ordered;
  const bool lacks_numbers = axis.structure->has(kUsesNumbers) && axis.numbers.empty();
  if (lacks_numbers || (!has_order && !axis.structure->has(kIgnoresOrder))) {
    written[0].reject(fmt::format("{} needs the {} {}, and the labels in {} ({}) do not show it.\n{}",
                                  axis.structure->plugin().name(), what, lacks_numbers ? "as numbers" : "in order",
                                  axis.name, list_some(axis.labels, 4),
                                  lacks_numbers ? "Write each as a number, such as its distance from the first."
                                                : "Number them 1, 2, 3, or write dates as 2024-03-01."));
  }
  return axis;
}

/// Whole numbers say where a field has a row or a column with no plots.
void rank_by_numbers(Axis& axis) {
  constexpr double kMostPlaces = 1e5;
  const auto is_whole = [&](double x) { return x == std::floor(x) && x - axis.numbers[0] < kMostPlaces; };
  if (!std::ranges::all_of(axis.numbers, is_whole)) return;
  Level step = 0;
  for (const double x : axis.numbers)
    step = std::gcd(step, axis.ranks.emplace_back(static_cast<Level>(x - axis.numbers[0])));
  for (Level& rank : axis.ranks) rank /= std::max(step, 1);
}

/// A factor that sets two rows apart, and with which no combination of `factors` comes twice.
std::optional<std::size_t> telling_factor(const Experiment& experiment, std::vector<std::size_t> factors,
                                          std::size_t row, std::size_t earlier) {
  factors.emplace_back();
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    factors.back() = f;
    if (experiment.factors[f].codes[row] != experiment.factors[f].codes[earlier] &&
        experiment.combine(factors).size() == experiment.rows)
      return f;
  }
  return std::nullopt;
}

/// The first row that has the unit and the positions of an earlier one, and that one.
struct SecondRow {
  std::size_t row, earlier;
  std::optional<std::size_t> told_apart_by;
};

std::optional<SecondRow> find_second_row(const VarianceTerm& term, const Experiment& experiment) {
  std::vector<std::size_t> factors = term.factors;
  for (const Axis& axis : term.axes) factors.insert(factors.end(), axis.factors.begin(), axis.factors.end());
  const Combinations places = experiment.combine(factors);
  if (places.size() == experiment.rows) return std::nullopt;
  std::size_t row = 0;
  while (places.examples[places.codes[row]] == row) ++row;
  const std::size_t earlier = places.examples[places.codes[row]];
  return SecondRow{row, earlier, telling_factor(experiment, factors, row, earlier)};
}

std::string level_at(const Grouping& groups, std::size_t row) {
  return groups.name + " " + in_quotes(groups.labels[groups.codes[row]]);
}

[[noreturn]] void reject_second_visit(const Experiment& experiment, const VarianceTerm& subjects,
                                      const SecondRow& second, const GuardedDesign::Locate& locate) {
  std::string advice =
      "Correct or remove one of them. If subjects are numbered within groups, write subject: [GROUP, " +
      join(column_names_of(experiment, subjects.factors), ", ") + "].";
  if (second.told_apart_by) {
    std::vector<std::size_t> within{*second.told_apart_by};
    within.insert(within.end(), subjects.factors.begin(), subjects.factors.end());
    advice = fmt::format("They differ in {0}. If subjects are numbered within each {0}, write subject: [{1}].",
                         experiment.factors[within[0]].name, join(column_names_of(experiment, within), ", "));
  }
  throw Error(Fault::bad_input, fmt::format("{}: {} has a second row for {}; the first is {}.\n{}", locate(second.row),
                                            level_at(subjects, second.row), level_at(subjects.axes[0], second.row),
                                            locate(second.earlier), advice));
}

Grouping groups_of_subjects(const FormulaTerm& by, const VarianceTerm& subjects, const Experiment& experiment,
                            const GuardedDesign::Locate& locate) {
  Grouping groups = group_by_term(by, experiment);
  const core::Rows first = experiment.combine(subjects.factors).examples;
  std::vector<std::size_t> first_of(subjects.levels());
  for (const std::uint32_t row : first) first_of[subjects.codes[row]] = row;
  for (std::size_t row = 0; row < experiment.rows; ++row) {
    const std::size_t earlier = first_of[subjects.codes[row]];
    if (groups.codes[row] == groups.codes[earlier]) continue;
    throw Error(Fault::bad_input, fmt::format("{}: {} has {} here, and {} at {}.\nUnder repeated, by needs each "
                                              "subject to stay in one level. Correct the row, or remove by.",
                                              locate(row), level_at(subjects, row), level_at(groups, row),
                                              level_at(groups, earlier), locate(earlier)));
  }
  return groups;
}

/// Some structures already have a covariance that all of a subject's times share. With a variance for each time, only
/// the differences among those variances could tell the two apart, and a fifth of simulated fits then failed.
void drop_random_subjects(Experiment& experiment, const Remarks& remarks) {
  const VarianceTerm& subjects = experiment.errors;
  const Axis& time = subjects.axes[0];
  if (!time.structure->has(kIncludesUnitEffect)) return;
  std::erase_if(experiment.random, [&](const VarianceTerm& term) {
    if (!term.is_plain() || term.levels() != subjects.levels() ||
        !determines(term.codes, term.levels(), subjects.codes))
      return false;
    remarks.note("The random term {} is part of the {} covariance of each {}, so it has no variance of its own.",
                 term.name, time.structure->plugin().name(), subjects.name);
    return true;
  });
}

}  // namespace

std::vector<std::size_t> factors_of(const FormulaTerm& term, const Experiment& experiment) {
  std::vector<std::vector<std::string>> columns;
  std::vector<std::string> names;
  for (const FactorColumn& factor : experiment.factors) {
    columns.push_back(column_names_of(factor));
    names.push_back(formula_text(columns.back()));
  }
  const TermFactors matched = match_factors(term, columns);
  if (matched.unknown.empty()) return matched.factors;
  const SpecNode& name = matched.unknown[0];
  name.reject(
      fmt::format("the layout has no factor {}.\n{}", in_quotes(name.text), suggest(name.text, names, "factors")));
}

VarianceTerm find_visits(const RepeatedSpec& spec, const Experiment& experiment, const GuardedDesign::Locate& locate) {
  const CovarianceChoice* covariance = spec.covariances.empty() ? nullptr : spec.covariances.data();
  VarianceTerm subjects{group_by_term(spec.subject, experiment),
                        {ordered_axis(spec.time, covariance, spec.is_listed_in_order, "times", experiment)}};
  if (subjects.factors == subjects.axes[0].factors)
    spec.time[0].reject(subjects.name + " is both the subject and the time.\nGive each its own column.");
  if (const std::optional<SecondRow> second = find_second_row(subjects, experiment))
    reject_second_visit(experiment, subjects, *second, locate);
  if (!spec.by.empty()) subjects.by = groups_of_subjects(spec.by, subjects, experiment, locate);
  return subjects;
}

VarianceTerm find_field(const SpatialSpec& spec, const Experiment& experiment, const GuardedDesign::Locate& locate) {
  VarianceTerm field{group_by_term(spec.by, experiment)};
  if (!spec.by.empty()) field.by = Grouping(field);
  field.name = "spatial";
  for (const FormulaTerm* written : {&spec.row, &spec.column})
    rank_by_numbers(field.axes.emplace_back(ordered_axis(*written, &spec.covariance, false, "places", experiment)));
  if (field.axes[0].factors == field.axes[1].factors)
    spec.column[0].reject(field.axes[0].name +
                          " is both the row and the column.\nGive each its own column of the table.");
  const std::optional<SecondRow> second = find_second_row(field, experiment);
  if (!second) return field;
  const std::string other = second->told_apart_by ? formula_for(experiment, {*second->told_apart_by}) : "SITE";
  throw Error(Fault::bad_input, fmt::format("{}: a second plot lies at {}, {}; the first is {}.\nCorrect one of them. "
                                            "If the table has several fields, add by: {} to spatial.",
                                            locate(second->row), level_at(field.axes[0], second->row),
                                            level_at(field.axes[1], second->row), locate(second->earlier), other));
}

void apply_error_keys(const ErrorKeys& keys, Experiment& experiment, const GuardedDesign::Locate& locate,
                      const Remarks& remarks) {
  for (const FormulaTerm& term : keys.random) add_random_term(term, experiment);
  for (const RandomSlopes& slopes : keys.slopes) add_random_slopes(slopes, keys, experiment);
  if (keys.spatial) experiment.random.push_back(find_field(*keys.spatial, experiment, locate));
  if (experiment.treatment() == experiment.terms.size()) experiment.reports_cells = false;
  if (!keys.variances.empty()) experiment.errors.by = group_by_term(keys.variances, experiment);
  if (keys.repeated) experiment.errors = find_visits(*keys.repeated, experiment, locate);
  experiment.errors.is_absent = keys.spatial && !keys.spatial->has_nugget;
  check_error_sizes(experiment, locate(kNoRow));
  if (keys.repeated) drop_random_subjects(experiment, remarks);
}

std::vector<double> numbers_of(const SpecNode& name, const Experiment& experiment) {
  for (const Number& number : experiment.numbers) {
    if (fold(number.name) == fold(name.as_text())) return number.values;
  }
  const Axis axis = ordered_axis({name}, nullptr, false, "", experiment);
  if (axis.numbers.empty())
    name.reject(fmt::format("a slope needs numbers, and the labels in {} ({}) are not.\nWrite each as a number.",
                            axis.name, list_some(axis.labels, 4)));
  std::vector<double> values(experiment.rows);
  for (std::size_t row = 0; row < values.size(); ++row) values[row] = axis.numbers[axis.codes[row]];
  return values;
}

// Columns of one size keep the variances near 1. Centring also keeps the intercept's correlation away from ±1.
void give_slopes_numbers(const ErrorKeys& keys, Experiment& experiment) {
  auto slopes = keys.slopes.begin();
  for (VarianceTerm& term : experiment.random) {
    if (term.columns.empty()) continue;
    for (std::size_t k = 0; k < slopes->numbers.size(); ++k) {
      auto& [name, values, centre, scale] = term.columns[k + (slopes->has_intercept ? 1 : 0)];
      values = numbers_of(slopes->numbers[k].column, experiment);
      for (double& value : values) value = std::pow(value, slopes->numbers[k].power);
      std::vector<double> known = values;
      std::erase_if(known, [](double value) { return std::isnan(value); });
      const auto count = static_cast<double>(known.size());
      centre = slopes->has_intercept ? math::sum(known) / count : 0;
      scale = std::sqrt(math::squared_distance(known, std::vector(known.size(), centre)) / count);
      if (!(scale > 0)) scale = 1;
      for (double& value : values) value = (value - centre) / scale;
    }
    ++slopes;
  }
}

std::string formula_for(const Experiment& experiment, const std::vector<std::size_t>& factors) {
  return formula_text(column_names_of(experiment, factors));
}

}  // namespace lacuna::engine
