#include "engine/starter/proposal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/starter/spec_text.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

class StarterWriter {
 public:
  StarterWriter(const Proposal& proposal, const Survey& survey)
      : proposal_(proposal), reading_(proposal.reading), survey_(survey), used_(proposal.design.model.columns()) {}

  Starter write() {
    if (!proposal_.fault.empty()) {
      starter_.doubts.push_back("This spec does not run yet. " + proposal_.fault);
      comment(starter_.doubts.back());
    }
    comment("The design and roles are a guess from the layout. Check them against the plan of the experiment.");
    if (survey_.is_partial) comment("The file is long, so only its first rows were looked at.");
    write_data();
    write_response();
    write_design();
    write_censoring();
    write_family();
    write_other_keys();
    return starter_;
  }

 private:
  void line(const std::string& text = "") { starter_.spec += text + "\n"; }
  void comment(const std::string& text) { starter_.spec += as_comment(text); }
  void doubt(const std::string& text, const std::string& advice = "") {
    starter_.doubts.push_back(text + advice);
    comment("CHECK: " + text);
  }

  template <class Test>
  Columns unused_columns(Test test) const {
    Columns found;
    for (const SurveyedColumn& column : survey_.columns) {
      if (&column != reading_.response && test(column)) found.push_back(&column);
    }
    return found - used_;
  }

  std::vector<std::string> filters() const {
    std::vector<std::string> filters;
    if (!reading_.trait.empty()) filters.push_back(yaml_text(reading_.trait_column) + ": " + yaml_text(reading_.trait));
    for (const Column column : proposal_.labelled)
      filters.push_back(yaml_text(column->name()) + ": " + yaml_list(column->cells.labels));
    return filters;
  }

  void write_data() {
    const Stacking& stacking = reading_.stacking;
    std::vector<std::string> keys;
    if (!proposal_.sheet.empty()) keys.push_back("sheet: " + yaml_text(proposal_.sheet));
    if (!reading_.missing.empty()) keys.push_back("missing: " + yaml_list(reading_.missing));
    if (!reading_.fill_down.empty()) keys.push_back("fill-down: " + yaml_list(reading_.fill_down));
    if (!filters().empty()) keys.push_back("where: {" + join(filters(), ", ") + "}");
    if (!stacking.columns.empty())
      keys.push_back(
          fmt::format("stack: {{columns: {}, as: {}}}", yaml_list(stacking.columns), yaml_text(stacking.as)));
    if (keys.empty() && proposal_.path.empty() && reading_.doubts.empty()) return;

    line();
    for (const std::string& text : reading_.doubts) doubt(text);
    if (!proposal_.labelled.empty()) {
      doubt(fmt::format(
          "Some rows have a value but no {}, and data.where leaves them out. Fill in their levels to use them.",
          in_words(proposal_.labelled)));
    }
    if (!reading_.fill_down.empty()) comment("fill-down gives an empty cell the label above it.");
    if (!proposal_.path.empty()) {
      comment("The path may also be relative to this spec.");
      if (keys.empty()) return line("data: " + yaml_text(proposal_.path));
      keys.insert(keys.begin(), "file: " + yaml_text(proposal_.path));
    }
    if (!keys.empty()) line("data:\n  " + join(keys, "\n  "));
  }

  void write_response() {
    line();
    const Columns others = unused_columns([](const SurveyedColumn& c) { return c.is_measurement; });
    if (!others.empty())
      comment("Other numeric columns, for a list of responses or as covariates: " + in_words(others));
    line("response: " + yaml_text(reading_.response->name()));
  }

  void write_design() {
    const DesignGuess& design = proposal_.design;
    line();
    const Columns unused = unused_columns([](const SurveyedColumn& c) { return c.is_factor; });
    if (!unused.empty())
      comment("These columns also group the rows, and the design does not use them: " + in_words(unused));
    if (!design.reasons.empty()) comment(join(design.reasons, " "));
    for (const std::string& key : design.model.lines()) line(key);
    for (const Alternative& alternative : design.alternatives) {
      line();
      if (!alternative.doubt.empty()) doubt(alternative.doubt, " The spec has the other design as a comment.");
      comment(alternative.condition + ", use this instead:");
      for (const std::string& key : alternative.model.lines()) line("# " + key);
    }
  }

  void write_censoring() {
    const CensoringGuess& censoring = proposal_.censoring;
    if (!proposal_.is_censored() && censoring.doubt.empty()) return;
    line();
    if (!censoring.doubt.empty()) doubt(censoring.doubt);
    if (!proposal_.is_censored()) return;
    comment("Some values are censored, and em-ml uses them.");
    if (censoring.has_markers()) {
      line(fmt::format("censoring: {{column: {}{}{}{}}}", yaml_text(censoring.column->name()),
                       censoring.left.empty() ? "" : ", left: " + yaml_list(censoring.left),
                       censoring.right.empty() ? "" : ", right: " + yaml_list(censoring.right),
                       censoring.limit == nullptr ? "" : ", limit: " + yaml_text(censoring.limit->name())));
    }
    line("estimators: [em-ml]");
  }

  void write_family() {
    const FamilyGuess& family = proposal_.family;
    if (!family.is_likely) return;
    line();
    const std::string response = in_words({reading_.response});
    comment(family.total != nullptr
                ? fmt::format("{} seems to count successes out of {}. If it does not, remove these two lines.",
                              response, in_words({family.total}))
            : family.name == "binomial"
                ? response + " is always 0 or 1."
                : response + " seems to be a count. If it is a measurement or a score, remove this line.");
    line("distribution: " + family.name);
    if (family.total != nullptr) line("total: " + yaml_text(family.total->name()));
  }

  void write_other_keys() {
    line("\n# Remove a # to use a key.");
    const Columns earlier =
        unused_columns([](const SurveyedColumn& c) { return c.is_measurement && c.hint == Hint::baseline; });
    if (!earlier.empty()) line("# covariates: " + yaml_list(names_of(earlier)));
    if (proposal_.family.is_likely) return line("# comparisons: {adjust: tukey}");
    if (!proposal_.family.name.empty()) line("# distribution: poisson   # if the response is a count");
    line("# transform: log");
    const bool is_repeated = proposal_.design.model.time != nullptr;  // which is for normal errors and ls
    if (!is_repeated)
      line("# distribution: {name: lts, p: auto}   # long tails; for skew, {name: skew-normal, lambda: auto}");
    if (const Column status = proposal_.censoring.column; status != nullptr && !proposal_.censoring.has_markers()) {
      line(fmt::format("# censoring: {{column: {}, left: [MARKER]}}   # with em-ml, if this column marks non-detects",
                       yaml_text(status->name())));
    }
    if (!proposal_.is_censored() && !is_repeated)
      line("# estimators: [em-ml, ls]              # the report leads with the first");
    line("# comparisons: {adjust: tukey}");
  }

  const Proposal& proposal_;
  const ReadingGuess& reading_;
  const Survey& survey_;
  Columns used_;
  Starter starter_;
};

}  // namespace

Proposal propose(Survey& survey) {
  Proposal proposal;
  proposal.reading = guess_reading(survey);
  if (Column& response = proposal.reading.response; response != nullptr) {
    proposal.censoring = guess_censoring(survey, *response);
    if (!proposal.is_censored()) proposal.family = guess_family(survey, response);
    proposal.design = guess_design(survey, *response, proposal.is_censored());
  }
  return proposal;
}

Starter write_starter(const Proposal& proposal, const Survey& survey) {
  return StarterWriter(proposal, survey).write();
}

}  // namespace lacuna::engine
