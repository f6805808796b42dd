// y = μ (+ block) + the factors and their interactions + main-plot error (+ subplot error) + error.
#include "../common/crossing.hpp"

namespace {

using namespace designs;

/// Where a column names the main plots, each must have one level of every main-plot factor.
void check_main_plots(const Layout& layout, ModelBuilder& model) {
  const Factor& plot = layout["plot"];
  const Units plots(layout, with_roles(layout, {"block", "plot"}));
  for (const std::size_t f : layout.all("main")) {
    const Factor& main = layout.factors[f];
    for (std::size_t row = 0; row < layout.rows; ++row) {
      const Level first = main.codes[plots.first_rows[plots.of_row[row]]];
      if (main.codes[row] == first) continue;
      model.reject(
          row, "the main plot " + named(plot, plot.codes[row]) + " holds both " + named(main, first) + " and " +
                   named(main, main.codes[row]) + ".\nA main plot has one level of " + main.name.str() +
                   ", so correct the row. If plots are numbered within its levels, write plot: [" + main.name.str() +
                   ", " + plot.name.str() + "]; if they are blocks, write block: " + plot.name.str() + ".");
    }
  }
}

class SplitPlot final : public Design {
 public:
  explicit SplitPlot(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    if (with_roles(layout, {"block", "plot"}).empty()) {
      options_.reject(
          "block",
          "split-plot needs block or plot, to tell the main plots apart.\nWrite block: COLUMN, or where main "
          "plots are not in blocks, plot: COLUMN.");
    }
    if (!layout.all("plot").empty()) check_main_plots(layout, model);
    for (const std::size_t block : layout.all("block")) model.add_factor(block, TermKind::nuisance);
    add_interactions(model, with_roles(layout, {"main", "sub", "sub-sub"}), layout.factors.size());

    strata(model).add_random(with_roles(layout, {"block", "plot", "main"}));
    if (!layout.all("sub-sub").empty()) strata(model).add_random(with_roles(layout, {"block", "plot", "main", "sub"}));
    strata(model).identify_plots(with_roles(layout, {"block", "plot", "main", "sub", "sub-sub"}));
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override {
    list_absent_cells(layout, absent,
                      layout.all("plot").empty() ? Factors() : with_roles(layout, {"block", "plot", "main"}));
  }

  void generate(LayoutBuilder& layout) const override {
    const std::vector<CrossedFactor> factors{{"main", options_.number("main-levels")},
                                             {"sub", options_.number("sub-levels")},
                                             {"sub-sub", options_.number("sub-sub-levels")}};
    const std::size_t rows = generate_crossed(layout, factors, options_.number("blocks"));
    const std::size_t blocks = options_.integer("blocks");
    const std::size_t per_main = rows / options_.integer("main-levels");
    if (options_.flag("in-blocks")) {
      generate_factor(layout, "block", rows, [&](std::size_t row) { return row % blocks; });
    } else {
      generate_factor(layout, "plot", rows, [&](std::size_t row) { return row / per_main * blocks + row % blocks; });
    }
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(SplitPlot, "split-plot", LACUNA_VERSION, "Split plot or split-split plot",
              role("main", "The factors of the main plots", OptionType::factors),
              role("sub", "The factors of the subplots", OptionType::factors),
              optional_role("sub-sub", "The factors of the sub-subplots", OptionType::factors),
              optional_role("block", "The blocks"),
              optional_role("plot", "The main plots, where they are not in blocks"),
              study_size("main-levels", "The number of main-plot treatments", 2),
              study_size("sub-levels", "The number of subplot treatments", 2),
              with_default(study_size("sub-sub-levels", "The number of sub-subplot treatments", 1), "1"),
              study_size("blocks", "The number of blocks: of main plots for each treatment", 2),
              OptionSpec{.name = "in-blocks",
                         .type = OptionType::flag,
                         .help = "With false, the main plots are completely randomized",
                         .fallback = "true",
                         .scope = OptionScope::study})
