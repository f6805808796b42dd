// The result of an analysis. Fields have the names and meanings of the JSON document (docs/result.md).
// A number that is null there is NaN here. Later releases may add fields at the end of any struct.
#pragma once

#include <cstdint>
#include <filesystem>
#include <lacuna/engine/values.hpp>
#include <lacuna/error.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace lacuna {

struct Interval {
  double estimate = kNull, se = kNull, lower = kNull, upper = kNull;
  double df = kNull;
};

/// Whether a test rejects at the spec's level. It has none if it has no p, or too few draws ever to reject.
enum class Verdict { none, found, not_found };

/// A term against its own error line, in a balanced layout.
struct StratumTest {
  std::string term;  ///< the error line
  double f = kNull, p = kNull;
};

/// A test with the variance components free to go below 0. In a balanced layout it is the classical one.
struct UnboundedTest {
  double f = kNull, df_error = kNull, p = kNull;
};

struct TermTest {
  std::string term;
  std::string kind;  ///< nuisance, treatment or secondary
  std::size_t df = 0;
  double ss = kNull, f = kNull, p = kNull, p_monte_carlo = kNull;
  bool exact = false;
  double df_error = kNull;
  std::optional<StratumTest> stratum = {};
  /// With random terms: those whose variance is in the test's error, largest share first.
  std::vector<std::string> error_terms = {};

  enum class Form { other, main_effect, interaction, nested };
  Form form = Form::other;
  /// By their position in `Analysis::factors`: all the term's, and those within whose levels a nested term lies.
  std::vector<std::size_t> factors = {}, outer_factors = {};
  double ms = kNull;
  Verdict verdict = Verdict::none;
  bool is_qualified = false;  ///< an interaction that contains the term was found
  /// Of a covariate: its numbers, as in "dose^2", and the factors in whose levels it has its own slopes.
  std::string slope_on = {};
  std::vector<std::size_t> slope_factors = {};
  std::optional<UnboundedTest> unbounded = {};  ///< where a component that is part of its error is on its bound

  /// The p that the report leads with.
  double leading_p() const {
    return !exact && p_monte_carlo == p_monte_carlo ? p_monte_carlo : unbounded ? unbounded->p : p;
  }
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
  double imputed = kNull;    ///< with stochastic imputation, the estimate plus its noise
  double corrected = kNull;  ///< the estimate less its simulated bias, where that is large
  std::optional<Interval> back_transformed;
};

struct CellMean : Interval {
  std::vector<std::string> levels;
  std::size_t count = 0;
  std::vector<std::size_t> factors = {};  ///< those of `levels`, by position in `Analysis::factors`; empty for all

  /// It has no value of its own, so the estimate is the model's.
  bool is_predicted() const { return count == 0 && estimate == estimate; }
};

/// A site, or a site in a year. `pc1` and `pc2` place it in the biplot.
struct EnvironmentSummary {
  std::string term, level;
  std::size_t count = 0;
  double mean = kNull, cv = kNull;
  double effect = kNull;  ///< allowing for which entries it had
  double pc1 = kNull, pc2 = kNull;
};

/// How an entry responds to the environments where it was grown.
struct Stability {
  std::string term, level;
  std::size_t environments = 0;
  double slope = kNull, ecovalence = kNull;
  double pc1 = kNull, pc2 = kNull;
};

/// Each axis's share of the sum of squares of the cells about their environments' means.
struct Biplot {
  double pc1_share = kNull, pc2_share = kNull;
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
  std::optional<Interval> back_transformed = {};
  double corrected = kNull;  ///< the estimate less its simulated bias, where that is large
  /// Every value is censored on one side, or 0, or its total: `estimate` is null, and `lower` or `upper` is a one-sided
  /// limit.
  bool is_bound = false;
  /// The term's factors by their position in `Analysis::factors`, and this mean's level of each.
  std::vector<std::size_t> factors = {};
  std::vector<std::string> levels = {};
};

struct Equivalence {
  double p = kNull;
  bool equivalent = false;
};

/// `first` minus `second`, or a contrast whose label is `first`.
struct Comparison : Interval {
  std::string term, first, second;
  double p = kNull;
  std::optional<Interval> ratio;
  std::optional<Equivalence> equivalence;
  /// One level is a bound, so `estimate` and one end of the interval are null, and `p` is one-sided.
  bool one_sided = false;
};

