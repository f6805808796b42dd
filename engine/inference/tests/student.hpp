#pragma once

namespace lacuna::engine {

/// The multiplier of a two-sided t interval; NaN if `df` is.
double t_multiplier(double confidence, double df);
/// The same to about four digits, for draws whose df all differ.
double quick_t_multiplier(double confidence, double df);
/// The two-sided p of a t statistic.
double t_tail(double t, double df);

}  // namespace lacuna::engine
