// The tables of estimates.
#include <fmt/core.h>

#include <cmath>

#include "engine/report/analysis_tables.hpp"
#include "engine/report/findings.hpp"
#include "engine/report/number_style.hpp"

namespace lacuna::engine {
namespace {

template <class Item>
void add_levels(TableBuilder<Item>& table, const Analysis& analysis) {
  for (std::size_t f = 0; f < analysis.factors.size(); ++f) {
    table.text(analysis.factors[f], [f](const Item& item) { return item.levels[f].empty() ? "?" : item.levels[f]; });
  }
}

template <class Item>
void add_interval(TableBuilder<Item>& table, const std::string& heading, const NumberStyle& style, double confidence) {
  table.number(heading, [&](const Interval& value) { return style(value.estimate); });
  table.number("se", [&](const Interval& value) { return style(value.se); });
  table.number(percent(confidence) + " interval", [&](const Interval& value) { return style.range(value); });
}

std::string precision_caption(const Result& result, const Precision& term, const NumberStyle& style) {
  if (std::isnan(term.sed_min)) return "";
  const auto span = [&](double low, double high) {
    return style(low) == style(high) ? style(low) : style.range(low, high);
  };
  return fmt::format(" The standard error of a difference is {}{}, and the unadjusted {} LSD {}.",
                     term.all_pairs ? "" : "about ", span(term.sed_min, term.sed_max), percent(1 - result.confidence),
                     span(term.lsd_min, term.lsd_max));
}

}  // namespace

std::vector<const AdjustedMean*> ranked_means(const FitResult& fit, const std::string& term) {
  std::vector<const AdjustedMean*> means;
  for (const AdjustedMean& mean : fit.means) {
    if (mean.term == term) means.push_back(&mean);
  }
  const auto height = [](const AdjustedMean* mean) { return std::isnan(mean->estimate) ? -HUGE_VAL : mean->estimate; };
  std::stable_sort(means.begin(), means.end(), [&](const auto* a, const auto* b) { return height(a) > height(b); });
  return means;
}

ReportTable AnalysisTables::missing() const {
  const FitResult& fit = leading();
  const NumberStyle style = NumberStyle::of(fit.missing, fit.sigma);
  TableBuilder table("Missing values of " + response_name(result, analysis), "missing.csv", fit.missing, most);
  table.number("line", [](const MissingValue& value) { return value.row > 0 ? std::to_string(value.line) : "no row"; });
  add_levels(table, analysis);
  add_interval(table, "estimate", style, result.confidence);
  table.number("restricted", [&](const MissingValue& value) { return style(value.restricted); });
  table.number("with noise",
               [&](const MissingValue& value) { return std::isnan(value.imputed) ? "" : style(value.imputed); });
  for (const FitResult& other : analysis.fits) {
    if (&other == &fit || other.error) continue;
    table.number(fit_name(analysis, other),
                 [&](const MissingValue& value) { return style(other.missing[&value - fit.missing.data()].estimate); });
  }
  table.table.caption = fmt::format(
      "The estimate is the expected value by {}, and the interval predicts the lost value itself. "
      "The restricted estimate assumes no treatment effect.",
      fit_name(analysis, fit));
  return table.table;
}

ReportTable AnalysisTables::means(const Precision& term) const {
  const FitResult& fit = leading();
  const std::vector<const AdjustedMean*> ranked = ranked_means(fit, term.term);
  std::vector<AdjustedMean> rows;
  for (std::size_t i = 0; i < std::min(most, ranked.size()); ++i) rows.push_back(*ranked[i]);
  const NumberStyle style = NumberStyle::of(rows, fit.sigma);
  TableBuilder table(fmt::format("Adjusted means of {} by {}", response_name(result, analysis), term.term), "means.csv",
                     rows, most);
  table.text(term.term, [](const AdjustedMean& mean) { return mean.level; });
  table.number("n", [](const AdjustedMean& mean) { return std::to_string(mean.count); });
  add_interval(table, "mean", style, result.confidence);
  table.text("letters", [](const AdjustedMean& mean) { return mean.letters.value_or(""); });
  table.number("geometric mean",
               [](const AdjustedMean& mean) { return mean.geometric ? significant(mean.geometric->estimate) : ""; });
  for (const FitResult& other : analysis.fits) {
    if (&other == &fit || other.error) continue;
    table.number(fit_name(analysis, other), [&](const AdjustedMean& mean) {
      return style(other.means[ranked[&mean - rows.data()] - fit.means.data()].estimate);
    });
  }
  table.table.omitted = ranked.size() - rows.size();

  std::string& caption = table.table.caption;
  caption = fmt::format("Means are by {}, highest first{}{}.", fit_name(analysis, fit),
                        analysis.factors.size() > 1 ? ", averaged equally over the other factors" : "",
                        result.covariates.empty() ? "" : ", with covariates at their mean");
  if (rows[0].letters) {
    caption += fmt::format(" Levels that share a letter were not shown to differ at the {} level ({}).",
                           percent(1 - result.confidence),
                           term.adjust == "none" ? "not adjusted" : adjustment_name(term.adjust));
  }
  if (term.adjust.empty())
    caption += " With over 30 levels, pairs are compared only if the spec has comparisons: {adjust: tukey}.";
  if (std::isnan(ranked.back()->estimate)) caption += " A dash means that the data cannot estimate it.";
  caption += precision_caption(result, term, style);
  return table.table;
}

ReportTable AnalysisTables::cells() const {
  TableBuilder table("Cell means", "cells.csv", leading().cells, most);
  add_levels(table, analysis);
  table.number("n", [](const CellMean& cell) { return std::to_string(cell.count); });
  add_interval(table, "mean", NumberStyle::of(leading().cells, leading().sigma), result.confidence);
  table.table.caption =
      "The model's mean for each cell, the empty ones included. A dash means that the data cannot estimate it.";
  return table.table;
}

ReportTable AnalysisTables::comparisons(bool contrasts) const {
  const FitResult& fit = leading();
  const std::vector<Comparison>& rows = contrasts ? fit.contrasts : fit.comparisons;
  TableBuilder table(contrasts ? "Contrasts" : "Comparisons", contrasts ? "contrasts.csv" : "comparisons.csv", rows,
                     most);
  if (fit.precision.size() > 1) table.text("term", [](const Comparison& c) { return c.term; });
  table.text(contrasts ? "contrast" : "first", [](const Comparison& c) { return c.first; });
  table.text("second", [](const Comparison& c) { return c.second; });
  add_interval(table, contrasts ? "estimate" : "difference", NumberStyle::of(rows, fit.sigma), result.confidence);
  table.number("p", [](const Comparison& c) { return p_value(c.p); });
  table.number("ratio, %", [](const Comparison& c) { return c.ratio ? fixed(100 * c.ratio->estimate, 2) : ""; });
  table.number("its interval", [](const Comparison& c) {
    return c.ratio ? NumberStyle(1).range(100 * c.ratio->lower, 100 * c.ratio->upper) : "";
  });

  std::string& caption = table.table.caption;
  caption = contrasts ? "Intervals and p are not adjusted for multiplicity." : "Each is first minus second.";
  for (const Precision& term : fit.precision) {
    if (contrasts || term.adjust.empty()) continue;
    const std::string sentence = term.adjust == "none" ? " Intervals and p are not adjusted for multiplicity."
                                 : term.adjust == "holm"
                                     ? " p is adjusted by Holm's method, and intervals by Bonferroni's."
                                     : " Intervals and p are adjusted by " + adjustment_name(term.adjust) + ".";
    if (caption.find(sentence) == std::string::npos) caption += sentence;
  }
  return table.table;
}

ReportTable AnalysisTables::down_weighted(const FitResult& fit) const {
  TableBuilder table("Values that " + fit_name(analysis, fit) + " weighted down", "down-weighted.csv",
                     fit.down_weighted, std::min<std::size_t>(most, 12));
  const NumberStyle style(fit.sigma);
  table.number("line", [](const DownWeighted& value) { return std::to_string(value.line); });
  add_levels(table, analysis);
  table.number("value", [&](const DownWeighted& value) { return style(value.value); });
  table.number("weight", [](const DownWeighted& value) { return fixed(value.weight, 2); });
  table.table.caption = "A typical value has weight 1; these have under half.";
  return table.table;
}

std::vector<ReportTable> AnalysisTables::details() const {
  std::vector<ReportTable> tables{tests(), missing()};
  for (const Precision& term : leading().precision) tables.push_back(means(term));
  tables.insert(tables.end(), {cells(), comparisons(false), comparisons(true)});
  for (const FitResult& fit : analysis.fits) tables.push_back(down_weighted(fit));
  std::erase_if(tables, [](const ReportTable& table) { return table.rows() == 0; });
  return tables;
}

}  // namespace lacuna::engine