/// A comparison of the levels of `term`, at one `level` of the factor that `within` names.
struct SimpleComparison : Comparison {
  std::string level;
};

/// The test of `term` at one `level` of the factor that `within` names.
struct SimpleEffect {
  std::string term, level;
  std::size_t df = 0;
  double df_error = kNull, f = kNull, p = kNull;
  Verdict verdict = Verdict::none;
};

struct Trend {
  std::string term;
  std::string label;  ///< linear, quadratic, cubic or deviations
  std::size_t df = 0;
  double df_error = kNull, f = kNull, p = kNull;
  Verdict verdict = Verdict::none;
};

/// For the dose–response plot: the levels' numbers, and the polynomial of the highest degree that reaches the level.
struct TrendCurve {
  struct Point {
    double dose, value;
  };
  std::string term;
  std::vector<double> doses;  ///< in the order of the term's means
  std::size_t degree = 0;
  std::vector<Point> curve;
  std::vector<double> coefficients = {};  ///< of the powers of the dose, from the constant up
  /// Where a quadratic turns, with Fieller's interval. The limits are null if that is unbounded.
  struct Optimum {
    double estimate = kNull, lower = kNull, upper = kNull;
    bool is_maximum = false;
    bool is_outside = false;  ///< of the doses tried
  };
  std::optional<Optimum> optimum = {};
};

/// A covariate's slope, or the effect of one of a design's own columns, such as a carry-over.
struct Slope : Interval {
  std::string term;
  std::string level;  ///< empty for a covariate that is crossed with no factor
  double p = kNull;
  bool is_covariate = false;
  bool is_average = false;  ///< of the slopes in the levels of a wider term
};

/// The value at which a fit's means hold a covariate.
struct HeldNumber {
  std::string name;
  double value = kNull;
  bool is_mean = true;  ///< the spec's `at` does not name it
};

struct VarianceComponent {
  std::string term;  ///< the last is "residual"
  double variance = kNull, se = kNull, lower = kNull, upper = kNull, p = kNull;
  bool on_bound = false;
  Verdict verdict = Verdict::none;
  std::string level = {};  ///< the field, where `spatial` has `by`
};

struct RandomEffect {
  std::string term, level;
  double estimate = kNull, se = kNull;
};

/// An error line of the classical table.
struct Stratum {
  std::string term;  ///< the last is "residual"
  std::size_t df = 0;
  double ss = kNull, ms = kNull, cv = kNull;
};

/// A variance group, or a time of repeated measures.
struct ErrorVariance {
  std::string level;
  double variance = kNull;
  bool on_floor = false;
  std::string group = {};  ///< the level of `by`, under `repeated`
};

struct Correlation {
  std::string first, second;
  double estimate = kNull;
  std::string group = {};  ///< the level of `by`, under `repeated`
};

/// A parameter of the covariance along the times, or along a field's rows or columns.
struct CovarianceParameter {
  std::string term, level, label;  ///< `level` is that of `by`
  double estimate = kNull, se = kNull;
  bool on_bound = false;
};

/// The check that one variance serves all the levels of a term.
struct EqualVariances {
  struct Spread {
    std::string level;
    std::size_t count = 0;
    double sd = kNull;  ///< of its residuals, allowing for leverage
  };
  std::string term;
  double p = kNull;
  std::vector<Spread> spreads;
};

/// A treatment's adjusted mean at each time of repeated measures, and how many subjects were still seen.
struct TimeProfile {
  struct Visit {
    std::string time;
    Interval mean;
    std::size_t observed = 0;
    std::size_t last_seen = 0;  ///< subjects whose last value is at this time
  };
  std::string term, level;
  std::size_t subjects = 0;
  std::vector<Visit> visits;
};

/// How precisely a term's levels are compared.
struct Precision {
  std::string term;
  std::string adjust;  ///< empty if comparisons were not computed
  double sed_min = kNull, sed_max = kNull, lsd_min = kNull, lsd_max = kNull;
  bool all_pairs = true;  ///< false if the range comes from the best and worst estimated levels only
};

