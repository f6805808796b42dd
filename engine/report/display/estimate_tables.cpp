// The tables of estimates.
#include <fmt/format.h>

#include <numeric>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostRankedEffects = 30;

/// The columns that follow a mean or a missing value: before its correction, and on the user's scale.
template <class Value>
void add_other_forms(TableBuilder<Value>& table, const std::vector<Value>& values, const Result& result,
                     const NumberStyle& style, const std::string& heading) {
  table.detail("uncorrected", [&](const Value& value) {
    return unless_null(value.corrected, style(as_shown(result, value).estimate));
  });
  if (transform_of(result).is_identity() || !result.link.empty()) return;
  double smallest = kNull;
  double largest = kNull;
  for (const Value& value : values) {
    const Interval limits = on_user_scale(result, value);
    const double size = std::abs(std::isnan(limits.estimate) ? std::fmax(limits.lower, limits.upper) : limits.estimate);
    smallest = std::fmin(smallest, size);
    largest = std::fmax(largest, size);
  }
  const NumberStyle back(std::fmax(smallest, largest / 1000) / 3);
  table.number(heading, [&](const Value& value) { return back(on_user_scale(result, value).estimate); });
  table.number("its interval", [&](const Value& value) { return back.range(on_user_scale(result, value)); });
}

/// A column for each other fit, whose `list` is parallel to the leading one's.
template <class Value, class Position>
void add_other_fits(TableBuilder<Value>& table, const AnalysisTables& from, std::vector<Value> FitResult::*list,
                    const NumberStyle& style, Position position_of) {
  for (const FitResult& other : from.analysis.fits) {
    if (&other == &from.leading() || (other.*list).size() != (from.leading().*list).size()) continue;
    table.number(fit_name(from.analysis, other),
                 [&](const Value& value) { return style(reported((other.*list)[position_of(value)]).estimate); });
  }
}

ReportTable missing_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  const NumberStyle style = from.mean_style(fit.missing);
  TableBuilder table("Missing values of " + shown_response(from.result, from.analysis), "missing.csv", fit.missing,
                     from.most);
  table.number("line", [](const MissingValue& value) { return value.row > 0 ? std::to_string(value.line) : "no row"; });
  from.add_levels(table);
  from.add_means(table, "estimate", style, reported<MissingValue>);
  if (!fit.missing.empty() && (fit.missing[0].back_transformed || transform_of(from.result).is_identity()))
    add_other_forms(table, fit.missing, from.result, style, "back-transformed");
  const std::size_t columns = table.table.columns.size();
  table.detail("restricted",
               [&](const MissingValue& value) { return unless_null(value.restricted, style(value.restricted)); });
  const bool has_restricted = table.table.columns.size() > columns;
  table.number("with noise",
               [&](const MissingValue& value) { return unless_null(value.imputed, style(value.imputed)); });
  add_other_fits(table, from, &FitResult::missing, style,
                 [&](const MissingValue& value) { return &value - fit.missing.data(); });
  const ModelOutline& outline = from.analysis.outline;
  table.table.caption =
      !from.result.link.empty()
          ? fmt::format(
                "Each is the plot's expected {}{}. The interval is for that, and the lost value itself would vary "
                "more.",
                from.result.link == "logit" ? "percentage" : "value" + mean_unit(from.result),
                outline.random.empty() && !outline.spatial ? "" : ", with the predicted random effects")
          : fmt::format(
                "The estimate is the expected value by {}{}, and the interval predicts the lost value itself.{}",
                fit_name(from.analysis, fit),
                outline.repeated         ? ", given the subject's other values"
                : outline.spatial        ? ", with the field's trend and any other random effects"
                : outline.random.empty() ? ""
                                         : ", with the predicted random effects",
                has_restricted ? " The restricted estimate assumes no treatment effect." : "");
  table.table.is_folded = table.table.omitted > 0 && outline.repeated;  // the dropouts are listed
  return table.table;
}

std::string means_caption(const AnalysisTables& from, const Precision& term, const std::vector<AdjustedMean>& rows) {
  const auto any_row = [&](auto holds) { return std::any_of(rows.begin(), rows.end(), holds); };
  std::string caption =
      fmt::format("Means are{} highest first.{}{}",
                  from.analysis.fits.size() > 1 ? " by " + fit_name(from.analysis, from.leading()) + "," : "",
                  units_sentence(from.result), averaging_sentence(from.result, from.analysis, {term.term}));
  if (is_qualified(from.leading(), term.term)) {
    caption += " They average over an interaction, so they have no letters.";
  } else if (any_row([](const AdjustedMean& mean) { return mean.letters.has_value(); })) {
    caption += fmt::format(" Levels that share a letter were not shown to differ at the {} level{}.",
                           percent(1 - from.result.confidence),
                           rows.size() == 2        ? ""
                           : term.adjust == "none" ? " (not adjusted)"
                                                   : " (" + adjustment_name(from.leading(), term.adjust) + ")");
  }
  if (term.adjust.empty() && rows.size() > 30)
    caption += " With over 30 levels, pairs are compared only if the spec has comparisons: {adjust: tukey}.";
  if (any_row([](const AdjustedMean& mean) { return mean.is_bound; }))
    caption += " A level, or one with a cell, whose values are all " + what_bounds(from.result) +
               " has only a one-sided limit.";
  if (any_row([](const AdjustedMean& mean) { return !is_known(mean); }))
    caption += " A dash means that the data cannot estimate it.";
  if (any_row([](const AdjustedMean& mean) { return !std::isnan(mean.corrected); }))
    caption += " Means and intervals are corrected for the estimator's simulated bias.";
  if (const std::string sentence = from.precision_sentence(term); !sentence.empty()) caption += " " + sentence;
  return caption;
}

