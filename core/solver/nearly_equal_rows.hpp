#pragma once

#include <lacuna/views.hpp>
#include <optional>
#include <vector>

namespace lacuna::core {

/// N = 1r' + E with E sparse: the counts of a complete layout that has holes. Products with it cost by the holes.
class NearlyEqualRows {
 public:
  /// Of a row-major matrix. Nothing if its rows differ too much, or if it is too small to gain.
  static std::optional<NearlyEqualRows> find(In matrix, std::size_t columns);

  /// Takes N'·diag(scale)·N from the upper triangle of a row-major S.
  void subtract_gram(In scale, double* s) const;
  /// y −= N'·weights.
  void subtract_rows(In weights, double* y) const;
  /// y −= diag(scale)·Nx.
  void subtract_products(In scale, const double* x, double* y) const;
  /// Adds NB to `product`, for a square row-major B.
  void multiply(const double* b, double* product) const;

 private:
  struct Entry {
    std::size_t column;
    double value;
  };
  Span<const Entry> departures(std::size_t row) const {
    return {entries_.data() + starts_[row], starts_[row + 1] - starts_[row]};
  }

  std::vector<double> common_;
  std::vector<std::size_t> starts_{0};
  std::vector<Entry> entries_;
};

}  // namespace lacuna::core
