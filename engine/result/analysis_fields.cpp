// The fields of an analysis's result (docs/result.md). Stored scripts count on their order, so add at a list's end.
#include "engine/result/fields.hpp"
#include "engine/result/scale.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr Fields::Layout kLines = Fields::Layout::lines;

// Parts that several tables share.

void interval_fields(Fields& out, const Interval& interval) {
  out.number("estimate", interval.estimate);
  out.number("se", interval.se);
  out.number("lower", interval.lower);
  out.number("upper", interval.upper);
  out.number("df", interval.df);
}

/// An estimate on the user's scale. Tables have its columns only where it `applies`.
void rescaled(Fields& out, std::string_view name, const std::optional<Interval>& interval, bool applies) {
  if (!applies && out.is_table()) return;
  out.object(name, interval, [](Fields& part, const Interval& value) {
    part.number("estimate", value.estimate);
    part.number("lower", value.lower);
    part.number("upper", value.upper);
  });
}

void verdict_field(Fields& out, Verdict verdict) {
  out.flag("found", verdict == Verdict::found, verdict != Verdict::none);
}

template <class Plot>
void place_fields(Fields& out, const Plot& plot) {
  out.count("row", plot.row, plot.row > 0);
  out.count("line", plot.line, plot.row > 0);
  out.levels(plot.levels, {});
}

// Tests.

template <class Test>
void f_test_fields(Fields& out, const Test& test) {
  out.count("df", test.df);
  out.number("ss", test.ss);
  out.number("f", test.f);
  out.number("p", test.p);
}

void term_test_fields(Fields& out, const TermTest& test) {
  out.text("term", test.term);
  out.text("kind", test.kind);
  f_test_fields(out, test);
  out.number("p_monte_carlo", test.p_monte_carlo);
  out.flag("exact", test.exact);
  out.number("df_error", test.df_error);
  out.object("stratum", test.stratum, [](Fields& part, const StratumTest& stratum) {
    part.text("term", stratum.term);
    part.number("f", stratum.f);
    part.number("p", stratum.p);
  });
  out.texts("error_terms", test.error_terms);
  out.number("ms", test.ms);
  verdict_field(out, test.verdict);
  out.object("unbounded", test.unbounded, [](Fields& part, const UnboundedTest& unbounded) {
    part.number("f", unbounded.f);
    part.number("df_error", unbounded.df_error);
    part.number("p", unbounded.p);
  });
}

void completed_fields(Fields& out, const CompletedTable& completed) {
  out.text("method", completed.method);
  out.number("ss_error", completed.ss_error);
  out.object("model", [&] { f_test_fields(out, completed.model); });
  out.table("tests", completed.tests, term_test_fields, "completed-tests");
}

/// Of a part of a term: a trend, or a simple effect.
template <class Test>
void part_test_fields(Fields& out, const Test& test) {
  out.count("df", test.df);
  out.number("df_error", test.df_error);
  out.number("f", test.f);
  out.number("p", test.p);
  verdict_field(out, test.verdict);
}

void trend_fields(Fields& out, const Trend& trend) {
  out.text("term", trend.term);
  out.text("label", trend.label);
  part_test_fields(out, trend);
}

void simple_effect_fields(Fields& out, const SimpleEffect& effect) {
  out.text("term", effect.term);
  out.text("level", effect.level);
  part_test_fields(out, effect);
}

void stratum_fields(Fields& out, const Stratum& stratum) {
  out.text("term", stratum.term);
  out.count("df", stratum.df);
  out.number("ss", stratum.ss);
  out.number("ms", stratum.ms);
  out.number("cv", stratum.cv);
}

// Estimates.

void missing_value_fields(Fields& out, const MissingValue& value) {
  place_fields(out, value);
  interval_fields(out, value);
  out.number("restricted", value.restricted);
  if (out.context.is_stochastic || out.is_table()) out.number("imputed", value.imputed);
  out.number("corrected", value.corrected);
  rescaled(out, "back_transformed", value.back_transformed, out.context.has_back_transform);
}