ReportTable means_table(const AnalysisTables& from, const Precision& term) {
  const FitResult& fit = from.leading();
  const std::vector<const AdjustedMean*> ranked = ranked_means(fit, term.term);
  if (ranked.empty()) return {};
  std::vector<AdjustedMean> rows;
  for (std::size_t i = 0; i < std::min(from.most, ranked.size()); ++i) rows.push_back(*ranked[i]);
  const NumberStyle style = from.mean_style(rows);
  TableBuilder table(fmt::format("Adjusted means of {} by {}", shown_response(from.result, from.analysis), term.term),
                     "means.csv", rows, from.most);
  table.text(term.term, [](const AdjustedMean& mean) { return mean.level; });
  table.number("n", [](const AdjustedMean& mean) { return std::to_string(mean.count); });
  from.add_means(table, "mean", style, reported<AdjustedMean>);
  if (!is_qualified(fit, term.term))
    table.text("letters", [](const AdjustedMean& mean) { return mean.letters.value_or(""); });
  add_other_forms(table, rows, from.result, style, mean_kind(from.result) + "mean");
  add_other_fits(table, from, &FitResult::means, style,
                 [&](const AdjustedMean& mean) { return ranked[&mean - rows.data()] - fit.means.data(); });
  table.table.omitted = ranked.size() - rows.size();
  table.table.caption = means_caption(from, term, rows);
  table.table.is_folded = !is_featured(from.analysis, term.term);
  return table.table;
}

ReportTable cell_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  if (!fit.environments.empty()) return {};  // they have a table of their own
  TableBuilder table("Cell means", "cells.csv", fit.cells, from.most);
  from.add_levels(table);
  table.number("n", [](const CellMean& cell) { return std::to_string(cell.count); });
  from.add_means(table, "mean", from.mean_style(fit.cells), as_it_is);
  table.table.caption =
      "The model's mean for each cell, the empty ones included. A dash means that the data cannot estimate it.";
  const std::size_t own = fit.cells.empty() ? 0 : fit.cells[0].levels.size();
  std::vector<std::string> factors = factor_names(from.analysis, from.analysis.outline.fixed_factors);
  factors.resize(own);
  table.table.caption += averaging_sentence(from.result, from.analysis, factors);
  return table.table;
}

/// Only where the model lets the means change over time.
ReportTable profile_table(const AnalysisTables& from) {
  struct Row : Interval {
    const TimeProfile* profile;
    const TimeProfile::Visit* visit;
  };
  const FitResult& fit = from.leading();
  if (!has_time_term(from.analysis) || fit.profiles.empty()) return {};
  std::vector<Row> rows;
  for (std::size_t k = 0; k < fit.profiles[0].visits.size(); ++k) {
    for (const TimeProfile& profile : fit.profiles)
      rows.push_back({profile.visits[k].mean, &profile, &profile.visits[k]});
  }
  const std::string& time = from.analysis.outline.repeated->time;
  TableBuilder table(fmt::format("Adjusted means of {} at each {}", shown_response(from.result, from.analysis), time),
                     "profiles.csv", rows, from.most);
  table.text(time, [](const Row& row) { return row.visit->time; });
  table.text(fit.profiles[0].term, [](const Row& row) { return row.profile->level; });
  table.number("seen", [](const Row& row) { return fmt::format("{}/{}", row.visit->observed, row.profile->subjects); });
  from.add_means(table, "mean", from.mean_style(rows), as_it_is);
  table.table.caption = "Each mean stands for all the subjects, those not seen included." +
                        averaging_sentence(from.result, from.analysis, {fit.profiles[0].term, time});
  return table.table;
}

ReportTable effect_table(const AnalysisTables& from, const ModelOutline::RandomTerm& term) {
  const std::vector<RandomEffect> rows = ranked_effects(from.leading(), term.name);
  if (rows.empty()) return {};
  const std::string title =
      term.slope.empty() ? "Predicted effects of " + term.name + where_intercept_holds(from.analysis.outline, term.name)
                         : fmt::format("Predicted effects of {} on the slope on {}", units_of(term), term.slope);
  TableBuilder table(title, "random-effects.csv", rows, kMostRankedEffects);
  const NumberStyle style(rows[0].se > 0 ? rows[0].se : from.leading().sigma);
  table.number("rank", [&](const RandomEffect& effect) { return std::to_string(&effect - rows.data() + 1); });
  table.text(units_of(term), [](const RandomEffect& effect) { return effect.level; });
  table.number("effect", [&](const RandomEffect& effect) { return style(effect.estimate); });
  table.number("se", [&](const RandomEffect& effect) { return style(effect.se); });
  table.table.caption =
      "Best linear unbiased predictions, which shrink toward 0. se is that of the prediction's error.";
  if (!term.slope.empty()) table.table.caption += " Add an effect to the fixed slope to get that level's own slope.";
  table.table.is_folded = !term.is_treatment;
  return table.table;
}