/// One of the model's assumptions, held against the data.
struct AssumptionCheck {
  std::string name, term;
  double p = kNull;
  bool found = false;  ///< the data contradict it
  std::string assumed = {}, seen = {};
  /// If it was found: what to do in words, and the lines that then go in the spec, in place of any with the same keys.
  std::string remedy = {};
  std::vector<std::string> advice = {};
};

struct MonteCarlo {
  std::size_t draws = 0, failed = 0;
  std::string kind;           ///< permutation; or for draws from the distribution, exact or bootstrap
  double coverage = kNull;    ///< of the t intervals for differences, in the draws
  std::string permutes = {};  ///< values, residuals or nothing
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
  /// For the map of the field: one for each plot of the experiment, and NaN where it has none.
  std::vector<double> plot_residuals;
  double line_intercept = kNull, line_slope = kNull;  ///< of the Q–Q plot's line
  std::vector<double> plot_trend;  ///< under `spatial`: the field's predicted effect at each plot of the experiment
};

/// With `RunOptions::model_values`. On the analysed scale; `fitted` includes the predicted random effects.
struct RowValue {
  std::size_t row = 0, line = 0;
  double fitted = kNull;
  double residual = kNull;  ///< null for a lost or censored value
};

/// With `RunOptions::model_values`: the adjusted mean of each cell of the fixed treatment factors, last factor fastest.
struct TreatmentGrid {
  std::vector<std::string> factors;
  std::vector<std::vector<std::string>> levels;
  std::vector<double> counts, estimates;
  std::vector<double> covariance;  ///< that of the standard errors, row by row
  double df = kNull;               ///< of every contrast, if there are no `derivatives`
  /// Otherwise a contrast k has 2(k'Vk)²/g'Wg df, with gᵢ = k'Dᵢk. These are V, the Dᵢ and W, on a scale of their own.
  std::vector<double> plain_covariance;
  std::vector<std::vector<double>> derivatives;
  std::vector<double> parameter_covariance;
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

  /// What `aic` comes from: 2(parameters − maximum_log_likelihood). `log_likelihood` is at this fit's estimates.
  double maximum_log_likelihood = kNull;
  std::size_t parameters = 0;
  std::vector<ShapeEstimate> shape_intervals;  ///< of every estimated shape; `shape_interval` is the first
  double grand_mean = kNull, ss_total = kNull;

  /// residual, kenward-roger, satterthwaite, welch or sandwich.
  std::string df_method = "residual";
  /// How several variances were fitted: reml, two-stage, penalized-likelihood or pseudo-likelihood. Empty with one
  /// variance.
  std::string variance_method;
  double restricted_log_likelihood = kNull, restricted_aic = kNull, heritability = kNull;
  std::vector<VarianceComponent> variance_components;
  std::vector<RandomEffect> random_effects;
  std::vector<Stratum> strata;
  std::vector<ErrorVariance> error_variances;
  std::vector<Correlation> correlations;
  std::vector<TimeProfile> profiles;
  std::optional<EqualVariances> equal_variances;

  std::vector<Slope> slopes;
  std::vector<Trend> trends;
  std::vector<TrendCurve> trend_curves;
  /// The factor that simple effects hold fixed: the spec's `within`, or else one of a significant interaction's.
  std::string within;
  std::vector<SimpleEffect> simple_effects;
  std::vector<SimpleComparison> simple_comparisons;

  std::vector<RowValue> row_values;
  std::optional<TreatmentGrid> grid;  ///< none above 1,000 cells, or without standard errors

  double ms_error = kNull;
  std::size_t df_total = 0;  ///< of `ss_total`
  bool fits_poorly = false;  ///< `ks_p` is 0.01 or less

  std::vector<Correlation> random_correlations;
  std::vector<CovarianceParameter> covariance_parameters;
  std::vector<HeldNumber> held;
  std::optional<Interval> overall_mean;  ///< the adjusted mean of a design with no treatments, by least squares
  /// Of a trial in several environments. `cells` is then empty, or has each entry in each of these, entry by entry.
  std::vector<EnvironmentSummary> environments;
  std::vector<Stability> stability;
  std::optional<Biplot> biplot;
  double dispersion = kNull;  ///< under a family, whose `sigma` is its root, and whose k is in `shape`
  bool is_dispersion_estimated = false;
  std::vector<AssumptionCheck> checks;
};

