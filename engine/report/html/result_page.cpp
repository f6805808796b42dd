#include <fmt/core.h>

#include "engine/report/analysis_tables.hpp"
#include "engine/report/findings.hpp"
#include "engine/report/html/page.hpp"
#include "engine/report/html/plots.hpp"
#include "engine/report/output_files.hpp"

namespace lacuna::engine {
namespace {

using namespace html;
constexpr std::size_t kMostRows = 100;

/// So that a narrow screen does not break the line within "p = 0.01".
std::string with_tied_signs(std::string sentence) {
  for (const char* sign : {"=", "<"}) {
    const std::string spaced = fmt::format(" {} ", sign);
    for (std::size_t at = 0; (at = sentence.find(spaced, at)) != std::string::npos;) {
      sentence.replace(at, spaced.size(), fmt::format("\u00a0{}\u00a0", sign));
    }
  }
  return sentence;
}

void write_finding(std::ostream& out, const Result& result, const Analysis& analysis) {
  out << element("h1", response_name(result, analysis)) << element("p class=\"quiet\"", data_summary(result, analysis))
      << "\n<div class=\"finding\">\n";
  for (const std::string& sentence : verdicts(result, analysis))
    out << element("p class=\"verdict\"", with_tied_signs(sentence)) << '\n';
  for (const std::string& sentence : remarks(result, analysis)) out << element("p", sentence) << '\n';
  out << "</div>\n";
  write_warnings(out, analysis.warnings);
}

void write_details(std::ostream& out, const Result& result, const Analysis& analysis) {
  const AnalysisTables tables{result, analysis, kMostRows};
  out << "<h2>Means</h2>\n";
  for (const Precision& term : tables.leading().precision) write_means_plot(out, result, analysis, term);
  if (const ReportTable table = tables.estimators(); table.rows() > 0)
    write_table(out << "<h2>Do the estimators agree?</h2>\n", table);
  if (!analysis.layout.plots.empty()) write_heat_map(out << "<h2>Layout</h2>\n", analysis.layout, analysis.response);
  write_fit_plots(out, analysis);

  out << "<h2>Tables</h2>\n";
  for (const ReportTable& table : tables.details()) write_table(out, table);
  out << "<h2>Methods</h2>\n" << element("p", methods_paragraph(result, analysis)) << '\n';
  for (const std::string& note : analysis.notes) out << element("p class=\"quiet\"", "Note. " + note) << '\n';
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
