#include "tests/support/trials.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <random>

namespace lacuna::test {

std::string Trial::csv(const std::string& level_prefix) const {
  std::string text = std::string("t,a,b,c,").substr(0, 2 * plots[0].levels.size()) + "y\n";
  for (const Plot& plot : plots) {
    for (const int level : plot.levels) text += fmt::format("{}{},", level_prefix, level);
    text += std::isnan(plot.y) ? "\n" : fmt::format("{}{:.16e}\n", plot.bound, plot.y);
  }
  return text;
}

std::string Trial::spec(const std::string& more) const {
  static const std::map<std::string, std::string> kRoles{{"one-way", "treatment: t"},
                                                         {"rbd", "treatment: t, block: a"},
                                                         {"lsd", "treatment: t, row: a, column: b"},
                                                         {"graeco-latin", "treatment: t, row: a, column: b, greek: c"},
                                                         {"crossover", "treatment: t, subject: a, period: b"},
                                                         {"cell-means", "factors: [t, a], interactions: all"}};
  return fmt::format("response: y\ndesign: {{name: {}, {}}}\n{}\n", design, kRoles.at(design), more);
}

double Trial::total(int factor, std::size_t plot) const {
  double sum = 0;
  for (const Plot& other : plots) {
    if (!std::isnan(other.y) && (factor < 0 || other.levels[factor] == plots[plot].levels[factor])) sum += other.y;
  }
  return sum;
}

Trial Trial::losing(const std::vector<std::size_t>& lost) const {
  Trial trial = *this;
  for (const std::size_t plot : lost) trial.plots[plot].y = std::nan("");
  return trial;
}

Trial make_trial(const std::string& design, unsigned seed) {
  const bool is_square = design == "lsd" || design == "graeco-latin";
  const int width = is_square ? 5 : 4;
  const int height = is_square ? 5 : design == "cell-means" ? 10 : 8;
  std::mt19937 random(seed);
  Trial trial{design, {}};
  for (int i = 0; i < height; ++i) {
    for (int j = 0; j < width; ++j) {
      std::vector<int> levels{(i + j) % width};
      if (design != "one-way") levels.push_back(design == "cell-means" ? i % 2 : i);
      if (is_square || design == "crossover") levels.push_back(j);
      if (design == "graeco-latin") levels.push_back((2 * i + j) % width);
      const double u = (static_cast<double>(random()) + 0.5) / 4294967296.0;
      double y = 20 + std::log(u / (1 - u));
      for (const int level : levels) y += std::sin(3 * level);
      trial.plots.push_back({levels, y + levels[0]});
    }
  }
  return trial;
}

}  // namespace lacuna::test
