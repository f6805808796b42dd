// Each feeds any bytes to a reader, and what it reads to the analysis and the writers. Only lacuna::Error is caught.
#pragma once

#include <string>

namespace lacuna::fuzz {

/// Encodings, separators, aligned columns and numbers. The first byte chooses the spec.
void read_table(const std::string& bytes);
/// The XML of a worksheet, within a sound archive. What comes before its first "<" is the number format of style 3.
void read_sheet(const std::string& bytes);
/// A whole .xlsx file.
void read_workbook(const std::string& bytes);
/// The YAML of an analysis or a study.
void read_spec(const std::string& bytes);
/// A formula. Its terms, written out again, must name the same terms.
void read_formula(const std::string& bytes);

}  // namespace lacuna::fuzz
