// y = μ (+ block) + the factors and their interactions + error.
#include <cmath>

#include "../common/crossing.hpp"

namespace {

using namespace designs;

class Factorial final : public Design {
 public:
  explicit Factorial(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    for (const std::size_t block : layout.all("block")) {
      model.add_factor(block, TermKind::nuisance);
      strata(model).identify_plots(with_roles(layout, {"block", "factors"}));
    }
    add_interactions(model, layout.all("factors"), order());
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override { list_absent_cells(layout, absent); }

  void generate(LayoutBuilder& layout) const override {
    std::vector<CrossedFactor> factors = lettered_factors(options_);
    factors.push_back({"block", options_.number("blocks")});
    const double usual = options_.integer("blocks") > 1 ? 1 : 2;
    generate_crossed(layout, factors, options_.integer("replicates") > 0 ? options_.number("replicates") : usual);
  }

 private:
  std::size_t order() const {
    constexpr double kAll = 1e6;
    const Value& given = options_.value("order");
    const double order = given.text == "all" ? kAll : given.number;
    if (order != std::floor(order) || order < 1)
      options_.reject("order", "order is the most factors in one interaction.\nWrite all, or a whole number from 1.");
    return static_cast<std::size_t>(std::min(order, kAll));
  }

  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(
    Factorial, "factorial", LACUNA_VERSION, "Factorial, with or without blocks",
    role("factors", "The treatment factors", OptionType::factors), optional_role("block", "The blocks"),
    OptionSpec{.name = "order",
               .type = OptionType::tree,
               .help = "The most factors in one interaction: a number, or all",
               .fallback = "all"},
    study_size("levels", "Each factor's number of levels; the factors are named a, b, c", 2, OptionType::integers),
    with_default(study_size("blocks", "The number of complete blocks", 1), "1"),
    with_default(study_size("replicates", "Plots of a cell in a block; 0 gives 1 in blocks, and 2 without", 0), "0"))
