#include <lacuna/engine.hpp>

#include "engine/report/json_parts.hpp"

namespace lacuna {
namespace {

using engine::JsonWriter;
using Layout = JsonWriter::Layout;

class ResultWriter {
 public:
  ResultWriter(JsonWriter& json, std::size_t threads, const std::vector<std::string>* factors = nullptr)
      : json_(json), threads_(threads), factors_(factors) {}

  void write(const Result& result) {
    json_.object(Layout::lines, [&] {
      engine::write_provenance(json_, result.version, result.seed, result.options, result.plugins);
      json_.key("transform").text(result.transform);
      json_.key("percent").flag(result.percent);
      json_.key("equivalence_limits").array(result.equivalence_limits, [&](double limit) { json_.number(limit); });
      json_.key("analyses").array(result.analyses, [&](const Analysis& analysis) {
        json_.object(Layout::lines, [&] { write(analysis); });
      });
    });
  }

 private:
  template <class Value, class Write>
  void optional_object(std::string_view key, const std::optional<Value>& value, Write write_fields,
                       Layout layout = Layout::one_line) {
    if (!value) return json_.key(key).null();
    json_.key(key).object(layout, [&] { write_fields(*value); });
  }

  void optional_text(std::string_view key, const std::optional<std::string>& value) {
    value ? json_.key(key).text(*value) : json_.key(key).null();
  }

  void text_or_null(std::string_view key, const std::string& value) {
    value.empty() ? json_.key(key).null() : json_.key(key).text(value);
  }

  void write_texts(std::string_view key, const std::vector<std::string>& texts) {
    json_.key(key).array(texts, [&](const std::string& text) { json_.text(text); });
  }

  void write(const Analysis& analysis) {
    factors_ = &analysis.factors;
    json_.key("response").text(analysis.response);
    optional_text("error", analysis.error ? std::optional<std::string>(analysis.error->what()) : std::nullopt);
    const bool was_read = !analysis.factors.empty();
    optional_object("counts", was_read ? std::optional(&analysis) : std::nullopt, [&](const Analysis*) {
      json_.key("observed").count(analysis.observed);
      json_.key("missing").count(analysis.missing);
      json_.key("censored").count(analysis.censored);
    });
    write_texts("warnings", analysis.warnings);
    write_texts("notes", analysis.notes);
    json_.key("outline").object(Layout::lines, [&] { write(analysis.outline); });
    json_.key("dropouts").rows(analysis.dropouts, [&](const Dropout& dropout) {
      json_.key("subject").text(dropout.subject);
      text_or_null("treatment", dropout.treatment);
      text_or_null("last_seen", dropout.last_seen);
    });
    analysis.fits.empty() ? json_.key("leading_fit").null() : json_.key("leading_fit").count(analysis.leading_fit);
    json_.key("fits").array(analysis.fits,
                            [&](const FitResult& fit) { json_.object(Layout::lines, [&] { write(fit); }); });
  }

  void write(const ModelOutline& outline) {
    json_.key("random").rows(outline.random, [&](const ModelOutline::RandomTerm& term) {
      json_.key("term").text(term.name);
      json_.key("is_treatment").flag(term.is_treatment);
      json_.key("is_interaction").flag(term.is_interaction);
    });
    text_or_null("variances", outline.variances);
    optional_object("repeated", outline.repeated, [&](const ModelOutline::Repeated& repeated) {
      json_.key("subject").text(repeated.subject);
      json_.key("time").text(repeated.time);
      json_.key("covariance").text(repeated.covariance);
    });
    write_texts("omitted", outline.omitted);
  }

