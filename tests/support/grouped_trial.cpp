#include "tests/support/grouped_trial.hpp"

#include <fmt/format.h>

#include <cmath>

namespace lacuna::test {

GroupedTrial::GroupedTrial(int blocks, int mains, int subs) {
  const auto irregular = [](int k) { return (k * k * 37 + k * 11) % 101; };
  for (int row = 0; row < blocks * mains * subs; ++row) {
    const int main = row / subs;
    const int s = row % subs + 1;
    plots.push_back({main / mains + 1, main % mains + 1, s, static_cast<double>(irregular(row + 5) % 17),
                     20.0 + irregular(row) + irregular(main + 3) + 9 * s});
  }
}

GroupedTrial GroupedTrial::losing(const std::vector<int>& rows) const {
  GroupedTrial result = *this;
  for (const int row : rows) result.plots[row - 1].y = std::nan("");
  return result;
}

std::string GroupedTrial::csv() const {
  std::string text = "b,a,s,u,x,y\n";
  for (const Plot& plot : plots) {
    text += fmt::format("{0},{1},{2},U{0}-{1},{3},{4}\n", plot.b, plot.a, plot.s, plot.x,
                        std::isnan(plot.y) ? "" : fmt::format("{}{}", plot.bound, plot.y));
  }
  return text;
}

}  // namespace lacuna::test
