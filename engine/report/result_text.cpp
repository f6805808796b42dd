#include <lacuna/engine.hpp>

#include "engine/report/analysis_tables.hpp"
#include "engine/report/findings.hpp"
#include "engine/support/text.hpp"

namespace lacuna {

void write_text(std::ostream& out, const Result& result) {
  using namespace engine;
  constexpr std::size_t kMostRows = 60;
  for (const Analysis& analysis : result.analyses) {
    if (&analysis != result.analyses.data()) out << "\n\n";
    out << shorten(response_name(result, analysis) + " in " + data_summary(result, analysis), 400) << "\n\n";
    for (const std::string& sentence : verdicts(result, analysis)) write_paragraph(out, sentence);
    for (const std::string& sentence : remarks(result, analysis)) write_paragraph(out, sentence);
    if (!analysis.warnings.empty()) {
      out << "Read the " << count_of(analysis.warnings.size(), "warning")
          << " on standard error before you rely on this.\n";
    }
    if (!analysis.is_fitted()) continue;

    const AnalysisTables tables{result, analysis, kMostRows};
    if (const ReportTable table = tables.estimators(); table.rows() > 0) write_aligned(out, table);
    for (const ReportTable& table : tables.details()) write_aligned(out, table);
  }
}

}  // namespace lacuna
