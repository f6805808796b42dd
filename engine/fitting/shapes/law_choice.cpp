#include "engine/fitting/shapes/law_choice.hpp"

namespace lacuna::engine {

std::size_t LawChoice::best(const std::vector<LawPointer>& settled, FitterCache& fitters,
                            const TableSample& sample) const {
  std::size_t found = laws.size();
  double highest = -HUGE_VAL;
  for (std::size_t k = 0; k < laws.size(); ++k) {
    const std::shared_ptr<Fitter> fitter = settled[k] ? fitters.find({likelihood, settled[k], {}}, sample) : nullptr;
    if (!fitter) continue;
    double merit = kNull;
    if (!fitter->family().experiment().has_one_variance()) {
      merit = fitter->shape_criterion(sample);
    } else if (const FitPointer fit = fitter->fit(sample); fit->has_converged()) {
      merit = fit->maximum_log_likelihood();
    }
    merit -= static_cast<double>(laws[k]->shapes().size());
    if (!(merit > highest)) continue;
    highest = merit;
    found = k;
  }
  return found;
}

LawPointer LawChoice::choose(FitterCache& fitters, const TableSample& sample) const {
  std::vector<LawPointer> settled;
  settled.reserve(laws.size());
  for (const AssumedLaw* law : laws)
    settled.push_back(law->is_estimated() ? ShapeSearch(*law, fitters, sample).maximize_quickly() : law->at({}));
  const std::size_t found = best(settled, fitters, sample);
  return found < settled.size() ? settled[found] : nullptr;
}

}  // namespace lacuna::engine
