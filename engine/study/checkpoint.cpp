#include "engine/study/checkpoint.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "engine/support/atomic_file.hpp"

namespace lacuna::engine {
namespace {

using nlohmann::json;
constexpr int kFormat = 1;

json read_document(const std::filesystem::path& file) {
  std::ifstream in(file, std::ios::binary);
  return json::parse(in, nullptr, false);
}

bool is_there(const std::filesystem::path& file) {
  std::error_code ignored;
  return !file.empty() && std::filesystem::is_regular_file(file, ignored);
}

/// FNV-1a, which shows a file that was damaged and is still JSON.
std::string checksum(const json& scenarios) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const json& scenario : scenarios) {
    for (const char* key : {"done", "sums"}) {
      for (const json& number : scenario.at(key)) {
        hash = (hash ^ (number.is_number() && std::isfinite(number.get<double>())
                            ? std::bit_cast<std::uint64_t>(number.get<double>())
                            : 0)) *
               0x100000001b3ULL;
      }
    }
  }
  return fmt::format("{:016x}", hash);
}

bool restore(const json& saved, ScenarioProgress& scenario) {
  std::vector<double> sums;
  for (const json& sum : saved.at("sums")) sums.push_back(sum.is_null() ? kNull : sum.get<double>());
  scenario.done = saved.at("done").get<std::size_t>();
  if (scenario.done > scenario.replications || sums.size() != scenario.tally.values().size()) return false;
  scenario.tally.merge(sums);
  return true;
}

}  // namespace

Checkpoint::Checkpoint(std::filesystem::path file, std::string fingerprint, const StudyResult& study)
    : file_(std::move(file)), fingerprint_(std::move(fingerprint)), inputs_(study.inputs) {
  for (const PluginUse& plugin : study.plugins)
    plugins_ += (plugins_.empty() ? "" : ", ") + plugin.name + " " + plugin.version;
}

std::optional<std::string> Checkpoint::load(std::vector<ScenarioProgress>& scenarios) const {
  if (!is_there(file_)) return std::nullopt;
  const auto refusal = [&](const char* why) { return Error(Fault::bad_input, file_.string() + ": " + why); };
  const char* damaged = "this checkpoint is damaged.\nLeave out --resume to start again.";
  try {
    const json saved = read_document(file_);
    if (saved.at("format") != kFormat)
      throw refusal("this checkpoint is from a later Lacuna.\nResume it with that version.");
    if (saved.at("spec") != fingerprint_) {
      throw refusal(
          "this checkpoint belongs to another spec or seed.\nRestore that spec, or choose another folder for --out.");
    }
    const json& started = saved.at("scenarios");
    if (started.size() > scenarios.size() || saved.at("checksum") != checksum(started)) throw refusal(damaged);
    for (std::size_t s = 0; s < started.size(); ++s) {
      if (!restore(started.at(s), scenarios[s])) throw refusal(damaged);
    }
    if (saved.at("plugins") == plugins_) return std::nullopt;
    return "The work before the checkpoint used other versions of the plugins: " +
           saved.at("plugins").get<std::string>() + ".";
  } catch (const json::exception&) {
    throw refusal(damaged);
  }
}

void Checkpoint::set_aside() const {
  if (!is_there(file_) || is_one_of(file_, inputs_)) return;
  const json saved = read_document(file_);
  if (saved.is_object() && saved.contains("finished") && saved["finished"] == true) return;
  std::error_code left_to_save;
  std::filesystem::rename(file_, file_.string() + ".previous", left_to_save);
}

void Checkpoint::save(const std::vector<ScenarioProgress>& scenarios) {
  if (file_.empty()) return;
  const auto start = std::chrono::steady_clock::now();
  json started = json::array();
  for (const ScenarioProgress& scenario : scenarios) {
    if (scenario.done > 0) started.push_back({{"done", scenario.done}, {"sums", scenario.tally.values()}});
  }
  const json document{{"format", kFormat},
                      {"spec", fingerprint_},
                      {"plugins", plugins_},
                      {"finished", scenarios.back().done == scenarios.back().replications},
                      {"checksum", checksum(started)},
                      {"scenarios", started}};
  AtomicFile file(file_, inputs_);
  file.write([&](std::ostream& out) { out << document.dump(-1, ' ', false, json::error_handler_t::replace) << '\n'; });
  file.commit();
  const auto now = std::chrono::steady_clock::now();
  due_ = now + std::max<std::chrono::steady_clock::duration>(std::chrono::milliseconds(500), 50 * (now - start));
}

void Checkpoint::save_if_due(const std::vector<ScenarioProgress>& scenarios) {
  if (std::chrono::steady_clock::now() >= due_) save(scenarios);
}

}  // namespace lacuna::engine
