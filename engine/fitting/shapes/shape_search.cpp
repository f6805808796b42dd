#include "engine/fitting/shapes/shape_search.hpp"

#include <algorithm>
#include <cmath>

namespace lacuna::engine {

AssumedLaw::AssumedLaw(loader::LawFamily family, const loader::LoadedEstimator* estimator)
    : family_(std::move(family)), estimator_(estimator), fixed_(is_estimated() ? nullptr : family_.make({})) {}

double AssumedLaw::low(std::size_t shape) const { return std::asinh(family_.shapes[shape].minimum); }
double AssumedLaw::high(std::size_t shape) const { return std::asinh(family_.shapes[shape].maximum); }

double AssumedLaw::shape_at(std::size_t shape, double position) const {
  return position <= low(shape)    ? family_.shapes[shape].minimum
         : position >= high(shape) ? family_.shapes[shape].maximum
                                   : std::sinh(position);
}

LawPointer AssumedLaw::on_lattice(const std::vector<int>& point) const {
  const std::lock_guard lock(mutex_);
  LawPointer& law = lattice_[point];
  if (law) return law;
  std::vector<double> values(point.size());
  for (std::size_t k = 0; k < point.size(); ++k)
    values[k] = shape_at(k, std::lerp(low(k), high(k), static_cast<double>(point[k]) / kSteps));
  return law = family_.make(values);
}

LawPointer AssumedLaw::unskewed() const {
  const std::lock_guard lock(mutex_);
  if (unskewed_) return unskewed_;
  std::vector<double> values;
  for (std::size_t k = 0; k < shapes().size(); ++k)
    values.push_back(low(k) < 0 && high(k) > 0 ? 0 : shape_at(k, (low(k) + high(k)) / 2));
  return std::count(values.begin(), values.end(), 0.0) > 0 ? unskewed_ = family_.make(values) : nullptr;
}

double ShapeSearch::criterion(const std::vector<double>& positions) {
  const auto [entry, is_new] = known_.try_emplace(positions, kNoFit);
  if (!is_new) return entry->second;
  std::vector<double> values(positions.size());
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = law_.shape_at(k, positions[k]);
  recipe_.law = law_.at(values);
  const std::shared_ptr<Fitter> fitter = recipe_.law->has_moments() ? fitters_.make(recipe_, sample_) : nullptr;
  const double value = fitter ? fitter->shape_criterion(sample_) : kNull;
  return entry->second = std::isfinite(value) ? value : kNoFit;
}

LineSearch ShapeSearch::along(std::size_t shape, const std::vector<double>& through) {
  const auto function = [this, shape, point = through](double x) mutable {
    point[shape] = x;
    return criterion(point);
  };
  return {function, law_.low(shape), law_.high(shape)};
}

double ShapeSearch::polish(std::vector<double>& positions, std::size_t held, int bits, double least_gain) {
  const std::size_t free = positions.size() - (held < positions.size() ? 1 : 0);
  for (int round = 0; round < 50; ++round) {
    const double before = criterion(positions);
    for (std::size_t k = 0; k < positions.size(); ++k) {
      if (k != held) positions[k] = along(k, positions).climb_from(positions[k], bits);
    }
    if (free < 2 || criterion(positions) - before < least_gain) break;
  }
  return criterion(positions);
}

LawPointer ShapeSearch::maximize() {
  const std::size_t count = law_.shapes().size();
  best_.resize(count);
  for (std::size_t k = 0; k < count; ++k) best_[k] = (law_.low(k) + law_.high(k)) / 2;
  for (std::size_t k = 0; k < (count > 1 ? 2 * count : 1); ++k) {
    LineSearch line = along(k % count, best_);
    if (k >= count) line.at(best_[k % count]);
    best_[k % count] = line.maximize();
  }
  if (count > 1) polish(best_, count, 18, 1e-7);
  if (criterion(best_) == kNoFit) return nullptr;
  std::vector<double> values(count);
  for (std::size_t k = 0; k < count; ++k) values[k] = estimate(k);
  return law_.at(values);
}

LawPointer ShapeSearch::maximize_quickly() {
  constexpr int kSteps = AssumedLaw::kSteps;
  const std::size_t count = law_.shapes().size();
  std::vector<int> best(count, kSteps / 2);
  double highest = kNoFit;
  const auto attempt = [&](std::vector<int> point, std::size_t shape, int step) {
    if (step < 0 || step > kSteps) return;
    point[shape] = step;
    recipe_.law = law_.on_lattice(point);
    const std::shared_ptr<Fitter> fitter = recipe_.law->has_moments() ? fitters_.find(recipe_, sample_) : nullptr;
    const double value = fitter ? fitter->shape_criterion(sample_) : kNull;
    if (!(value > highest)) return;
    highest = value;
    best = std::move(point);
  };
  for (std::size_t k = 0; k < count; ++k) {
    for (int step = 0; step <= kSteps; step += 4) attempt(best, k, step);
  }
  for (int reach = count > 1 ? 4 : 2; reach > 0; reach /= 2) {
    for (std::size_t k = 0; k < count; ++k) {
      const int centre = best[k];
      for (const int side : {-reach, reach}) attempt(best, k, centre + side);
    }
  }
  return highest == kNoFit ? nullptr : law_.on_lattice(best);
}

ShapeSearch::Profile ShapeSearch::profile(std::size_t shape, double drop, bool with_curve) {
  const double low = law_.low(shape);
  const double high = law_.high(shape);
  const auto at_best_of_others = [&](double x) {
    std::vector<double> point = best_;
    point[shape] = x;
    return polish(point, shape, 9, 1e-3);
  };
  LineSearch line(at_best_of_others, low, high);
  const double top = line.at(best_[shape]);
  for (int k = 0; k < LineSearch::kGridPoints; ++k)
    line.at(k == LineSearch::kGridPoints - 1 ? high : low + (high - low) * k / (LineSearch::kGridPoints - 1));
  for (const auto& [point, value] : best_.size() == 1 ? known_ : decltype(known_)()) line.at(point[0]);
  const auto [first, last] = line.reaching(top - drop);
  Profile result{law_.shape_at(shape, first), law_.shape_at(shape, last), first == low, last == high, {}};
  if (!with_curve) return result;
  for (int k = 1; k < 30; ++k) line.at(low + (high - low) * k / 30);
  for (const auto& [position, value] : line.known()) {
    if (value != kNoFit) result.drops.emplace_back(law_.shape_at(shape, position), top - value);
  }
  return result;
}

}  // namespace lacuna::engine
