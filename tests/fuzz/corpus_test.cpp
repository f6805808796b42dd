#include "tests/fuzz/targets.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

// The corpus holds the seeds, and each input that has shown a fault.
TEST(FuzzCorpus, GivesResultsOrPlainRefusals) {
  using namespace fuzz;
  for (const auto& [name, target] : {std::pair{"table", &read_table},
                                     {"sheet", read_sheet},
                                     {"workbook", read_workbook},
                                     {"spec", read_spec},
                                     {"formula", read_formula}}) {
    std::size_t files = 0;
    for (const auto& file : fs::directory_iterator(source_file("tests/fuzz/corpus") / name)) {
      EXPECT_NO_THROW(target(read_file(file))) << file.path();
      ++files;
    }
    EXPECT_GT(files, 0) << name;
  }
}

}  // namespace
}  // namespace lacuna::test
