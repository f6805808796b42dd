// A resolvable design: y = μ + replicate + treatment + block within replicate + error, with the blocks random.
#include <lacuna/plugin.hpp>
#include <set>
#include <utility>
#include <vector>

namespace {

using namespace lacuna;

class Lattice final : public Design {
 public:
  explicit Lattice(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    Strata* strata = find_mutable_capability<Strata>(model);
    if (strata == nullptr) model.reject(kNoRow, "lattice needs random terms.\nUpgrade to Lacuna 1.1 or later.");

    const Factor& replicate = layout["replicate"];
    const Factor& treatment = layout["treatment"];
    std::set<std::pair<Level, Level>> seen;
    for (std::size_t row = 0; row < layout.rows; ++row) {
      if (seen.emplace(replicate.codes[row], treatment.codes[row]).second) continue;
      model.reject(row, treatment.labels[treatment.codes[row]].str() + " is twice in one replicate.\nCorrect the row.");
    }
    model.add_factor(layout.index("replicate"), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
    strata->add_random(std::vector{layout.index("replicate"), layout.index("block")});
  }

  // A triple lattice: the blocks are the rows, the columns and the diagonals of a square of treatments.
  void generate(LayoutBuilder& layout) const override {
    layout.expect_rows(3 * options_.number("size") * options_.number("size"));
    const auto size = static_cast<Level>(options_.integer("size"));
    std::vector<Level> treatments;
    std::vector<Level> replicates;
    std::vector<Level> blocks;
    for (Level treatment = 0; treatment < size * size; ++treatment) {
      const Level row = treatment / size;
      const Level column = treatment % size;
      treatments.insert(treatments.end(), 3, treatment);
      replicates.insert(replicates.end(), {0, 1, 2});
      blocks.insert(blocks.end(), {row, column, (row + column) % size});
    }
    layout.add_factor("treatment", "treatment", treatments);
    layout.add_factor("replicate", "replicate", replicates);
    layout.add_factor("block", "block", blocks);
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(Lattice, "lattice", "1.0", "Incomplete blocks within complete replicates",
              OptionSpec{.name = "treatment", .type = OptionType::factor, .help = "The treatments"},
              OptionSpec{.name = "replicate", .type = OptionType::factor, .help = "The complete replicates"},
              OptionSpec{.name = "block", .type = OptionType::factor, .help = "The blocks within each replicate"},
              OptionSpec{.name = "size",
                         .type = OptionType::integer,
                         .help = "The plots in a block; there are size² treatments",
                         .minimum = 2,
                         .maximum = 1000,
                         .scope = OptionScope::study})
