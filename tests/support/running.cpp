#include "tests/support/running.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <fstream>

namespace lacuna::test {

Folder::Folder() {
  std::string name = fs::temp_directory_path() / "lacuna-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path = name;
}

Folder::~Folder() {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

fs::path Folder::write(const std::string& name, const std::string& bytes) const {
  fs::create_directories((path / name).parent_path());
  std::ofstream(path / name, std::ios::binary) << bytes;
  return path / name;
}

std::string read_file(const fs::path& path) {
  std::ifstream in(path, std::ios::binary);
  if (!in) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream bytes;
  bytes << in.rdbuf();
  return bytes.str();
}

fs::path source_file(const std::string& relative) { return fs::path(LACUNA_SOURCE) / relative; }

RunOptions with_plugins(const std::string& folder) {
  RunOptions options;
  options.plugin_path = {fs::path(LACUNA_BUILD) / "tests" / folder};
  return options;
}

Result run(const std::string& spec, const std::string& bytes, RunOptions options) {
  const Folder folder;
  folder.write("data.csv", bytes);
  const bool names_data = spec.find("data:") != std::string::npos;
  if (options.threads == 0) options.threads = 1;
  return analyse_file(folder.write("spec.yaml", names_data ? spec : spec + "\ndata: data.csv\n"), options);
}

Analysis analysis_of(const std::string& spec, const std::string& bytes, const RunOptions& options) {
  return run(spec, bytes, options).analyses.at(0);
}

FitResult fit_of(const std::string& spec, const std::string& bytes, const RunOptions& options) {
  return analysis_of(spec, bytes, options).fits.at(0);
}

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return fmt::format("{}: {}", static_cast<int>(error.fault()), error.what());
  }
  return "no error";
}

std::string error_of(const std::string& spec, const std::string& bytes, const RunOptions& options) {
  return error_of([&] { run(spec, bytes, options); });
}

Outcome shell(const std::string& line, const Folder& folder) {
  const Folder streams;
  const std::string script = fmt::format(
      "cd '{0}' && unset LACUNA_PLUGIN_PATH && export XDG_DATA_HOME='{0}/user' BUILD='{1}' SOURCE='{2}' "
      "PATH='{1}/bin':\"$PATH\" && ({3}) >'{4}/out' 2>'{4}/err'",
      folder.path.string(), LACUNA_BUILD, LACUNA_SOURCE, line, streams.path.string());
  const int status = std::system(script.c_str());
  return {WEXITSTATUS(status), read_file(streams.path / "out"), read_file(streams.path / "err")};
}

}  // namespace lacuna::test
