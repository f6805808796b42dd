// The pictures of an analysis.
#pragma once

#include <lacuna/engine/result.hpp>
#include <ostream>

namespace lacuna::engine::html {

void write_means_plot(std::ostream& out, const Result& result, const Analysis& analysis, const Precision& term);
void write_heat_map(std::ostream& out, const LayoutMap& map, const std::string& response);
/// Q–Q plots, residuals against fitted values, and the profile of each estimated shape.
void write_fit_plots(std::ostream& out, const Analysis& analysis);

}  // namespace lacuna::engine::html
