// Any correlations, as K = LL'. The parameters are partial correlations, from which each row of the Cholesky factor L
// takes a share of the length that it has left (Lewandowski, Kurowicka and Joe 2009). So K is positive definite
// everywhere within the bounds, and singular just beyond them. Random slopes use this.
#include <cmath>
#include <lacuna/plugin.hpp>
#include <numeric>
#include <vector>

namespace {

using namespace lacuna;

std::vector<std::vector<double>> factor_of(std::size_t size, In theta) {
  std::vector<std::vector<double>> rows(size, std::vector<double>(size));
  for (std::size_t b = 0, i = 0; b < size; ++b) {
    double left = 1;
    for (std::size_t a = 0; a < b; ++a, ++i) {
      rows[b][a] = theta[i] * left;
      left *= std::sqrt(1 - theta[i] * theta[i]);
    }
    rows[b][b] = left;
  }
  return rows;
}

double dot(In a, In b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

struct Cholesky final : CovarianceStructure, ExactDerivatives {
  void parameters(const Positions& positions, ParameterList& list) const override {
    for (std::size_t b = 0; b < positions.size(); ++b) {
      for (std::size_t a = 0; a < b; ++a)
        list.add_correlation("partial rho " + positions.labels[a].str() + ", " + positions.labels[b].str(), 0);
    }
  }

  void fill(const Positions& positions, In theta, Out matrix) const override {
    const auto rows = factor_of(positions.size(), theta);
    fill_symmetric(positions, matrix, [&](auto a, auto b) { return a == b ? 1 : dot(rows[a], rows[b]); });
  }

  void derivative(const Positions& positions, In theta, std::size_t i, Out matrix) const override {
    const std::size_t size = positions.size();
    const auto rows = factor_of(size, theta);
    std::size_t row = 1;
    std::size_t column = i;
    while (column >= row) column -= row++;
    std::vector<double> slopes(size);
    const In rest = In(rows[row]).slice(column, size - column);
    slopes[column] = std::sqrt(dot(rest, rest));
    for (std::size_t k = column + 1; k < size; ++k) slopes[k] = -rows[row][k] * theta[i] / (1 - theta[i] * theta[i]);
    for (std::size_t a = 0; a < size; ++a)
      matrix[a * size + row] = matrix[row * size + a] = a == row ? 0 : dot(slopes, rows[a]);
  }

  std::uint64_t traits() const override { return kIgnoresOrder | kIncludesUnitEffect; }
  const void* capability(Text id) const override { return offer<ExactDerivatives>(this, id); }
};

}  // namespace

LACUNA_PLUGIN(Cholesky, "cholesky", LACUNA_VERSION, "general-correlation: a correlation for each pair of times")
