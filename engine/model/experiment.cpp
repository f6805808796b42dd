#include "engine/model/experiment.hpp"

#include <algorithm>
#include <set>

#include "engine/support/text.hpp"

namespace lacuna::engine {

bool Term::contains(const Term& other) const {
  const bool is_wider = factors.size() > other.factors.size() || (form == Form::coded && other.form == Form::effects);
  return is_wider && !other.factors.empty() &&
         std::includes(factors.begin(), factors.end(), other.factors.begin(), other.factors.end());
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

std::vector<std::size_t> Experiment::tested_terms() const {
  std::vector<std::size_t> tested;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (terms[t].kind != TermKind::nuisance) tested.push_back(t);
  }
  return tested;
}

std::size_t Experiment::cell_count(const std::vector<std::size_t>& of) const {
  constexpr std::size_t kPastAnyLimit = std::size_t{1} << 40U;
  std::size_t count = 1;
  for (const std::size_t f : of) count = std::min(count * factors[f].labels.size(), kPastAnyLimit);
  return count;
}

std::vector<Level> Experiment::cell_codes(const std::vector<std::size_t>& of) const {
  std::vector<Level> cells(rows);
  for (const std::size_t f : of) {
    const auto levels = static_cast<Level>(factors[f].labels.size());
    for (std::size_t row = 0; row < rows; ++row) cells[row] = cells[row] * levels + factors[f].codes[row];
  }
  return cells;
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
  return join(cell_levels(of, cell), ":");
}

Grouping Experiment::group_by(const std::vector<std::size_t>& of) const {
  Grouping groups{"", of, {""}, std::vector<Level>(rows)};
  for (const std::size_t f : of) {
    const FactorColumn& factor = factors[f];
    if (f == of[0]) {
      groups = {factor.name, of, factor.labels, factor.codes};
      continue;
    }
    const std::size_t count = factor.labels.size();
    std::vector<std::pair<std::size_t, std::size_t>> cells(rows);
    for (std::size_t row = 0; row < rows; ++row) cells[row] = {groups.codes[row] * count + factor.codes[row], row};
    std::sort(cells.begin(), cells.end());
    std::vector<std::string> labels;
    for (std::size_t k = 0; k < rows; ++k) {
      const auto [cell, row] = cells[k];
      if (k == 0 || cell != cells[k - 1].first)
        labels.push_back(groups.labels[cell / count] + ":" + factor.labels[cell % count]);
      groups.codes[row] = static_cast<Level>(labels.size() - 1);
    }
    groups.labels = std::move(labels);
    groups.name += ":" + factor.name;
  }
  return groups;
}

Experiment Experiment::with_all_terms_fixed() const {
  Experiment fixed;
  fixed.rows = rows;
  fixed.factors = factors;
  fixed.terms = terms;  // whose views stay those of this experiment
  for (const RandomTerm& source : random) {
    Term& term = fixed.terms.emplace_back();
    term.name = source.name;
    term.factors = source.factors;
    term.data.codes = source.codes;
    term.data.levels = source.levels();
  }
  return fixed;
}

std::vector<std::string> Experiment::row_levels(std::size_t row) const {
  std::vector<std::string> levels;
  levels.reserve(factors.size());
  for (const FactorColumn& factor : factors) levels.push_back(factor.labels[factor.codes[row]]);
  return levels;
}

void Experiment::add_covariate(const std::string& name, std::vector<double> values) {
  Term term;
  term.name = name;
  term.form = Term::Form::covariate;
  term.values = std::move(values);
  term.data.columns = {term.values};
  const auto first_tested =
      std::find_if(terms.begin(), terms.end(), [](const Term& t) { return t.kind != TermKind::nuisance; });
  terms.insert(first_tested, std::move(term));
}

}  // namespace lacuna::engine
