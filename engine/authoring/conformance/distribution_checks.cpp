// Each optional call is held against what the log density alone implies.
#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>

#include "core/laws/numerical_defaults.hpp"
#include "core/laws/philox_stream.hpp"
#include "core/laws/scalar.hpp"
#include "engine/authoring/conformance/checks.hpp"

namespace lacuna::conformance {
namespace {

using engine::PluginChoice;
using namespace core;

constexpr std::array kProbabilities{1e-4, 0.003, 0.03, 0.11, 0.27, 0.42, 0.55, 0.7, 0.86, 0.96, 0.996, 0.9999};

void require_near(const std::string& what, double found, double expected, double tolerance, const char* source) {
  require(std::abs(found - expected) <= tolerance, "{} is {:.8g}, and {} {:.8g}", what, found, source, expected);
}

std::vector<double> probe_points(const ErrorDistribution& law) {
  std::vector<double> z(kProbabilities.size());
  law.quantile(kProbabilities, z);
  return z;
}

/// ∫ g(z) f(z) dz up to `end`, in pieces, so that a sharp peak is not missed.
double integral(const ErrorDistribution& law, const std::function<double(double)>& g, double end = HUGE_VAL) {
  std::vector<double> cuts = probe_points(law);
  std::erase_if(cuts, [end](double z) { return z >= end; });
  cuts.insert(cuts.end(), {-HUGE_VAL, end});
  std::sort(cuts.begin(), cuts.end());
  const auto integrand = [&](double z) {
    const double density = std::exp(log_density_at(law, z));
    return density > 0 ? g(z) * density : 0;
  };
  double total = 0;
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    total += boost::math::quadrature::gauss_kronrod<double, 21>::integrate(integrand, cuts[k - 1], cuts[k], 12, 1e-9);
  }
  return total;
}

double one(double /*z*/) { return 1; }

void check_density(const PluginChoice& choice) {
  require_near("the density's integral", integral(*choice.make_law(), one), 1, 1e-6, "it must be");
}

void check_cdf(const PluginChoice& choice) {
  const auto law = choice.make_law();
  for (const double z : probe_points(*law)) {
    require_near(fmt::format("cdf({:.4g})", z), cdf_at(*law, z), integral(*law, one, z), 1e-6, "the density gives");
  }
}

void check_quantile(const PluginChoice& choice) {
  const auto law = choice.make_law();
  for (const double u : kProbabilities) {
    require_near(fmt::format("cdf(quantile({}))", u), cdf_at(*law, quantile_at(*law, u)), u, 1e-5 * std::min(u, 1 - u),
                 "it must be");
  }
}

void check_tails(const PluginChoice& choice) {
  const auto law = choice.make_law();
  std::vector<double> z = probe_points(*law);
  z.insert(z.end(), {3 * z.front() - 2 * law->mode(), 3 * z.back() - 2 * law->mode()});
  std::vector<double> found(z.size());
  std::vector<double> expected(z.size());
  for (const bool is_lower : {true, false}) {
    is_lower ? law->log_cdf(z, found) : law->log_survival(z, found);
    is_lower ? numerical_defaults().log_cdf(*law, z, expected) : numerical_defaults().log_survival(*law, z, expected);
    for (std::size_t i = 0; i < z.size(); ++i) {
      if (found[i] == expected[i]) continue;
      require_near(fmt::format("{}({:.4g})", is_lower ? "log_cdf" : "log_survival", z[i]), found[i], expected[i],
                   1e-4 * (1 + std::abs(expected[i])), "the cdf and density give");
    }
  }
}

void check_score(const PluginChoice& choice) {
  const auto law = choice.make_law();
  for (const double z : probe_points(*law)) {
    const double h = 1e-5 * (1 + std::abs(z));
    const Score score = score_at(*law, z);
    const double psi = (log_density_at(*law, z - h) - log_density_at(*law, z + h)) / (2 * h);
    const double slope = (score_at(*law, z + h).psi - score_at(*law, z - h).psi) / (2 * h);
    require_near(fmt::format("psi({:.4g})", z), score.psi, psi, 1e-4 * (1 + std::abs(psi)), "the density gives");
    require_near(fmt::format("the slope at {:.4g}", z), score.slope, slope, 1e-3 * (1 + std::abs(slope)), "psi gives");
    require(score.psi * (z - law->mode()) > -1e-6, "the density does not fall away from mode() = {:.6g} at {:.4g}",
            law->mode(), z);
  }
  require_near("psi at mode()", score_at(*law, law->mode()).psi, 0, 1e-4, "it must be");
  const double information = integral(*law, [&](double z) { return std::pow(score_at(*law, z).psi, 2); });
  require_near("fisher_information()", law->fisher_information(), information, 1e-4 * information, "psi gives");
}

void check_moments(const PluginChoice& choice) {
  const auto law = choice.make_law();
  const double mean = integral(*law, [](double z) { return z; });
  const double variance = integral(*law, [mean](double z) { return (z - mean) * (z - mean); });
  require_near("the mean", law->moments().mean, mean, 1e-4 * std::sqrt(variance), "the density gives");
  require_near("the variance", law->moments().variance, variance, 2e-3 * variance, "the density gives");
}

std::vector<double> draw(const ErrorDistribution& law, std::size_t count, std::uint64_t seed) {
  PhiloxStream random(seed, Purpose::check);
  std::vector<double> z(count, kNull);
  law.sample(random, z);
  return z;
}

void check_sampler(const PluginChoice& choice) {
  constexpr double kDraws = 50'000;
  const auto law = choice.make_law();
  const std::vector<double> sample = draw(*law, kDraws, 1);
  for (const double z : probe_points(*law)) {
    const double p = cdf_at(*law, z);
    const auto below =
        static_cast<double>(std::count_if(sample.begin(), sample.end(), [z](double x) { return x <= z; }));
    require_near(fmt::format("the share of draws below {:.4g}", z), below / kDraws, p,
                 (5 * std::sqrt(kDraws * p * (1 - p)) + 3) / kDraws, "the cdf gives");
  }
  require(draw(*law, 101, 2) == draw(*law, 101, 2),
          "the same stream gives other draws; use no randomness but the stream's");
}

void check_order_statistics(const PluginChoice& choice) {
  const auto law = choice.make_law();
  std::array<double, 3> t{};
  law->expected_order_statistics(t);
  for (int j = 0; j < 3; ++j) {
    const double expected = (j == 1 ? 6 : 3) * integral(*law, [&](double z) {
                              const double u = cdf_at(*law, z);
                              return z * std::pow(u, j) * std::pow(1 - u, 2 - j);
                            });
    require_near(fmt::format("rank {} of 3", j + 1), t[j], expected, 1e-3 * std::sqrt(law->moments().variance),
                 "the density gives");
  }
}

void check_em_step(const PluginChoice& choice) {
  const auto law = choice.make_law();
  const auto* step = find_capability<EmStep>(*law);
  if (step == nullptr) return;
  const std::vector<double> points = probe_points(*law);
  for (const double z : points) {
    double w = 0;
    step->em_weights({&z, 1}, {&w, 1});
    for (const double x : points) {
      const double bound = log_density_at(*law, z) - score_at(*law, z).psi * (x - z) - w * (x - z) * (x - z) / 2;
      require(w > 0 && log_density_at(*law, x) >= bound - 1e-6 * (1 + std::abs(bound)),
              "the EM weight {:.4g} at {:.4g} is too small: its parabola rises above log f at {:.4g}", w, z, x);
    }
  }
}

void check_shared_law(const PluginChoice& choice) {
  const auto law = choice.make_law();
  require_thread_safety([&](std::size_t thread) {
    constexpr std::size_t kCount = 100;
    const std::vector<double> z = draw(*law, kCount, thread);
    std::vector<double> results(4 * kCount);
    const auto part = [&](std::size_t k) { return Out(results).slice(k * kCount, kCount); };
    law->log_density(z, part(0));
    law->cdf(z, part(1));
    law->score(z, part(2), part(3));
    return results;
  });
}

}  // namespace

std::vector<Check> distribution_checks() {
  return {{"density integrates to 1", check_density},
          {"cdf agrees with the density", check_cdf},
          {"quantile inverts the cdf", check_quantile},
          {"log tails", check_tails},
          {"score, mode and information", check_score},
          {"moments", check_moments},
          {"sampler", check_sampler},
          {"expected order statistics", check_order_statistics},
          {"EM step, if it has one", check_em_step},
          {"thread safety", check_shared_law}};
}

}  // namespace lacuna::conformance
