#include "engine/model/experiment.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "engine/support/text.hpp"

namespace lacuna::engine {

namespace {

/// Splits each of `count` groups by a factor, and numbers the parts in order. Returns how many there are.
std::size_t split_groups(std::vector<Level>& codes, std::size_t count, const FactorColumn& factor) {
  const std::uint64_t levels = factor.labels.size();
  const auto cell = [&](std::size_t row) { return codes[row] * levels + factor.codes[row]; };
  Level parts = 0;
  if (count * levels <= 8 * codes.size()) {
    std::vector<Level> numbers(count * factor.labels.size());
    for (std::size_t row = 0; row < codes.size(); ++row) numbers[static_cast<std::size_t>(cell(row))] = 1;
    for (Level& number : numbers) parts += std::exchange(number, parts);
    for (std::size_t row = 0; row < codes.size(); ++row) codes[row] = numbers[static_cast<std::size_t>(cell(row))];
    return static_cast<std::size_t>(parts);
  }
  std::vector<std::pair<std::uint64_t, std::size_t>> cells(codes.size());
  for (std::size_t row = 0; row < codes.size(); ++row) cells[row] = {cell(row), row};
  std::sort(cells.begin(), cells.end());
  for (std::size_t k = 0; k < cells.size(); ++k) {
    parts += static_cast<Level>(k == 0 || cells[k].first != cells[k - 1].first);
    codes[cells[k].second] = parts - 1;
  }
  return static_cast<std::size_t>(parts);
}

}  // namespace

bool determines(Span<const Level> by, std::size_t levels, Span<const Level> codes) {
  std::vector<Level> seen(levels, kUnknownLevel);
  for (std::size_t row = 0; row < by.size(); ++row) {
    const Level earlier = std::exchange(seen[by[row]], codes[row]);
    if (earlier != kUnknownLevel && earlier != codes[row]) return false;
  }
  return true;
}

std::vector<Level> connected_sets(Span<const Level> a, std::size_t a_levels, Span<const Level> b,
                                  std::size_t b_levels) {
  std::vector<Level> sets(a_levels + b_levels);
  std::iota(sets.begin(), sets.end(), 0);
  const auto root = [&](Level level) {
    while (sets[level] != level) level = sets[level] = sets[sets[level]];
    return level;
  };
  for (std::size_t row = 0; row < a.size(); ++row) {
    const Level joined = root(a[row]);
    sets[root(static_cast<Level>(a_levels) + b[row])] = joined;
  }
  for (Level& set : sets) set = root(set);
  return sets;
}

double Number::mean(const core::Rows& rows) const {
  if (rows.empty()) return kNull;
  double total = 0;
  for (const std::uint32_t row : rows) total += values[row] - values[rows[0]];
  return values[rows[0]] + total / static_cast<double>(rows.size());
}

bool Term::contains(const Term& other) const {
  if (powers != other.powers) return false;
  const auto factors_in = [](const Term& term) -> const std::vector<std::size_t>& {
    if (!term.with_enclosing.empty()) return term.with_enclosing;
    return term.powers.empty() ? term.factors : term.crossed;
  };
  const std::vector<std::size_t>& own = factors_in(*this);
  const std::vector<std::size_t>& theirs = factors_in(other);
  const bool is_wider = own.size() > theirs.size() || (form == Form::coded && other.form == Form::effects);
  return is_wider && !(theirs.empty() && powers.empty()) &&
         std::includes(own.begin(), own.end(), theirs.begin(), theirs.end());
}

std::size_t Experiment::treatment() const {
  const auto found =
      std::find_if(terms.begin(), terms.end(), [](const Term& term) { return term.kind == TermKind::treatment; });
  return static_cast<std::size_t>(found - terms.begin());
}

std::vector<std::size_t> Experiment::treatment_factors() const {
  std::set<std::size_t> found;
  for (const Term& term : terms) {
    if (term.kind == TermKind::treatment) found.insert(term.factors.begin(), term.factors.end());
  }
  return {found.begin(), found.end()};
}

std::vector<std::size_t> Experiment::treatment_factors_or_random() const {
  const std::vector<std::size_t> fixed = treatment_factors();
  std::set<std::size_t> found(fixed.begin(), fixed.end());
  for (const VarianceTerm& term : random) {
    if (term.is_treatment) found.insert(term.factors.begin(), term.factors.end());
  }
  return {found.begin(), found.end()};
}

std::vector<std::size_t> Experiment::tested_terms() const {
  std::vector<std::size_t> tested;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (terms[t].kind != TermKind::nuisance) tested.push_back(t);
  }
  return tested;
}

