// The columns of each table of an analysis. Stored scripts count on their order, so add columns at the end.
#include <functional>
#include <lacuna/views.hpp>

#include "engine/report/table_maker.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/transform.hpp"

namespace lacuna {
namespace {

using engine::TableMaker;

std::optional<std::size_t> unless_zero(std::size_t count) { return count > 0 ? std::optional(count) : std::nullopt; }

struct ProfileVisit {
  std::string term, level;
  std::size_t subjects = 0;
  TimeProfile::Visit visit;
};

std::vector<ProfileVisit> visits_of(const FitResult& fit) {
  std::vector<ProfileVisit> visits;
  for (const TimeProfile& profile : fit.profiles) {
    for (const TimeProfile::Visit& visit : profile.visits)
      visits.push_back({profile.term, profile.level, profile.subjects, visit});
  }
  return visits;
}

struct TermSpread {
  std::string term;
  EqualVariances::Spread spread;
};

std::vector<TermSpread> spreads_of(const FitResult& fit) {
  std::vector<TermSpread> spreads;
  if (!fit.equal_variances) return spreads;
  for (const EqualVariances::Spread& spread : fit.equal_variances->spreads)
    spreads.push_back({fit.equal_variances->term, spread});
  return spreads;
}

/// A contrast is a comparison with a label in place of its two levels.
struct LabelledContrast : Comparison {};

class FitColumns : public TableMaker {
 public:
  FitColumns(const char* name, const Result& result) : TableMaker(name), result_(result) {
    for (const Analysis& analysis : result.analyses) {
      if (factors_.empty()) factors_ = analysis.factors;
    }
  }

  void add(const FitResult& fit) {
    flag("converged", fit.converged);
    number("sigma", fit.sigma);
    number("cv", fit.cv);
    count("df_error", unless_zero(fit.df_error));
    number("ss_error", fit.ss_error);
    number("log_likelihood", fit.log_likelihood);
    number("aic", fit.aic);
    number("ks", fit.ks);
    number("ks_p", fit.ks_p);
    text("error", fit.error.value_or(""));
    number("maximum_log_likelihood", fit.maximum_log_likelihood);
    count("parameters", unless_zero(fit.parameters));
    number("grand_mean", fit.grand_mean);
    number("ss_total", fit.ss_total);
    text("df_method", fit.error ? "" : fit.df_method);
    text("variance_method", fit.variance_method);
    number("restricted_log_likelihood", fit.restricted_log_likelihood);
    number("restricted_aic", fit.restricted_aic);
    number("heritability", fit.heritability);
    number("equal_variances_p", fit.equal_variances ? fit.equal_variances->p : kNull);
    text("within", fit.within);
    number("ms_error", fit.ms_error);
  }

  void add(const TermTest& test) {
    text("term", test.term);
    text("kind", test.kind);
    count("df", test.df);
    number("ss", test.ss);
    number("f", test.f);
    number("p", test.p);
    number("p_monte_carlo", test.p_monte_carlo);
    number("df_error", test.df_error);
    const StratumTest stratum = test.stratum.value_or(StratumTest());
    text("stratum", stratum.term);
    number("stratum_f", stratum.f);
    number("stratum_p", stratum.p);
    number("ms", test.ms);
    verdict(test.verdict);
  }

  void add(const MissingValue& value) {
    place(value);
    interval(value);
    number("restricted", value.restricted);
    number("imputed", value.imputed);
    number("df", value.df);
    number("corrected", value.corrected);
    back_transformed(value.back_transformed);
  }

  void add(const AdjustedMean& mean) {
    text("term", mean.term);
    text("level", mean.level);
    count("count", mean.count);
    interval(mean);
    text("letters", mean.letters.value_or(""));
    if (transform_.gives_ratios()) limits("geometric", "geometric_lower", "geometric_upper", mean.geometric);
    number("df", mean.df);
    number("corrected", mean.corrected);
    flag("is_bound", mean.is_bound);
    back_transformed(mean.back_transformed);
  }

  void add(const Precision& precision) {
    text("term", precision.term);
    text("adjust", precision.adjust);
    number("sed_min", precision.sed_min);
    number("sed_max", precision.sed_max);
    number("lsd_min", precision.lsd_min);
    number("lsd_max", precision.lsd_max);
  }

