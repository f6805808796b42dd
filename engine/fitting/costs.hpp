// Every estimate of cost that chooses a method or a number of draws. Each depends on the layout and the procedure,
// never on a clock, so that a spec gives the same result on any machine.
#pragma once

#include "engine/fitting/fit.hpp"

namespace lacuna::engine {
class MixedModel;
}

namespace lacuna::engine::costs {

// Degrees of freedom with several variances.
/// Whether Kenward and Roger's method takes a few seconds at most, with or without the expected information.
bool can_afford_exact_df(const MixedModel& model, bool with_expected_information);
/// Whether the covariance of all the coefficients fits in memory, with its derivatives.
bool can_tabulate(const MixedModel& model);
/// With many parameters the adjustment is costly, and is best made once for all the coefficients.
bool prefers_tables(const MixedModel& model);
/// Whether the df of many estimates cost less from factors at nearby θ than from a solution each.
bool prefers_differences(std::size_t estimates, std::size_t parameters, std::size_t factor_entries);
/// For a term with so many df: whether random probes cost less than its exact traces, and whether those fit in memory.
bool prefers_probes(const MixedModel& model, std::size_t df, bool is_large);
bool can_test_exactly(const MixedModel& model, std::size_t df);
/// Up to this many df, a null hypothesis costs less as constraints than as a smaller model.
inline constexpr std::size_t kFewConstraints = 20;

// Draws. Work is counted in rows of a fit with one variance, each about half a microsecond.
inline constexpr double kQuickWork = 2e6, kMostWork = 6e7;
/// Up to this many values, draws are cheap enough to check any approximation.
inline constexpr std::size_t kSmallTable = 500;
/// Of one draw, with a search for so many shapes.
double work_of_a_draw(const Fit& fit, std::size_t shapes);
/// Whether a draw that is asked for so many intervals should tabulate its covariance first.
bool prefers_tables(const Fit& fit, std::size_t intervals);

/// Roughly proportional to the time of a study's replication. It sets the chunks of a checkpoint, so it cannot change.
double work_of_a_replication(const Experiment& experiment, std::size_t estimators, std::optional<std::size_t> draws,
                             bool searches_shapes);

}  // namespace lacuna::engine::costs
