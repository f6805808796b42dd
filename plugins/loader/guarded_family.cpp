#include "plugins/loader/guarded_family.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lacuna::loader {

GuardedFamily::GuardedFamily(Plugin plugin, std::shared_ptr<const Options> options)
    : plugin_(std::move(plugin)), options_(std::move(options)), family_(plugin_.create<ResponseFamily>(*options_)) {
  const Link link = plugin_.guard("link", [&] { return family_->link(); });
  if (link != Link::log && link != Link::logit) plugin_.fail("has a link that this release does not know");
  has_totals_ = link == Link::logit;
  is_discrete_ = plugin_.guard("is_discrete", [&] { return family_->is_discrete(); });
  dispersion_ = plugin_.guard("dispersion", [&] { return family_->dispersion(); });
  inverse_shape_ = plugin_.guard("inverse_shape", [&] { return family_->inverse_shape(); });
  if (dispersion_ <= 0 || std::isinf(dispersion_)) plugin_.fail(fmt::format("has the dispersion {}", dispersion_));
  if (inverse_shape_ < 0 || std::isinf(inverse_shape_))
    plugin_.fail(fmt::format("has the inverse shape {}", inverse_shape_));
}

Expectation GuardedFamily::expectation(double eta, double size, double inverse_shape) const {
  constexpr double kMostLogit = 30;
  constexpr double kMostLog = 100;
  const double mean = has_totals_ ? size / (1 + std::exp(-std::clamp(eta, -kMostLogit, kMostLogit)))
                                  : size * std::exp(std::clamp(eta, -kMostLog, kMostLog));
  return {mean, size, inverse_shape};
}

double GuardedFamily::variance(const Expectation& expected) const {
  const double variance = plugin_.guard("variance", [&] { return family_->variance(expected); });
  if (!(variance > 0 && variance < HUGE_VAL))
    plugin_.fail(fmt::format("returned the variance {} at the mean {}", variance, expected.mean));
  return variance;
}

double GuardedFamily::deviance(double y, const Expectation& expected) const {
  const double deviance = plugin_.guard("deviance", [&] { return family_->deviance(y, expected); });
  if (std::isnan(deviance))
    plugin_.fail(fmt::format("returned NaN from deviance({}) at the mean {}", y, expected.mean));
  return std::max(deviance, 0.0);
}

bool GuardedFamily::can_give(double y, double size) const {
  if (!(y >= 0) || (has_totals_ && y > size) || (is_discrete_ && y != std::floor(y))) return false;
  return std::isfinite(plugin_.guard("deviance", [&] { return family_->deviance(y, expectation(0, size, 0)); }));
}

double GuardedFamily::draw(RandomBits& random, const Expectation& expected, double dispersion) const {
  const double y = plugin_.guard("draw", [&] { return family_->draw(random, expected, dispersion); });
  if (!(y >= 0 && y <= (has_totals_ ? expected.total : HUGE_VAL)))
    plugin_.fail(fmt::format("drew {} at the mean {}", y, expected.mean));
  return y;
}

}  // namespace lacuna::loader