std::vector<std::size_t> Experiment::cell_factors() const {
  std::vector<std::size_t> found;
  for (std::size_t f = 0; f < factors.size(); ++f) {
    const auto has_it = [f](const auto& term) { return std::count(term.factors.begin(), term.factors.end(), f) > 0; };
    const bool is_fixed = std::any_of(terms.begin(), terms.end(), has_it);
    if (!factors[f].role.empty() && (is_fixed || std::none_of(random.begin(), random.end(), has_it)))
      found.push_back(f);
  }
  return found;
}

std::optional<std::size_t> Experiment::error_term(std::size_t term) const {
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (terms[t].factors.size() == 1 && terms[t].factors[0] == terms[term].units) return t;
  }
  return std::nullopt;
}

std::size_t Experiment::cell_count(const std::vector<std::size_t>& of) const {
  constexpr auto kPastAnyLimit = std::min<std::uint64_t>(1ULL << 40U, SIZE_MAX);
  std::uint64_t count = 1;
  for (const std::size_t f : of) count = std::min(count * factors[f].labels.size(), kPastAnyLimit);
  return static_cast<std::size_t>(count);
}

std::vector<Level> Experiment::cell_codes(const std::vector<std::size_t>& of) const {
  std::vector<Level> cells(rows);
  for (const std::size_t f : of) {
    const auto levels = static_cast<Level>(factors[f].labels.size());
    for (std::size_t row = 0; row < rows; ++row) cells[row] = cells[row] * levels + factors[f].codes[row];
  }
  return cells;
}

void Experiment::place_cell(const std::vector<std::size_t>& of, std::size_t cell, std::vector<Level>& levels) const {
  for (auto f = of.rbegin(); f != of.rend(); ++f) {
    levels[*f] = static_cast<Level>(cell % factors[*f].labels.size());
    cell /= factors[*f].labels.size();
  }
}

std::vector<std::string> Experiment::cell_levels(const std::vector<std::size_t>& of, std::size_t cell) const {
  std::vector<std::string> levels(of.size());
  for (std::size_t k = of.size(); k-- > 0;) {
    const std::vector<std::string>& labels = factors[of[k]].labels;
    levels[k] = labels[cell % labels.size()];
    cell /= labels.size();
  }
  return levels;
}

std::string Experiment::cell_label(const std::vector<std::size_t>& of, std::size_t cell) const {
  const std::vector<std::string> levels = cell_levels(of, cell);
  const auto order = written_orders.find(of);
  if (order == written_orders.end()) return join(levels, ":");
  std::vector<std::string> written;
  for (const std::size_t f : order->second) written.push_back(levels[std::find(of.begin(), of.end(), f) - of.begin()]);
  return join(written, ":");
}

std::string Experiment::row_label(const std::vector<std::size_t>& of, std::size_t row) const {
  std::string label;
  for (const std::size_t f : of) {
    if (f != of[0]) label += ':';
    label += factors[f].labels[factors[f].codes[row]];
  }
  return label;
}

std::string Experiment::level_label(const Term& term, std::size_t level) const {
  const Span<const Level> codes = term.data.codes;
  const auto row = static_cast<std::size_t>(std::find(codes.begin(), codes.end(), Level(level)) - codes.begin());
  if (row == codes.size()) return cell_label(term.factors, level);
  const auto order = written_orders.find(term.factors);
  return row_label(order == written_orders.end() ? term.factors : order->second, row);
}

std::string Experiment::name_of(const std::vector<std::size_t>& of) const {
  std::string name;
  for (const std::size_t f : of) name += (f == of[0] ? "" : ":") + factors[f].name;
  return name;
}

Combinations Experiment::combine(const std::vector<std::size_t>& of) const {
  Combinations found{std::vector<Level>(rows), {}};
  std::size_t count = 1;
  for (const std::size_t f : of) count = split_groups(found.codes, count, factors[f]);
  found.examples.resize(count);
  for (std::size_t row = rows; row-- > 0;) found.examples[found.codes[row]] = static_cast<std::uint32_t>(row);
  return found;
}