  void write(const FitResult& fit) {
    json_.key("label").text(fit.label);
    json_.key("estimator").text(fit.estimator);
    json_.key("options").object(Layout::one_line, [&] { engine::write_settings(json_, fit.options); });
    json_.key("distribution").object(Layout::one_line, [&] {
      json_.key("name").text(fit.distribution);
      engine::write_settings(json_, fit.shape);
    });
    optional_text("error", fit.error);
    json_.key("converged").flag(fit.converged);
    json_.key("ignores_censored").flag(fit.ignores_censored);
    json_.key("iterations").number(fit.iterations);
    json_.key("sigma").number(fit.sigma);
    json_.key("cv").number(fit.cv);
    fit.error ? json_.key("df_error").null() : json_.key("df_error").count(fit.df_error);
    json_.key("log_likelihood").number(fit.log_likelihood);
    json_.key("aic").number(fit.aic);
    json_.key("maximum_log_likelihood").number(fit.maximum_log_likelihood);
    fit.parameters == 0 ? json_.key("parameters").null() : json_.key("parameters").count(fit.parameters);
    json_.key("ss_error").number(fit.ss_error);
    json_.key("ms_error").number(fit.ms_error);
    json_.key("ss_total").number(fit.ss_total);
    json_.key("grand_mean").number(fit.grand_mean);
    optional_object("model", fit.model, [&](const ModelTest& test) { write_f_test(test); });
    write_tests(fit.tests);
    write_checks(fit);
    write_estimates(fit);
    write_comparisons(fit);
    write_factorial_answers(fit);
    write_random_terms(fit);
    write_error_structure(fit);
  }

  void write_checks(const FitResult& fit) {
    optional_object("monte_carlo", fit.monte_carlo, [&](const MonteCarlo& draws) {
      json_.key("draws").count(draws.draws);
      json_.key("failed").count(draws.failed);
      json_.key("kind").text(draws.kind);
      json_.key("coverage").number(draws.coverage);
    });
    optional_object("shape_interval", fit.shape_interval, [&](const ShapeEstimate& shape) { write_limits(shape); });
    json_.key("shape_intervals").rows(fit.shape_intervals, [&](const ShapeEstimate& shape) {
      json_.key("name").text(shape.name);
      json_.key("estimate").number(shape.estimate);
      write_limits(shape);
    });
    json_.key("goodness_of_fit").object(Layout::one_line, [&] {
      json_.key("ks").number(fit.ks);
      json_.key("p").number(fit.ks_p);
    });
    json_.key("down_weighted").rows(fit.down_weighted, [&](const DownWeighted& value) {
      write_place(value);
      json_.key("value").number(value.value);
      json_.key("weight").number(value.weight);
    });
  }

  void write_limits(const ShapeEstimate& shape) {
    json_.key("lower").number(shape.lower);
    json_.key("upper").number(shape.upper);
    json_.key("estimate_on_bound").flag(shape.on_bound);
    json_.key("lower_on_bound").flag(shape.lower_on_bound);
    json_.key("upper_on_bound").flag(shape.upper_on_bound);
  }

  void write(const MissingValue& value, bool is_stochastic) {
    write_place(value);
    write_interval(value);
    json_.key("restricted").number(value.restricted);
    if (is_stochastic) json_.key("imputed").number(value.imputed);
    json_.key("corrected").number(value.corrected);
    write_back_transform("back_transformed", value.back_transformed);
  }

  void write_estimates(const FitResult& fit) {
    optional_text("intervals", fit.error ? std::nullopt : std::optional(fit.intervals));
    const bool is_stochastic = fit.completed && fit.completed->method == "stochastic";
    json_.key("missing").many_rows(fit.missing.size(), threads_, [&](JsonWriter& json, std::size_t k) {
      ResultWriter(json, 1, factors_).write(fit.missing[k], is_stochastic);
    });
    optional_object(
        "completed", fit.completed,
        [&](const CompletedTable& table) {
          json_.key("method").text(table.method);
          json_.key("ss_error").number(table.ss_error);
          json_.key("model").object(Layout::one_line, [&] { write_f_test(table.model); });
          write_tests(table.tests);
        },
        Layout::lines);
    json_.key("cells").rows(fit.cells, [&](const CellMean& cell) {
      write_levels(cell.levels);
      json_.key("count").count(cell.count);
      write_interval(cell);
    });
    json_.key("means").rows(fit.means, [&](const AdjustedMean& mean) {
      json_.key("term").text(mean.term);
      json_.key("level").text(mean.level);
      json_.key("count").count(mean.count);
      write_interval(mean);
      optional_text("letters", mean.letters);
      write_back_transform("geometric", mean.geometric);
      write_back_transform("back_transformed", mean.back_transformed);
      json_.key("corrected").number(mean.corrected);
      json_.key("is_bound").flag(mean.is_bound);
      json_.key("levels").object(Layout::one_line, [&] {
        for (std::size_t k = 0; k < mean.factors.size(); ++k)
          json_.quoted_key((*factors_)[mean.factors[k]]).text(mean.levels[k]);
      });
    });
  }

