#include "engine/report/arranged.hpp"

#include <map>

#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kFewInteractions = 3;
constexpr std::size_t kMostTwoWayColumns = 12;
constexpr std::size_t kMostTwoWayRows = 60;

Interval taken_back(const Result& result, Interval value, const std::optional<Interval>& back, double corrected) {
  if (!back) return value;
  // The open end of a bound stays open, though the transform may take it to 0.
  value = {back->estimate, kNull, std::isfinite(value.lower) ? back->lower : kNull,
           std::isfinite(value.upper) ? back->upper : kNull};
  if (!std::isnan(corrected)) value.estimate = transform_of(result).inverse(corrected);
  for (double* number : {&value.estimate, &value.lower, &value.upper}) *number *= result.link == "logit" ? 100 : 1;
  return value;
}

TwoWayMeans::Side side_of(const Analysis& analysis, const std::vector<const AdjustedMean*>& cells, std::size_t k) {
  const std::size_t factor = cells[0]->factors[k];
  TwoWayMeans::Side side{analysis.factors[factor], {}, {}};
  for (const AdjustedMean* cell : cells) {
    if (std::count(side.levels.begin(), side.levels.end(), cell->levels[k]) == 0)
      side.levels.push_back(cell->levels[k]);
  }
  using Order = TwoWayMeans::Side::Order;
  if (sort_by_number(side.levels)) side.order = plain_number(side.levels[0]) ? Order::numeric : Order::numbered;
  const std::vector<AdjustedMean>& means = analysis.fits[analysis.leading_fit].means;
  for (const std::string& level : side.levels) {
    const auto found = std::find_if(means.begin(), means.end(), [&](const AdjustedMean& mean) {
      return mean.factors.size() == 1 && mean.factors[0] == factor && mean.level == level;
    });
    side.margin.push_back(found == means.end() ? nullptr : &*found);
  }
  return side;
}

std::optional<TwoWayMeans> cross(const Analysis& analysis, const TermTest& test) {
  std::vector<const AdjustedMean*> cells;
  for (const AdjustedMean& mean : analysis.fits[analysis.leading_fit].means) {
    if (mean.term == test.term && mean.factors.size() == 2) cells.push_back(&mean);
  }
  if (std::none_of(cells.begin(), cells.end(), [](const AdjustedMean* cell) { return is_known(*cell); }) ||
      cells.size() > kMostTwoWayRows * kMostTwoWayColumns)
    return std::nullopt;
  TwoWayMeans table{&test, side_of(analysis, cells, 0), side_of(analysis, cells, 1), {}};
  const std::size_t down = table.down.levels.size() < table.across.levels.size() ? 1 : 0;
  if (down == 1) std::swap(table.down, table.across);
  if (table.down.levels.size() > kMostTwoWayRows || table.across.levels.size() > kMostTwoWayColumns)
    return std::nullopt;
  const auto position = [](const TwoWayMeans::Side& side, const std::string& level) {
    return static_cast<std::size_t>(std::find(side.levels.begin(), side.levels.end(), level) - side.levels.begin());
  };
  table.cells.resize(table.down.levels.size() * table.across.levels.size());
  for (const AdjustedMean* cell : cells) {
    table.cells[position(table.down, cell->levels[down]) * table.across.levels.size() +
                position(table.across, cell->levels[1 - down])] = cell;
  }
  return table;
}

bool involves_time(const Analysis& analysis, const TermTest& test) {
  const std::optional<ModelOutline::Repeated>& repeated = analysis.outline.repeated;
  return repeated && std::any_of(test.factors.begin(), test.factors.end(),
                                 [&](std::size_t f) { return analysis.factors[f] == repeated->time; });
}

}  // namespace

Interval as_shown(const Result& result, const Interval& mean) {
  if (result.link.empty()) return mean;
  const Transform link = transform_of(result);
  return taken_back(result, mean,
                    Interval{link.inverse(mean.estimate), kNull, link.inverse(mean.lower), link.inverse(mean.upper)},
                    kNull);
}

Interval on_user_scale(const Result& result, const AdjustedMean& mean) {
  return taken_back(result, reported(mean), mean.back_transformed ? mean.back_transformed : mean.geometric,
                    mean.corrected);
}

Interval on_user_scale(const Result& result, const MissingValue& value) {
  return taken_back(result, reported(value), value.back_transformed, value.corrected);
}

std::vector<ShapeEstimate> estimated_shapes(const FitResult& fit) {
  return fit.shape_intervals.empty() && fit.shape_interval ? std::vector{*fit.shape_interval} : fit.shape_intervals;
}

bool is_tested(const TermTest& test) { return test.kind != "nuisance"; }

bool is_classical(const TermTest& test) { return test.stratum && std::abs(test.stratum->p - test.p) <= 1e-3 * test.p; }

bool is_qualified(const FitResult& fit, const std::string& term) {
  const TermTest* test = find_term(fit.tests, term);
  return test != nullptr && test->is_qualified;
}

