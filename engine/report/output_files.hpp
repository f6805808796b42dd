#pragma once

#include <functional>
#include <lacuna/engine/study_result.hpp>
#include <ostream>

namespace lacuna::engine {

struct OutputFile {
  std::string name;
  std::function<void(std::ostream&)> write;
  bool has_rows = true;
};

/// The files refer to `result`, which must outlive them.
std::vector<OutputFile> csv_files(const Result& result);
std::vector<OutputFile> csv_files(const StudyResult& result);

void write_page(std::ostream& out, const Result& result);
void write_page(std::ostream& out, const StudyResult& result);

}  // namespace lacuna::engine
