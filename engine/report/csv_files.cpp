#include <cmath>

#include "engine/analysis/filled_table.hpp"
#include "engine/report/csv_writer.hpp"
#include "engine/report/findings.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/output_files.hpp"
#include "engine/report/study_figures.hpp"

namespace lacuna::engine {
namespace {

using Names = std::vector<std::string>;

Names operator+(Names first, const Names& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A row for each item that `items_of` gives for each fit, after three columns that name the fit.
template <class ItemsOf, class Write>
OutputFile fit_table(const Result& result, const char* name, const Names& header, ItemsOf items_of, Write write) {
  bool has_rows = false;
  for (const Analysis& analysis : result.analyses) {
    for (const FitResult& fit : analysis.fits) has_rows = has_rows || !std::invoke(items_of, fit).empty();
  }
  const auto write_file = [=, &result](std::ostream& out) {
    CsvWriter csv(out);
    csv.row("response", "estimator", "distribution", header);
    for (const Analysis& analysis : result.analyses) {
      for (const FitResult& fit : analysis.fits) {
        const Names names{analysis.response, fit.label, law_name(fit)};
        for (const auto& item : std::invoke(items_of, fit)) {
          csv.cell(names);
          write(csv, item);
        }
      }
    }
  };
  return {name, write_file, has_rows};
}

double position(std::size_t row) { return row > 0 ? static_cast<double>(row) : kNull; }

/// Under a log transform: three more columns, and otherwise none.
Names back_transformed(const Result& result, const std::string& name) {
  return result.log_transform ? Names{name, name + "_lower", name + "_upper"} : Names{};
}

void end_row(CsvWriter& csv, const std::optional<Interval>& back_transform) {
  back_transform ? csv.row(back_transform->estimate, back_transform->lower, back_transform->upper) : csv.row();
}

std::vector<OutputFile> test_files(const Result& result) {
  const auto write_test = [](CsvWriter& csv, const TermTest& t) {
    csv.row(t.term, t.kind, t.df, t.ss, t.f, t.p, t.p_monte_carlo);
  };
  const Names test_header{"term", "kind", "df", "ss", "f", "p", "p_monte_carlo"};
  return {fit_table(
              result, "fits.csv",
              {"converged", "sigma", "cv", "df_error", "ss_error", "log_likelihood", "aic", "ks", "ks_p", "error"},
              [](const FitResult& fit) { return Span<const FitResult>(&fit, 1); },
              [](CsvWriter& csv, const FitResult& f) {
                csv.row(f.converged ? "true" : "false", f.sigma, f.cv, position(f.df_error), f.ss_error,
                        f.log_likelihood, f.aic, f.ks, f.ks_p, f.error.value_or(""));
              }),
          fit_table(result, "tests.csv", test_header, &FitResult::tests, write_test),
          fit_table(
              result, "completed-tests.csv", test_header,
              [](const FitResult& fit) { return fit.completed ? fit.completed->tests : std::vector<TermTest>(); },
              write_test)};
}

OutputFile filled_file(const Result& result) {
  const auto write = [&result](std::ostream& out) {
    CsvWriter csv(out);
    if (!result.filled_table) return;
    result.filled_table->for_each_row([&](const std::vector<FilledTable::Cell>& cells) {
      for (const FilledTable::Cell& cell : cells) std::isnan(cell.number) ? csv.cell(cell.text) : csv.cell(cell.number);
      csv.row();
    });
  };
  return {"filled.csv", write, result.filled_table != nullptr};
}

}  // namespace

std::vector<OutputFile> csv_files(const Result& result) {
  Names factors;
  for (const Analysis& analysis : result.analyses) {
    if (factors.empty()) factors = analysis.factors;
  }
  const Names interval{"estimate", "se", "lower", "upper"};
  const Names place = Names{"data_row", "file_line"} + factors;
  std::vector<OutputFile> files = test_files(result);
  files.insert(
      files.end(),
      {fit_table(result, "missing.csv", place + interval + Names{"restricted", "imputed"}, &FitResult::missing,
                 [](CsvWriter& csv, const MissingValue& m) {
                   csv.row(position(m.row), position(m.line), m.levels, m, m.restricted, m.imputed);
                 }),
       fit_table(result, "means.csv",
                 Names{"term", "level", "count"} + interval + Names{"letters"} + back_transformed(result, "geometric"),
                 &FitResult::means,
                 [](CsvWriter& csv, const AdjustedMean& m) {
                   csv.cells(m.term, m.level, m.count, m, m.letters.value_or(""));
                   end_row(csv, m.geometric);
                 }),
       fit_table(result, "precision.csv", {"term", "adjust", "sed_min", "sed_max", "lsd_min", "lsd_max"},
                 &FitResult::precision,
                 [](CsvWriter& csv, const Precision& p) {
                   csv.row(p.term, p.adjust, p.sed_min, p.sed_max, p.lsd_min, p.lsd_max);
                 }),
       fit_table(result, "comparisons.csv",
                 Names{"term", "first", "second"} + interval + Names{"p"} + back_transformed(result, "ratio"),
                 &FitResult::comparisons,
                 [](CsvWriter& csv, const Comparison& c) {
                   csv.cells(c.term, c.first, c.second, c, c.p);
                   end_row(csv, c.ratio);
                 }),
       fit_table(result, "contrasts.csv",
                 Names{"term", "label"} + interval + Names{"p"} + back_transformed(result, "ratio"),
                 &FitResult::contrasts,
                 [](CsvWriter& csv, const Comparison& c) {
                   csv.cells(c.term, c.first, c, c.p);
                   end_row(csv, c.ratio);
                 }),
       fit_table(result, "cells.csv", factors + Names{"count"} + interval, &FitResult::cells,
                 [](CsvWriter& csv, const CellMean& c) { csv.row(c.levels, c.count, c); }),
       fit_table(result, "down-weighted.csv", place + Names{"value", "weight"}, &FitResult::down_weighted,
                 [](CsvWriter& csv, const DownWeighted& d) { csv.row(d.row, d.line, d.levels, d.value, d.weight); }),
       filled_file(result)});
  return files;
}

std::vector<OutputFile> csv_files(const StudyResult& result) {
  const auto write = [&result](std::ostream& out) {
    CsvWriter csv(out);
    csv.cell("scenario");
    for (const Setting& setting : result.scenarios[0].settings) csv.cell(setting.name);
    csv.row("estimator", "figure", "value", "se");
    for (std::size_t s = 0; s < result.scenarios.size(); ++s) {
      Names settings;
      for (const Setting& setting : result.scenarios[s].settings) settings.push_back(plain_setting(setting));
      for (const EstimatorFigures& figures : result.scenarios[s].estimators) {
        csv.row(s + 1, settings, figures.label, "failures", figures.failures, kNull);
        csv.row(s + 1, settings, figures.label, "disconnected", figures.disconnected, kNull);
        for (const FigureField& field : kFigureFields) {
          const Figure& figure = figures.*field.member;
          const std::string name =
              std::string(field.group) + (field.group.empty() ? "" : ".") + std::string(field.name);
          if (!std::isnan(figure.value)) csv.row(s + 1, settings, figures.label, name, figure.value, figure.se);
        }
      }
    }
  };
  return {{"study.csv", write}};
}

}  // namespace lacuna::engine
