// y = μ + row + column + treatment + error, with each treatment once in every row and column.
#include "../common/squares.hpp"

namespace {

using namespace designs;

class LatinSquare final : public Design {
 public:
  explicit LatinSquare(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    Squares(layout, {"treatment"}).check(model);
    for (const char* role : {"row", "column"}) model.add_factor(layout.index(role), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override {
    Squares(layout, {"treatment"}).list_absent(absent);
  }

  void generate(LayoutBuilder& layout) const override {
    const std::size_t n = options_.integer("size");
    const std::size_t plots = generate_grid(layout, n);
    generate_factor(layout, "treatment", plots, [n](std::size_t plot) { return (plot / n + plot) % n; });
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(LatinSquare, "lsd", LACUNA_VERSION, "Latin square, single or replicated",
              role("treatment", "The treatments"), role("row", "The rows; [square, row] for replicated squares"),
              role("column", "The columns"), study_size("size", "The number of treatments, rows and columns", 3))
