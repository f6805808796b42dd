// What the values can support, whatever the estimator.
#pragma once

#include "engine/model/model_family.hpp"
#include "engine/model/observations/response_data.hpp"

namespace lacuna::engine {

/// The models over the rows that one kind of estimator fits, once they have passed the checks.
struct CheckedRows {
  std::shared_ptr<const ModelFamily> family;
  double error_ss = 0;  ///< of least squares, with any bounds taken as values
};

/// Refuses rows with no error df, no variation, a perfect fit, or a variance that they cannot estimate. Warns of levels
/// that have no estimate, of a layout that is not connected, and of a gross outlier.
CheckedRows check_rows(const AnalysisSpec& spec, const ResponseData& data, bool uses_censored, const Remarks& remarks);

}  // namespace lacuna::engine
