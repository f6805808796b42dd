// The result of an analysis. Fields have the names and meanings of the JSON document (docs/result.md).
// A number that is null there is NaN here. Later releases may add fields at the end of any struct.
#pragma once

#include <cstdint>
#include <filesystem>
#include <lacuna/error.hpp>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace lacuna {

inline constexpr double kNull = std::numeric_limits<double>::quiet_NaN();

/// A resolved option, with its value as JSON text.
struct Setting {
  std::string name;
  std::string json;
};

struct PluginUse {
  std::string name, kind, version;
};

struct Interval {
  double estimate = kNull, se = kNull, lower = kNull, upper = kNull;
};

struct TermTest {
  std::string term;
  std::string kind;  ///< nuisance, treatment or secondary
  std::size_t df = 0;
  double ss = kNull, f = kNull, p = kNull, p_monte_carlo = kNull;
  bool exact = false;

  /// The p that the report leads with.
  double leading_p() const { return exact || p_monte_carlo != p_monte_carlo ? p : p_monte_carlo; }
};

struct ModelTest {
  std::size_t df = 0;
  double ss = kNull, f = kNull, p = kNull;
};

struct MissingValue : Interval {
  std::size_t row = 0;  ///< 0 for a plot that has no row
  std::size_t line = 0;
  std::vector<std::string> levels;  ///< one for each of the analysis's factors; empty if unknown
  double restricted = kNull;
  double imputed = kNull;  ///< with stochastic imputation, the estimate plus its noise
};

struct CellMean : Interval {
  std::vector<std::string> levels;
  std::size_t count = 0;
};

struct CompletedTable {
  std::string method;
  double ss_error = kNull;
  ModelTest model;
  std::vector<TermTest> tests;
};

struct AdjustedMean : Interval {
  std::string term, level;
  std::size_t count = 0;
  std::optional<std::string> letters;
  std::optional<Interval> geometric;
};

/// `first` minus `second`, or a contrast whose label is `first`.
struct Comparison : Interval {
  std::string term, first, second;
  double p = kNull;
  std::optional<Interval> ratio;
};

/// How precisely a term's levels are compared.
struct Precision {
  std::string term;
  std::string adjust;  ///< empty if comparisons were not computed
  double sed_min = kNull, sed_max = kNull, lsd_min = kNull, lsd_max = kNull;
  bool all_pairs = true;  ///< false if the range comes from the best and worst estimated levels only
};

struct MonteCarlo {
  std::size_t draws = 0, failed = 0;
  std::string kind;         ///< exact or bootstrap
  double coverage = kNull;  ///< of the t intervals for differences, in the draws
};

struct DownWeighted {
  std::size_t row = 0, line = 0;
  std::vector<std::string> levels;
  double value = kNull, weight = kNull;
};

struct ShapeEstimate {
  std::string name;
  double estimate = kNull, lower = kNull, upper = kNull;
  bool on_bound = false, lower_on_bound = false, upper_on_bound = false;
  struct Point {
    double shape, drop;  ///< the drop of the profile log likelihood from its maximum
  };
  std::vector<Point> profile;
  double cutoff = kNull;  ///< the drop at the interval's ends
};

/// For plots; filled with `RunOptions::diagnostics`, and thinned for large tables.
struct FitDiagnostics {
  struct Quantile {
    double theoretical, observed, lower, upper;
  };
  struct Residual {
    double fitted, residual;
  };
  std::vector<Quantile> quantiles;
  std::vector<Residual> residuals;
  std::size_t envelope_draws = 0;
  bool thinned = false;
};

struct FitResult {
  std::string label, estimator, distribution;
  std::string estimator_summary, distribution_summary;
  std::vector<Setting> options, shape;
  /// Why there is no fit; the numbers are then null.
  std::optional<std::string> error;
  bool converged = false;
  bool ignores_censored = false;
  int iterations = 0;
  std::size_t df_error = 0;
  double sigma = kNull, cv = kNull, log_likelihood = kNull, aic = kNull, ss_error = kNull;
  std::optional<ModelTest> model;
  std::vector<TermTest> tests;
  std::optional<MonteCarlo> monte_carlo;
  std::string intervals;  ///< t or monte-carlo
  std::vector<MissingValue> missing;
  std::optional<ShapeEstimate> shape_interval;
  double ks = kNull, ks_p = kNull;
  std::vector<CellMean> cells;
  std::optional<CompletedTable> completed;
  std::vector<AdjustedMean> means;
  std::vector<Precision> precision;
  std::vector<Comparison> comparisons, contrasts;
  std::vector<DownWeighted> down_weighted;
  FitDiagnostics diagnostics;
};

/// The plots on a grid, for the heat map; filled with `RunOptions::diagnostics`.
struct LayoutMap {
  enum class Mark { observed, missing, below, above };
  struct Plot {
    std::size_t row, column;
    double value;  ///< as typed, before any transform
    Mark mark;
    std::string treatment;
  };
  std::string row_name, column_name;
  std::vector<std::string> rows, columns;
  std::vector<Plot> plots;
  bool cropped = false;
};

struct Analysis {
  std::string response;
  /// Why the response, or one of its fits, could not be analysed.
  std::optional<Error> error;
  std::size_t observed = 0, missing = 0, censored = 0;
  std::vector<std::string> factors;
  std::vector<std::string> warnings, notes;
  std::vector<FitResult> fits;
  std::size_t leading_fit = 0;  ///< the one that reports lead with
  LayoutMap layout;

  /// Whether `fits[leading_fit]` exists and has estimates.
  bool is_fitted() const { return !fits.empty() && !fits[leading_fit].error; }
};

namespace engine {
class FilledTable;
}

struct Result {
  std::string version;
  std::uint64_t seed = 1;
  std::string data, design, design_summary;
  bool log_transform = false;
  int test_type = 2;
  double confidence = 0.95;
  std::vector<std::string> covariates;
  std::vector<Setting> options;
  std::vector<PluginUse> plugins;
  std::vector<Analysis> analyses;
  /// The files that were read, which `write_folder` never replaces.
  std::vector<std::filesystem::path> inputs;
  std::shared_ptr<const engine::FilledTable> filled_table;
};

}  // namespace lacuna
