// What is wrong with a table for a model, whatever the estimator. A check warns, or refuses by throwing.
#pragma once

#include "engine/model/model_family.hpp"
#include "engine/model/observations/response_data.hpp"

namespace lacuna::engine {

/// Whether the model means what the user asked of this layout. It is for `ResponseData` to call.
void check_layout(const BuiltLayout& seen);
/// The one of those checks that a study's layout gets too.
void warn_of_uneven_times(const Experiment& experiment, const Remarks& remarks);

/// Whether a family's rows can estimate its variances, whatever their values. `place` starts the refusal.
void check_error_structure(const ModelFamily& family, const std::string& place);

/// Of the largest least-squares residual. It is made only where there is one error variance.
struct OutlierTest {
  double p = kNull;  ///< allowing for the number of values
  bool is_found = false;
};

/// The models over the rows that one kind of estimator fits, once they have passed the checks.
struct CheckedRows {
  std::shared_ptr<const ModelFamily> family;
  double error_ss = 0;  ///< of least squares, with any bounds taken as values
  OutlierTest outlier = {};
};

/// Whether the values can support the model. It includes `check_error_structure`.
CheckedRows check_rows(const AnalysisSpec& spec, const ResponseData& data, bool uses_censored, const Remarks& remarks);

}  // namespace lacuna::engine
