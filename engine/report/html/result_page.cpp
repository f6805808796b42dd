#include <fmt/format.h>

#include <lacuna/engine.hpp>
#include <sstream>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/html/charts.hpp"
#include "engine/report/html/page.hpp"
#include "engine/report/output_files.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine {
namespace {

using namespace html;
constexpr std::size_t kMostRows = 100;
constexpr std::size_t kMostOpenMapRows = 30;

/// So that a narrow screen does not break the line within "p = 0.01".
std::string with_tied_signs(std::string sentence) {
  for (const char* sign : {"=", "<", ">"}) {
    const std::string spaced = fmt::format(" {} ", sign);
    for (std::size_t at = 0; (at = sentence.find(spaced, at)) != std::string::npos;) {
      sentence.replace(at, spaced.size(), fmt::format("\u00a0{}\u00a0", sign));
    }
  }
  return sentence;
}

void write_finding(std::ostream& out, const Result& result, const Analysis& analysis) {
  write_caption(out << element("h1", shown_response(result, analysis)), data_summary(result, analysis));
  const Finding finding = finding_of(result, analysis);
  out << "<div class=\"finding\">\n";
  for (const std::string& sentence : finding.verdicts)
    out << element("p class=\"verdict\"", with_tied_signs(sentence)) << '\n';
  for (const std::string& sentence : finding.remarks) out << element("p", with_tied_signs(sentence)) << '\n';
  out << "</div>\n";
  write_warnings(out, analysis.warnings);
}

/// A section with nothing in it has no heading.
void write_section(std::ostream& out, const char* heading, const std::function<void(std::ostream&)>& write_body) {
  std::ostringstream body;
  write_body(body);
  if (body.tellp() > 0) out << element("h2", heading) << '\n' << body.str();
}

void write_tables(std::ostream& out, const char* heading, const std::vector<std::vector<ReportTable>>& groups) {
  constexpr std::size_t kMostFolded = 24;
  write_section(out, heading, [&](std::ostream& body) {
    std::size_t folded = 0;
    for (const std::vector<ReportTable>& group : groups) {
      for (const ReportTable& table : group) {
        if (table.rows() > 0 && (!table.is_folded || ++folded <= kMostFolded)) write_table(body, table);
      }
    }
    if (folded > kMostFolded) write_caption(body, "The CSV files hold the other terms' tables.");
  });
}

void write_mean_charts(std::ostream& out, const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  write_profile_charts(out, from.result, from.analysis);
  std::vector<std::string> shown;
  const auto write_interactions = [&](bool found) {
    for (const TwoWayMeans& means : two_way_means(from.analysis)) {
      if ((means.test->verdict == Verdict::found) != found) continue;
      const auto write_both = [&] {
        write_interaction_chart(out, from.result, from.analysis, means);
        write_table(out, from.two_way(means));
      };
      means.is_folded
          ? write_folded(out, fmt::format("The means by {} and {}", means.down.factor, means.across.factor), write_both)
          : write_both();
      shown.push_back(means.test->term);
    }
  };
  write_interactions(true);
  write_dose_charts(out, from.result, from.analysis);
  for (const Precision& term : fit.precision) {
    if (is_featured(from.analysis, term.term) && std::count(shown.begin(), shown.end(), term.term) == 0)
      write_means_chart(out, from.result, from.analysis, term.term);
  }
  write_interactions(false);
}

void write_effect_charts(std::ostream& out, const Analysis& analysis, bool is_treatment) {
  for (const ModelOutline::RandomTerm& term : analysis.outline.random) {
    if (term.is_treatment != is_treatment) continue;
    const std::vector<RandomEffect> ranked = ranked_effects(analysis.fits[analysis.leading_fit], term.name);
    if (ranked.size() < 2 || ranked.front().estimate == ranked.back().estimate) continue;
    if (is_treatment) {
      write_effects_chart(out << element("h3", analysis.response + " by " + term.name +
                                                   where_intercept_holds(analysis.outline, term.name))
                              << '\n',
                          ranked);
    } else {
      const std::string what =
          term.slope.empty() ? where_intercept_holds(analysis.outline, term.name) : " by their slopes on " + term.slope;
      write_folded(out, fmt::format("The levels of {}, ranked{}", units_of(term), what),
                   [&] { write_effects_chart(out, ranked); });
    }
  }
}

void write_layout(std::ostream& out, const Result& result, const Analysis& analysis) {
  const LayoutMap& layout = analysis.layout;
  if (analysis.outline.spatial && !analysis.fields.empty()) {
    write_trend_maps(out, analysis.fields, response_name(result, analysis), !is_field_the_residual(analysis));
    write_variograms(out, analysis.fields);
  } else if (!analysis.fields.empty()) {
    write_field_maps(out, analysis.fields, analysis.response);
  }
  if (layout.plots.empty()) return;
  const auto write_values = [&] { write_heat_map(out, layout, analysis.response); };
  const bool shows_holes = analysis.missing + analysis.censored > 0 && !analysis.outline.repeated;
  if (analysis.fields.empty() && (layout.rows.size() <= kMostOpenMapRows || shows_holes)) {
    write_values();
  } else {
    write_folded(out, fmt::format("The values by {} and {}", layout.row_name, layout.column_name), write_values);
  }
  if (analysis.censored > 0) write_censored_chart(out, result, analysis);
}

/// Its cells are sentences, so they wrap, as those of a table of numbers do not.
void write_assumptions(std::ostream& out, const std::vector<AssumptionCheck>& checks) {
  if (checks.empty()) return;
  out << "<table class=\"assumptions\">\n<tr><th>What was assumed</th><th>What was seen</th><th>What to do</th></tr>\n";
  for (const AssumptionCheck& check : checks) {
    out << (check.found ? "<tr class=\"found\">" : "<tr>") << element("td", check.assumed)
        << element("td", with_tied_signs(check.seen)) << "<td>"
        << element("span", check.found ? check.remedy : "Nothing.");
    for (const std::string& line : check.advice) out << element("code", line);
    out << "</td></tr>\n";
  }
  out << "</table>\n";
}

void write_details(std::ostream& out, const Result& result, const Analysis& analysis) {
  const AnalysisTables from{result, analysis, kMostRows};
  write_section(out, "Means", [&](std::ostream& body) { write_mean_charts(body, from); });
  write_section(out, "Predicted effects", [&](std::ostream& body) { write_effect_charts(body, analysis, true); });
  write_section(out, "Random slopes", [&](std::ostream& body) { write_unit_lines(body, result, analysis); });
  write_tables(out, "Analysis of variance", {from.of_tests(), from.of_variances()});
  write_effect_charts(out, analysis, false);
  write_section(out, "Environments", [&](std::ostream& body) {
    for (const ReportTable& table : from.of_environments()) {
      if (table.rows() > 0) write_table(body, table);
    }
    write_biplot(body, from.leading());
  });
  write_tables(out, "Do the estimators agree?", {from.of_estimators()});
  write_section(out, analysis.fields.empty() ? "Layout" : "The field",
                [&](std::ostream& body) { write_layout(body, result, analysis); });
  write_section(out, "Assumptions", [&](std::ostream& body) { write_assumptions(body, from.leading().checks); });
  write_fit_charts(out, analysis);
  write_tables(out, "Estimates", {from.of_estimates(), from.of_comparisons(), from.of_weights()});
  out << "<h2>Methods</h2>\n" << element("p", methods_paragraph(result, analysis)) << '\n';
  for (const std::string& note : analysis.notes) write_caption(out, "Note. " + note);
}

}  // namespace

void write_page(std::ostream& out, const Result& result) {
  write_document(out, "Analysis of " + result.data, [&] {
    for (const Analysis& analysis : result.analyses) {
      write_finding(out << "<article>\n", result, analysis);
      if (analysis.is_fitted()) write_details(out, result, analysis);
      out << "</article>\n";
    }
  });
}

}  // namespace lacuna::engine

void lacuna::write_html(std::ostream& out, const Result& result) { engine::write_page(out, result); }
void lacuna::write_html(std::ostream& out, const StudyResult& result) { engine::write_page(out, result); }
