#include "core/solver/nearly_equal_rows.hpp"

#include <gtest/gtest.h>

#include <random>

namespace lacuna::test {
namespace {

TEST(NearlyEqualRows, ProductsAreThoseOfTheWholeMatrix) {
  constexpr std::size_t kRows = 70;
  constexpr std::size_t kColumns = 50;
  std::mt19937 random(1);
  const auto whole = [&](std::size_t size) {
    std::vector<double> values(size);
    for (double& value : values) value = static_cast<double>(random() % 9);
    return values;
  };
  std::vector<double> n = whole(kRows * kColumns);
  EXPECT_FALSE(core::NearlyEqualRows::find(n, kColumns));
  for (std::size_t k = 0; k < n.size(); ++k) n[k] = random() % 10 == 0 ? n[k] : static_cast<double>(k % kColumns % 3);
  const auto rows = core::NearlyEqualRows::find(n, kColumns);
  ASSERT_TRUE(rows);

  const std::vector<double> scale = whole(kRows);
  const std::vector<double> b = whole(kColumns * kColumns);
  std::vector<double> gram(kColumns * kColumns);
  std::vector<double> product(n.size());
  rows->subtract_gram(scale, gram.data());
  rows->multiply(b.data(), product.data());
  std::vector<double> by_column(kColumns);
  std::vector<double> by_row(kRows);
  rows->subtract_rows(scale, by_column.data());
  rows->subtract_products(scale, b.data(), by_row.data());
  for (std::size_t row = 0; row < kRows; ++row) {
    for (std::size_t i = 0; i < kColumns; ++i) {
      by_column[i] += scale[row] * n[row * kColumns + i];
      by_row[row] += scale[row] * n[row * kColumns + i] * b[i];
      for (std::size_t j = 0; j < kColumns; ++j) {
        if (j >= i) gram[i * kColumns + j] += scale[row] * n[row * kColumns + i] * n[row * kColumns + j];
        product[row * kColumns + j] -= n[row * kColumns + i] * b[i * kColumns + j];
      }
    }
  }
  for (const auto* left_over : {&gram, &product, &by_column, &by_row})
    EXPECT_EQ(*left_over, std::vector<double>(left_over->size()));
}

}  // namespace
}  // namespace lacuna::test
