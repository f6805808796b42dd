// y = μ (+ sequence) + subject + period + treatment (+ carry-over) + error.
#include <lacuna/time_order.hpp>
#include <set>

#include "../common/design_parts.hpp"

namespace {

using namespace designs;

/// Each subject's treatment in each period, `kUnknownLevel` where there is no row.
class Sequences {
 public:
  explicit Sequences(const Layout& layout) : layout_(layout), by_subject_(layout["subject"]) {}

  std::vector<Level> of(Level subject) const {
    const Factor& period = layout_["period"];
    const Factor& treatment = layout_["treatment"];
    std::vector<Level> sequence(period.labels.size(), kUnknownLevel);
    for (const std::size_t row : by_subject_[subject]) sequence[period.codes[row]] = treatment.codes[row];
    return sequence;
  }

  Span<const std::uint32_t> rows(Level subject) const { return by_subject_[subject]; }
  Level subjects() const { return by_subject_.levels(); }

 private:
  const Layout& layout_;
  RowsByLevel by_subject_;
};

/// The treatment that a subject missed, if every whole sequence that fits its other periods agrees on it.
Level deduce_treatment(const std::set<std::vector<Level>>& whole, const std::vector<Level>& partial, Level period) {
  Level found = kUnknownLevel;
  for (const std::vector<Level>& sequence : whole) {
    const bool fits = std::equal(partial.begin(), partial.end(), sequence.begin(),
                                 [](Level known, Level level) { return known == kUnknownLevel || known == level; });
    if (!fits) continue;
    if (found != kUnknownLevel && found != sequence[period]) return kUnknownLevel;
    found = sequence[period];
  }
  return found;
}

/// Sum-to-zero columns for the treatment of the period before. They are 0 in the first period.
void add_carryover(const Layout& layout, ModelBuilder& model) {
  const Factor& period = layout["period"];
  const auto order = TimeOrder::of(period.labels);
  if (!order) {
    model.reject(kNoRow, "carry-over needs the periods in time order, and the labels in " + period.name.str() +
                             " do not show it.\nNumber them 1, 2, 3, or write dates as 2024-03-01.");
  }
  std::vector<Level> previous(order->size(), kUnknownLevel);
  for (std::size_t k = 1; k < order->size(); ++k) previous[(*order)[k]] = (*order)[k - 1];

  const std::size_t last = layout["treatment"].labels.size() - 1;
  if (last == 0) return;
  if (std::uint64_t{last} * layout.rows > 100'000'000) {
    model.reject(kNoRow, "carry-over is limited to 100,000,000 rows times treatments.\nCheck the role of treatment.");
  }
  std::vector<double> columns(last * layout.rows);
  const Sequences sequences(layout);
  for (Level subject = 0; subject < sequences.subjects(); ++subject) {
    const std::vector<Level> sequence = sequences.of(subject);
    for (const std::size_t row : sequences.rows(subject)) {
      const Level before = previous[period.codes[row]];
      if (before == kUnknownLevel) continue;
      if (sequence[before] == kUnknownLevel) {
        model.reject(row, "carry-over needs the treatment of " + named(layout["subject"], subject) + " in " +
                              named(period, before) +
                              ", which has no row.\nAdd that row, with its treatment and an empty response.");
      }
      const auto carried = static_cast<std::size_t>(sequence[before]);
      for (std::size_t k = 0; k < last; ++k)
        columns[k * layout.rows + row] = carried == last ? -1 : carried == k ? 1 : 0;
    }
  }
  model.add_columns("carryover", columns, TermKind::secondary);
  find_mutable_capability<EffectLabels>(model)->label_effects(layout["treatment"].labels);
}

void add_sequence(const Layout& layout, std::size_t position, ModelBuilder& model) {
  const Factor& subject = layout["subject"];
  const Factor& sequence = layout.factors[position];
  const RowsByLevel by_subject(subject);
  for (std::size_t row = 0; row < layout.rows; ++row) {
    const Level first = sequence.codes[by_subject[subject.codes[row]][0]];
    if (sequence.codes[row] == first) continue;
    model.reject(row, named(subject, subject.codes[row]) + " has both " + named(sequence, first) + " and " +
                          named(sequence, sequence.codes[row]) +
                          ".\nCorrect it. If subjects are numbered within sequences, write subject: [" +
                          sequence.name.str() + ", " + subject.name.str() + "].");
  }
  model.add_factor(position, TermKind::nuisance);
  strata(model).test_against(position, layout.index("subject"));
}

class Crossover final : public Design {
 public:
  explicit Crossover(const Options& options) : options_(options) {}

