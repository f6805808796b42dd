// The sample variogram of a field, beside the fitted one (Gilmour, Cullis and Verbyla 1997).
#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// A row's number on an axis, or its level where the labels are not numbers.
inline double coordinate_of(const Axis& axis, std::size_t row) {
  return axis.numbers.empty() ? axis.codes[row] : axis.numbers[axis.codes[row]];
}

/// Along the rows and along the columns of one level of the field's `by`, where there are enough pairs.
/// There are none without a field, or if the fit has no diagnostics.
std::vector<Variogram> field_variograms(const Experiment& experiment, const FitResult& fit, Level group);

}  // namespace lacuna::engine
