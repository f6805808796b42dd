// What the reports say of counts and proportions, in the user's units.
#pragma once

#include <lacuna/engine/result.hpp>

namespace lacuna::engine {

/// "percent", "rate" or "mean": the heading of a column of means. It is "mean" without a family too.
std::string mean_heading(const Result& result);
/// What follows one such number: "%", " per unit of area" or nothing.
std::string mean_unit(const Result& result);
/// "odds ratio", "rate ratio" or "ratio".
std::string ratio_name(const Result& result);
/// Its limits, to three digits of the nearer one to 0.
std::string ratio_range(const Interval& ratio);
/// What a level's values all are, if its mean is only a bound: as in "censored" or "0".
std::string what_bounds(const Result& result);

// These are empty without a family.
/// What the means are, as a sentence after a space.
std::string units_sentence(const Result& result);
std::string dispersion_sentence(const Result& result, const FitResult& fit);
/// For the methods paragraph, as sentences after a space.
std::string family_methods(const Result& result, const FitResult& fit);

}  // namespace lacuna::engine
