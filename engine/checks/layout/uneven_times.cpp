// Times that a covariance takes to be evenly spaced, and that are not, or may not be.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

namespace {

void warn_of_uneven_steps(const Axis& axis, const char* what, const Remarks& remarks) {
  if (axis.levels() <= 2 || !axis.ranks.empty() || axis.structure->has(kIgnoresOrder | kUsesNumbers)) return;
  const std::string name = axis.structure->plugin().name();
  if (axis.numbers.empty()) {
    remarks.warn(
        "{} takes the {} of {} to be evenly spaced, in the order {}. If they are not, number them, and use covariance: "
        "exponential.",
        name, what, axis.name, list_some(axis.labels, 12));
    return;
  }
  const double first_step = axis.numbers[1] - axis.numbers[0];
  for (std::size_t k = 2; k < axis.numbers.size(); ++k) {
    if (std::abs(axis.numbers[k] - axis.numbers[k - 1] - first_step) <= 0.02 * first_step) continue;
    remarks.warn(
        "The {} of {} are unevenly spaced ({}), and {} counts each step as one lag. covariance: exponential uses their "
        "spacing{}.",
        what, axis.name, list_some(axis.labels, 12), name,
        what == std::string_view("times") ? ", and unstructured assumes none" : "");
    return;
  }
}

}  // namespace

void warn_of_uneven_times(const Experiment& experiment, const Remarks& remarks) {
  if (experiment.time() != nullptr) warn_of_uneven_steps(*experiment.time(), "times", remarks);
  if (experiment.field() == nullptr) return;
  for (const Axis& axis : experiment.field()->axes) warn_of_uneven_steps(axis, "places", remarks);
}

}  // namespace lacuna::engine