  void build_model(const Layout& layout, ModelBuilder& model) const override {
    const Factor& subject = layout["subject"];
    const Factor& period = layout["period"];
    const Factor& treatment = layout["treatment"];
    find_repeats(subject, period, [&](std::size_t row, std::size_t earlier) {
      if (treatment.codes[row] == treatment.codes[earlier]) return;
      model.reject(row, named(subject, subject.codes[row]) + " has a second row for " +
                            named(period, period.codes[row]) +
                            ", with another treatment.\nCorrect it. If subjects are numbered within sequences, "
                            "write subject: [sequence, subject].");
    });
    strata(model).identify_plots(with_roles(layout, {"subject", "period"}));
    for (const std::size_t sequence : layout.all("sequence")) add_sequence(layout, sequence, model);
    for (const char* role : {"subject", "period"}) model.add_factor(layout.index(role), TermKind::nuisance);
    model.add_factor(layout.index("treatment"), TermKind::treatment);
    if (options_.flag("carryover")) add_carryover(layout, model);
  }

  void list_absent(const Layout& layout, AbsentPlots& absent) const override {
    const Sequences sequences(layout);
    std::set<std::vector<Level>> whole;
    for (Level subject = 0; subject < sequences.subjects(); ++subject) {
      if (sequences.rows(subject).size() < layout["period"].labels.size()) continue;
      std::vector<Level> sequence = sequences.of(subject);
      if (std::count(sequence.begin(), sequence.end(), kUnknownLevel) == 0) whole.insert(std::move(sequence));
    }
    std::vector<Level> levels(layout.factors.size());
    find_absent_pairs(layout["subject"], layout["period"], [&](Level subject, Level period) {
      levels[layout.index("subject")] = subject;
      levels[layout.index("period")] = period;
      levels[layout.index("treatment")] = deduce_treatment(whole, sequences.of(subject), period);
      for (const std::size_t f : layout.all("sequence"))
        levels[f] = layout.factors[f].codes[sequences.rows(subject)[0]];
      return absent.add(levels);
    });
  }

  // Williams's sequences 0, 1, t − 1, 2, ..., shifted for each subject. When t is odd, every other round is
  // reversed to balance carry-over.
  void generate(LayoutBuilder& layout) const override {
    layout.expect_rows(options_.number("treatments") * options_.number("subjects"));
    const std::size_t t = options_.integer("treatments");
    const std::size_t rows = t * options_.integer("subjects");
    generate_factor(layout, "treatment", rows, [t](std::size_t row) {
      const std::size_t subject = row / t;
      const std::size_t step = t % 2 == 0 || subject / t % 2 == 0 ? row % t : t - 1 - row % t;
      return (subject + (step % 2 == 1 ? (step + 1) / 2 : t - step / 2)) % t;
    });
    generate_factor(layout, "subject", rows, [t](std::size_t row) { return row / t; });
    generate_factor(layout, "period", rows, [t](std::size_t row) { return row % t; });
  }

 private:
  const Options& options_;
};

}  // namespace

LACUNA_PLUGIN(Crossover, "crossover", LACUNA_VERSION, "Crossover: each subject takes treatments in turn",
              role("treatment", "The treatments"), role("subject", "The subjects"), role("period", "The periods"),
              optional_role("sequence", "The groups of subjects that take the treatments in one order"),
              OptionSpec{.name = "carryover",
                         .type = OptionType::flag,
                         .help = "Fit an effect of the treatment in the period before",
                         .fallback = "false"},
              study_size("treatments", "The number of treatments and periods", 2),
              study_size("subjects", "The number of subjects in all", 2))
