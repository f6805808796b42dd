#include "engine/inference/means/multiplicity.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <functional>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/normal.hpp>
#include <numbers>
#include <unordered_map>

#include "core/laws/philox_stream.hpp"
#include "engine/linalg/matrix_product.hpp"
#include "engine/linalg/symmetric_factor.hpp"

namespace lacuna::engine {
namespace {

/// Mixes a known-σ tail R(w) over the law of s: P(T > t) = ∫ R(eᵘ) g(u − log t) du, where g is the density of log s.
/// The nodes in u do not depend on t, so each R is computed once.
class Studentized : public LargestT {
 public:
  explicit Studentized(std::function<double(double)> known_sigma_tail)
      : known_sigma_tail_(std::move(known_sigma_tail)) {}

  double tail(double t, double df) override {
    if (t < 1e-12) return 1;
    // Steps halve as the density narrows, so that all df share their nodes.
    std::int64_t stride = kFinestSteps;
    while (stride > 1 && static_cast<double>(stride) * kFinest > 0.8 / std::sqrt(2 * df)) stride /= 2;
    const double step = static_cast<double>(stride) * kFinest;
    const double log_constant =
        std::numbers::ln2 + df / 2 * (std::log(df / 2) - 1) - boost::math::lgamma(df / 2, math::DoublePolicy());
    const double log_t = std::log(t);
    const std::int64_t peak = std::llround((log_t - std::log1p(t * t / df) / 2) / step);
    double total = 0;
    for (const std::int64_t direction : {-1, 1}) {
      for (std::int64_t node = direction < 0 ? peak - 1 : peak;; node += direction) {
        const double v = static_cast<double>(node) * step - log_t;
        const double part = std::exp(log_constant + df * (v - std::expm1(2 * v) / 2)) * at_node(node * stride);
        total += part;
        if (!(part > 1e-13 * total)) break;
        // With df near 0 the left tail is long. Out here R is 1, and the parts fall geometrically.
        if (direction > 0 || std::max(v, v + log_t) > -30) continue;
        total += part / std::expm1(df * step);
        break;
      }
    }
    return std::min(1.0, total * step);
  }

 private:
  static constexpr std::int64_t kFinestSteps = 1 << 16;
  static constexpr double kFinest = 0.06 / kFinestSteps;

  double at_node(std::int64_t node) {
    const auto [entry, is_new] = known_.try_emplace(node);
    if (!is_new) return entry->second;
    const double w = std::exp(static_cast<double>(node) * kFinest);
    return entry->second = w > 38 ? 0 : known_sigma_tail_(w);
  }

  std::function<double(double)> known_sigma_tail_;
  std::unordered_map<std::int64_t, double> known_;
};

/// 1 − exp(x) for x ≤ 0, keeping the digits of a small result.
LACUNA_INLINE double one_minus_exp(double x) {
  return x > -1e-3 ? -x * (1 + x / 2 * (1 + x / 3 * (1 + x / 4))) : 1 - math::exp(x);
}

/// P(range of k normals > w) = k∫φ(z)Φ(z)ᵏ⁻¹[1 − (1 − Φ(z − w)/Φ(z))ᵏ⁻¹] dz, with z the largest.
LACUNA_VECTORIZED double range_tail(double k, double w) {
  const double step = k > 100 ? 0.125 : 0.25;
  const int count = static_cast<int>((14 + w / 2) / step);
  std::array<double, 400> parts;
  for (int i = 0; i < count; ++i) {
    const double z = i * step - 6.5;
    const double below = math::normal_cdf(z);
    const double share = std::min(math::normal_cdf(z - w) / below, 1 - 1e-16);
    parts[i] = math::exp((k - 1) * math::log(below) - z * z / 2) * one_minus_exp((k - 1) * math::log1p(-share));
  }
  return k * step * math::kInverseRootTwoPi * math::lane_sum(0, count, [&](std::size_t i) { return parts[i]; });
}

/// P(max |Zᵢ| > w) where Zᵢ = λᵢZ + √(1 − λᵢ²)Yᵢ, which are independent given Z.
LACUNA_VECTORIZED double one_factor_tail(In loadings, double w) {
  const double step = std::min(0.25, std::sqrt(1 - std::pow(math::largest_magnitude(loadings), 2)) / 3);
  double total = 0;
  for (int i = 0; i * step < 8 + w; ++i) {
    const double z = i * step;
    const double log_inside = math::lane_sum(
        0, loadings.size(), [&](std::size_t k) __attribute__((always_inline)) {
          const double spread = std::sqrt(1 - loadings[k] * loadings[k]);
          const double outside =
              math::normal_cdf((loadings[k] * z - w) / spread) + math::normal_cdf((-loadings[k] * z - w) / spread);
          return math::log1p(-std::min(outside, 1 - 1e-16));
        });
    total += (i == 0 ? 1 : 2) * math::exp(-z * z / 2) * one_minus_exp(log_inside);
  }
  return total * step * math::kInverseRootTwoPi;
}

/// The λ whose products are nearest to the correlations, by least squares. It is exact for a one-way layout.
std::vector<double> fit_loadings(const std::vector<double>& correlations, std::size_t m) {
  std::vector<double> loadings(m, 0.7);
  for (int round = 0; round < 100; ++round) {
    double change = 0;
    for (std::size_t i = 0; i < m; ++i) {
      const double before = std::exchange(loadings[i], 0);
      const double size = math::dot(loadings, loadings);
      loadings[i] = size > 0 ? std::clamp(math::dot({&correlations[i * m], m}, loadings) / size, -0.995, 0.995) : 0;
      change = std::max(change, std::abs(loadings[i] - before));
    }
    if (change < 1e-13) break;
  }
  return loadings;
}

/// The law of max |Lu| for u uniform on the sphere, as weights on a grid from 0 to 1. Given u, the largest |t| is that
/// length times √(mF), so only the direction is simulated.
class DirectionLengths {
 public:
  DirectionLengths(const std::vector<double>& correlations, std::size_t m) : m_(m), factor_(m), weights_(kBins + 2) {
    std::copy(correlations.begin(), correlations.end(), factor_.matrix().begin());
    factor_.factor_revealing_rank(std::vector<double>(m, 1));
    const Out upper = factor_.matrix();
    for (std::size_t k = 0; k < m; ++k) {
      const double scale = factor_.skipped(k) ? 0 : 1 / std::sqrt(upper[k * m + k]);
      for (std::size_t j = 0; j < m; ++j) upper[k * m + j] *= j < k ? 0 : scale;
    }
  }

