#include "engine/study/replication_log.hpp"

#include <algorithm>
#include <cstring>

#include "engine/platform/atomic_file.hpp"
#include "engine/platform/system.hpp"
#include "engine/study/file_start.hpp"
#include "engine/support/written_files.hpp"

namespace lacuna::engine {
namespace {

constexpr std::string_view kLogStart = "\xef\xbb\xbfscenario,replication,";

/// Calls `visit(name, value)` for each column that every scenario has.
template <class Visit>
void visit_columns(const Outcome::Numbers& numbers, Visit visit) {
  const TermFigures& term = numbers.term;
  visit("location_bias", numbers.location_bias);
  visit("location_mse", numbers.location_mse);
  visit("sigma", numbers.sigma);
  visit("missing_bias", numbers.missing_bias);
  visit("missing_mad", numbers.missing_mad);
  visit("missing_msd", numbers.missing_msd);
  visit("f", term.f);
  visit("p", term.p);
  visit("p_monte_carlo", term.p_monte_carlo);
  visit("p_reported", term.leading_p);
  visit("difference", term.estimate);
  visit("se", term.se);
  visit("df", term.df);
  visit("lower", term.estimate - term.half_width);
  visit("upper", term.estimate + term.half_width);
  visit("equal_variances_p", term.equal_variances_p);
}

}  // namespace

OutcomeRows::OutcomeRows(const Scenario& scenario) : scenario_(scenario) {
  for (const std::vector<std::string>& extras : scenario.extras) {
    std::vector<std::string>& names = names_.emplace_back();
    visit_columns({}, [&](const char* name, double) { names.emplace_back(name); });
    for (const auto& shape : scenario.assumed_law->shapes()) names.push_back("shapes." + shape.name);
    for (const Truth::Component& term : scenario.components) names.push_back("components." + term.name);
    for (const std::string& name : extras) names.push_back("extras." + name);
    width_ = std::max(width_, 1 + names.size());
  }
}

void OutcomeRows::pack(const std::vector<Outcome>& outcomes, Out numbers) const {
  std::fill(numbers.begin(), numbers.end(), kNull);
  for (std::size_t e = 0; e < outcomes.size(); ++e) {
    const Outcome& outcome = outcomes[e];
    double* next = &numbers[e * width_];
    *next++ = static_cast<double>(outcome.status);
    visit_columns(outcome.numbers, [&](const char*, double value) { *next++ = value; });
    for (const auto* values : {&outcome.shapes, &outcome.components, &outcome.extras})
      next = std::copy(values->begin(), values->end(), next);
  }
}

void ReplicationLog::add_columns(const OutcomeRows& rows) {
  for (std::size_t e = 0; e < rows.scenario().estimators.size(); ++e) {
    for (const std::string& name : rows.names(e)) {
      if (std::find(columns_.begin(), columns_.end(), name) == columns_.end()) columns_.push_back(name);
    }
  }
}

void ReplicationLog::start(const std::vector<std::filesystem::path>& inputs, bool keeps_draft) {
  for (const auto* path : {&file_, &draft_}) const AtomicFile refuses_an_input(*path, inputs);
  const std::filesystem::path previous = draft_.string() + ".previous";
  const auto refuse_unless = [](bool is_ours, const std::filesystem::path& file) {
    std::error_code error;
    if (is_ours || std::filesystem::file_size(file, error) == 0 || error) return;
    throw Error(Fault::bad_input, file.string() +
                                      ": this file is not as Lacuna wrote it, and the study would replace it.\nMove "
                                      "it, or write the study somewhere else.");
  };
  refuse_unless(WrittenFiles(file_.parent_path()).is_ours(file_.filename()), file_);
  for (const std::filesystem::path& draft : {draft_, previous}) refuse_unless(begins_with(draft, kLogStart), draft);
  std::error_code ignored;
  if (keeps_draft) std::filesystem::rename(draft_, previous, ignored);
  open("wb");
  for (const char* name : {"scenario", "replication", "estimator", "status"}) csv_.cell(name);
  for (const std::string& name : columns_) csv_.cell(name);
  csv_.end_row();
}

bool ReplicationLog::resume(std::uint64_t bytes, bool is_finished) {
  bytes_ = bytes;
  std::error_code error;
  if (is_finished && !std::filesystem::exists(draft_, error)) return std::filesystem::file_size(file_, error) == bytes;
  if (std::filesystem::file_size(draft_, error) < bytes || error) return false;
  std::filesystem::resize_file(draft_, bytes, error);
  if (error) fail();
  open("ab");
  text_.str("");  // the draft has its byte-order mark
  return true;
}

void ReplicationLog::write(std::size_t scenario, const OutcomeRows& rows, std::size_t first, In numbers) {
  constexpr std::array kStatuses{"fitted", "disconnected", "failed"};
  const std::vector<EstimatorChoice>& estimators = rows.scenario().estimators;
  std::vector<std::vector<std::size_t>> positions(estimators.size());
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    const std::vector<std::string>& names = rows.names(e);
    for (const std::string& name : columns_)
      positions[e].push_back(std::find(names.begin(), names.end(), name) - names.begin());
  }
  const std::size_t width = rows.size() / estimators.size();
  for (std::size_t row = 0; row * width < numbers.size(); ++row) {
    const std::size_t e = row % estimators.size();
    const In own = numbers.slice(row * width, width);
    csv_.cell(std::to_string(scenario + 1));
    csv_.cell(std::to_string(first + row / estimators.size() + 1));
    csv_.cell(estimators[e].label);
    csv_.cell(kStatuses[static_cast<std::size_t>(own[0])]);
    for (const std::size_t k : positions[e]) csv_.cell(k < rows.names(e).size() ? own[1 + k] : kNull);
    csv_.end_row();
  }
  flush();
}

void ReplicationLog::open(const char* mode) {
  out_.reset(std::fopen(draft_.c_str(), mode));
  if (!out_) fail();
}

void ReplicationLog::flush() {
  csv_.finish();
  const std::string_view text = text_.view();
  if (std::fwrite(text.data(), 1, text.size(), out_.get()) != text.size()) fail();
  bytes_ += text.size();
  text_.str("");
}

std::uint64_t ReplicationLog::sync() {
  if (!out_) return bytes_;
  flush();
  if (!flush_to_disk(out_.get())) fail();
  return bytes_;
}

void ReplicationLog::finish() {
  if (!out_) return;
  sync();
  out_.reset();
  std::error_code error;
  std::filesystem::rename(draft_, file_, error);
  if (error) fail();
}

void ReplicationLog::fail() const {
  throw Error(Fault::other, fmt::format("{}: cannot write this file: {}.\nCheck the folder and its free space.",
                                        draft_.string(), std::strerror(errno)));
}

}  // namespace lacuna::engine