  void write_comparisons(const FitResult& fit) {
    json_.key("precision").rows(fit.precision, [&](const Precision& precision) {
      json_.key("term").text(precision.term);
      text_or_null("adjust", precision.adjust);
      json_.key("sed_min").number(precision.sed_min);
      json_.key("sed_max").number(precision.sed_max);
      json_.key("lsd_min").number(precision.lsd_min);
      json_.key("lsd_max").number(precision.lsd_max);
      json_.key("all_pairs").flag(precision.all_pairs);
    });
    json_.key("comparisons").rows(fit.comparisons, [&](const Comparison& comparison) {
      json_.key("term").text(comparison.term);
      write_pair(comparison);
    });
    json_.key("contrasts").rows(fit.contrasts, [&](const Comparison& contrast) {
      json_.key("term").text(contrast.term);
      json_.key("label").text(contrast.first);
      write_difference(contrast);
    });
  }

  void write_difference(const Comparison& comparison) {
    write_interval(comparison);
    json_.key("p").number(comparison.p);
    write_back_transform("ratio", comparison.ratio);
  }

  void write_pair(const Comparison& comparison) {
    json_.key("first").text(comparison.first);
    json_.key("second").text(comparison.second);
    write_difference(comparison);
    json_.key("one_sided").flag(comparison.one_sided);
    optional_object("equivalence", comparison.equivalence, [&](const Equivalence& test) {
      json_.key("p").number(test.p);
      json_.key("equivalent").flag(test.equivalent);
    });
  }

  void write_factorial_answers(const FitResult& fit) {
    json_.key("slopes").rows(fit.slopes, [&](const Slope& slope) {
      json_.key("term").text(slope.term);
      text_or_null("level", slope.level);
      write_interval(slope);
      json_.key("p").number(slope.p);
    });
    json_.key("trends").rows(fit.trends, [&](const Trend& trend) {
      json_.key("term").text(trend.term);
      json_.key("label").text(trend.label);
      write_part_test(trend);
    });
    json_.key("trend_curves").rows(fit.trend_curves, [&](const TrendCurve& curve) {
      json_.key("term").text(curve.term);
      json_.key("degree").count(curve.degree);
      json_.key("doses").array(curve.doses, [&](double dose) { json_.number(dose); });
      json_.key("curve").rows(curve.curve, [&](const TrendCurve::Point& point) {
        json_.key("dose").number(point.dose);
        json_.key("value").number(point.value);
      });
    });
    text_or_null("within", fit.within);
    json_.key("simple_effects").rows(fit.simple_effects, [&](const SimpleEffect& effect) {
      json_.key("term").text(effect.term);
      json_.key("level").text(effect.level);
      write_part_test(effect);
    });
    json_.key("simple_comparisons").rows(fit.simple_comparisons, [&](const SimpleComparison& comparison) {
      json_.key("term").text(comparison.term);
      json_.key("level").text(comparison.level);
      write_pair(comparison);
    });
  }

  void write_random_terms(const FitResult& fit) {
    text_or_null("df_method", fit.error ? "" : fit.df_method);
    text_or_null("variance_method", fit.variance_method);
    json_.key("restricted_log_likelihood").number(fit.restricted_log_likelihood);
    json_.key("restricted_aic").number(fit.restricted_aic);
    json_.key("heritability").number(fit.heritability);
    json_.key("variance_components").rows(fit.variance_components, [&](const VarianceComponent& component) {
      json_.key("term").text(component.term);
      json_.key("variance").number(component.variance);
      json_.key("se").number(component.se);
      json_.key("lower").number(component.lower);
      json_.key("upper").number(component.upper);
      json_.key("p").number(component.p);
      json_.key("on_bound").flag(component.on_bound);
      write_verdict(component.verdict);
    });
    json_.key("random_effects").rows(fit.random_effects, [&](const RandomEffect& effect) {
      json_.key("term").text(effect.term);
      json_.key("level").text(effect.level);
      json_.key("estimate").number(effect.estimate);
      json_.key("se").number(effect.se);
    });
    json_.key("strata").rows(fit.strata, [&](const Stratum& stratum) {
      json_.key("term").text(stratum.term);
      json_.key("df").count(stratum.df);
      json_.key("ss").number(stratum.ss);
      json_.key("ms").number(stratum.ms);
      json_.key("cv").number(stratum.cv);
    });
  }

