// y = μ + the terms of `blocks` + the terms of `treatments` + error.
#include "../common/design_parts.hpp"

namespace {

using namespace designs;

constexpr OptionSpec formula(const char* name, const char* help) {
  OptionSpec option = role(name, help, OptionType::factors);
  option.choices = kFormulaRole;
  return option;
}

class General final : public Design {
 public:
  explicit General(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    const std::vector<Factors> blocks = terms(layout, "blocks");
    for (const Factors& term : blocks) model.add_effects(term, TermKind::nuisance);
    for (const Factors& term : terms(layout, "treatments")) {
      for (const Factors& other : blocks) {
        if (!std::is_permutation(term.begin(), term.end(), other.begin(), other.end())) continue;
        std::string name;
        for (const std::size_t f : term) name += (name.empty() ? "" : ":") + layout.factors[f].name.str();
        options_.reject("treatments", name + " is a term of both treatments and blocks.\nKeep it in one of them.");
      }
      model.add_effects(term, TermKind::treatment);
    }
  }

  /// Formulas imply no layout, so a study brings its own.
  void generate(LayoutBuilder& /*layout*/) const override {}

 private:
  /// Main effects first, as in R, which tests of type 1 depend on.
  std::vector<Factors> terms(const Layout& layout, Text role) const {
    std::vector<Factors> all = layout.terms(options_.value(role));
    std::stable_sort(all.begin(), all.end(), [](const Factors& a, const Factors& b) { return a.size() < b.size(); });
    return all;
  }

  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(General, "general", LACUNA_VERSION, "Any layout, with its terms as formulas",
              with_default(formula("treatments", "The treatment terms, such as a * b"), kOptionalRole),
              with_default(formula("blocks", "The fixed nuisance terms, such as rep / block"), kOptionalRole))
