// Times that ar1 takes to be evenly spaced, and that are not, or may not be.
#include <lacuna/time_order.hpp>

#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

void warn_of_uneven_times(const Experiment& experiment, const Remarks& remarks) {
  if (!experiment.repeated || experiment.repeated->covariance == TimeCovariance::unstructured) return;
  const Grouping& time = experiment.repeated->time;
  if (time.levels() <= 2) return;
  const std::optional<std::vector<double>> numbers =
      TimeOrder::numbers(std::vector<Text>(time.labels.begin(), time.labels.end()));
  if (!numbers) {
    remarks.warn(
        "ar1 takes the times of {} to be evenly spaced, in the order {}. If they are not, use covariance: "
        "unstructured, or number them.",
        time.name, list_some(time.labels, 12));
    return;
  }
  for (std::size_t k = 2; k < numbers->size(); ++k) {
    const double first_step = (*numbers)[1] - (*numbers)[0];
    if (std::abs((*numbers)[k] - (*numbers)[k - 1] - first_step) <= 0.02 * first_step) continue;
    remarks.warn(
        "The times of {} are unevenly spaced ({}), and ar1 counts each step as one lag. covariance: unstructured "
        "assumes no spacing.",
        time.name, list_some(time.labels, 12));
    return;
  }
}

}  // namespace lacuna::engine
