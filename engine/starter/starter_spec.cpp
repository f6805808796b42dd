#include <fmt/format.h>

#include <algorithm>
#include <lacuna/engine.hpp>

#include "engine/analysis/analyse.hpp"
#include "engine/checks/checks.hpp"
#include "engine/starter/proposal.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace {

using namespace engine;

/// A larger table is read and given its model, but not fitted, so that init stays quick.
constexpr std::size_t kMostRowsFitted = 1000;
constexpr std::size_t kMostLevelsListed = 100;

/// Why the proposal does not run; empty if it does.
std::string fault_of(const Proposal& proposal, const Survey& survey, const DataFile& file) {
  try {
    const loader::Registry registry;
    AnalysisSpec spec(parse_spec(write_starter(proposal, survey).spec, "spec"), {}, registry);
    spec.inference.draws = 0;
    spec.inference.df = DfMethod::satterthwaite;
    if (survey.rows() <= kMostRowsFitted) {
      analyse_table(spec, file, registry, {});
    } else {
      const Table table = read_table(file, spec.data, request_columns(spec));
      std::vector<std::string> remarks;
      const ResponseData data(spec, table, 0, Remarks(remarks, remarks), check_layout);
    }
    return "";
  } catch (const Error& error) {
    if (error.fault() != Fault::bad_input && error.fault() != Fault::unanalysable) throw;
    return shorten(error.what(), 400);
  }
}

Columns columns_with_unlabelled_rows(const Proposal& proposal) {
  const std::vector<std::string>& names = proposal.reading.unlabelled;
  Columns found = proposal.design.model.columns();
  std::erase_if(found, [&](Column column) {
    return column->levels > kMostLevelsListed || std::find(names.begin(), names.end(), column->name()) == names.end();
  });
  return found;
}

/// Changes the proposal as little as will make it run. If nothing will, it records why.
void make_it_run(Proposal& proposal, const Survey& survey, const DataFile& file) {
  std::string fault = fault_of(proposal, survey, file);
  if (fault.empty()) return;
  Proposal changed = proposal;
  changed.labelled = columns_with_unlabelled_rows(proposal);
  if (!changed.labelled.empty()) fault = fault_of(changed, survey, file);

  for (std::string latest = fault; !latest.empty();) {
    const std::optional<ModelGuess> simpler = changed.design.model.simpler();
    if (simpler) {
      changed.design = {*simpler, {}, {{"Once that is mended", proposal.design.model}}};
      changed.design.alternatives[0].doubt =
          "The design that the layout suggests does not run, so this one is simpler, and its tests may mislead. " +
          fault;
      latest = fault_of(changed, survey, file);
    }
    // A fault that outlasts a change of model is probably in the data, and a large file is slow to read again.
    if (!simpler || (latest == fault && survey.rows() > kMostRowsFitted)) {
      proposal.fault = fault;
      return;
    }
  }
  proposal = changed;
}

Starter start_from(const DataFile& file, const std::string& path) {
  Survey survey(file);
  Proposal proposal = propose(survey);
  proposal.path = path;
  proposal.sheet = file.sheet;
  if (proposal.design.model.treatments.empty()) {
    throw Error(
        Fault::bad_input,
        fmt::format("{}: no design fits the columns {}.\nThe table needs a header, a column of numbers, and a column "
                    "of treatments that repeat; or else a column of numbers for each treatment.",
                    file.name, list_some(file.header)));
  }
  make_it_run(proposal, survey, file);
  return write_starter(proposal, survey);
}

}  // namespace

Starter starter_spec_with_doubts(const std::filesystem::path& data) {
  DataSpec source;
  source.path = data;
  source.name = data.string();
  // The spec may be saved anywhere, so only a full path is sure to work.
  return start_from(open_data(source, {}),
                    data == "-" ? "-" : std::filesystem::absolute(data).lexically_normal().string());
}

Starter starter_spec_with_doubts(const std::vector<DataColumn>& table) { return start_from(open_data(table), ""); }

std::string starter_spec(const std::filesystem::path& data) { return starter_spec_with_doubts(data).spec; }

}  // namespace lacuna
