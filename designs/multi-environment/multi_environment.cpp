// y = μ + environment + treatment + error. With blocks, environment:block and environment:treatment are random terms.
#include "../common/crossing.hpp"

namespace {

using namespace designs;

/// The levels of `factor` that some rows have, ascending.
std::vector<Level> levels_in(const Factor& factor, Span<const std::uint32_t> rows) {
  std::vector<Level> levels;
  for (const std::uint32_t row : rows) levels.push_back(factor.codes[row]);
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

/// How many combinations of two factors occur.
std::size_t count_pairs(const Factor& outer, const Factor& inner) {
  std::size_t count = outer.codes.size();
  find_repeats(outer, inner, [&](std::size_t /*row*/, std::size_t /*earlier*/) { --count; });
  return count;
}

class MultiEnvironment final : public Design {
 public:
  explicit MultiEnvironment(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    const Factor& environment = layout["environment"];
    const Factor& treatment = layout["treatment"];
    model.add_factor(layout.index("environment"), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
    strata(model).identify_plots(with_roles(layout, {"environment", "block", "treatment"}));
    if (layout.all("block").empty()) return;

    strata(model).add_random(with_roles(layout, {"environment", "block"}));
    if (count_pairs(environment, treatment) < layout.rows) {
      strata(model).add_random(with_roles(layout, {"environment", "treatment"}));
    } else {
      model.warn(kNoRow, "no level of " + treatment.name.str() + " has two plots in one " + environment.name.str() +
                             ", so " + environment.name.str() + ":" + treatment.name.str() +
                             " cannot be told from the plot error, and is part of it.");
    }
  }

  /// An environment need not have every treatment, but each of its blocks has those that it does have.
  void list_absent(const Layout& layout, AbsentPlots& absent) const override {
    if (layout.all("block").empty()) return list_absent_cells(layout, absent);
    const Factor& block = layout["block"];
    const Factor& treatment = layout["treatment"];
    const RowsByLevel by_environment(layout["environment"]);
    std::vector<Level> levels(3);
    std::vector<std::pair<Level, Level>> present;
    for (Level environment = 0; environment < by_environment.levels(); ++environment) {
      present.clear();
      for (const std::size_t row : by_environment[environment])
        present.emplace_back(block.codes[row], treatment.codes[row]);
      std::sort(present.begin(), present.end());
      const std::vector<Level> treatments = levels_in(treatment, by_environment[environment]);
      for (const Level b : levels_in(block, by_environment[environment])) {
        for (const Level t : treatments) {
          if (std::binary_search(present.begin(), present.end(), std::pair(b, t))) continue;
          levels[layout.index("environment")] = environment;
          levels[layout.index("block")] = b;
          levels[layout.index("treatment")] = t;
          if (!absent.add(levels)) return;
        }
      }
    }
  }

  void generate(LayoutBuilder& layout) const override {
    generate_crossed(layout, {{"treatment", options_.number("treatments")},
                              {"environment", options_.number("environments")},
                              {"block", options_.number("blocks")}});
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(MultiEnvironment, "multi-environment", LACUNA_VERSION, "A trial at several sites or in several years",
              role("treatment", "The treatments"), role("environment", "The environments, such as [site, year]"),
              optional_role("block", "The blocks within each environment"),
              study_size("treatments", "The number of treatments", 2),
              study_size("environments", "The number of environments", 2),
              with_default(study_size("blocks", "The number of complete blocks in each environment", 1), "1"))
