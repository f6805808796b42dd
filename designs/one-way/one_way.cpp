// y = μ + treatment + error.
#include "../common/design_parts.hpp"

namespace {

using namespace designs;

class OneWay final : public Design {
 public:
  explicit OneWay(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    model.add_factor(layout.index("treatment"), TermKind::treatment);
  }

  void generate(LayoutBuilder& layout) const override {
    const std::size_t treatments = options_.integer("treatments");
    const Span<const Value> replicates = options_.value("replicates").items();
    if (replicates.size() != 1 && replicates.size() != treatments) {
      options_.reject("replicates", "replicates lists " + std::to_string(replicates.size()) + " counts for " +
                                        std::to_string(treatments) + " treatments.\nGive one count, or one for each.");
    }
    std::vector<Level> codes;
    for (std::size_t t = 0; t < treatments; ++t) {
      const double count = replicates[t % replicates.size()].number;
      layout.expect_rows(static_cast<double>(codes.size()) + count);
      codes.insert(codes.end(), static_cast<std::size_t>(count), static_cast<Level>(t));
    }
    layout.add_factor("treatment", "treatment", codes);
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(OneWay, "one-way", LACUNA_VERSION, "Completely randomized: treatments with no blocks",
              role("treatment", "The treatments"), study_size("treatments", "The number of treatments", 2),
              study_size("replicates", "Plots of each treatment: one count, or a list", 1, OptionType::integers))
