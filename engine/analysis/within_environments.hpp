#pragma once

#include "engine/inference/fit_context.hpp"
#include "engine/spec/analysis_spec.hpp"

namespace lacuna::engine {

/// Compares the entries in each environment. The main model has their interaction as random, which speaks of other
/// environments, so this fits a second one in which it is fixed.
class WithinEnvironments {
 public:
  /// Null unless `comparisons.within` names the environment or the year.
  static std::unique_ptr<WithinEnvironments> if_asked(const AnalysisSpec& spec, const Response& data);
  WithinEnvironments(const AnalysisSpec& spec, const Response& data, std::size_t entry,
                     const std::vector<std::size_t>& held);

  /// What is left for the main model to answer.
  ComparisonSpec other_comparisons() const;
  /// Adds the simple effects to the result of the `main` fit, by the same estimator and law over `rows`.
  void add(const FitContext& main, const core::Rows& rows, FitResult& result) const;

 private:
  const AnalysisSpec& spec_;
  std::string entry_, place_;  ///< their names
  std::unique_ptr<const Response> data_;
  Questions questions_;
  PreparedModel prepared_;
};

}  // namespace lacuna::engine
