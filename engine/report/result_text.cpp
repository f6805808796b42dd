#include <lacuna/engine.hpp>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace {

using namespace engine;

void write_opening(std::ostream& out, const Result& result, const Analysis& analysis) {
  if (&analysis != result.analyses.data()) out << "\n\n";
  out << shorten(shown_response(result, analysis) + " in " + data_summary(result, analysis), 400) << "\n\n";
  const Finding finding = finding_of(result, analysis);
  for (const std::string& sentence : finding.verdicts) write_paragraph(out, sentence);
  for (const std::string& sentence : finding.remarks) write_paragraph(out, sentence);
}

void write_text_tables(std::ostream& out, const AnalysisTables& from) {
  std::vector<std::string> folded;
  const auto write = [&](const std::vector<ReportTable>& group) {
    for (const ReportTable& table : group) {
      if (table.rows() > 0 && !table.is_folded) write_aligned(out, table);
      if (table.rows() > 0 && table.is_folded && std::count(folded.begin(), folded.end(), table.csv) == 0)
        folded.push_back(table.csv);
    }
  };
  write(from.of_estimators());
  write(from.of_tests());
  write(from.of_variances());
  for (const TwoWayMeans& means : two_way_means(from.analysis)) {
    if (!means.is_folded) write_aligned(out, from.two_way(means));
  }
  write(from.of_estimates());
  write(from.of_environments());
  write(from.of_comparisons());
  write(from.of_weights());
  if (!folded.empty()) write_paragraph(out << '\n', "--out DIR writes more, in " + in_words(folded) + ".");
}

}  // namespace

void write_findings(std::ostream& out, const Result& result) {
  for (const Analysis& analysis : result.analyses) {
    write_opening(out, result, analysis);
    if (!analysis.warnings.empty())
      out << "Read the " << count_of(analysis.warnings.size(), "warning") << " before you rely on this.\n";
  }
}

void write_text(std::ostream& out, const Result& result) {
  constexpr std::size_t kMostRows = 60;
  for (const Analysis& analysis : result.analyses) {
    write_opening(out, result, analysis);
    for (const std::string& warning : analysis.warnings) write_paragraph(out << '\n', "Warning: " + warning);
    if (analysis.is_fitted()) write_text_tables(out, {result, analysis, kMostRows});
  }
}

}  // namespace lacuna