void cell_fields(Fields& out, const CellMean& cell) {
  out.levels(cell.levels, cell.factors);
  out.count("count", cell.count);
  interval_fields(out, cell);
  out.flag("predicted", cell.is_predicted());
}

void environment_fields(Fields& out, const EnvironmentSummary& environment) {
  out.text("term", environment.term);
  out.text("level", environment.level);
  out.count("count", environment.count);
  out.number("mean", environment.mean);
  out.number("cv", environment.cv);
  out.number("effect", environment.effect);
  out.number("pc1", environment.pc1);
  out.number("pc2", environment.pc2);
}

void stability_fields(Fields& out, const Stability& entry) {
  out.text("term", entry.term);
  out.text("level", entry.level);
  out.count("environments", entry.environments);
  out.number("slope", entry.slope);
  out.number("ecovalence", entry.ecovalence);
  out.number("pc1", entry.pc1);
  out.number("pc2", entry.pc2);
}

void biplot_fields(Fields& out, const Biplot& biplot) {
  out.number("pc1_share", biplot.pc1_share);
  out.number("pc2_share", biplot.pc2_share);
}

void mean_fields(Fields& out, const AdjustedMean& mean) {
  out.text("term", mean.term);
  out.text("level", mean.level);
  out.count("count", mean.count);
  interval_fields(out, mean);
  out.text("letters", mean.letters.value_or(""), mean.letters.has_value());
  rescaled(out, "geometric", mean.geometric, out.context.has_ratios);
  rescaled(out, "back_transformed", mean.back_transformed, out.context.has_back_transform);
  out.number("corrected", mean.corrected);
  out.flag("is_bound", mean.is_bound);
  // A factor called "level" or "count" would hide the table's own column, and `level` says the same.
  if (!out.is_table()) out.levels(mean.levels, mean.factors);
}

void precision_fields(Fields& out, const Precision& precision) {
  out.text("term", precision.term);
  out.text_or_null("adjust", precision.adjust);
  out.number("sed_min", precision.sed_min);
  out.number("sed_max", precision.sed_max);
  out.number("lsd_min", precision.lsd_min);
  out.number("lsd_max", precision.lsd_max);
  out.flag("all_pairs", precision.all_pairs);
}

void difference_fields(Fields& out, const Comparison& comparison) {
  interval_fields(out, comparison);
  out.number("p", comparison.p);
  rescaled(out, "ratio", comparison.ratio, out.context.has_ratios);
}

void pair_fields(Fields& out, const Comparison& comparison) {
  out.text("first", comparison.first);
  out.text("second", comparison.second);
  difference_fields(out, comparison);
  out.flag("one_sided", comparison.one_sided);
  if (out.context.has_equivalence || !out.is_table()) {
    out.object("equivalence", comparison.equivalence, [](Fields& part, const Equivalence& test) {
      part.number("p", test.p);
      part.flag("equivalent", test.equivalent);
    });
  }
}

void comparison_fields(Fields& out, const Comparison& comparison) {
  out.text("term", comparison.term);
  pair_fields(out, comparison);
}

void simple_comparison_fields(Fields& out, const SimpleComparison& comparison) {
  out.text("term", comparison.term);
  out.text("level", comparison.level);
  pair_fields(out, comparison);
}

void contrast_fields(Fields& out, const Comparison& contrast) {
  out.text("term", contrast.term);
  out.text("label", contrast.first);
  difference_fields(out, contrast);
}

void slope_fields(Fields& out, const Slope& slope) {
  out.text("term", slope.term);
  out.text_or_null("level", slope.level);
  interval_fields(out, slope);
  out.number("p", slope.p);
}

