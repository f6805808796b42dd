#include "engine/model/error_structure.hpp"

#include <lacuna/time_order.hpp>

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

void add_random_term(const FormulaTerm& written, Experiment& experiment) {
  VarianceTerm term{group_by_term(written, experiment)};
  const auto is_same = [&](const auto& other) { return other.factors == term.factors; };
  const auto fixed = std::find_if(experiment.terms.begin(), experiment.terms.end(),
                                  [&](const Term& t) { return t.form == Term::Form::effects && is_same(t); });
  if (fixed != experiment.terms.end()) {
    term.is_treatment = fixed->kind == TermKind::treatment;
    experiment.terms.erase(fixed);
  }
  if (std::none_of(experiment.random.begin(), experiment.random.end(), is_same))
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

Axis time_axis(const RepeatedSpec& spec, const Experiment& experiment) {
  Axis time{group_by_term(spec.time, experiment)};
  const auto labels = [&] { return std::vector<Text>(time.labels.begin(), time.labels.end()); };
  const std::optional<std::vector<Level>> order = TimeOrder::of(labels());
  if (order) put_in_order(*order, time);
  time.numbers = TimeOrder::numbers(labels()).value_or(std::vector<double>());
  if (!spec.covariance) return time;
  time.structure = spec.covariance->structure;
  const bool is_listed = spec.is_listed_in_order || experiment.factors[time.factors[0]].is_ordered;
  const bool lacks_numbers = time.structure->has(kUsesNumbers) && time.numbers.empty();
  if (lacks_numbers || (!order && !is_listed && !time.structure->has(kIgnoresOrder))) {
    spec.time[0].reject(fmt::format("{} needs the times {}, and the labels in {} ({}) do not show it.\n{}",
                                    time.structure->plugin().name(), lacks_numbers ? "as numbers" : "in order",
                                    time.name, list_some(time.labels, 4),
                                    lacks_numbers ? "Write each as a number, such as the days since the first."
                                                  : "Number them 1, 2, 3, or write dates as 2024-03-01."));
  }
  return time;
}

[[noreturn]] void reject_second_visit(const Experiment& experiment, const VarianceTerm& subjects,
                                      const Combinations& visits, const GuardedDesign::Locate& locate) {
  std::size_t row = 0;
  while (visits.examples[visits.codes[row]] == row) ++row;
  const std::size_t earlier = visits.examples[visits.codes[row]];
  std::string advice =
      "Correct or remove one of them. If subjects are numbered within groups, write subject: [GROUP, " +
      join(column_names_of(experiment, subjects.factors), ", ") + "].";
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    const FactorColumn& group = experiment.factors[f];
    std::vector<std::size_t> within{f};
    within.insert(within.end(), subjects.factors.begin(), subjects.factors.end());
    std::vector<std::size_t> visit = within;
    visit.insert(visit.end(), subjects.axes[0].factors.begin(), subjects.axes[0].factors.end());
    if (group.codes[row] == group.codes[earlier] || experiment.combine(visit).size() < experiment.rows) continue;
    advice = fmt::format("They differ in {0}. If subjects are numbered within each {0}, write subject: [{1}].",
                         group.name, join(column_names_of(experiment, within), ", "));
    break;
  }
  throw Error(Fault::bad_input,
              fmt::format("{}: {} {} has a second row for {} {}; the first is {}.\n{}", locate(row), subjects.name,
                          in_quotes(subjects.labels[subjects.codes[row]]), subjects.axes[0].name,
                          in_quotes(subjects.axes[0].labels[subjects.axes[0].codes[row]]), locate(earlier), advice));
}

/// Some structures already have a covariance that all of a subject's times share.
void drop_random_subjects(Experiment& experiment, const Remarks& remarks) {
  const VarianceTerm& subjects = experiment.errors;
  const Axis& time = subjects.axes[0];
  if (!time.structure->has(kIncludesUnitEffect) || time.is_heterogeneous) return;
  std::erase_if(experiment.random, [&](const VarianceTerm& term) {
    if (term.levels() != subjects.levels() || !determines(term.codes, term.levels(), subjects.codes)) return false;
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
  VarianceTerm subjects{group_by_term(spec.subject, experiment), {time_axis(spec, experiment)}};
  const Axis& time = subjects.axes[0];
  std::vector<std::size_t> both = subjects.factors;
  if (both == time.factors)
    spec.time[0].reject(time.name + " is both the subject and the time.\nGive each its own column.");
  both.insert(both.end(), time.factors.begin(), time.factors.end());
  const Combinations visits = experiment.combine(both);
  if (visits.size() < experiment.rows) reject_second_visit(experiment, subjects, visits, locate);
  return subjects;
}

void apply_error_keys(const ErrorKeys& keys, Experiment& experiment, const GuardedDesign::Locate& locate,
                      const Remarks& remarks) {
  for (const FormulaTerm& term : keys.random) add_random_term(term, experiment);
  if (experiment.treatment() == experiment.terms.size()) experiment.reports_cells = false;
  if (!keys.variances.empty()) experiment.errors.by = group_by_term(keys.variances, experiment);
  if (keys.repeated) experiment.errors = find_visits(*keys.repeated, experiment, locate);
  check_error_sizes(experiment, locate(kNoRow));
  if (keys.repeated) drop_random_subjects(experiment, remarks);
}

std::string formula_for(const Experiment& experiment, const std::vector<std::size_t>& factors) {
  return formula_text(column_names_of(experiment, factors));
}

}  // namespace lacuna::engine
