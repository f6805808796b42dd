#include "engine/inference/diagnostics/dispersion.hpp"

#include "engine/support/json_writer.hpp"

namespace lacuna::engine {
namespace {

// Breslow and Lin (1995).
void warn_of_few_answers(const FitContext& context) {
  constexpr std::size_t kEnoughForEach = 20;
  const core::Rows& rows = context.family().rows();
  for (const VarianceTerm& term : context.experiment().random) {
    if (term.is_field() || rows.size() >= kEnoughForEach * term.levels()) continue;
    return context.remarks.warn(
        "Each level of {0} has only a few values of 0 or 1, and pseudo-likelihood then biases its variance and the "
        "effects towards 0. If those are one subject's visits, use repeated: {{subject: {0}, time: COLUMN}} in place "
        "of "
        "random. It gives the effects on the population's proportions.",
        term.name);
  }
}

}  // namespace

void add_dispersion(const FitContext& context, FitResult& result) {
  const Dispersion dispersion = context.fit().dispersion();
  const loader::GuardedFamily& family = *context.experiment().family;
  result.dispersion = dispersion.value;
  result.is_dispersion_estimated = !dispersion.is_held;
  result.shape.clear();
  if (family.inverse_shape() != 0) result.shape = {{"k", json_number(1 / dispersion.inverse_shape)}};
  if (std::isnan(family.inverse_shape()) && dispersion.inverse_shape == 0) {
    context.remarks.note("The values vary too little to need k, so {} was fitted at its limit, where k is infinite.",
                         family.name());
  }
  if (dispersion.is_inestimable) {
    context.remarks.warn(
        "These data leave nothing to estimate the dispersion from, so it was taken as 1. If the values vary more than "
        "{} allows, the p-values are too small and the intervals too short.",
        family.name());
  }
  if (dispersion.is_binary) warn_of_few_answers(context);
}

}  // namespace lacuna::engine