void trend_curve_fields(Fields& out, const TrendCurve& curve) {
  out.text("term", curve.term);
  out.count("degree", curve.degree);
  out.numbers("doses", curve.doses);
  out.list("curve", curve.curve, [](Fields& row, const TrendCurve::Point& point) {
    row.number("dose", point.dose);
    row.number("value", point.value);
  });
  out.numbers("coefficients", curve.coefficients);
  out.object("optimum", curve.optimum, [](Fields& part, const TrendCurve::Optimum& optimum) {
    part.number("estimate", optimum.estimate);
    part.number("lower", optimum.lower);
    part.number("upper", optimum.upper);
    part.flag("is_maximum", optimum.is_maximum);
    part.flag("is_outside", optimum.is_outside);
  });
}

void held_number_fields(Fields& out, const HeldNumber& number) {
  out.text("name", number.name);
  out.number("value", number.value);
  out.flag("is_mean", number.is_mean);
}

void visit_fields(Fields& out, const TimeProfile::Visit& visit) {
  out.text("time", visit.time);
  interval_fields(out, visit.mean);
  out.count("observed", visit.observed);
  out.count("last_seen", visit.last_seen);
}

void profile_fields(Fields& out, const TimeProfile& profile) {
  out.keys([&] {
    out.text("term", profile.term);
    out.text("level", profile.level);
    out.count("subjects", profile.subjects);
  });
  out.table("visits", profile.visits, visit_fields, "profiles");
}

// Variances and checks.

void variance_component_fields(Fields& out, const VarianceComponent& component) {
  out.text("term", component.term);
  out.number("variance", component.variance);
  out.number("se", component.se);
  out.number("lower", component.lower);
  out.number("upper", component.upper);
  out.number("p", component.p);
  out.flag("on_bound", component.on_bound);
  verdict_field(out, component.verdict);
  out.text_or_null("level", component.level);
}

void random_effect_fields(Fields& out, const RandomEffect& effect) {
  out.text("term", effect.term);
  out.text("level", effect.level);
  out.number("estimate", effect.estimate);
  out.number("se", effect.se);
}

void error_variance_fields(Fields& out, const ErrorVariance& group) {
  out.text("level", group.level);
  out.number("variance", group.variance);
  out.flag("on_floor", group.on_floor);
  out.text_or_null("group", group.group);
}

void pair_correlation_fields(Fields& out, const Correlation& correlation) {
  out.text("first", correlation.first);
  out.text("second", correlation.second);
  out.number("estimate", correlation.estimate);
}

void correlation_fields(Fields& out, const Correlation& correlation) {
  pair_correlation_fields(out, correlation);
  out.text_or_null("group", correlation.group);
}

void covariance_parameter_fields(Fields& out, const CovarianceParameter& parameter) {
  out.text("term", parameter.term);
  out.text_or_null("level", parameter.level);
  out.text("label", parameter.label);
  out.number("estimate", parameter.estimate);
  out.number("se", parameter.se);
  out.flag("on_bound", parameter.on_bound);
}

void equal_variances_fields(Fields& out, const EqualVariances& check) {
  out.keys([&] { out.text("term", check.term); });
  out.number("p", check.p);
  out.table("spreads", check.spreads, [](Fields& row, const EqualVariances::Spread& spread) {
    row.text("level", spread.level);
    row.count("count", spread.count);
    row.number("sd", spread.sd);
  });
}

void monte_carlo_fields(Fields& out, const MonteCarlo& draws) {
  out.count("draws", draws.draws);
  out.count("failed", draws.failed);
  out.text("kind", draws.kind);
  out.number("coverage", draws.coverage);
  out.text_or_null("permutes", draws.permutes);
}

void check_fields(Fields& out, const AssumptionCheck& check) {
  out.text("name", check.name);
  out.text_or_null("term", check.term);
  out.number("p", check.p);
  out.flag("found", check.found);
  out.text_or_null("advice", join(check.advice, "\n"));
  out.text("assumed", check.assumed);
  out.text("seen", check.seen);
  out.text_or_null("remedy", check.remedy);
}

void shape_limit_fields(Fields& out, const ShapeEstimate& shape) {
  out.number("lower", shape.lower);
  out.number("upper", shape.upper);
  out.flag("estimate_on_bound", shape.on_bound);
  out.flag("lower_on_bound", shape.lower_on_bound);
  out.flag("upper_on_bound", shape.upper_on_bound);
}

