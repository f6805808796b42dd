// Every check, in the order of its warnings. The first refusal ends the list, so a check may assume those above it.
#include "engine/checks/evidence.hpp"

// Declares a check as it calls it, so that none needs a header.
#define LACUNA_CHECK(name)   \
  void name(decltype(seen)); \
  name(seen)

namespace lacuna::engine {

void check_layout(const BuiltLayout& seen) {
  warn_of_uneven_times(seen.experiment, seen.remarks);
  LACUNA_CHECK(note_absent_plots);
  LACUNA_CHECK(warn_of_nested_factors);
  LACUNA_CHECK(warn_of_factorial_plus_control);
  LACUNA_CHECK(warn_of_reused_labels);
  LACUNA_CHECK(warn_of_shared_plots);
  LACUNA_CHECK(warn_of_numbers_as_factors);
}

static void check_variances(RowEvidence& seen) {
  LACUNA_CHECK(refuse_inestimable_random_terms);
  LACUNA_CHECK(refuse_inestimable_slopes);
  LACUNA_CHECK(refuse_inestimable_covariance);
  LACUNA_CHECK(refuse_inestimable_group_variances);
}

static void check_values(const ValueEvidence& seen) {
  LACUNA_CHECK(warn_of_lost_levels);
  check_error_structure(seen.family, seen.data.table.file.name);
  LACUNA_CHECK(refuse_no_error_df);
  if (!seen.experiment.family) {
    LACUNA_CHECK(refuse_no_variation);
    LACUNA_CHECK(refuse_group_without_spread);
  }
  LACUNA_CHECK(warn_of_larger_units);
  LACUNA_CHECK(warn_of_constant_covariates);
  LACUNA_CHECK(warn_of_slopes_without_a_mean);
  LACUNA_CHECK(refuse_powers_far_from_zero);
  LACUNA_CHECK(warn_of_extrapolation);
  LACUNA_CHECK(warn_of_disconnected_design);
  LACUNA_CHECK(warn_of_outlier);
}

void check_error_structure(const ModelFamily& family, const std::string& place) {
  RowEvidence seen(family, place);
  check_variances(seen);
}

CheckedRows check_rows(const AnalysisSpec& spec, const ResponseData& data, bool uses_censored, const Remarks& remarks) {
  const std::string& file = data.table.file.name;
  const std::size_t uncensored = data.count(State::observed) + (uses_censored ? data.count(State::between) : 0);
  if (uncensored == 0) {
    throw Error(
        Fault::unanalysable,
        fmt::format("{}: no value of {} is both present and uncensored.\nThere is nothing to estimate its size from.",
                    file, data.name));
  }
  core::Rows rows;
  select_rows(data.experiment, data.sample(), uses_censored, rows);
  if (rows.empty()) {
    throw Error(Fault::unanalysable, fmt::format("{}: the model's terms part the values of {} that are 0 from those at "
                                                 "their total, so no estimate is finite.\n"
                                                 "Report the counts as they are, or use a model with fewer terms.",
                                                 file, data.name));
  }
  const auto family = std::make_shared<const ModelFamily>(data.experiment, std::move(rows));
  ValueEvidence seen{{*family, file}, spec, data, remarks, uncensored};
  seen.y.reserve(seen.rows.size());
  for (const std::uint32_t row : seen.rows) seen.y.push_back(data.values[row]);
  seen.residuals = seen.residuals_of(seen.y);
  seen.error_ss = math::dot(seen.residuals, seen.residuals);
  seen.rounding = 3e-16 * (std::abs(data.centre) + (spec.transform.gives_ratios() ? 1 : 0)) +
                  1e-14 * math::largest_magnitude(seen.y);
  check_values(seen);
  return {family, seen.error_ss, seen.outlier};
}

}  // namespace lacuna::engine