ReportTable slope_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  const bool has_effects = std::any_of(fit.slopes.begin(), fit.slopes.end(),
                                       [](const Slope& slope) { return !slope.level.empty() && !slope.is_covariate; });
  TableBuilder table(has_effects ? "Slopes and effects" : "Slopes", "slopes.csv", fit.slopes, from.most);
  table.text("term", [](const Slope& slope) { return slope.term; });
  table.text("level",
             [](const Slope& slope) { return slope.level.empty() && slope.is_average ? "average" : slope.level; });
  table.number("estimate", [](const Slope& slope) { return NumberStyle(slope.se)(slope.estimate); });
  table.number("se", [](const Slope& slope) { return NumberStyle(slope.se)(slope.se); });
  table.number(percent(from.result.confidence) + " interval",
               [](const Slope& slope) { return NumberStyle(slope.se).range(slope); });
  table.number("p", [](const Slope& slope) { return p_value(slope.p); });
  table.table.caption =
      fmt::format("The change in {} for one unit of a covariate{}.", response_name(from.result, from.analysis),
                  has_effects ? ", or with a level of the design's own term" : "");
  if (std::ranges::any_of(fit.slopes, &Slope::is_average)) {
    table.table.caption += fmt::format(
        " A level's row is its whole slope, and not a difference from another level. A slope is averaged {} over any "
        "other factor that changes it.",
        from.result.weights == "equal" ? "equally" : "in the observed proportions");
  }
  if (std::ranges::any_of(fit.tests, has_curvature))
    table.table.caption += " Powers and products are of the numbers as typed, so a number's own row is its slope at 0.";
  return table.table;
}

}  // namespace

std::string AnalysisTables::precision_sentence(const Precision& term) const {
  if (std::isnan(term.sed_min) || !result.link.empty()) return "";
  const NumberStyle style(term.sed_min);
  const auto span = [&](double low, double high) {
    return style(low) == style(high) ? style(low) : style.range(low, high);
  };
  return fmt::format("The standard error of a difference (SED){} is {}{}, and the unadjusted {} LSD {}.",
                     leading().precision.size() > 1 ? " for " + term.term : "", term.all_pairs ? "" : "about ",
                     span(term.sed_min, term.sed_max), percent(1 - result.confidence),
                     span(term.lsd_min, term.lsd_max));
}

ReportTable AnalysisTables::two_way(const TwoWayMeans& means) const {
  const std::string& term = means.test->term;
  const NumberStyle style = mean_style(of_term(leading().means, term));
  const auto shown = [&](const AdjustedMean* mean) {
    return mean == nullptr  ? ""
           : mean->is_bound ? style.range(as_shown(result, *mean))
                            : style(as_shown(result, reported(*mean)).estimate);
  };
  const std::size_t last = means.down.levels.size();
  std::vector<std::size_t> rows(last + (means.across.margin[0] != nullptr ? 1 : 0));
  std::iota(rows.begin(), rows.end(), 0);
  TableBuilder table(fmt::format("Means of {} by {} (down) and {} (across)", shown_response(result, analysis),
                                 means.down.factor, means.across.factor),
                     "means.csv", rows, rows.size());
  table.text(means.down.factor, [&](std::size_t row) { return row < last ? means.down.levels[row] : "mean"; });
  for (std::size_t c = 0; c < means.across.levels.size(); ++c) {
    table.number(means.across.levels[c],
                 [&](std::size_t row) { return shown(row < last ? means.at(row, c) : means.across.margin[c]); });
  }
  table.number("mean", [&](std::size_t row) { return shown(row < last ? means.down.margin[row] : nullptr); });
  const Precision* precision = find_term(leading().precision, term);
  const std::string sentence = precision != nullptr ? precision_sentence(*precision) : "";
  table.table.caption = "Adjusted means of the cells, and of each factor in the margins." + units_sentence(result) +
                        averaging_sentence(result, analysis, {term}) + (sentence.empty() ? "" : " " + sentence);
  if (const TwoWayMeans::Side* side = side_of_close_pairs(leading(), means); side != nullptr && !sentence.empty())
    table.table.caption += fmt::format(" The smaller figures are for two means at the same {}.", side->factor);
  return table.table;
}

std::vector<ReportTable> AnalysisTables::of_estimates() const {
  std::vector<ReportTable> all{profile_table(*this)};
  for (const Precision& term : leading().precision) all.push_back(means_table(*this, term));
  all.push_back(cell_table(*this));
  for (const ModelOutline::RandomTerm& term : analysis.outline.random) all.push_back(effect_table(*this, term));
  all.push_back(slope_table(*this));
  all.push_back(missing_table(*this));
  return all;
}

}  // namespace lacuna::engine