Grouping Experiment::group_by(const std::vector<std::size_t>& of) const {
  Combinations found = combine(of);
  Grouping groups{name_of(of), of, {}, std::move(found.codes)};
  std::sort(groups.factors.begin(), groups.factors.end());
  groups.labels.reserve(found.size());
  for (const std::uint32_t row : found.examples) groups.labels.push_back(row_label(of, row));
  return groups;
}

const VarianceTerm* Experiment::independent_units() const {
  std::vector<const VarianceTerm*> all(time() != nullptr ? 1 : 0, &errors);
  for (const VarianceTerm& term : random) all.push_back(&term);
  const auto found = std::ranges::find_if(all, [&](const VarianceTerm* outer) {
    return std::ranges::all_of(
        all, [&](const VarianceTerm* inner) { return determines(inner->codes, inner->levels(), outer->codes); });
  });
  return found != all.end() && field() == nullptr ? *found : nullptr;
}

std::string Experiment::simpler_variance() const {
  if (field() != nullptr) {
    return errors.is_absent ? "Remove spatial, and write its rows and columns under random"
                            : "Add nugget: false to spatial";
  }
  for (const VarianceTerm& term : random) {
    if (term.columns.empty()) continue;
    const std::string& number = term.columns.back().name;
    return term.axes.empty() ? "Leave the slope of " + number + " out of random"
                             : "Use two bars, for no correlation: random: (" + number + " || " + term.name + ")";
  }
  if (time() == nullptr) return "Leave one of them out";
  if (errors.by) return "Remove by from repeated";
  if (time()->has_own_variances() || time()->structure->bandwidth() > 1)
    return "Use covariance: ar1, or leave out any random term for the subjects";
  return "Use covariance: compound-symmetry, or leave out any random term for the subjects";
}

Experiment Experiment::view() const {
  Experiment same;
  same.rows = rows;
  same.factors = factors;
  same.written_orders = written_orders;
  same.numbers = numbers;
  same.family = family;
  same.terms = terms;  // whose views stay those of this experiment
  same.random = random;
  same.errors = errors;
  return same;
}

Experiment Experiment::with_all_terms_fixed() const {
  Experiment fixed = view();
  fixed.random.clear();
  fixed.errors = {};
  for (const VarianceTerm& source : random) {
    const std::vector<std::string> names = source.component_names();
    for (std::size_t k = 0; k < names.size() && !source.is_field(); ++k) {
      Term& term = fixed.terms.emplace_back();
      term.name = names[k];
      if (source.columns.empty() || source.columns[k].name.empty()) {
        term.factors = source.factors;
        term.data = {source.codes, source.levels(), {}};
        continue;
      }
      term.form = Term::Form::columns;
      term.values.resize(source.levels() * rows);
      for (std::size_t row = 0; row < rows; ++row)
        term.values[source.codes[row] * rows + row] = source.columns[k].values[row];
      for (std::size_t unit = 0; unit < source.levels(); ++unit)
        term.data.columns.push_back(In(term.values).slice(unit * rows, rows));
    }
  }
  return fixed;
}

std::vector<std::string> Experiment::row_levels(std::size_t row) const {
  std::vector<std::string> levels;
  levels.reserve(factors.size());
  for (const FactorColumn& factor : factors) levels.push_back(factor.labels[factor.codes[row]]);
  return levels;
}

double Experiment::held_value(std::size_t number, const core::Rows& analysed) const {
  const auto is_elaborate = [&](const Term& term) {
    return term.powers.contains(number) && (!term.crossed.empty() || term.powers != Powers{{number, 1}});
  };
  const Number& held = numbers[number];
  if (held.at) return *held.at;
  return std::any_of(terms.begin(), terms.end(), is_elaborate) ? held.centre : held.mean(analysed);
}

void Experiment::add_covariate(const std::string& name, std::vector<double> values) {
  Term term;
  term.name = name;
  term.form = Term::Form::covariate;
  term.powers[numbers.size()] = 1;
  numbers.push_back({name, values});
  term.values = std::move(values);
  term.data.columns = {term.values};
  const auto first_tested =
      std::find_if(terms.begin(), terms.end(), [](const Term& t) { return t.kind != TermKind::nuisance; });
  terms.insert(first_tested, std::move(term));
}

}  // namespace lacuna::engine
