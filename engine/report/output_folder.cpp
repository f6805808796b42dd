#include <fmt/core.h>

#include <lacuna/engine.hpp>
#include <set>

#include "engine/platform/atomic_file.hpp"
#include "engine/report/output_files.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/text.hpp"
#include "engine/support/written_files.hpp"

namespace lacuna {
namespace {

using namespace engine;

/// Every file is drafted before any is renamed, so a refusal or a full disk leaves the folder as it was.
class FolderWriter {
 public:
  FolderWriter(const std::filesystem::path& folder, const std::vector<std::filesystem::path>& inputs)
      : folder_(folder), inputs_(inputs), before_(folder), after_(before_) {}

  /// Chooses the name that the file takes, if it is to be written. It must outlive this.
  void plan(const OutputFile& file) {
    const std::filesystem::path usual = folder_ / file.name;
    const bool is_input = is_one_of(usual, inputs_);
    if (!file.has_rows && (is_input || !before_.is_ours(file.name))) {
      if (!is_input && !is_free(file.name))
        notes_.push_back(
            fmt::format("{} is not as Lacuna wrote it, so it was kept. It is no part of this result.", usual.string()));
      return;
    }
    // A table with no rows gets this far only to replace an earlier run's, which would pass for this one's.
    std::string name = file.name;
    for (int k = 1; !is_input && !may_replace(name); ++k) name = spare_name(file.name, k);
    if (name != file.name) {
      notes_.push_back(fmt::format("{} is not as Lacuna wrote it, so it was kept. This run's is {}.", usual.string(),
                                   (folder_ / name).string()));
    }
    planned_.push_back({&file, name, &drafts_.emplace_back(folder_ / name, inputs_), ""});
    written_.insert(name);
  }

  /// Lists a file that the run has already written, if it is in the folder.
  void adopt(const std::filesystem::path& file) {
    const std::string name = file.filename().string();
    if (name.empty() || !is_one_of(folder_ / name, {file})) return;
    after_.add(name, fingerprint_of(file));
    written_.insert(name);
  }

  void draft(std::size_t threads) {
    parallel_for(planned_.size(), worker_count(threads), [&](std::size_t, std::size_t k) {
      planned_[k].draft->write(planned_[k].file->write);
      planned_[k].fingerprint = fingerprint_of(planned_[k].draft->draft());
    });
    for (const Planned& file : planned_) after_.add(file.name, file.fingerprint);
  }

  std::vector<std::string> commit() {
    std::vector<std::string> stale;
    for (const std::string& name : before_.names()) {
      if (written_.contains(name)) continue;
      if (!before_.is_ours(name)) {
        after_.remove(name);
      } else if (!is_one_of(folder_ / name, inputs_)) {
        stale.push_back(name);
      }
    }
    if (!stale.empty())
      notes_.push_back(fmt::format("{} still holds {} from an earlier run.", folder_.string(), list_some(stale)));
    // The list comes last: if the work is cut short, a file that it does not match is kept.
    drafts_.emplace_back(folder_ / WrittenFiles::kList, inputs_).write([&](std::ostream& out) { after_.write(out); });
    AtomicFile::commit_all(drafts_);
    return notes_;
  }

 private:
  struct Planned {
    const OutputFile* file;
    std::string name;
    AtomicFile* draft;
    std::string fingerprint;
  };

  /// As in cells.lacuna.csv, and then cells.lacuna-2.csv.
  static std::string spare_name(const std::filesystem::path& name, int attempt) {
    return fmt::format("{}.lacuna{}{}", name.stem().string(), attempt > 1 ? fmt::format("-{}", attempt) : "",
                       name.extension().string());
  }

  /// There is nothing to lose: no file, or an empty one that only holds a place or a mode.
  bool is_free(const std::string& name) const {
    std::error_code error;
    return !std::filesystem::exists(folder_ / name, error) || std::filesystem::file_size(folder_ / name, error) == 0;
  }

  bool may_replace(const std::string& name) const {
    return !is_one_of(folder_ / name, inputs_) && (is_free(name) || before_.is_ours(name));
  }

  const std::filesystem::path& folder_;
  const std::vector<std::filesystem::path>& inputs_;
  const WrittenFiles before_;
  WrittenFiles after_;
  std::list<AtomicFile> drafts_;
  std::vector<Planned> planned_;
  std::set<std::string> written_;
  std::vector<std::string> notes_;
};

std::size_t threads_of(const Result& result) { return result.threads; }
std::size_t threads_of(const StudyResult& /*small*/) { return 1; }

template <class AnyResult>
void write_all(const std::filesystem::path& folder, const AnyResult& result, std::vector<std::string>& notes) {
  std::vector<OutputFile> files = csv_files(result);
  files.push_back({"report.html", [&](std::ostream& out) { write_page(out, result); }});
  files.push_back({"result.json", [&](std::ostream& out) { write_json(out, result); }});
  FolderWriter writer(folder, result.inputs);
  for (const OutputFile& file : files) writer.plan(file);
  if constexpr (std::is_same_v<AnyResult, StudyResult>) writer.adopt(result.replications_file);
  writer.draft(threads_of(result));
  for (std::string& note : writer.commit()) notes.push_back(std::move(note));
}

}  // namespace

void check_folder(const std::filesystem::path& folder) { check_writable(folder); }

void write_folder(const std::filesystem::path& folder, const Result& result, std::vector<std::string>& notes) {
  write_all(folder, result, notes);
}

void write_folder(const std::filesystem::path& folder, const StudyResult& result, std::vector<std::string>& notes) {
  write_all(folder, result, notes);
}

void write_folder(const std::filesystem::path& folder, const Result& result) {
  std::vector<std::string> unread;
  write_all(folder, result, unread);
}

void write_folder(const std::filesystem::path& folder, const StudyResult& result) {
  std::vector<std::string> unread;
  write_all(folder, result, unread);
}

}  // namespace lacuna
