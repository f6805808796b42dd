// The logistic law, with the fault that its option names.
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <lacuna/plugin.hpp>
#include <numbers>

namespace {

using namespace lacuna;

class Faulty final : public ErrorDistribution, public EmStep, public StandardNormal, public SmoothDensity {
 public:
  explicit Faulty(const Options& options) : fault_(options.choice("fault")) {
    if (fault_ == "constructor") throw std::runtime_error("cannot be made");
  }

  void log_density(In z, Out result) const override {
    if (fault_ == "crash") std::raise(SIGKILL);
    if (fault_ == "hang") pause();
    if (fault_ == "throw") throw std::runtime_error("out of ink");
    for (std::size_t i = 0; i < z.size(); ++i) {
      const double size = fault_ == "threads" ? through_shared(std::abs(z[i])) : std::abs(z[i]);
      result[i] = fault_ == "nan" ? std::nan("") : error("density") - size - 2 * std::log1p(std::exp(-size));
      if (fault_ == "bounded" && z[i] < -9.5) result[i] = -HUGE_VAL;
      if (fault_ == "kink") result[i] -= size / 100;
    }
  }
  void cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = 1 / (1 + std::exp(error("cdf") - z[i]));
    if (fault_ == "overflow") result[0] = std::exp(z[0]) / (1 + std::exp(z[0]));
    if (fault_ == "arrays" && z.size() > 256) result[256] = 0;
  }
  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) result[i] = std::log(u[i] / (1 - u[i])) + error("quantile");
  }
  void score(In z, Out psi, Out slope) const override {
    ErrorDistribution::score(z, psi, slope);
    for (double& value : psi) value *= 1 + error("score");
  }
  void log_survival(In z, Out result) const override {
    fault_ == "tails" ? log_cdf(z, result) : ErrorDistribution::log_survival(z, result);
  }
  double mode() const override { return error("mode"); }
  Moments moments() const override { return {0, std::numbers::pi * std::numbers::pi / 3 + error("moments")}; }
  void sample(RandomStream& random, Out z) const override {
    ErrorDistribution::sample(random, z);
    for (double& value : z) value *= 1 + error("sampler");
    for (std::size_t i = 1; fault_ == "pairs" && i < z.size(); i += 2) z[i] = -z[i - 1];
    for (std::size_t i = 0; fault_ == "own-stream" && i < z.size(); ++i) {
      const double u = (static_cast<double>(i) + 0.5) / static_cast<double>(z.size());
      z[i] = std::log(u / (1 - u));
    }
  }
  void expected_order_statistics(Out t) const override {
    ErrorDistribution::expected_order_statistics(t);
    t[0] += error("ranks");
    if (t.size() > 10) t[0] += error("many-ranks");
  }
  void em_weights(In /*z*/, Out weights) const override {
    std::fill(weights.begin(), weights.end(), 0.5 - error("em"));
  }
  const void* capability(Text id) const override {
    return fault_ == "normal" ? offer<StandardNormal>(this, id) : offer<EmStep, SmoothDensity>(this, id);
  }

 private:
  double error(Text fault) const { return fault_ == fault ? 0.1 : 0; }
  double through_shared(double value) const {
    shared_ = value;
    sched_yield();
    return shared_;
  }

  Text fault_;
  mutable volatile double shared_ = 0;
};

}  // namespace

#if defined(FAULTY_RANGE)
LACUNA_PLUGIN(Faulty, "faulty-range", "1", "Faulty",
              OptionSpec{.name = "fault", .type = OptionType::tree, .fallback = "none"},
              OptionSpec{.name = "shape", .minimum = 1, .search_minimum = 0, .search_maximum = 5})
#else
LACUNA_PLUGIN(Faulty, "faulty-distribution", "1", "Faulty",
              OptionSpec{.name = "fault", .type = OptionType::tree, .fallback = "none"})
#endif
