// Lacuna as a library. Calls throw lacuna::Error, and may run on several threads at once.
#pragma once

#include <iosfwd>
#include <lacuna/engine/options.hpp>
#include <lacuna/engine/result.hpp>
#include <lacuna/engine/result_table.hpp>
#include <lacuna/engine/study_result.hpp>

namespace lacuna {

std::string version();

/// Runs an analysis spec. If some responses or fits fail and others do not, it returns them all, and the
/// failures are in `Analysis::error`. If nothing can be fitted, it throws.
Result analyse_file(const std::filesystem::path& spec, const RunOptions& options = {});
/// The same, for the YAML text of a spec and a table in memory. The spec needs no `data`.
/// With no columns, the data is the file that the spec names, from the working folder.
Result analyse(const std::string& spec, const std::vector<DataColumn>& table, const RunOptions& options = {});

StudyResult simulate_file(const std::filesystem::path& spec, const RunOptions& options = {});
StudyResult simulate(const std::string& spec, const RunOptions& options = {});
/// A study on a layout in memory, in place of the file that the spec's `data` would name.
StudyResult simulate(const std::string& spec, const std::vector<DataColumn>& layout, const RunOptions& options);

/// A commented spec for a data file, with the design and roles that its layout suggests.
std::string starter_spec(const std::filesystem::path& data);

struct Starter {
  std::string spec;                 ///< commented YAML; for a table in memory it names no file
  std::vector<std::string> doubts;  ///< what the table cannot settle; each is also a comment in the spec
};

/// The same spec, and what to check in it.
Starter starter_spec_with_doubts(const std::filesystem::path& data);
Starter starter_spec_with_doubts(const std::vector<DataColumn>& table);

/// The finding in words, with which the text report opens.
void write_findings(std::ostream& out, const Result& result);
void write_text(std::ostream& out, const Result& result);
void write_text(std::ostream& out, const StudyResult& result);
/// The text report's table of times, which the JSON document leaves out. Nothing without `RunOptions::timing`.
void write_timing(std::ostream& out, const StudyResult& result);
void write_json(std::ostream& out, const Result& result);
void write_json(std::ostream& out, const StudyResult& result);
/// The page that `write_folder` calls report.html.
void write_html(std::ostream& out, const Result& result);
void write_html(std::ostream& out, const StudyResult& result);

/// Throws if `write_folder` could not write there. Call it before a long run.
void check_folder(const std::filesystem::path& folder);
/// Writes result.json, the CSV tables and report.html. Each file appears whole or not at all. A file that Lacuna did
/// not write, or that was edited since, is kept, and the output takes another name.
void write_folder(const std::filesystem::path& folder, const Result& result);
void write_folder(const std::filesystem::path& folder, const StudyResult& result);
/// The same, with a note for each file that was kept.
void write_folder(const std::filesystem::path& folder, const Result& result, std::vector<std::string>& notes);
void write_folder(const std::filesystem::path& folder, const StudyResult& result, std::vector<std::string>& notes);

}  // namespace lacuna
