// y = μ + block + horizontal + vertical + their interaction + an error for each strip of either kind + error.
#include "../common/crossing.hpp"

namespace {

using namespace designs;

class StripPlot final : public Design {
 public:
  explicit StripPlot(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    model.add_factor(layout.index("block"), TermKind::nuisance);
    add_interactions(model, with_roles(layout, {"horizontal", "vertical"}), 2);
    for (const char* strips : {"horizontal", "vertical"})
      strata(model).add_random(with_roles(layout, {"block", strips}));
    strata(model).identify_plots(with_roles(layout, {"block", "horizontal", "vertical"}));
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override { list_absent_cells(layout, absent); }

  void generate(LayoutBuilder& layout) const override {
    generate_crossed(layout, {{"horizontal", options_.number("horizontal-levels")},
                              {"vertical", options_.number("vertical-levels")},
                              {"block", options_.number("blocks")}});
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(StripPlot, "strip-plot", LACUNA_VERSION, "Strip plot: two factors on strips that cross in each block",
              role("horizontal", "The factor of the strips that run one way"),
              role("vertical", "The factor of the strips that cross them"), role("block", "The blocks"),
              study_size("horizontal-levels", "The number of horizontal strips in a block", 2),
              study_size("vertical-levels", "The number of vertical strips in a block", 2),
              study_size("blocks", "The number of blocks", 2))
