// A design for Lacuna. It starts as blocks that hold each treatment at most once: make the check and the terms yours.
#include <lacuna/plugin.hpp>
#include <set>
#include <vector>

namespace {

using namespace lacuna;

class Blocks final : public Design {
 public:
  // The options outlive this object.
  explicit Blocks(const Options& options) : options_(options) {}

  // The layout has a factor for each option of type `factor`, with a level for every plot, lost or not.
  void build_model(const Layout& layout, ModelBuilder& model) const override {
    const Factor& treatment = layout["treatment"];
    const Factor& block = layout["block"];
    std::set<std::pair<Level, Level>> seen;
    for (std::size_t row = 0; row < layout.rows; ++row) {
      if (seen.insert({block.codes[row], treatment.codes[row]}).second) continue;
      // Lacuna adds the file and line. Say what is wrong, and what to do.
      model.reject(row, treatment.labels[treatment.codes[row]].str() + " is in this block twice.\nCheck its label.");
    }
    model.add_factor(layout.index("block"), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
  }

  // A whole layout for `lacuna simulate`, from the options of scope `study`.
  void generate(LayoutBuilder& layout) const override {
    layout.expect_rows(options_.number("treatments") * options_.number("blocks"));
    std::vector<Level> treatments;
    std::vector<Level> blocks;
    for (Level block = 0; block < options_.integer("blocks"); ++block) {
      for (Level treatment = 0; treatment < options_.integer("treatments"); ++treatment) {
        treatments.push_back(treatment);
        blocks.push_back(block);
      }
    }
    layout.add_factor("treatment", "treatment", treatments);
    layout.add_factor("block", "block", blocks);
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(Blocks, "new-plugin", "0.1", "Blocks with each treatment at most once",
              OptionSpec{.name = "treatment", .type = OptionType::factor, .help = "The treatments"},
              OptionSpec{.name = "block", .type = OptionType::factor, .help = "The blocks"},
              OptionSpec{.name = "treatments",
                         .type = OptionType::integer,
                         .help = "The number of treatments",
                         .minimum = 2,
                         .scope = OptionScope::study},
              OptionSpec{.name = "blocks",
                         .type = OptionType::integer,
                         .help = "The number of blocks",
                         .minimum = 2,
                         .scope = OptionScope::study})
