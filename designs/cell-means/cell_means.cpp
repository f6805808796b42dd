// The cell means model y = μ(cell) + error, with chosen interactions or under Gμ = 0.
#include <bit>
#include <set>

#include "../common/crossing.hpp"
#include "constraints.hpp"

namespace {

using namespace designs;

constexpr std::size_t kMaxFactors = 12;

std::vector<std::size_t> members(FactorSet set) {
  std::vector<std::size_t> factors;
  for (std::size_t f = 0; f < kMaxFactors; ++f) {
    if ((set >> f & 1U) != 0) factors.push_back(f);
  }
  return factors;
}

std::vector<std::size_t> level_counts(const Layout& layout) {
  std::vector<std::size_t> counts;
  for (const Factor& factor : layout.factors) counts.push_back(factor.labels.size());
  return counts;
}

class CellMeans final : public Design {
 public:
  explicit CellMeans(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    if (layout.factors.size() > kMaxFactors)
      options_.reject("factors", "cell-means is limited to 12 factors.\nUse the design factorial, with an order.");
    ConstrainedTerms terms;
    const Value& constraints = options_.value("constraints");
    if (constraints.is_list && !constraints.items().empty()) {
      if (options_.value("interactions").text != "none") {
        options_.reject("constraints", "interactions and constraints both set the model.\nKeep one of them.");
      }
      terms = terms_allowed_by(options_, level_counts(layout));
    } else if (constraints.is_list || constraints.text == "none") {
      terms.effects = chosen_effects(layout);
    } else {
      options_.reject("constraints", "constraints must be the rows of G.\nWrite them as [[1, -1, -1, 1], ...].");
    }
    std::sort(terms.effects.begin(), terms.effects.end(), [](FactorSet a, FactorSet b) {
      return std::pair(std::popcount(a), members(a)) < std::pair(std::popcount(b), members(b));
    });
    for (const FactorSet set : terms.effects) model.add_effects(members(set), TermKind::treatment);
    if (!terms.remainder.empty()) {
      std::string name;
      for (const Factor& factor : layout.factors) name += (name.empty() ? "" : ":") + factor.name.str();
      model.add_coded(name, members((1U << layout.factors.size()) - 1), terms.remainder, TermKind::treatment);
    }
    model.report_cells();
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override { list_absent_cells(layout, absent); }

  void generate(LayoutBuilder& layout) const override {
    if (options_.value("levels").items().size() > kMaxFactors)
      options_.reject("levels", "cell-means is limited to 12 factors.\nUse fewer.");
    generate_crossed(layout, lettered_factors(options_), options_.number("replicates"));
  }

 private:
  /// The main effects, the listed interactions, and every interaction that those contain.
  std::vector<FactorSet> chosen_effects(const Layout& layout) const {
    const Value& interactions = options_.value("interactions");
    std::vector<FactorSet> largest;
    for (std::size_t f = 0; f < layout.factors.size(); ++f) largest.push_back(1U << f);
    if (interactions.is_list) {
      for (const Value& interaction : interactions.items()) largest.push_back(read_interaction(layout, interaction));
    } else if (interactions.text == "all") {
      largest.push_back((1U << layout.factors.size()) - 1);
    } else if (interactions.text != "none") {
      reject_interactions("interactions is \"" + interactions.text.str() + "\"");
    }
    std::set<FactorSet> effects;
    for (const FactorSet set : largest) {
      for (FactorSet part = set; part != 0; part = (part - 1) & set) effects.insert(part);
    }
    return {effects.begin(), effects.end()};
  }

  FactorSet read_interaction(const Layout& layout, const Value& interaction) const {
    FactorSet set = 0;
    for (const Value& name : interaction.items()) {
      const auto same_name = [&](const Factor& factor) {
        const std::string_view a = factor.name.view();
        const std::string_view b = name.text.view();
        return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                          [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
      };
      const Factor* found = std::find_if(layout.factors.begin(), layout.factors.end(),
                                         [&](const Factor& factor) { return factor.name == name.text; });
      if (found == layout.factors.end()) found = std::find_if(layout.factors.begin(), found, same_name);
      if (found == layout.factors.end()) {
        std::string names;
        for (const Factor& factor : layout.factors) names += (names.empty() ? "" : ", ") + factor.name.str();
        options_.reject("interactions",
                        "\"" + name.text.str() + "\" in interactions is not a factor.\nThe factors are " + names + ".");
      }
      set |= 1U << static_cast<unsigned>(found - layout.factors.begin());
    }
    if (std::popcount(set) < 2) reject_interactions("an interaction is a list of two or more factors");
    return set;
  }

  void reject_interactions(const std::string& fault) const {
    options_.reject("interactions", fault + ".\nWrite none, all, or a list of lists such as [[a, b], [b, c]].");
  }

  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(CellMeans, "cell-means", LACUNA_VERSION, "Factorial cell means, with chosen interactions or constraints",
              role("factors", "The treatment factors", OptionType::factors),
              OptionSpec{.name = "interactions",
                         .type = OptionType::tree,
                         .help = "none, all, or a list such as [[a, b]]",
                         .fallback = "none"},
              OptionSpec{.name = "constraints",
                         .type = OptionType::tree,
                         .help = "The rows of G, with a column for each cell, last factor fastest",
                         .fallback = "none"},
              study_size("levels", "Each factor's number of levels; the factors are named a, b, c", 2,
                         OptionType::integers),
              study_size("replicates", "Plots in each cell", 1))