  void add(const Comparison& comparison) {
    text("term", comparison.term);
    pair(comparison);
  }

  void add(const SimpleComparison& comparison) {
    text("term", comparison.term);
    text("level", comparison.level);
    pair(comparison);
  }

  void add(const LabelledContrast& contrast) {
    text("term", contrast.term);
    text("label", contrast.first);
    difference(contrast);
  }

  void add(const CellMean& cell) {
    levels(cell.levels);
    count("count", cell.count);
    interval(cell);
    number("df", cell.df);
  }

  void add(const DownWeighted& value) {
    place(value);
    number("value", value.value);
    number("weight", value.weight);
  }

  void add(const VarianceComponent& component) {
    text("term", component.term);
    number("variance", component.variance);
    number("se", component.se);
    number("lower", component.lower);
    number("upper", component.upper);
    number("p", component.p);
    flag("on_bound", component.on_bound);
    verdict(component.verdict);
  }

  void add(const RandomEffect& effect) {
    text("term", effect.term);
    text("level", effect.level);
    number("estimate", effect.estimate);
    number("se", effect.se);
  }

  void add(const Stratum& stratum) {
    text("term", stratum.term);
    count("df", stratum.df);
    number("ss", stratum.ss);
    number("ms", stratum.ms);
    number("cv", stratum.cv);
  }

  void add(const ErrorVariance& group) {
    text("level", group.level);
    number("variance", group.variance);
    flag("on_floor", group.on_floor);
  }

  void add(const Correlation& correlation) {
    text("first", correlation.first);
    text("second", correlation.second);
    number("estimate", correlation.estimate);
  }

  void add(const TermSpread& row) {
    text("term", row.term);
    text("level", row.spread.level);
    count("count", row.spread.count);
    number("sd", row.spread.sd);
  }

  void add(const ProfileVisit& row) {
    text("term", row.term);
    text("level", row.level);
    text("time", row.visit.time);
    interval(row.visit.mean);
    number("df", row.visit.mean.df);
    count("subjects", row.subjects);
    count("observed", row.visit.observed);
    count("last_seen", row.visit.last_seen);
  }

  void add(const Slope& slope) {
    text("term", slope.term);
    text("level", slope.level);
    interval(slope);
    number("df", slope.df);
    number("p", slope.p);
  }

  void add(const Trend& trend) {
    text("term", trend.term);
    text("label", trend.label);
    f_test(trend);
  }

  void add(const SimpleEffect& effect) {
    text("term", effect.term);
    text("level", effect.level);
    f_test(effect);
  }

  void add(const ShapeEstimate& shape) {
    text("name", shape.name);
    number("estimate", shape.estimate);
    number("lower", shape.lower);
    number("upper", shape.upper);
    flag("estimate_on_bound", shape.on_bound);
    flag("lower_on_bound", shape.lower_on_bound);
    flag("upper_on_bound", shape.upper_on_bound);
  }

 private:
  void levels(const std::vector<std::string>& labels) {
    for (std::size_t f = 0; f < factors_.size(); ++f) text(factors_[f], f < labels.size() ? labels[f] : "");
  }

  template <class Plot>
  void place(const Plot& plot) {
    count("data_row", unless_zero(plot.row));
    count("file_line", unless_zero(plot.line));
    levels(plot.levels);
  }

  void interval(const Interval& value) {
    number("estimate", value.estimate);
    number("se", value.se);
    number("lower", value.lower);
    number("upper", value.upper);
  }

  void limits(const char* name, const char* lower, const char* upper, const std::optional<Interval>& value) {
    number(name, value ? value->estimate : kNull);
    number(lower, value ? value->lower : kNull);
    number(upper, value ? value->upper : kNull);
  }

  void back_transformed(const std::optional<Interval>& value) {
    if (!transform_.is_identity())
      limits("back_transformed", "back_transformed_lower", "back_transformed_upper", value);
  }

  void difference(const Comparison& comparison) {
    interval(comparison);
    number("p", comparison.p);
    if (transform_.gives_ratios()) limits("ratio", "ratio_lower", "ratio_upper", comparison.ratio);
    number("df", comparison.df);
  }

