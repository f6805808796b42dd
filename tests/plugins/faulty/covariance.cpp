// A first-order autoregression with the one fault that its option names.
#include <atomic>
#include <cmath>
#include <lacuna/plugin.hpp>
#include <thread>

namespace {

using namespace lacuna;

class FaultyCovariance final : public CovarianceStructure, public ExactDerivatives, public SparseInverse {
 public:
  explicit FaultyCovariance(const Options& options) : fault_(options.choice("fault")) {}

  void parameters(const Positions& /*positions*/, ParameterList& list) const override {
    list.add("rho", fault_ == "start" ? 1 : 0.5, -1, 1);
    if (fault_ == "idle") list.add_correlation("idle", 0);
  }

  void fill(const Positions& positions, In theta, Out matrix) const override {
    shared_ = theta[0];
    if (fault_ == "threads") std::this_thread::yield();
    const double rho = fault_ == "threads" ? shared_.load() : theta[0];
    fill_symmetric(positions, matrix, [&](auto a, auto b) { return std::pow(rho, positions.lag(a, b)); });
    if (fault_ == "diagonal") matrix[0] = 2;
  }

  void derivative(const Positions& positions, In theta, std::size_t i, Out matrix) const override {
    fill_symmetric(positions, matrix, [&](auto a, auto b) {
      const int lag = positions.lag(a, b);
      return i > 0 || lag == 0 ? 0 : lag * std::pow(theta[0], fault_ == "derivative" ? lag : lag - 1);
    });
  }

  std::size_t bandwidth() const override { return fault_ == "band" ? 0 : 1; }
  std::uint64_t traits() const override { return fault_ == "unit" ? kIncludesUnitEffect : 0; }
  const void* capability(Text id) const override { return offer<ExactDerivatives, SparseInverse>(this, id); }

 private:
  Text fault_;
  mutable std::atomic<double> shared_ = 0;
};

}  // namespace

LACUNA_PLUGIN(FaultyCovariance, "faulty-covariance", "1", "Faulty",
              OptionSpec{.name = "fault",
                         .type = OptionType::choice,
                         .fallback = "none",
                         .choices = "none|start|idle|diagonal|derivative|band|unit|threads"})
