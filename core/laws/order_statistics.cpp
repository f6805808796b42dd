#include "core/laws/order_statistics.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/laws/scalar.hpp"

namespace lacuna::core {
namespace {

/// Past this rank from either end, the expansion's error is under 1e-6.
constexpr std::size_t kQuadratureRanks = 1000;

/// The trapezoid rule in x = logit(u), where rank j of n has the smooth density exp(jx)/(1 + eˣ)ⁿ⁺¹.
/// All ranks share the nodes, so each quantile is found once.
class LogitGrid {
 public:
  LogitGrid(const ErrorDistribution& law, std::size_t n)
      : law_(law),
        n_(static_cast<double>(n)),
        step_(std::min(0.4, 1.2 / std::sqrt(std::min(n_, 4.0 * kQuadratureRanks)))),
        half_(static_cast<std::ptrdiff_t>(kLimit / step_)),
        nodes_(2 * half_ + 1) {}

  double expected(double rank) {
    const std::ptrdiff_t peak = std::lround(std::log(rank / (n_ + 1 - rank)) / step_);
    const double top = log_weight(peak, rank);
    double total = 0;
    double mass = 0;
    for (const std::ptrdiff_t direction : {-1, 1}) {
      for (std::ptrdiff_t i = direction < 0 ? peak - 1 : peak; std::abs(i) <= half_; i += direction) {
        const double weight = std::exp(log_weight(i, rank) - top);
        if (weight < 1e-17) break;
        total += weight * node(i).quantile;
        mass += weight;
      }
    }
    return total / mass;
  }

 private:
  static constexpr double kLimit = 36;  // beyond it, u rounds to 1

  struct Node {
    double quantile = 0;
    double log_normalizer = -1;  ///< log(1 + eˣ); negative until the node is computed
  };

  const Node& node(std::ptrdiff_t i) {
    Node& found = nodes_[i + half_];
    if (found.log_normalizer < 0) {
      const double odds = std::exp(static_cast<double>(i) * step_);
      found = {quantile_at(law_, i < 0 ? odds / (1 + odds) : 1 - 1 / (1 + odds)), std::log1p(odds)};
    }
    return found;
  }

  double log_weight(std::ptrdiff_t i, double rank) {
    return rank * static_cast<double>(i) * step_ - (n_ + 1) * node(i).log_normalizer;
  }

  const ErrorDistribution& law_;
  double n_, step_;
  std::ptrdiff_t half_;
  std::vector<Node> nodes_;
};

/// David and Johnson's Q(u) + u(1 − u)Q''(u)/(2(n + 2)) at u = j/(n + 1), with Q'' = ψ/f².
double expansion(const ErrorDistribution& law, double rank, double n) {
  const double u = rank / (n + 1);
  const double z = quantile_at(law, u);
  return z + u * (1 - u) / (2 * (n + 2)) * score_at(law, z).psi * std::exp(-2 * log_density_at(law, z));
}

/// The expansion for ranks in [first, last]. It is so smooth there that one cubic serves a hundredth of the
/// distance to the nearer end.
void expand_middle(const ErrorDistribution& law, std::size_t first, std::size_t last, Out t) {
  const auto n = static_cast<double>(t.size());
  for (std::size_t start = first; start <= last;) {
    const std::size_t width = std::min(start, t.size() - start) / 100;
    const double third = static_cast<double>(width) / 3;
    const auto at = [&](double k) { return expansion(law, static_cast<double>(start) + k * third, n); };
    const double a = at(0);
    const double b = at(1);
    const double c = at(2);
    const double d = at(3);
    for (std::size_t k = 0; k < width && start + k <= last; ++k) {
      const double s = static_cast<double>(k) / third;
      t[start + k - 1] = a + s * ((b - a) + (s - 1) / 2 * ((c - 2 * b + a) + (s - 2) / 3 * (d - 3 * c + 3 * b - a)));
    }
    start += width;
  }
}

}  // namespace

void expected_order_statistics(const ErrorDistribution& law, Out t) {
  const std::size_t n = t.size();
  if (n == 0) return;
  LogitGrid grid(law, n);
  for (std::size_t j = 1; j <= n; ++j) {
    if (std::min(j, n + 1 - j) <= kQuadratureRanks) t[j - 1] = grid.expected(static_cast<double>(j));
  }
  if (n > 2 * kQuadratureRanks) expand_middle(law, kQuadratureRanks + 1, n - kQuadratureRanks, t);
}

}  // namespace lacuna::core
