// A model with as many parameters as there are values.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

void refuse_no_error_df(const ValueEvidence& seen) {
  const std::size_t rank = seen.family.full().rank();
  if (seen.uncensored > rank) return;
  seen.refuse_values(
      fmt::format("no degrees of freedom are left for error: {} has {}, and the model has {}.\nAdd "
                  "replicates, or use a model with fewer terms.",
                  seen.data.name, count_of(seen.uncensored, seen.data.is_censored() ? "uncensored value" : "value"),
                  count_of(rank, "parameter")));
}

}  // namespace lacuna::engine
