#include "engine/model/guarded_design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/model/nesting.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// An experiment's factors in the form that crosses to a plugin.
class LayoutView {
 public:
  explicit LayoutView(const Experiment& experiment) {
    for (const FactorColumn& factor : experiment.factors) {
      if (factor.role.empty()) break;
      labels_.emplace_back(factor.labels.begin(), factor.labels.end());
      factors_.push_back({factor.role, factor.name, labels_.back(), factor.codes});
    }
    layout_ = {experiment.rows, factors_};
  }
  const Layout& layout() const { return layout_; }

 private:
  std::vector<std::vector<Text>> labels_;
  std::vector<Factor> factors_;
  Layout layout_;
};

bool takes_formulas(const loader::Plugin& plugin) {
  return std::any_of(plugin.options().begin(), plugin.options().end(), is_formula);
}

class TermCollector final : public ModelBuilder, public Strata, public EffectLabels {
 public:
  TermCollector(Experiment& experiment, const Layout& layout, const loader::Plugin& plugin,
                const GuardedDesign::Locate& locate)
      : experiment_(experiment), layout_(layout), plugin_(plugin), locate_(locate) {}

  const void* capability(Text id) const override { return offer<Strata, EffectLabels>(this, id); }

  void add_effects(Span<const std::size_t> factors, TermKind kind) override {
    Term& term = start_term("", checked_factors(factors), kind, Term::Form::effects);
    const std::vector<std::size_t> written =
        takes_formulas(plugin_) ? std::vector(factors.begin(), factors.end()) : term.factors;
    if (written != term.factors) experiment_.written_orders[term.factors] = written;
    term.name = experiment_.name_of(written);
    term.data.levels = experiment_.cell_count(term.factors);
    if (term.factors.size() > 1 && kind == TermKind::nuisance) {
      Combinations occurring = experiment_.combine(term.factors);
      term.data.levels = occurring.size();
      term.cell_codes = std::move(occurring.codes);
      term.examples = std::move(occurring.examples);
    } else if (term.factors.size() > 1) {
      check_cells(term);
      term.cell_codes = experiment_.cell_codes(term.factors);
    }
    term.data.codes = term.factors.size() > 1 ? term.cell_codes : experiment_.factors[term.factors[0]].codes;
  }

  void add_random(Span<const std::size_t> factors) override {
    const std::vector<std::size_t> sorted = checked_factors(factors);
    std::vector<VarianceTerm>& random = experiment_.random;
    if (std::any_of(random.begin(), random.end(), [&](const VarianceTerm& other) { return other.factors == sorted; }))
      plugin_.fail("gave add_random one term twice");
    random.push_back({experiment_.group_by({factors.begin(), factors.end()})});
  }

  void identify_plots(Span<const std::size_t> factors) override {
    checked_factors(factors);
    experiment_.plot_factors.assign(factors.begin(), factors.end());
  }

  void test_against(std::size_t factor, std::size_t units) override {
    checked_factors(std::vector{factor, units});
    const auto term = std::find_if(experiment_.terms.begin(), experiment_.terms.end(), [&](const Term& t) {
      return t.kind == TermKind::nuisance && t.factors == std::vector{factor};
    });
    const FactorColumn& inner = experiment_.factors[units];
    if (term == experiment_.terms.end() || !determines(inner.codes, inner.labels.size(), layout_.factors[factor].codes))
      plugin_.fail("gave test_against a factor with no nuisance term yet, or units that are not nested in it");
    term->units = units;
  }

  void add_coded(Text name, Span<const std::size_t> factors, In coding, TermKind kind) override {
    if (!std::is_sorted(factors.begin(), factors.end())) plugin_.fail("gave add_coded its factors out of order");
    Term& term = start_term(name, checked_factors(factors), kind, Term::Form::coded);
    check_cells(term);
    const std::size_t cells = experiment_.cell_count(term.factors);
    check_columns("add_coded", coding, cells);
    term.coding.assign(coding.begin(), coding.end());
    const std::vector<Level> cell_of_row = experiment_.cell_codes(term.factors);
    for (std::size_t first = 0; first < coding.size(); first += cells) {
      for (const Level cell : cell_of_row) term.values.push_back(coding[first + cell]);
    }
    view_columns(term);
  }

