// Levels of a factor that have no value.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

void warn_of_lost_levels(const ValueEvidence& seen) {
  const ResponseData& data = seen.data;
  for (const FactorColumn& factor : data.experiment.factors) {
    std::vector<char> has_value(factor.labels.size());
    for (std::size_t row = 0; row < factor.codes.size(); ++row) {
      if (data.states[row] != State::missing) has_value[factor.codes[row]] = 1;
    }
    std::vector<std::string> lost;
    for (std::size_t level = 0; level < has_value.size(); ++level) {
      if (has_value[level] == 0) lost.push_back(in_quotes(factor.labels[level]));
    }
    if (lost.empty()) continue;
    seen.remarks.warn(
        "{} {} {} no value of {}, so nothing can be estimated for {}. Tests and means cover the other levels.",
        factor.name, list_some(lost), lost.size() > 1 ? "have" : "has", data.name, lost.size() > 1 ? "them" : "it");
  }
}

}  // namespace lacuna::engine
