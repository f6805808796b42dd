#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/report_table.hpp"
#include "engine/report/words/family_words.hpp"

namespace lacuna::engine {

/// The tables of an analysis whose leading fit has a result, each cut to `most` rows. A table may have no rows.
struct AnalysisTables {
  const Result& result;
  const Analysis& analysis;
  std::size_t most;

  const FitResult& leading() const { return analysis.fits[analysis.leading_fit]; }

  /// The fits side by side, if there are several.
  std::vector<ReportTable> of_estimators() const;
  /// The analysis of variance, and the tests of its terms' parts.
  std::vector<ReportTable> of_tests() const;
  /// Components, each group's or time's variance, and dropouts.
  std::vector<ReportTable> of_variances() const;
  /// Means, predicted effects, slopes and missing values.
  std::vector<ReportTable> of_estimates() const;
  /// Entries by environments, each environment, and each entry's stability.
  std::vector<ReportTable> of_environments() const;
  /// Pairs and contrasts.
  std::vector<ReportTable> of_comparisons() const;
  /// The values that a fit weighted down.
  std::vector<ReportTable> of_weights() const;
  ReportTable two_way(const TwoWayMeans& means) const;

  /// As in "The standard error of a difference (SED) is 2.5, and the unadjusted 5% LSD 5.1."
  std::string precision_sentence(const Precision& term) const;

  /// Adds the columns of an estimate, its standard error and its interval.
  template <class Item, class IntervalOf>
  void add_interval(TableBuilder<Item>& table, const std::string& heading, const NumberStyle& style,
                    IntervalOf interval_of) const {
    table.number(heading, [&](const Item& item) { return style(interval_of(item).estimate); });
    table.detail("se", [&](const Item& item) { return style(interval_of(item).se); });
    table.number(percent(result.confidence) + " interval",
                 [&](const Item& item) { return style.range(interval_of(item)); });
  }

  /// The style of some means `as_shown`.
  template <class Item>
  NumberStyle mean_style(const std::vector<Item>& means) const {
    if (result.link.empty()) return NumberStyle::of(means, leading().sigma);
    double narrowest = kNull;
    for (const Item& mean : means) {
      const Interval shown = as_shown(result, mean);
      narrowest = std::fmin(narrowest, (shown.upper - shown.lower) / 4);
    }
    return NumberStyle(std::isnan(narrowest) ? 1 : narrowest);
  }

  /// `add_interval` for means, which a family has in the user's units.
  template <class Item, class IntervalOf>
  void add_means(TableBuilder<Item>& table, const std::string& heading, const NumberStyle& style,
                 IntervalOf mean_of) const {
    if (result.link.empty()) return add_interval(table, heading, style, mean_of);
    table.number(mean_heading(result),
                 [&](const Item& item) { return style(as_shown(result, mean_of(item)).estimate); });
    table.number(percent(result.confidence) + " interval",
                 [&](const Item& item) { return style.range(as_shown(result, mean_of(item))); });
  }

  /// Adds a column for each factor.
  template <class Item>
  void add_levels(TableBuilder<Item>& table) const {
    for (std::size_t f = 0; f < analysis.factors.size(); ++f) {
      // A cell has no level of the factors that are not the design's.
      table.text(analysis.factors[f], [f](const Item& item) {
        return f >= item.levels.size() ? "" : item.levels[f].empty() ? "?" : item.levels[f];
      });
    }
  }
};

inline const Interval& as_it_is(const Interval& interval) { return interval; }

}  // namespace lacuna::engine
