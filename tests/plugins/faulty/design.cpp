// Two treatments in three blocks, with the fault that its option names.
#include <lacuna/plugin.hpp>
#include <vector>

namespace {

using namespace lacuna;

class Faulty final : public Design {
 public:
  explicit Faulty(const Options& options) : fault_(options.choice("fault")) {
    if (fault_ == "refused") options.reject("fault", "no such fault");
  }

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    if (fault_ == "rejects" || (fault_ == "order" && layout.factors[1].codes[0] != 0)) model.reject(0, "no good");
    if (fault_ == "size") model.add_columns("extra", std::vector<double>(layout.rows + 1), TermKind::nuisance);
    if (fault_ == "saturated") model.add_effects(std::vector<std::size_t>{0, 1}, TermKind::nuisance);
    if (fault_ == "random") find_mutable_capability<Strata>(model)->add_random(std::vector<std::size_t>{1});
    if (fault_ == "labels") find_mutable_capability<EffectLabels>(model)->label_effects(layout.factors[0].labels);
    if (fault_ == "lookalike") throw std::runtime_error("options: no good");
    model.add_factor(1, TermKind::nuisance);
    model.add_factor(0, TermKind::treatment);
  }

  void generate(LayoutBuilder& layout) const override {
    const std::vector<Level> treatments{0, 1, 0, 1, 0, 1};
    layout.add_factor("treatment", "treatment", treatments);
    layout.add_factor(fault_ == "role" ? "bock" : "block", "block",
                      fault_ == "confounded" ? treatments : std::vector<Level>{0, 0, 1, 1, 2, 2});
  }

 private:
  Text fault_;
};

}  // namespace

LACUNA_PLUGIN(Faulty, "faulty-design", "1", "Faulty",
              OptionSpec{.name = "fault", .type = OptionType::tree, .fallback = "none"},
              OptionSpec{.name = "treatment", .type = OptionType::factor},
              OptionSpec{.name = "block", .type = OptionType::factor})
