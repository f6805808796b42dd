#include "engine/study/checkpoint.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "engine/platform/atomic_file.hpp"
#include "engine/study/file_start.hpp"
#include "engine/study/fnv_hash.hpp"

namespace lacuna::engine {
namespace {

using nlohmann::json;
/// Formats 1 and 2 differ in their shorter sums (see `Tally`), and their studies drew from the distribution. A study
/// that was started in one of those carries this key.
constexpr int kCheckpointFormat = 3;
constexpr const char* kEarlyKey = "started_before_format_3";

json read_document(const std::filesystem::path& file) {
  std::ifstream in(file, std::ios::binary);
  return json::parse(in, nullptr, false);
}

bool is_there(const std::filesystem::path& file) {
  std::error_code ignored;
  return !file.empty() && std::filesystem::is_regular_file(file, ignored);
}

bool is_early(const json& saved) {
  return saved.is_object() && saved.contains("format") &&
         (saved["format"] != kCheckpointFormat || saved.contains(kEarlyKey));
}

/// By how it starts, so that a damaged checkpoint is still ours.
bool is_another_file(const std::filesystem::path& file) {
  return is_there(file) && !begins_with(file, R"({"checksum":")");
}

/// It shows a file that was damaged and is still JSON.
std::string checksum(const json& document) {
  std::uint64_t hash = kEmptyHash;
  const auto add = [&hash](const json& numbers) {
    for (const json& number : numbers) {
      const bool is_finite = number.is_number() && std::isfinite(number.get<double>());
      hash = hashed(hash, is_finite ? std::bit_cast<std::uint64_t>(number.get<double>()) : 0);
    }
  };
  for (const json& run : document.at("scenarios")) {
    add(run.at("done"));
    add(run.at("sums"));
  }
  if (document.contains("logged_bytes")) add(document.at("logged_bytes"));
  return fmt::format("{:016x}", hash);
}

}  // namespace

Checkpoint::Checkpoint(std::filesystem::path file, std::string fingerprint, const StudyResult& study)
    : file_(std::move(file)), fingerprint_(std::move(fingerprint)), inputs_(study.inputs) {
  for (const PluginUse& plugin : study.plugins)
    plugins_ += (plugins_.empty() ? "" : ", ") + plugin.name + " " + plugin.version;
}

void Checkpoint::refuse(const std::string& why) const { throw Error(Fault::bad_input, file_.string() + ": " + why); }

bool Checkpoint::was_started_early(const std::filesystem::path& file) {
  return is_there(file) && is_early(read_document(file));
}

StudyProgress Checkpoint::load(std::vector<std::string>& warnings) const {
  StudyProgress progress;
  if (!is_there(file_)) return progress;
  try {
    const json saved = read_document(file_);

    if (saved.at("format") != 1 && saved.at("format") != 2 && saved.at("format") != kCheckpointFormat)
      refuse("this checkpoint is from a later Lacuna.\nResume it with that version.");
    if (saved.at("spec") != fingerprint_) {
      refuse(
          "this checkpoint belongs to another spec, layout or seed.\nRestore those, or choose another folder for "
          "--out.");
    }
    if (saved.at("checksum") != checksum(saved)) refuse(kDamaged);
    for (const json& entry : saved.at("scenarios")) {
      ScenarioRun& run = progress.runs.emplace_back();
      run.done = entry.at("done").get<std::size_t>();
      for (const json& sum : entry.at("sums")) run.sums.push_back(sum.is_null() ? kNull : sum.get<double>());
    }
    if (saved.contains("logged_bytes")) progress.logged_bytes = saved.at("logged_bytes").get<std::uint64_t>();
    progress.was_started_early = is_early(saved);
    progress.is_finished = saved.at("finished").get<bool>();
    if (!(plugins_ + ", ")
             .starts_with(saved.at("plugins").get<std::string>() +
                          ", ")) {  // covariances come last, and 1.1 lists none
      warnings.push_back("The work before the checkpoint used other versions of the plugins: " +
                         saved.at("plugins").get<std::string>() + ".");
    }
  } catch (const json::exception&) {
    refuse(kDamaged);
  }
  return progress;
}

bool Checkpoint::set_aside() const {
  if (!is_there(file_) || is_one_of(file_, inputs_)) return false;
  if (is_another_file(file_))
    refuse("this file is no checkpoint, and the study would replace it.\nMove it, or choose another folder for --out.");
  const json saved = read_document(file_);
  if (saved.is_object() && saved.contains("finished") && saved["finished"] == true) return false;
  const std::string previous = file_.string() + ".previous";
  if (is_another_file(previous)) {
    refuse(fmt::format(
        "this study is unfinished, and {} is in the way of keeping it.\nAdd --resume, or move one of them.", previous));
  }
  std::error_code left_to_save;
  std::filesystem::rename(file_, previous, left_to_save);
  return true;
}

void Checkpoint::save(const StudyProgress& progress) {
  if (file_.empty()) return;
  const auto start = std::chrono::steady_clock::now();
  json document{{"format", kCheckpointFormat},
                {"spec", fingerprint_},
                {"plugins", plugins_},
                {"finished", progress.is_finished},
                {"scenarios", json::array()}};
  for (const ScenarioRun& run : progress.runs)
    document["scenarios"].push_back({{"done", run.done}, {"sums", run.sums}});
  if (progress.logged_bytes) document["logged_bytes"] = *progress.logged_bytes;
  if (progress.was_started_early) document[kEarlyKey] = true;
  document["checksum"] = checksum(document);
  AtomicFile file(file_, inputs_);
  file.write([&](std::ostream& out) { out << document.dump(-1, ' ', false, json::error_handler_t::replace) << '\n'; });
  file.commit();
  const auto now = std::chrono::steady_clock::now();
  due_ = now + std::max<std::chrono::steady_clock::duration>(std::chrono::milliseconds(500), 50 * (now - start));
}

}  // namespace lacuna::engine
