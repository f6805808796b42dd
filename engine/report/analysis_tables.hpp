#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/report/report_table.hpp"

namespace lacuna::engine {

/// The tables of an analysis whose leading fit has a result, each cut to `most` rows. A table may have no rows.
struct AnalysisTables {
  const Result& result;
  const Analysis& analysis;
  std::size_t most;

  const FitResult& leading() const { return analysis.fits[analysis.leading_fit]; }

  // In test_tables.cpp.
  ReportTable estimators() const;
  ReportTable tests() const;

  // In estimate_tables.cpp.
  ReportTable missing() const;
  ReportTable means(const Precision& term) const;
  ReportTable cells() const;
  ReportTable comparisons(bool contrasts) const;
  ReportTable down_weighted(const FitResult& fit) const;

  /// All that have rows, but for `estimators`.
  std::vector<ReportTable> details() const;
};

/// A term's means, highest first, and those that cannot be estimated last.
std::vector<const AdjustedMean*> ranked_means(const FitResult& fit, const std::string& term);

}  // namespace lacuna::engine
