// Each optional call is held against what the log density alone implies.
#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <lacuna/math/normal.hpp>

#include "core/laws/kink.hpp"
#include "core/laws/numerical_defaults.hpp"
#include "core/laws/philox_stream.hpp"
#include "core/laws/scalar.hpp"
#include "core/laws/tail_power.hpp"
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
  if (const auto* kinked = find_capability<KinkedDensity>(law); kinked != nullptr && kinked->kink().position < end)
    cuts.push_back(kinked->kink().position);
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

void check_whole_line(const PluginChoice& choice) {
  const auto law = choice.make_law();
  const double reach = (quantile_at(*law, 0.75) - quantile_at(*law, 0.25)) / 4;
  for (const double z : {quantile_at(*law, 1e-4) - reach, quantile_at(*law, 1 - 1e-4) + reach}) {
    require(std::isfinite(log_density_at(*law, z)), "the density is 0 at {:.4g}, where a residual may well fall", z);
  }
  // A gross outlier lands here. The guard objects to NaN.
  for (const double z : {-1e4, -1e3, 1e3, 1e4}) {
    require(log_density_at(*law, z) < log_density_at(*law, quantile_at(*law, 0.5)) &&
                std::abs(cdf_at(*law, z) - (z > 0 ? 1 : 0)) < 0.1,
            "at {:g}, log f is {:.4g} and the cdf is {:.4g}", z, log_density_at(*law, z), cdf_at(*law, z));
  }
}

// The other checks pass one value at a time, and a fit passes thousands.
void check_arrays(const PluginChoice& choice) {
  constexpr std::size_t kCount = 301;
  const auto law = choice.make_law();
  std::vector<double> u(kCount);
  std::vector<double> z(kCount);
  for (std::size_t i = 0; i < kCount; ++i) {
    u[i] = (static_cast<double>(i * 37 % kCount) + 0.5) / kCount;
    z[i] = quantile_at(*law, u[i]);
  }
  const auto compare = [&](const char* name, In input, const std::function<void(In, Out)>& call) {
    std::vector<double> together(kCount, kNull);
    call(input, together);
    for (std::size_t i = 0; i < kCount; ++i) {
      double alone = 0;
      call(input.slice(i, 1), {&alone, 1});
      require_near(fmt::format("{}({:.4g}) within an array", name, input[i]), together[i], alone,
                   1e-6 * (1 + std::abs(alone)), "alone");
    }
  };
  std::vector<double> other(kCount);
  compare("log_density", z, [&](In in, Out out) { law->log_density(in, out); });
  compare("cdf", z, [&](In in, Out out) { law->cdf(in, out); });
  compare("quantile", u, [&](In in, Out out) { law->quantile(in, out); });
  compare("log_cdf", z, [&](In in, Out out) { law->log_cdf(in, out); });
  compare("log_survival", z, [&](In in, Out out) { law->log_survival(in, out); });
  compare("psi", z, [&](In in, Out out) { law->score(in, out, Out(other).slice(0, in.size())); });
  compare("slope", z, [&](In in, Out out) { law->score(in, Out(other).slice(0, in.size()), out); });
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
  const auto* kinked = find_capability<KinkedDensity>(*law);
  const Kink kink = kinked != nullptr ? kinked->kink() : Kink{HUGE_VAL, false, 0, 0};
  for (const double z : probe_points(*law)) {
    if (std::abs(z - kink.position) < 0.02) continue;
    const double h = 1e-5 * (1 + std::abs(z));
    const Score score = score_at(*law, z);
    const double psi = (log_density_at(*law, z - h) - log_density_at(*law, z + h)) / (2 * h);
    const double slope = (score_at(*law, z + h).psi - score_at(*law, z - h).psi) / (2 * h);
    require_near(fmt::format("psi({:.4g})", z), score.psi, psi, 1e-4 * (1 + std::abs(psi)), "the density gives");
    require_near(fmt::format("the slope at {:.4g}", z), score.slope, slope, 1e-3 * (1 + std::abs(slope)), "psi gives");
    require(score.psi * (z - law->mode()) > -1e-6, "the density does not fall away from mode() = {:.6g} at {:.4g}",
            law->mode(), z);
  }
  if (kink.is_mode) {
    require(log_density_at(*law, law->mode()) > log_density_at(*law, kink.position) - 0.02,
            "mode() is {:.6g}, and the density peaks at {:.6g}", law->mode(), kink.position);
  } else {
    require_near("psi at mode()", score_at(*law, law->mode()).psi, 0, 1e-4, "it must be");
  }
  const double information = integral(*law, [&](double z) { return std::pow(score_at(*law, z).psi, 2); });
  require_near("fisher_information()", law->fisher_information(), information,
               (kinked != nullptr ? 0.01 : 1e-4) * information, "psi gives");
}