void shape_estimate_fields(Fields& out, const ShapeEstimate& shape) {
  out.text("name", shape.name);
  out.number("estimate", shape.estimate);
  shape_limit_fields(out, shape);
}

void down_weighted_fields(Fields& out, const DownWeighted& value) {
  place_fields(out, value);
  out.number("value", value.value);
  out.number("weight", value.weight);
}

// What holds them.

/// A table has the label and the distribution, in words, among the columns that open every row.
void fit_name_fields(Fields& out, const FitResult& fit) {
  if (out.is_table()) {
    out.keys(fit);
  } else {
    out.text("label", fit.label);
    out.text("estimator", fit.estimator);
  }
  out.object("options", [&] { out.settings(fit.options); });
  if (out.is_table()) return;
  out.object("distribution", [&] {
    out.text("name", fit.distribution);
    out.settings(fit.shape);
  });
}

void fit_fields(Fields& out, const FitResult& fit) {
  out.context.is_stochastic = fit.completed && fit.completed->method == "stochastic";
  fit_name_fields(out, fit);
  out.text("error", fit.error.value_or(""), fit.error.has_value());
  out.flag("converged", fit.converged);
  out.flag("ignores_censored", fit.ignores_censored);
  out.count("iterations", static_cast<std::uint64_t>(fit.iterations));
  out.number("sigma", fit.sigma);
  out.number("cv", fit.cv);
  out.count("df_error", fit.df_error, out.is_table() ? fit.df_error > 0 : !fit.error);  // each as it was released
  out.number("log_likelihood", fit.log_likelihood);
  out.number("aic", fit.aic);
  out.number("maximum_log_likelihood", fit.maximum_log_likelihood);
  out.count("parameters", fit.parameters, fit.parameters > 0);
  out.number("ss_error", fit.ss_error);
  out.number("ms_error", fit.ms_error);
  out.number("ss_total", fit.ss_total);
  out.number("grand_mean", fit.grand_mean);
  out.object("model", fit.model, f_test_fields<ModelTest>);
  out.table("tests", fit.tests, term_test_fields);
  out.object("monte_carlo", fit.monte_carlo, monte_carlo_fields);
  if (!out.is_table()) out.object("shape_interval", fit.shape_interval, shape_limit_fields);  // the first of the next
  out.table("shape_intervals", fit.shape_intervals, shape_estimate_fields, "shapes");
  out.object("goodness_of_fit", [&] {
    out.number("ks", fit.ks);
    out.number("p", fit.ks_p);
  });
  out.table("down_weighted", fit.down_weighted, down_weighted_fields);
  out.text("intervals", fit.intervals, !fit.error);
  out.table("missing", fit.missing, missing_value_fields);
  out.object("completed", fit.completed, completed_fields, kLines);
  out.table("cells", fit.cells, cell_fields);
  out.table("means", fit.means, mean_fields);
  out.table("precision", fit.precision, precision_fields);
  out.table("comparisons", fit.comparisons, comparison_fields);
  out.table("contrasts", fit.contrasts, contrast_fields);
  out.table("slopes", fit.slopes, slope_fields);
  out.table("trends", fit.trends, trend_fields);
  out.table("trend_curves", fit.trend_curves, trend_curve_fields);
  out.text_or_null("within", fit.within);
  out.table("simple_effects", fit.simple_effects, simple_effect_fields);
  out.table("simple_comparisons", fit.simple_comparisons, simple_comparison_fields);
  out.text_or_null("df_method", fit.error ? "" : fit.df_method);
  out.text_or_null("variance_method", fit.variance_method);
  out.number("restricted_log_likelihood", fit.restricted_log_likelihood);
  out.number("restricted_aic", fit.restricted_aic);
  out.number("heritability", fit.heritability);
  out.table("variance_components", fit.variance_components, variance_component_fields);
  out.table("random_effects", fit.random_effects, random_effect_fields);
  out.table("strata", fit.strata, stratum_fields);
  out.table("error_variances", fit.error_variances, error_variance_fields);
  out.table("correlations", fit.correlations, correlation_fields);
  out.object("equal_variances", fit.equal_variances, equal_variances_fields);
  out.list("profiles", fit.profiles, profile_fields);
  out.table("random_correlations", fit.random_correlations, pair_correlation_fields);
  out.table("covariance_parameters", fit.covariance_parameters, covariance_parameter_fields);
  out.table("held", fit.held, held_number_fields);
  out.object("overall_mean", fit.overall_mean, interval_fields);
  out.table("environments", fit.environments, environment_fields);
  out.table("stability", fit.stability, stability_fields);
  out.object("biplot", fit.biplot, biplot_fields);
  out.number("dispersion", fit.dispersion);
  out.flag("dispersion_estimated", fit.is_dispersion_estimated, fit.dispersion == fit.dispersion);
  out.table("checks", fit.checks, check_fields);
}