  void write_error_structure(const FitResult& fit) {
    json_.key("error_variances").rows(fit.error_variances, [&](const ErrorVariance& group) {
      json_.key("level").text(group.level);
      json_.key("variance").number(group.variance);
      json_.key("on_floor").flag(group.on_floor);
    });
    json_.key("correlations").rows(fit.correlations, [&](const Correlation& correlation) {
      json_.key("first").text(correlation.first);
      json_.key("second").text(correlation.second);
      json_.key("estimate").number(correlation.estimate);
    });
    optional_object("equal_variances", fit.equal_variances, [&](const EqualVariances& check) {
      json_.key("term").text(check.term);
      json_.key("p").number(check.p);
      json_.key("spreads").rows(check.spreads, [&](const EqualVariances::Spread& spread) {
        json_.key("level").text(spread.level);
        json_.key("count").count(spread.count);
        json_.key("sd").number(spread.sd);
      });
    });
    json_.key("profiles").rows(fit.profiles, [&](const TimeProfile& profile) {
      json_.key("term").text(profile.term);
      json_.key("level").text(profile.level);
      json_.key("subjects").count(profile.subjects);
      json_.key("visits").rows(profile.visits, [&](const TimeProfile::Visit& visit) {
        json_.key("time").text(visit.time);
        write_interval(visit.mean);
        json_.key("observed").count(visit.observed);
        json_.key("last_seen").count(visit.last_seen);
      });
    });
  }

  /// Of a part of a term: a trend, or a simple effect.
  template <class Test>
  void write_part_test(const Test& test) {
    json_.key("df").count(test.df);
    json_.key("df_error").number(test.df_error);
    json_.key("f").number(test.f);
    json_.key("p").number(test.p);
    write_verdict(test.verdict);
  }

  void write_verdict(Verdict verdict) {
    verdict == Verdict::none ? json_.key("found").null() : json_.key("found").flag(verdict == Verdict::found);
  }

  template <class Test>
  void write_f_test(const Test& test) {
    json_.key("df").count(test.df);
    json_.key("ss").number(test.ss);
    json_.key("f").number(test.f);
    json_.key("p").number(test.p);
  }

  void write_tests(const std::vector<TermTest>& tests) {
    json_.key("tests").rows(tests, [&](const TermTest& test) {
      json_.key("term").text(test.term);
      json_.key("kind").text(test.kind);
      write_f_test(test);
      json_.key("p_monte_carlo").number(test.p_monte_carlo);
      json_.key("exact").flag(test.exact);
      json_.key("df_error").number(test.df_error);
      optional_object("stratum", test.stratum, [&](const StratumTest& stratum) {
        json_.key("term").text(stratum.term);
        json_.key("f").number(stratum.f);
        json_.key("p").number(stratum.p);
      });
      write_texts("error_terms", test.error_terms);
      json_.key("ms").number(test.ms);
      write_verdict(test.verdict);
    });
  }

  template <class Plot>
  void write_place(const Plot& plot) {
    plot.row > 0 ? json_.key("row").count(plot.row) : json_.key("row").null();
    plot.row > 0 ? json_.key("line").count(plot.line) : json_.key("line").null();
    write_levels(plot.levels);
  }

  void write_levels(const std::vector<std::string>& levels) {
    json_.key("levels").object(Layout::one_line, [&] {
      for (std::size_t f = 0; f < levels.size(); ++f) {
        json_.quoted_key((*factors_)[f]);
        levels[f].empty() ? json_.null() : json_.text(levels[f]);
      }
    });
  }

  void write_interval(const Interval& interval) {
    json_.key("estimate").number(interval.estimate);
    json_.key("se").number(interval.se);
    json_.key("lower").number(interval.lower);
    json_.key("upper").number(interval.upper);
    json_.key("df").number(interval.df);
  }

  void write_back_transform(std::string_view key, const std::optional<Interval>& interval) {
    optional_object(key, interval, [&](const Interval& value) {
      json_.key("estimate").number(value.estimate);
      json_.key("lower").number(value.lower);
      json_.key("upper").number(value.upper);
    });
  }

  JsonWriter& json_;
  std::size_t threads_;
  const std::vector<std::string>* factors_;
};

}  // namespace

void write_json(std::ostream& out, const Result& result) {
  JsonWriter json(out);
  ResultWriter(json, result.threads).write(result);
}

}  // namespace lacuna