/// Half the mean squared difference in trend plus residual, for plots that lie apart on one axis of a field only.
struct Variogram {
  struct Lag {
    double distance = 0, sample = 0;
    double fitted = 0;  ///< the model's value for the same pairs; null if a parameter is unknown
    std::size_t pairs = 0;
  };
  std::string axis, within;  ///< the pairs differ in `axis`, and share their `within`
  std::vector<Lag> lags = {};
};

/// The plots on a grid, for the heat map; filled with `RunOptions::diagnostics`.
struct LayoutMap {
  enum class Mark { observed, missing, below, above, between };
  struct Plot {
    std::size_t row, column;
    double value;  ///< as typed, before any transform
    Mark mark;
    std::string treatment;
    double upper = kNull;     ///< of a value that lies between `value` and this
    double residual = kNull;  ///< of the leading fit, on the analysed scale
    double trend = kNull;     ///< under `spatial`, on the same scale
    std::size_t block = 0;    ///< its level of `block_name`
  };
  std::string row_name, column_name;
  std::vector<std::string> rows, columns;
  std::vector<Plot> plots;
  bool cropped = false;
  std::string title;  ///< as in "site A", where there are several fields
  // Under `spatial`.
  std::string block_name = {};  ///< the term whose levels are outlined, or empty
  std::vector<Variogram> variograms = {};
};

/// Under random slopes: some units' values and fitted values on the analysed scale, in the order of the slope's number.
struct UnitLines {
  struct Point {
    double number, value, fitted;
  };
  struct Group {
    std::string treatment;
    std::size_t units = 0;  ///< of which `lines` has all, or an even spread
    std::vector<std::vector<Point>> lines = {};
  };
  std::string unit, number, treatment;
  std::vector<Group> groups = {};
  bool thinned = false;  ///< some treatments, units or values are left out
};

/// A subject of repeated measures that has no value at the last time.
struct Dropout {
  std::string subject, treatment;
  std::string last_seen;  ///< empty if it has no value at all
};

/// What the model assumes beyond its fixed terms.
struct ModelOutline {
  struct RandomTerm {
    std::string name;
    bool is_treatment = false;
    /// It crosses treatments with environments that have blocks of their own, and so is no mere error of plots.
    bool is_interaction = false;
    std::string slope = {};  ///< the number whose slope it is; empty for an intercept
  };
  struct Repeated {
    std::string subject, time, covariance;
    std::string covariance_summary = {};
    bool has_one_variance = false;  ///< every time has the same
    bool is_heterogeneous = false;
    std::string by = {};
    std::vector<std::string> passed_over = {};  ///< the covariances before it in the list, which could not be fitted
  };
  struct Spatial {
    std::string row, column, by, covariance, covariance_summary;
    bool has_nugget = true;
  };
  std::vector<RandomTerm> random;
  std::string variances;  ///< the term whose levels have their own error variances, or empty
  std::optional<Repeated> repeated;
  /// Interactions of the treatment factors that the model leaves out.
  std::vector<std::string> omitted;
  std::optional<Spatial> spatial;
  /// The factors of the fixed terms, by their position in `Analysis::factors`. A mean averages over all but its own.
  std::vector<std::size_t> fixed_factors = {};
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
  ModelOutline outline;
  /// The plots where they lay, if the table gives rows and columns; filled with `RunOptions::diagnostics`.
  std::vector<LayoutMap> fields;
  std::vector<Dropout> dropouts;           ///< the earliest first
  std::vector<UnitLines> unit_lines = {};  ///< of the leading fit; filled with `RunOptions::diagnostics`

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
  std::string transform = "none";  ///< `log_transform` says whether this is "log"
  bool percent = false;
  std::vector<double> equivalence_limits;  ///< empty, or the lower and the upper
  std::size_t threads = 1;                 ///< that the writers may use; the run's own option
  std::string weights = "equal";           ///< of the other factors' levels in a mean: equal or proportional
  /// Of a family: log or logit, which is then the scale of the estimates. Otherwise it is empty.
  std::string link = {};
  std::string size = {};     ///< what the spec gives as `total` or `exposure`
  bool is_discrete = false;  ///< the family's values are counts
};

}  // namespace lacuna
