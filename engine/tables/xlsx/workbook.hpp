#pragma once

#include "engine/tables/xlsx/worksheet.hpp"

namespace lacuna::engine {

class Workbook {
 public:
  struct Sheet {
    std::string name, path;
    bool hidden;
  };

  Workbook(std::string bytes, const std::string& file_name);

  const std::vector<Sheet>& sheets() const { return sheets_; }
  std::unique_ptr<CellGrid> read(const Sheet& sheet);

 private:
  void read_styles(const std::string& path);
  void read_strings(const std::string& path);

  WorkbookArchive archive_;
  std::vector<Sheet> sheets_;
  SharedParts shared_;
};

}  // namespace lacuna::engine