void outline_fields(Fields& out, const ModelOutline& outline) {
  out.list("random", outline.random, [](Fields& row, const ModelOutline::RandomTerm& term) {
    row.text("term", term.name);
    row.flag("is_treatment", term.is_treatment);
    row.flag("is_interaction", term.is_interaction);
    row.text_or_null("slope", term.slope);
  });
  out.text_or_null("variances", outline.variances);
  out.object("repeated", outline.repeated, [](Fields& part, const ModelOutline::Repeated& repeated) {
    part.text("subject", repeated.subject);
    part.text("time", repeated.time);
    part.text("covariance", repeated.covariance);
    part.flag("heterogeneous", repeated.is_heterogeneous);
    part.text_or_null("by", repeated.by);
  });
  out.texts("omitted", outline.omitted);
  out.object("spatial", outline.spatial, [](Fields& part, const ModelOutline::Spatial& spatial) {
    part.text("row", spatial.row);
    part.text("column", spatial.column);
    part.text_or_null("by", spatial.by);
    part.text("covariance", spatial.covariance);
    part.flag("nugget", spatial.has_nugget);
  });
}

void dropout_fields(Fields& out, const Dropout& dropout) {
  out.text("subject", dropout.subject);
  out.text_or_null("treatment", dropout.treatment);
  out.text_or_null("last_seen", dropout.last_seen);
}

void analysis_fields(Fields& out, const Analysis& analysis) {
  out.context.factors = &analysis.factors;
  out.keys([&] { out.text("response", analysis.response); });
  out.text("error", analysis.error ? analysis.error->what() : "", analysis.error.has_value());
  const auto counts = [&] {
    out.count("observed", analysis.observed);
    out.count("missing", analysis.missing);
    out.count("censored", analysis.censored);
  };
  const bool was_read = analysis.observed + analysis.missing + analysis.censored > 0;
  out.object("counts", counts, Fields::Layout::one_line, was_read);
  out.texts("warnings", analysis.warnings);
  out.texts("notes", analysis.notes);
  const auto outline = [&] { outline_fields(out, analysis.outline); };
  out.object("outline", outline, kLines);
  out.table("dropouts", analysis.dropouts, dropout_fields);
  out.count("leading_fit", analysis.leading_fit, !analysis.fits.empty());
  out.table("fits", analysis.fits, fit_fields, "fits", kLines);
}

}  // namespace

void result_fields(Fields& out, const Result& result) {
  const Transform transform = transform_of(result);
  out.context.has_back_transform = !transform.is_identity();
  out.context.has_ratios = transform.gives_ratios();
  out.context.has_equivalence = !result.equivalence_limits.empty();
  provenance_fields(out, result);
  out.text("transform", result.transform);
  out.flag("percent", result.percent);
  out.numbers("equivalence_limits", result.equivalence_limits);
  out.text_or_null("link", result.link);
  out.list("analyses", result.analyses, analysis_fields, kLines);
}

}  // namespace lacuna::engine