  void add_columns(Text name, In values, TermKind kind) override {
    if (kind == TermKind::treatment)
      plugin_.fail("gave add_columns a treatment term, which needs levels; use add_coded");
    check_columns("add_columns", values, experiment_.rows);
    Term& term = start_term(name, {}, kind, Term::Form::columns);
    term.values.assign(values.begin(), values.end());
    view_columns(term);
  }

  void label_effects(Span<const Text> labels) override {
    std::vector<Term>& terms = experiment_.terms;
    const std::size_t columns =
        !terms.empty() && terms.back().form == Term::Form::columns ? terms.back().data.columns.size() : 0;
    if (columns == 0 || labels.size() < columns || labels.size() > columns + 1)
      plugin_.fail("did not call label_effects after add_columns, with a label for each column and at most one more");
    terms.back().effect_labels.clear();
    for (const Text label : labels) terms.back().effect_labels.push_back(label.str());
  }

  void report_cells() override { experiment_.reports_cells = true; }

  void warn(std::size_t row, Text message) override {
    constexpr std::size_t kMostShown = 5;
    if (warnings.size() < kMostShown) {
      warnings.push_back(place(row) + ": " + message.str());
    } else if (warnings.size() == kMostShown) {
      warnings.push_back(place(kNoRow) + ": further warnings on the layout are not shown.");
    }
  }

  [[noreturn]] void reject(std::size_t row, Text message) override {
    throw RejectedLayout(Fault::bad_input, place(row) + ": " + message.str());
  }

  std::vector<std::string> warnings;

 private:
  std::string place(std::size_t row) const { return locate_(row < experiment_.rows ? row : kNoRow); }

  std::vector<std::size_t> checked_factors(Span<const std::size_t> given) {
    std::vector<std::size_t> factors(given.begin(), given.end());
    std::sort(factors.begin(), factors.end());
    if (factors.empty() || factors.back() >= layout_.factors.size() ||
        std::adjacent_find(factors.begin(), factors.end()) != factors.end()) {
      plugin_.fail("gave a term a factor that is repeated or is not in the layout");
    }
    return factors;
  }

  void check_cells(const Term& term) {
    if (experiment_.cell_count(term.factors) <= limits::kLevels) return;
    reject(kNoRow, fmt::format("the term {} is past the limit of {} combinations of levels.\nUse fewer factors or "
                               "levels, or make a large factor random.",
                               term.name, limits::kLevels));
  }

  Term& start_term(Text name, std::vector<std::size_t> factors, TermKind kind, Term::Form form) {
    const auto is_alike = [kind](const Term& term) { return term.kind == kind; };
    if (std::count_if(experiment_.terms.begin(), experiment_.terms.end(), is_alike) == std::ptrdiff_t{limits::kTerms}) {
      reject(kNoRow, fmt::format("the model is past the limit of {} terms.\nUse fewer interactions.", limits::kTerms));
    }
    if (kind < TermKind::nuisance || kind > TermKind::secondary) plugin_.fail("gave a term of an unknown kind");
    Term& term = experiment_.terms.emplace_back();
    term.name = name.str();
    term.kind = kind;
    term.form = form;
    term.factors = std::move(factors);
    return term;
  }

  void check_columns(const char* call, In values, std::size_t length) {
    if (values.empty() || values.size() % length != 0) {
      plugin_.fail(
          fmt::format("gave {} an array of the wrong size: {} values for columns of {}", call, values.size(), length));
    }
    if (!std::isfinite(math::largest_magnitude(values))) plugin_.fail(fmt::format("gave {} NaN or infinity", call));
    if (std::uint64_t{values.size()} / length * experiment_.rows > 200'000'000) {
      reject(kNoRow, "a term's columns are past the limit of 200,000,000 values.\nUse a smaller model.");
    }
  }

  void view_columns(Term& term) const {
    for (std::size_t first = 0; first < term.values.size(); first += experiment_.rows) {
      term.data.columns.emplace_back(term.values.data() + first, experiment_.rows);
    }
  }

  Experiment& experiment_;
  const Layout& layout_;
  const loader::Plugin& plugin_;
  const GuardedDesign::Locate& locate_;
};

class AbsentCollector final : public AbsentPlots {
 public:
  AbsentCollector(const Layout& layout, const loader::Plugin& plugin, std::size_t most)
      : layout_(layout), plugin_(plugin), most_(most) {}

