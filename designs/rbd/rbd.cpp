// y = μ + block + treatment + error. Blocks may be complete, incomplete or replicated, so any layout is valid.
#include "../common/design_parts.hpp"

namespace {

using namespace designs;

class RandomizedBlocks final : public Design {
 public:
  explicit RandomizedBlocks(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    strata(model).identify_plots(with_roles(layout, {"block", "treatment"}));
    model.add_factor(layout.index("block"), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override {
    std::vector<Level> levels(2);
    find_absent_pairs(layout["block"], layout["treatment"], [&](Level block, Level treatment) {
      levels[layout.index("block")] = block;
      levels[layout.index("treatment")] = treatment;
      return absent.add(levels);
    });
  }

  void generate(LayoutBuilder& layout) const override {
    layout.expect_rows(options_.number("treatments") * options_.number("blocks"));
    const std::size_t blocks = options_.integer("blocks");
    const std::size_t rows = blocks * options_.integer("treatments");
    generate_factor(layout, "treatment", rows, [blocks](std::size_t row) { return row / blocks; });
    generate_factor(layout, "block", rows, [blocks](std::size_t row) { return row % blocks; });
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(RandomizedBlocks, "rbd", LACUNA_VERSION, "Randomized blocks: complete, incomplete or replicated",
              role("treatment", "The treatments"), role("block", "The blocks"),
              study_size("treatments", "The number of treatments", 2),
              study_size("blocks", "The number of complete blocks", 2))