  void add(In normals) {
    const std::size_t count = normals.size() / m_;
    std::vector<double> z(normals.size());
    linalg::accumulate({count, m_, m_, normals.data(), m_, 1, factor_.matrix().data(), m_, 1, z.data(), m_});
    for (std::size_t i = 0; i < count; ++i) {
      const In normal = normals.slice(i * m_, m_);
      const double position =
          kBins * std::min(1.0, math::largest_magnitude({&z[i * m_], m_}) / std::sqrt(math::dot(normal, normal)));
      const auto bin = static_cast<std::size_t>(position);
      weights_[bin] += 1 - (position - std::floor(position));
      weights_[bin + 1] += position - std::floor(position);
    }
  }

  /// Proportional to P(max |t| > t).
  double tail(double t, double df) const {
    double total = 0;
    for (std::size_t bin = 1; bin < weights_.size(); ++bin) {
      if (weights_[bin] == 0) continue;
      total += weights_[bin] * math::f_tail(std::pow(t * kBins / static_cast<double>(bin), 2) / static_cast<double>(m_),
                                            static_cast<double>(m_), df);
    }
    return total;
  }

 private:
  static constexpr int kBins = 200;
  std::size_t m_;
  linalg::SymmetricFactor factor_;
  std::vector<double> weights_;
};

/// Quadrature for the nearest one-factor matrix, times the ratio of the two matrices' tails on the same random
/// directions. Holes move the matrix so little that the ratio is near 1 and has almost no Monte Carlo error.
class Dunnett final : public Studentized {
 public:
  Dunnett(const std::vector<double>& correlations, const std::vector<double>& loadings)
      : Studentized([loadings](double w) { return one_factor_tail(loadings, w); }), m_(loadings.size()) {
    std::vector<double> approximate(m_ * m_);
    for (std::size_t k = 0; k < m_ * m_; ++k)
      approximate[k] = k / m_ == k % m_ ? 1 : loadings[k / m_] * loadings[k % m_];
    const double misfit = std::sqrt(math::squared_distance(correlations, approximate) / static_cast<double>(m_ * m_));
    if (misfit < 1e-7) return;
    lengths_ = {{correlations, m_}, {approximate, m_}};
    constexpr std::size_t kBatch = 500;
    const auto wanted = static_cast<std::size_t>(std::clamp(3e6 * misfit, 2e4, 4e5));
    std::vector<double> normals(kBatch * m_);
    core::PhiloxStream random(0, core::Purpose::integration);
    for (std::size_t done = 0; done < std::min(wanted, 2000 + 1'000'000'000 / (m_ * m_)); done += kBatch) {
      math::sample_normal(random, normals);
      for (DirectionLengths& lengths : lengths_) lengths.add(normals);
    }
  }

  double tail(double t, double df) override {
    const double approximate = Studentized::tail(t, df);
    const double reference = lengths_.empty() ? 0 : lengths_[1].tail(t, df);
    if (reference == 0) return approximate;
    const double single = math::f_tail(t * t, 1, df);
    return std::clamp(approximate * lengths_[0].tail(t, df) / reference, single,
                      std::min(1.0, static_cast<double>(m_) * single));
  }

 private:
  std::size_t m_;
  std::vector<DirectionLengths> lengths_;
};

}  // namespace

double LargestT::critical(double alpha, double df) {
  if (!(df > 0.05)) return HUGE_VAL;
  // In a balanced layout the df differ only by rounding.
  const auto [known, is_new] = criticals_.try_emplace({alpha, static_cast<float>(df)});
  if (!is_new) return known->second;
  double high = 2;
  while (tail(high, df) > alpha) high *= 1.5;
  std::uintmax_t iterations = 60;
  const auto [left, right] =
      boost::math::tools::toms748_solve([&](double t) { return tail(t, df) - alpha; }, high > 2 ? high / 1.5 : 0.1,
                                        high, boost::math::tools::eps_tolerance<double>(38), iterations);
  return known->second = (left + right) / 2;
}

std::unique_ptr<LargestT> studentized_range(std::size_t levels) {
  return std::make_unique<Studentized>(
      [k = static_cast<double>(levels)](double w) { return range_tail(k, std::numbers::sqrt2 * w); });
}

std::unique_ptr<LargestT> dunnett(const std::vector<double>& correlations) {
  const auto m = static_cast<std::size_t>(std::lround(std::sqrt(correlations.size())));
  return std::make_unique<Dunnett>(correlations, fit_loadings(correlations, m));
}

}  // namespace lacuna::engine
