#include <lacuna/engine.hpp>

#include "engine/report/json_parts.hpp"

namespace lacuna {
namespace {

using engine::JsonWriter;
using Layout = JsonWriter::Layout;

class ResultWriter {
 public:
  explicit ResultWriter(std::ostream& out) : json_(out) {}

  void write(const Result& result) {
    json_.object(Layout::lines, [&] {
      engine::write_provenance(json_, result.version, result.seed, result.options, result.plugins);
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
    json_.key("warnings").array(analysis.warnings, [&](const std::string& text) { json_.text(text); });
    json_.key("notes").array(analysis.notes, [&](const std::string& text) { json_.text(text); });
    analysis.fits.empty() ? json_.key("leading_fit").null() : json_.key("leading_fit").count(analysis.leading_fit);
    json_.key("fits").array(analysis.fits,
                            [&](const FitResult& fit) { json_.object(Layout::lines, [&] { write(fit); }); });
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
    json_.key("ss_error").number(fit.ss_error);
    optional_object("model", fit.model, [&](const ModelTest& test) { write_f_test(test); });
    write_tests(fit.tests);
    write_checks(fit);
    write_estimates(fit);
    write_comparisons(fit);
  }

  void write_checks(const FitResult& fit) {
    optional_object("monte_carlo", fit.monte_carlo, [&](const MonteCarlo& draws) {
      json_.key("draws").count(draws.draws);
      json_.key("failed").count(draws.failed);
      json_.key("kind").text(draws.kind);
      json_.key("coverage").number(draws.coverage);
    });
    optional_object("shape_interval", fit.shape_interval, [&](const ShapeEstimate& shape) {
      json_.key("lower").number(shape.lower);
      json_.key("upper").number(shape.upper);
      json_.key("estimate_on_bound").flag(shape.on_bound);
      json_.key("lower_on_bound").flag(shape.lower_on_bound);
      json_.key("upper_on_bound").flag(shape.upper_on_bound);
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

  void write_estimates(const FitResult& fit) {
    optional_text("intervals", fit.error ? std::nullopt : std::optional(fit.intervals));
    const bool is_stochastic = fit.completed && fit.completed->method == "stochastic";
    json_.key("missing").rows(fit.missing, [&](const MissingValue& value) {
      write_place(value);
      write_interval(value);
      json_.key("restricted").number(value.restricted);
      if (is_stochastic) json_.key("imputed").number(value.imputed);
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
    });
  }

  void write_comparisons(const FitResult& fit) {
    json_.key("precision").rows(fit.precision, [&](const Precision& precision) {
      json_.key("term").text(precision.term);
      optional_text("adjust", precision.adjust.empty() ? std::nullopt : std::optional(precision.adjust));
      json_.key("sed_min").number(precision.sed_min);
      json_.key("sed_max").number(precision.sed_max);
      json_.key("lsd_min").number(precision.lsd_min);
      json_.key("lsd_max").number(precision.lsd_max);
      json_.key("all_pairs").flag(precision.all_pairs);
    });
    for (const bool is_pair : {true, false}) {
      json_.key(is_pair ? "comparisons" : "contrasts")
          .rows(is_pair ? fit.comparisons : fit.contrasts, [&](const Comparison& comparison) {
            json_.key("term").text(comparison.term);
            json_.key(is_pair ? "first" : "label").text(comparison.first);
            if (is_pair) json_.key("second").text(comparison.second);
            write_interval(comparison);
            json_.key("p").number(comparison.p);
            write_back_transform("ratio", comparison.ratio);
          });
    }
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
  }

  void write_back_transform(std::string_view key, const std::optional<Interval>& interval) {
    optional_object(key, interval, [&](const Interval& value) {
      json_.key("estimate").number(value.estimate);
      json_.key("lower").number(value.lower);
      json_.key("upper").number(value.upper);
    });
  }

  JsonWriter json_;
  const std::vector<std::string>* factors_ = nullptr;
};

}  // namespace

void write_json(std::ostream& out, const Result& result) { ResultWriter(out).write(result); }

}  // namespace lacuna
