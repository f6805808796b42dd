// Ways to run the engine and the command on files that a test makes.
#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <lacuna/engine.hpp>
#include <sstream>

namespace lacuna::test {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;
using testing::Not;

/// A new empty folder, removed with all that is in it.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  fs::path write(const std::string& name, const std::string& bytes) const;
  fs::path path;
};

std::string read_file(const fs::path& path);
fs::path source_file(const std::string& relative);
/// Options that also search a folder of the tests' own plugins.
RunOptions with_plugins(const std::string& folder);

/// Runs `spec` on `bytes`, saved as data.csv.
Result run(const std::string& spec, const std::string& bytes, RunOptions options = {});
Analysis analysis_of(const std::string& spec, const std::string& bytes, const RunOptions& options = {});
FitResult fit_of(const std::string& spec, const std::string& bytes, const RunOptions& options = {});

/// As in "2: data.csv:3: ...", with the exit status first; "no error" if there is none.
std::string error_of(const std::function<void()>& work);
std::string error_of(const std::string& spec, const std::string& bytes, const RunOptions& options = {});

MATCHER_P2(Fails, status, text, fmt::format("fails with status {} and mentions {}", status, text)) {
  return arg.starts_with(std::to_string(status) + ": ") && arg.find(text) != std::string::npos;
}
MATCHER_P2(IsNear, value, relative, fmt::format("is {} within {} of itself", value, relative)) {
  return std::abs(arg - value) <= relative * std::abs(value);
}
inline auto mentions(const std::string& text) { return Contains(HasSubstr(text)); }

template <class AnyResult>
std::string json_of(const AnyResult& result) {
  std::ostringstream out;
  write_json(out, result);
  return out.str();
}

struct Outcome {
  int status;
  std::string out, err;
};
/// Runs a shell line in `folder`, with the built `lacuna` on the path.
Outcome shell(const std::string& line, const Folder& folder = {});

}  // namespace lacuna::test
