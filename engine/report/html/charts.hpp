// The charts of an analysis.
#pragma once

#include <lacuna/engine/result.hpp>
#include <ostream>

#include "engine/report/arranged.hpp"

namespace lacuna::engine::html {

// In strip_charts.cpp.
void write_means_chart(std::ostream& out, const Result& result, const Analysis& analysis, const std::string& term);
/// Of one term's effects, highest first. There must be some.
void write_effects_chart(std::ostream& out, const std::vector<RandomEffect>& ranked);

// In line_charts.cpp.
void write_interaction_chart(std::ostream& out, const Result& result, const Analysis& analysis,
                             const TwoWayMeans& means);
void write_dose_charts(std::ostream& out, const Result& result, const Analysis& analysis);
/// Each treatment's means over time, and how many subjects were still seen.
void write_profile_charts(std::ostream& out, const Result& result, const Analysis& analysis);

// In biplot.cpp.
void write_biplot(std::ostream& out, const FitResult& fit);

// In covariance_charts.cpp.
void write_unit_lines(std::ostream& out, const Result& result, const Analysis& analysis);
void write_variograms(std::ostream& out, const std::vector<LayoutMap>& fields);

// In heat_map.cpp.
void write_heat_map(std::ostream& out, const LayoutMap& map, const std::string& response);
void write_field_maps(std::ostream& out, const std::vector<LayoutMap>& fields, const std::string& response);
/// Under `spatial`: each field's trend, beside its residuals if it leaves any.
void write_trend_maps(std::ostream& out, const std::vector<LayoutMap>& fields, const std::string& response,
                      bool has_residuals);

/// The values by treatment, with the bounds of the censored ones.
void write_censored_chart(std::ostream& out, const Result& result, const Analysis& analysis);
/// Q–Q plots, residuals against fitted values, each group's spread, and the profile of each estimated shape.
void write_fit_charts(std::ostream& out, const Analysis& analysis);

}  // namespace lacuna::engine::html