bool is_featured(const Analysis& analysis, const std::string& term) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  const TermTest* test = find_term(fit.tests, term);
  if (test == nullptr) return true;
  const auto is_own = [&](const AdjustedMean& mean) { return mean.term == term && is_known(mean); };
  if (std::none_of(fit.means.begin(), fit.means.end(), is_own)) return false;
  if (test->is_qualified || (!fit.profiles.empty() && involves_time(analysis, *test))) return false;
  return test->form != TermTest::Form::interaction || test->verdict != Verdict::not_found;
}

bool has_time_term(const Analysis& analysis) {
  const std::vector<TermTest>& tests = analysis.fits[analysis.leading_fit].tests;
  return std::any_of(tests.begin(), tests.end(), [&](const TermTest& test) { return involves_time(analysis, test); });
}

std::vector<const AdjustedMean*> ranked_means(const FitResult& fit, const std::string& term) {
  std::vector<const AdjustedMean*> means;
  for (const AdjustedMean& mean : fit.means) {
    if (mean.term == term) means.push_back(&mean);
  }
  const auto height = [](const AdjustedMean* mean) {
    const double value = mean->is_bound ? std::fmax(mean->lower, mean->upper) : reported(*mean).estimate;
    return std::isnan(value) ? -HUGE_VAL : value;
  };
  std::stable_sort(means.begin(), means.end(), [&](const auto* a, const auto* b) { return height(a) > height(b); });
  return means;
}

std::vector<std::string> levels_of_variances(const FitResult& fit) {
  std::vector<std::string> levels;
  for (const ErrorVariance& variance : fit.error_variances) {
    if (variance.group == fit.error_variances[0].group) levels.push_back(variance.level);
  }
  return levels;
}

std::vector<RandomEffect> ranked_effects(const FitResult& fit, const std::string& term) {
  std::vector<RandomEffect> effects = of_term(fit.random_effects, term);
  std::erase_if(effects, [](const RandomEffect& effect) { return std::isnan(effect.estimate); });
  std::stable_sort(effects.begin(), effects.end(),
                   [](const auto& a, const auto& b) { return a.estimate > b.estimate; });
  return effects;
}

bool sort_by_number(std::vector<std::string>& labels) {
  std::map<double, std::string> sorted;
  std::string_view prefix;
  for (const std::string_view label : labels) {
    const std::size_t start = label.starts_with('-') ? 0 : label.find_first_of("0123456789");
    if (start == std::string_view::npos || (!sorted.empty() && label.substr(0, start) != prefix)) return false;
    prefix = label.substr(0, start);
    const std::size_t end = std::min(label.size(), label.find_first_not_of("0123456789.", start + 1));
    const std::optional<double> number = plain_number(label.substr(start, end - start));
    if (!number || !sorted.emplace(*number, label).second) return false;
  }
  labels.clear();
  for (const auto& [number, label] : sorted) labels.push_back(label);
  return true;
}

const TwoWayMeans::Side* side_of_close_pairs(const FitResult& fit, const TwoWayMeans& means) {
  const std::size_t columns = means.across.levels.size();
  std::map<std::string, std::size_t> places;
  for (std::size_t k = 0; k < means.cells.size(); ++k) {
    if (means.cells[k] != nullptr) places[means.cells[k]->level] = k;
  }
  for (const TwoWayMeans::Side* side : {&means.down, &means.across}) {
    const auto level = [&](const std::string& cell) {
      return side == &means.down ? places[cell] / columns : places[cell] % columns;
    };
    double widest_within = kNull;
    double narrowest_across = kNull;
    for (const Comparison& pair : fit.comparisons) {
      if (pair.term != means.test->term) continue;
      if (level(pair.first) == level(pair.second)) {
        widest_within = std::fmax(widest_within, pair.se);
      } else {
        narrowest_across = std::fmin(narrowest_across, pair.se);
      }
    }
    if (1.01 * widest_within < narrowest_across) return side;
  }
  return nullptr;
}

std::vector<TwoWayMeans> two_way_means(const Analysis& analysis) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  std::vector<const TermTest*> tests;
  for (const TermTest& test : fit.tests) {
    if (test.form != TermTest::Form::interaction || test.factors.size() != 2) continue;
    if (fit.profiles.empty() || !involves_time(analysis, test)) tests.push_back(&test);
  }
  const bool are_several = tests.size() > 1;
  const bool are_few = tests.size() <= kFewInteractions;
  std::erase_if(
      tests, [&](const TermTest* test) { return test->verdict != Verdict::found && (!are_few || test->is_qualified); });
  std::vector<TwoWayMeans> all;
  for (const TermTest* test : tests) {
    std::optional<TwoWayMeans> table = cross(analysis, *test);
    if (table) all.emplace_back(std::move(*table)).is_folded = are_several && test->verdict != Verdict::found;
  }
  return all;
}

}  // namespace lacuna::engine
