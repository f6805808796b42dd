// Times that a covariance takes to be evenly spaced, and that are not, or may not be.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

void warn_of_uneven_times(const Experiment& experiment, const Remarks& remarks) {
  if (!experiment.time()) return;
  const Axis& time = *experiment.time();
  if (time.levels() <= 2 || time.structure->has(kIgnoresOrder | kUsesNumbers)) return;
  const std::string name = time.structure->plugin().name();
  if (time.numbers.empty()) {
    remarks.warn(
        "{} takes the times of {} to be evenly spaced, in the order {}. If they are not, use covariance: "
        "unstructured, or number them.",
        name, time.name, list_some(time.labels, 12));
    return;
  }
  const double first_step = time.numbers[1] - time.numbers[0];
  for (std::size_t k = 2; k < time.numbers.size(); ++k) {
    if (std::abs(time.numbers[k] - time.numbers[k - 1] - first_step) <= 0.02 * first_step) continue;
    remarks.warn(
        "The times of {} are unevenly spaced ({}), and {} counts each step as one lag. covariance: unstructured "
        "assumes no spacing.",
        time.name, list_some(time.labels, 12), name);
    return;
  }
}

}  // namespace lacuna::engine
