// Laws with kinks, given by the three required calls alone: f(z) ∝ exp(−|z|) with its left side `left` times as steep,
// and with a level top over 0 < z < `top`.
#include <cmath>
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

class Laplace final : public ErrorDistribution {
 public:
  explicit Laplace(const Options& options)
      : left_(options.number("left")), top_(options.number("top")), height_(1 / (1 / left_ + top_ + 1)) {}

  void log_density(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i)
      result[i] = std::log(height_) + (z[i] < 0 ? left_ * z[i] : std::fmin(0, top_ - z[i]));
  }
  void cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) {
      result[i] = z[i] < 0      ? height_ / left_ * std::exp(left_ * z[i])
                  : z[i] < top_ ? height_ * (1 / left_ + z[i])
                                : 1 - height_ * std::exp(top_ - z[i]);
    }
  }
  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) {
      result[i] = u[i] < height_ / left_ ? std::log(u[i] * left_ / height_) / left_
                  : u[i] < 1 - height_   ? u[i] / height_ - 1 / left_
                                         : top_ - std::log((1 - u[i]) / height_);
    }
  }

 private:
  double left_, top_, height_;
};

}  // namespace

LACUNA_PLUGIN(
    Laplace, "laplace", "1", "Laplace errors",
    OptionSpec{
        .name = "left", .fallback = "1", .minimum = 0.1, .maximum = 10, .search_minimum = 0.2, .search_maximum = 5},
    OptionSpec{.name = "top", .fallback = "0", .minimum = 0})
