// y = μ + environment + treatment + error. With blocks, environment:block and environment:treatment are random terms.
// With years, an environment is a site in a year, and site:treatment and year:treatment are random too.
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

/// The combinations of some factors that occur, as one factor. A factor by itself is not copied.
class JointFactor {
 public:
  JointFactor(const Layout& layout, const Factors& factors) : factor_(layout.factors[factors[0]]) {
    if (factors.size() == 1) return;
    Units units(layout, factors);
    codes_ = std::move(units.of_row);
    labels_.resize(units.first_rows.size());
    factor_.codes = codes_;
    factor_.labels = labels_;
  }
  JointFactor(const JointFactor&) = delete;
  JointFactor& operator=(const JointFactor&) = delete;

  const Factor& operator*() const { return factor_; }

 private:
  Factor factor_;
  std::vector<Level> codes_;
  std::vector<Text> labels_;
};

/// How many combinations of two factors occur.
std::size_t count_pairs(const Factor& outer, const Factor& inner) {
  std::size_t count = outer.codes.size();
  find_repeats(outer, inner, [&](std::size_t /*row*/, std::size_t /*earlier*/) { --count; });
  return count;
}

/// Adds site:treatment and year:treatment, each where it has fewer levels than the `finest` term, and more than the
/// treatments.
void add_sites_and_years(const Layout& layout, ModelBuilder& model, std::size_t finest) {
  const Factor& treatment = layout["treatment"];
  const std::string entry = treatment.name.str();
  for (const auto& [role, other_role] : {std::pair("environment", "year"), std::pair("year", "environment")}) {
    const std::string name = layout[role].name.str();
    const std::string other = layout[other_role].name.str();
    const std::size_t pairs = count_pairs(layout[role], treatment);
    if (pairs == treatment.labels.size()) {
      model.warn(kNoRow, "no level of " + entry + " is in more than one " + name + ", so " + name + ":" + entry +
                             " is left out, and the differences need not hold in another " + name + ".");
    } else if (pairs == finest) {
      model.warn(kNoRow, "no level of " + entry + " is in one " + name + " for more than one " + other + ", so " +
                             name + ":" + entry +
                             " cannot be told from the variation between environments, and is part of it.");
    } else {
      strata(model).add_random(with_roles(layout, {role, "treatment"}));
    }
  }
}

class MultiEnvironment final : public Design {
 public:
  explicit MultiEnvironment(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    const Factors place = with_roles(layout, {"environment", "year"});
    const Factor& treatment = layout["treatment"];
    model.add_effects(place, TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
    strata(model).identify_plots(with_roles(layout, {"environment", "year", "block", "treatment"}));
    const bool has_blocks = !layout.all("block").empty();
    const bool has_years = place.size() > 1;
    if (!has_blocks && !has_years) return;

    const std::size_t cells = count_pairs(*JointFactor(layout, place), treatment);
    if (has_blocks) strata(model).add_random(with_roles(layout, {"environment", "year", "block"}));
    if (has_years) add_sites_and_years(layout, model, cells);
    if (cells < layout.rows) {
      strata(model).add_random(with_roles(layout, {"environment", "year", "treatment"}));
    } else if (has_blocks) {
      const std::string environment =
          layout["environment"].name.str() + (has_years ? ":" + layout["year"].name.str() : "");
      model.warn(kNoRow, "no level of " + treatment.name.str() + " has two plots in one " + environment + ", so " +
                             environment + ":" + treatment.name.str() +
                             " cannot be told from the plot error, and is part of it.");
    }
  }

  /// An environment need not have every treatment, but each of its blocks has those that it does have.
  void list_absent(const Layout& layout, AbsentPlots& absent) const override {
    const Factors place = with_roles(layout, {"environment", "year"});
    if (layout.all("block").empty()) return list_absent_cells(layout, absent, place.size() > 1 ? place : Factors());
    const Factor& block = layout["block"];
    const Factor& treatment = layout["treatment"];
    const RowsByLevel by_environment(*JointFactor(layout, place));
    std::vector<Level> levels(layout.factors.size());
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
          for (const std::size_t f : place) levels[f] = layout.factors[f].codes[by_environment[environment][0]];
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
                              {"year", options_.number("years")},
                              {"block", options_.number("blocks")}});
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(MultiEnvironment, "multi-environment", LACUNA_VERSION, "A trial at several sites or in several years",
              role("treatment", "The treatments"), role("environment", "The environments; with year, the sites"),
              optional_role("year", "The years, where the same sites are used in several"),
              optional_role("block", "The blocks within each environment"),
              study_size("treatments", "The number of treatments", 2),
              study_size("environments", "The number of environments; with years, of sites", 2),
              with_default(study_size("years", "The number of years at each site", 1), "1"),
              with_default(study_size("blocks", "The number of complete blocks in each environment", 1), "1"))
