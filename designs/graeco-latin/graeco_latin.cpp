// y = μ + row + column + greek + treatment + error, where treatment and greek are orthogonal Latin squares.
#include "../common/squares.hpp"

namespace {

using namespace designs;

/// The ring Z(odd) × GF(2)[x]/(xᵏ + x + 1), of order odd·2ᵏ. Both m = (2, x) and m − 1 are units in it, so i + j and
/// m·i + j are orthogonal Latin squares (MacNeish's product). It needs k ≠ 1.
class Ring {
 public:
  explicit Ring(std::size_t order) : even_(order & (~order + 1)), odd_(order / even_) {}

  std::size_t add(std::size_t a, std::size_t b) const {
    return (a / even_ + b / even_) % odd_ * even_ + ((a ^ b) % even_);
  }

  std::size_t times_m(std::size_t a) const {
    const std::size_t shifted = (a % even_) << 1U;
    return 2 * (a / even_) % odd_ * even_ + (shifted < even_ ? shifted : shifted ^ even_ ^ 3U);
  }

 private:
  std::size_t even_, odd_;
};

class GraecoLatinSquare final : public Design {
 public:
  explicit GraecoLatinSquare(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    Squares(layout, {"treatment", "greek"}).check(model);
    for (const char* role : {"row", "column", "greek"}) model.add_factor(layout.index(role), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override {
    Squares(layout, {"treatment", "greek"}).list_absent(absent);
  }

  void generate(LayoutBuilder& layout) const override {
    const std::size_t n = options_.integer("size");
    if (n % 4 == 2) {
      options_.reject("size", n == 6
                                  ? "no Graeco-Latin square of size 6 exists.\nUse an odd size, or a multiple of 4."
                                  : "Graeco-Latin squares of sizes 10, 14, 18 and so on are not generated.\nGive the "
                                    "study your own square, as in data: plan.csv, with the roles in place of size.");
    }
    const std::size_t plots = generate_grid(layout, n);
    const Ring ring(n);
    generate_factor(layout, "treatment", plots, [&](std::size_t plot) { return ring.add(plot / n, plot % n); });
    generate_factor(layout, "greek", plots,
                    [&](std::size_t plot) { return ring.add(ring.times_m(plot / n), plot % n); });
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(GraecoLatinSquare, "graeco-latin", LACUNA_VERSION, "Graeco-Latin square, single or replicated",
              role("treatment", "The treatments (Latin letters)"), role("greek", "The third blocking factor"),
              role("row", "The rows; [square, row] for replicated squares"), role("column", "The columns"),
              study_size("size", "The number of treatments: odd, or a multiple of 4", 4))