void check_moments(const PluginChoice& choice) {
  const auto law = choice.make_law();
  require(law->has_moments(),
          "its tails are so long that it has no finite variance, so no fit can assume it; it can only make a study's "
          "errors");
  // Gauss and Kronrod's rule misses much of a variance that barely exists.
  const double mean = expectation(*law, [](double z) { return z; });
  const auto square = [mean](double z) { return (z - mean) * (z - mean); };
  const double variance = tail_power(*law) < 3 ? expectation(*law, square) : integral(*law, square);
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
  require(draw(*law, 101, 2) != draw(*law, 101, 3), "another stream gives the same draws; take them from the stream");

  // Pairs that share a normal, a radius or a sign show in the signs or the sizes.
  const double median = quantile_at(*law, 0.5);
  const std::array quartiles{quantile_at(*law, 0.25), quantile_at(*law, 0.75)};
  const auto is_outer = [&](double z) { return z < quartiles[0] || z > quartiles[1]; };
  for (const std::size_t lag : {1, 2, 3, 4}) {
    double same_side = 0;
    double same_size = 0;
    for (std::size_t i = lag; i < sample.size(); ++i) {
      same_side += (sample[i] < median) == (sample[i - lag] < median) ? 1 : -1;
      same_size += is_outer(sample[i]) == is_outer(sample[i - lag]) ? 1 : -1;
    }
    require(std::max(std::abs(same_side), std::abs(same_size)) < 5 * std::sqrt(kDraws),
            "draws that are {} apart are not independent", lag);
  }
}

void check_order_statistics(const PluginChoice& choice) {
  const auto law = choice.make_law();
  if (!law->has_moments()) return;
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
  std::array<double, 25> found{};
  std::array<double, 25> expected{};
  law->expected_order_statistics(found);
  numerical_defaults().expected_order_statistics(*law, expected);
  for (std::size_t j = 0; j < found.size(); ++j) {
    require_near(fmt::format("rank {} of 25", j + 1), found[j], expected[j], 0.02 * std::sqrt(law->moments().variance),
                 "the quantile gives");
  }
}

// Exact tests rest on the one claim, and standard errors on the other.
void check_claims(const PluginChoice& choice) {
  const auto law = choice.make_law();
  for (const double z : {0.0, -1.0, 3.0}) {
    require(!law->is_normal() || std::abs(log_density_at(*law, z) + z * z / 2 + math::kLogRootTwoPi) < 1e-6,
            "it offers StandardNormal, and its density at {:g} is not the standard normal's", z);
  }
  if (find_capability<SmoothDensity>(*law) == nullptr) return;
  const std::optional<Kink> kink = find_kink(*law);
  require(!kink, "it offers SmoothDensity, and has a kink at {:.4f}", kink ? kink->position : 0);
}

// `auto` builds the law anywhere in the search range, without the checks that a spec's values get.
void check_search_ranges(const PluginChoice& choice) {
  for (const OptionSpec& option : choice.plugin.options()) {
    if (option.search_minimum == option.search_maximum) continue;
    require(option.type == OptionType::number && option.search_minimum < option.search_maximum &&
                option.search_minimum >= option.minimum && option.search_maximum <= option.maximum &&
                std::isfinite(option.search_maximum - option.search_minimum),
            "{} is searched from {:g} to {:g}; it must be a number, and that a finite range within its limits",
            option.name, option.search_minimum, option.search_maximum);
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
          {"defined on the whole line", check_whole_line},
          {"arrays agree with single values", check_arrays},
          {"cdf agrees with the density", check_cdf},
          {"quantile inverts the cdf", check_quantile},
          {"log tails", check_tails},
          {"score, mode and information", check_score},
          {"moments", check_moments},
          {"sampler", check_sampler},
          {"expected order statistics", check_order_statistics},
          {"EM step, if it has one", check_em_step},
          {"claims to be normal or smooth", check_claims},
          {"search ranges", check_search_ranges},
          {"thread safety", check_shared_law}};
}

}  // namespace lacuna::conformance
