// Each limit must refuse under a cap on memory and time.
#include "tests/support/running.hpp"
#include "tests/support/workbook.hpp"

namespace lacuna::test {
namespace {

const std::string kBlocks = "data: data.csv\nresponse: y\ndesign: {name: rbd, treatment: t, block: b}\n";

std::string capped(const std::string& spec, const std::string& data, const std::string& prepare = "true") {
  const Folder folder;
  folder.write("spec.yaml", spec);
  folder.write("data.csv", data);
  // ASan reserves terabytes of addresses, so the cap on memory is for the usual build.
  const char* caps = LACUNA_SANITIZE != 0 ? "ulimit -t 300" : "ulimit -t 20 && ulimit -v 1000000";
  const Outcome outcome = shell(fmt::format("{} && {} && lacuna run spec.yaml --threads 1", prepare, caps), folder);
  return fmt::format("{}: {}", outcome.status, outcome.err);
}

template <class Row>
std::string table(int rows, Row row) {
  std::string text = "t,b,y\n";
  for (int i = 0; i < rows; ++i) text += row(i);
  return text;
}

TEST(InputLimits, AliasesAndNesting) {
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n";
  for (int k = 1; k < 12; ++k)
    laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", k, k - 1);
  EXPECT_THAT(capped(laughs, ""), Fails(2, "aliases"));
  EXPECT_THAT(capped("a: " + std::string(100, '[') + std::string(100, ']'), ""), Fails(2, "nested"));
  EXPECT_THAT(capped(std::string(3 << 20, '#'), ""), Fails(2, "limit"));
}

TEST(InputLimits, FieldsColumnsAndFileSize) {
  EXPECT_THAT(capped(kBlocks, "t,b,y\n" + std::string(100'000, 'x') + ",1,2\n"), Fails(2, "bytes in a field"));
  EXPECT_THAT(capped(kBlocks, "t,b,y\n" + std::string(100'000, ',') + "\n"), Fails(2, "columns"));
  EXPECT_THAT(capped(kBlocks, "", "truncate -s 3G data.csv"), Fails(2, "limit"));
}

TEST(InputLimits, Rows) {
#ifndef NDEBUG
  GTEST_SKIP() << "too slow without optimization";
#endif
  if (LACUNA_SANITIZE != 0) GTEST_SKIP() << "too slow under the sanitizers";
  EXPECT_THAT(capped(kBlocks, "t,b,y\n", "yes 1,1,1 | head -n 20000001 >> data.csv"), Fails(2, "20000000 rows"));
}

TEST(InputLimits, APlotIdAsTheBlock) {
  EXPECT_THAT(capped(kBlocks, table(200'000, [](int i) { return fmt::format("{},{},{}\n", i % 20'000, i, i % 7); })),
              Fails(3, "plot id"));
  EXPECT_THAT(capped(kBlocks, table(1'000'100, [](int i) { return fmt::format("{},{},1\n", i % 2, i); })),
              Fails(2, "levels"));
}

TEST(InputLimits, ModelSize) {
  EXPECT_THAT(capped(kBlocks, table(90'000, [](int i) { return fmt::format("{},{},{}\n", i % 30'000, i / 3, i % 7); })),
              Fails(2, "limit is 8000"));
}

TEST(InputLimits, UnpackedWorkbook) {
  Parts parts = workbook_parts({{"s", "<sheetData/>"}});
  std::string bytes = zip_of(parts);
  // The directory entry's size lies 22 bytes before its name.
  const std::size_t size_at = bytes.rfind("xl/sheet0.xml") - 22;
  EXPECT_THAT(capped(kBlocks, bytes.replace(size_at, 4, "\x01\x01\x01\x70")), Fails(2, "unpacks past the limit"));
  EXPECT_THAT(capped(kBlocks, bytes.replace(size_at, 4, std::string("\x05\0\0\0", 4))), Fails(2, "cannot be unpacked"));
}

}  // namespace
}  // namespace lacuna::test
