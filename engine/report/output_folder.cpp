#include <lacuna/engine.hpp>
#include <list>

#include "engine/report/output_files.hpp"
#include "engine/support/atomic_file.hpp"

namespace lacuna {
namespace {

using namespace engine;

/// Every file is drafted before any is renamed, so a refusal or a full disk leaves the folder as it was.
template <class AnyResult>
void write_all(const std::filesystem::path& folder, const AnyResult& result) {
  std::vector<OutputFile> files = csv_files(result);
  files.push_back({"report.html", [&](std::ostream& out) { write_page(out, result); }});
  files.push_back({"result.json", [&](std::ostream& out) { write_json(out, result); }});

  // A table with no rows is written only to replace an earlier run's, which would pass for this one's.
  std::erase_if(files, [&](const OutputFile& file) {
    std::error_code ignored;
    return !file.has_rows &&
           (!std::filesystem::exists(folder / file.name, ignored) || is_one_of(folder / file.name, result.inputs));
  });

  std::list<AtomicFile> drafts;
  for (const OutputFile& file : files) drafts.emplace_back(folder / file.name, result.inputs).write(file.write);
  for (AtomicFile& draft : drafts) draft.commit();
}

}  // namespace

void write_folder(const std::filesystem::path& folder, const Result& result) { write_all(folder, result); }
void write_folder(const std::filesystem::path& folder, const StudyResult& result) { write_all(folder, result); }

}  // namespace lacuna
