// The deviance and the sampler are held against what the variance implies.
#include <boost/math/quadrature/gauss_kronrod.hpp>

#include "core/laws/philox_stream.hpp"
#include "engine/authoring/conformance/checks.hpp"
#include "plugins/loader/guarded_family.hpp"

namespace lacuna::conformance {
namespace {

using engine::PluginChoice;
using loader::GuardedFamily;

constexpr double kTotal = 40;

std::vector<Expectation> probes(const GuardedFamily& family) {
  const double inverse_shape = std::isnan(family.inverse_shape()) ? 0.5 : family.inverse_shape();
  std::vector<Expectation> all;
  for (const double mean : {0.6, 3.3, 21.5}) all.push_back({mean, family.has_totals() ? kTotal : 1, inverse_shape});
  return all;
}

std::vector<double> draws(const GuardedFamily& family, const Expectation& e, double dispersion, std::size_t count,
                          std::uint64_t seed) {
  core::PhiloxStream stream(seed, core::Purpose::integration, 0, 0);
  RandomBits bits(stream);
  std::vector<double> values(count);
  for (double& value : values) value = family.draw(bits, e, dispersion);
  return values;
}

void check_deviance(const PluginChoice& choice) {
  const GuardedFamily family(choice.plugin, choice.options);
  for (const Expectation& e : probes(family)) {
    for (const double y : {1, 4, 30}) {
      const auto integrand = [&](double t) { return 2 * (y - t) / family.variance({t, e.total, e.inverse_shape}); };
      const double wanted =
          boost::math::quadrature::gauss_kronrod<double, 21>::integrate(integrand, e.mean, y, 12, 1e-10);
      const double found = family.deviance(y, e);
      require(std::abs(found - wanted) <= 1e-6 * (1 + wanted),
              "the deviance of {} at the mean {} is {:.8g}, and the variance gives {:.8g}", y, e.mean, found, wanted);
    }
  }
}

void check_shape(const PluginChoice& choice) {
  const GuardedFamily family(choice.plugin, choice.options);
  if (!std::isnan(family.inverse_shape())) return;
  for (const Expectation& e : probes(family)) {
    require(family.variance({e.mean, e.total, 0}) < family.variance(e),
            "1/k is to be estimated, but the variance at the mean {} does not grow with it", e.mean);
  }
}

void check_draws(const PluginChoice& choice) {
  constexpr std::size_t kCount = 40'000;
  constexpr double kErrors = 6;
  const GuardedFamily family(choice.plugin, choice.options);
  // A count cannot vary less than its family says, and amounts seldom vary as much.
  const double plain = family.is_discrete() ? 1 : 0.02;
  for (const double dispersion : {plain, 2 * plain}) {
    for (const Expectation& e : probes(family)) {
      std::array<double, 3> moments{};  // the first, second and fourth about the true mean
      for (const double y : draws(family, e, dispersion, kCount, 1)) {
        require(family.can_give(y, e.total), "it drew {}, which its own deviance or is_discrete rules out", y);
        const double d = y - e.mean;
        moments = {moments[0] + d / kCount, moments[1] + d * d / kCount, moments[2] + std::pow(d, 4) / kCount};
      }
      const double variance = dispersion * family.variance(e);
      require(std::abs(moments[0]) < kErrors * std::sqrt(variance / kCount),
              "draws for the mean {} have the mean {:.4g}", e.mean, e.mean + moments[0]);
      require(std::abs(moments[1] - variance) < kErrors * std::sqrt(moments[2] / kCount),
              "draws for the mean {} and the dispersion {} have the variance {:.4g}, and not {:.4g}", e.mean,
              dispersion, moments[1], variance);
    }
  }
}

void check_shared_family(const PluginChoice& choice) {
  const GuardedFamily family(choice.plugin, choice.options);
  require_thread_safety([&](std::size_t thread) {
    const Expectation e = probes(family)[thread % 3];
    std::vector<double> values = draws(family, e, 1, 100, thread);
    for (double& value : values) value += family.deviance(value, e) / family.variance(e);
    return values;
  });
}

}  // namespace

std::vector<Check> family_checks() {
  return {{"deviance agrees with the variance", check_deviance},
          {"shape, if it has one", check_shape},
          {"sampler has the mean and the variance", check_draws},
          {"thread safety", check_shared_family}};
}

}  // namespace lacuna::conformance