  bool add(Span<const Level> levels) override {
    bool fits = levels.size() == layout_.factors.size();
    for (std::size_t f = 0; f < levels.size() && fits; ++f) {
      fits = levels[f] >= kUnknownLevel && levels[f] < static_cast<Level>(layout_.factors[f].labels.size());
    }
    if (!fits) plugin_.fail("listed an absent plot of the wrong size, or with a level that is not in the layout");
    if (plots.size() < most_) plots.emplace_back(levels.begin(), levels.end());
    return plots.size() < most_;
  }

  std::vector<std::vector<Level>> plots;

 private:
  const Layout& layout_;
  const loader::Plugin& plugin_;
  std::size_t most_;
};

class FactorCollector final : public LayoutBuilder {
 public:
  explicit FactorCollector(const PluginChoice& choice) : choice_(choice) {}

  void add_factor(Text role, Text name, Span<const Level> codes) override {
    expect_rows(static_cast<double>(codes.size()));
    if (codes.empty() || (!experiment.factors.empty() && codes.size() != experiment.rows)) {
      choice_.plugin.fail("generated a factor of the wrong size");
    }
    if (role.view().empty()) choice_.plugin.fail("generated a factor with no role");
    experiment.rows = codes.size();
    std::vector<Level> levels(codes.begin(), codes.end());
    std::sort(levels.begin(), levels.end());
    levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
    if (levels.front() != 0 || levels.back() + 1 != static_cast<Level>(levels.size())) {
      choice_.plugin.fail("generated a factor whose levels are not 0, 1, 2 and so on");
    }
    FactorColumn factor{role.str(), name.str(), {}, {codes.begin(), codes.end()}};
    for (const Level level : levels) factor.labels.push_back(std::to_string(level + 1));
    experiment.factors.push_back(std::move(factor));
  }

  void expect_rows(double rows) override {
    if (rows <= static_cast<double>(limits::kStudyRows)) return;
    throw RejectedOptions(
        choice_.node,
        fmt::format("this layout is past the limit of {} plots in a study.\nMake it smaller.", limits::kStudyRows));
  }

  Experiment experiment;

 private:
  const PluginChoice& choice_;
};

}  // namespace

GuardedDesign::GuardedDesign(PluginChoice choice)
    : choice_(std::move(choice)), design_(choice_.plugin.create<Design>(*choice_.options)) {}

std::vector<std::string> GuardedDesign::build_terms(Experiment& experiment, const Locate& locate) const {
  experiment.terms.clear();
  experiment.random.clear();
  const LayoutView view(experiment);
  TermCollector collector(experiment, view.layout(), choice_.plugin, locate);
  choice_.plugin.guard("build_model", [&] { design_->build_model(view.layout(), collector); });
  std::stable_sort(experiment.terms.begin(), experiment.terms.end(),
                   [](const Term& a, const Term& b) { return a.kind < b.kind; });
  if (experiment.treatment() == experiment.terms.size() && !takes_formulas(choice_.plugin))
    choice_.plugin.fail("gave a model with no treatment term");
  find_enclosing_factors(experiment);
  return collector.warnings;
}

std::vector<std::vector<Level>> GuardedDesign::absent_plots(const Experiment& experiment, std::size_t most) const {
  const LayoutView view(experiment);
  AbsentCollector collector(view.layout(), choice_.plugin, most);
  choice_.plugin.guard("list_absent", [&] { design_->list_absent(view.layout(), collector); });
  return std::move(collector.plots);
}

bool has_no_layout(const loader::Plugin& design) {
  const auto is_size = [](const OptionSpec& option) { return option.scope == OptionScope::study; };
  return takes_formulas(design) && std::none_of(design.options().begin(), design.options().end(), is_size);
}

Experiment GuardedDesign::generate() const {
  if (has_no_layout(choice_.plugin)) {
    choice_.node.reject(fmt::format(
        "the design {} has no layout of its own.\nGive the study yours, as in data: plan.csv, with the design's roles "
        "as in an analysis.",
        choice_.plugin.name()));
  }
  FactorCollector collector(choice_);
  choice_.plugin.guard("generate", [&] { design_->generate(collector); });
  if (collector.experiment.factors.empty()) choice_.plugin.fail("generated no factor");
  build_terms(collector.experiment, [&](std::size_t) { return choice_.node.place() + ": in the generated layout"; });
  return std::move(collector.experiment);
}

}  // namespace lacuna::engine