  void pair(const Comparison& comparison) {
    text("first", comparison.first);
    text("second", comparison.second);
    difference(comparison);
    flag("one_sided", comparison.one_sided);
    if (result_.equivalence_limits.empty()) return;
    const std::optional<Equivalence>& test = comparison.equivalence;
    number("equivalence_p", test ? test->p : kNull);
    flag("equivalent", test ? std::optional(test->equivalent) : std::nullopt);
  }

  template <class Test>
  void f_test(const Test& test) {
    count("df", test.df);
    number("df_error", test.df_error);
    number("f", test.f);
    number("p", test.p);
    verdict(test.verdict);
  }

  void verdict(Verdict value) {
    flag("found", value == Verdict::none ? std::nullopt : std::optional(value == Verdict::found));
  }

  const Result& result_;
  engine::Transform transform_{result_.transform, result_.percent};
  std::vector<std::string> factors_;
};

/// A row for each item that `items_of` gives for each fit, after three columns that name the fit.
template <class ItemsOf>
ResultTable fit_table(const Result& result, const char* name, ItemsOf items_of) {
  FitColumns table(name, result);
  const auto add_row = [&](std::string_view response, std::string_view label, std::string_view law, const auto& item) {
    table.text("response", response);
    table.text("estimator", label);
    table.text("distribution", law);
    table.add(item);
    table.end_row();
  };
  using Item = std::remove_cvref_t<decltype(std::invoke(items_of, std::declval<const FitResult&>())[0])>;
  add_row("", "", "", Item());
  table.end_header();
  for (const Analysis& analysis : result.analyses) {
    for (const FitResult& fit : analysis.fits) {
      const std::string law = engine::law_name(fit);
      for (const Item& item : std::invoke(items_of, fit)) add_row(analysis.response, fit.label, law, item);
    }
  }
  return table.finish();
}

ResultTable dropout_table(const Result& result) {
  TableMaker table("dropouts");
  const auto add_row = [&](std::string_view response, const Dropout& dropout) {
    table.text("response", response);
    table.text("subject", dropout.subject);
    table.text("treatment", dropout.treatment);
    table.text("last_seen", dropout.last_seen);
    table.end_row();
  };
  add_row("", {});
  table.end_header();
  for (const Analysis& analysis : result.analyses) {
    for (const Dropout& dropout : analysis.dropouts) add_row(analysis.response, dropout);
  }
  return table.finish();
}

}  // namespace

std::vector<ResultTable> tables(const Result& result) {
  std::vector<ResultTable> all;
  const auto add = [&](const char* name, auto items_of) { all.push_back(fit_table(result, name, items_of)); };
  add("fits", [](const FitResult& fit) { return Span<const FitResult>(&fit, 1); });
  add("tests", &FitResult::tests);
  add("completed-tests",
      [](const FitResult& fit) { return fit.completed ? fit.completed->tests : std::vector<TermTest>(); });
  add("missing", &FitResult::missing);
  add("means", &FitResult::means);
  add("precision", &FitResult::precision);
  add("comparisons", &FitResult::comparisons);
  add("contrasts", [](const FitResult& fit) {
    std::vector<LabelledContrast> contrasts;
    contrasts.reserve(fit.contrasts.size());
    for (const Comparison& contrast : fit.contrasts) contrasts.push_back({contrast});
    return contrasts;
  });
  add("cells", &FitResult::cells);
  add("down-weighted", &FitResult::down_weighted);
  add("variance-components", &FitResult::variance_components);
  add("random-effects", &FitResult::random_effects);
  add("strata", &FitResult::strata);
  add("error-variances", &FitResult::error_variances);
  add("correlations", &FitResult::correlations);
  add("spreads", spreads_of);
  add("profiles", visits_of);
  add("slopes", &FitResult::slopes);
  add("trends", &FitResult::trends);
  add("simple-effects", &FitResult::simple_effects);
  add("simple-comparisons", &FitResult::simple_comparisons);
  add("shapes", &FitResult::shape_intervals);
  all.push_back(dropout_table(result));
  return all;
}

}  // namespace lacuna
