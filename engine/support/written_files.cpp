#include "engine/support/written_files.hpp"

#include <fmt/format.h>

#include <bit>
#include <cstdint>
#include <cstring>
#include <fstream>

namespace lacuna::engine {
namespace {

constexpr std::string_view kListHeading = "# Lacuna replaces these files, and no others, while they are unchanged.";
constexpr std::size_t kBlockBytes = 1U << 16U;

std::string take_block(std::istream& in) {
  std::string block(kBlockBytes, 0);
  block.resize(static_cast<std::size_t>(in.read(block.data(), std::ssize(block)).gcount()));
  return block;
}

}  // namespace

std::string fingerprint_of(const std::filesystem::path& file) {
  std::ifstream in(file, std::ios::binary);
  if (!in) return "";
  std::uint64_t hash = 0;
  std::uint64_t size = 0;
  while (in) {
    std::string block = take_block(in);
    size += block.size();
    block.resize((block.size() + 7) / 8 * 8);
    for (std::size_t at = 0; at < block.size(); at += 8) {
      std::uint64_t word = 0;
      std::memcpy(&word, block.data() + at, 8);
      hash = (std::rotl(hash, 29) ^ word) * 0x9e3779b97f4a7c15ULL;
    }
  }
  return fmt::format("{}-{:016x}", size, hash);
}

WrittenFiles::WrittenFiles(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(folder_ / kList, ignored)) return;
  std::ifstream in(folder_ / kList);
  std::string line;
  has_list_ = std::getline(in, line) && line.starts_with(kListHeading);
  for (std::string fingerprint, name; has_list_ && in >> fingerprint >> name;) {
    if (name.find('/') == std::string::npos && !name.starts_with('.')) fingerprints_[name] = fingerprint;
  }
}

bool WrittenFiles::is_ours(const std::string& name) const {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(folder_ / name, ignored)) return false;
  if (!has_list_) return looks_like_ours(name);
  const auto listed = fingerprints_.find(name);
  return listed != fingerprints_.end() && listed->second == fingerprint_of(folder_ / name);
}

/// Version 1.0 kept no list. Its files are known by how they start, and by being no younger than result.json, which
/// it wrote last.
bool WrittenFiles::looks_like_ours(const std::string& name) const {
  std::error_code no_result;
  std::error_code ignored;
  const auto last_run = std::filesystem::last_write_time(folder_ / "result.json", no_result);
  if (!no_result && std::filesystem::last_write_time(folder_ / name, ignored) - last_run > std::chrono::minutes(1))
    return false;

  std::ifstream in(folder_ / name, std::ios::binary);
  const std::string start = take_block(in);
  if (name == "result.json") return start.starts_with("{\n  \"format\": 1,\n  \"version\": \"");
  if (name == "report.html")
    return start.starts_with("<!DOCTYPE html>\n") &&
           start.find("</title>\n<style>\n* { box-sizing:") != std::string::npos;
  if (!start.starts_with("\xef\xbb\xbf")) return false;
  const std::string header = start.substr(3, start.find("\r\n") - 3);
  if (name == "filled.csv")
    return header.substr(0, header.find_last_not_of('_') + 1).ends_with(",filled") || header.empty();
  return header.starts_with("response,estimator,distribution,") ||
         (header.starts_with("scenario,") && header.find(",estimator,") != std::string::npos);
}

std::vector<std::string> WrittenFiles::names() const {
  std::vector<std::string> listed;
  listed.reserve(fingerprints_.size());
  for (const auto& entry : fingerprints_) listed.push_back(entry.first);
  return listed;
}

void WrittenFiles::write(std::ostream& out) const {
  out << kListHeading << '\n';
  for (const auto& [name, fingerprint] : fingerprints_) out << fingerprint << ' ' << name << '\n';
}

}  // namespace lacuna::engine
