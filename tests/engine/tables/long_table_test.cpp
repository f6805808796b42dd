// Long texts are read in parts, on threads. `fill-down` makes the reader go row by row, and so gives the reference.
#include <random>

#include "engine/support/text.hpp"
#include "engine/tables/table.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using engine::DataSpec;
using engine::Table;

/// A dozen parts, with each of `oddities` as a line of its own somewhere after the first.
std::string long_text(const std::vector<std::string>& oddities, unsigned seed) {
  constexpr std::size_t kLines = 4000;
  std::mt19937 random(seed);
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < kLines; ++i) {
    const std::string value = i % 17 == 3 ? "NA" : fmt::format("{}.{:03}", 1 + random() % 9, random() % 1000);
    lines.push_back(fmt::format("{};G{};{};{}\r\n", i, random() % (1 + i / 9), value, std::string(240, 'x')));
  }
  for (const std::string& line : oddities) lines[kLines / 6 + random() % (kLines * 5 / 6)] = line + "\n";
  return "plot;t;y;note\n" + engine::join(lines, "");
}

Table read_long(const std::string& text, std::size_t threads) {
  DataSpec data;
  if (threads == 0) data.fill_down = {{"plot", ""}};
  return read_table(open_data(text, data, {"t", "y"}), data, {{{"t", ""}}, {{"y", ""}}}, threads);
}

void expect_same_as_row_by_row(const std::string& text) {
  const Table expected = read_long(text, 0);
  const Table table = read_long(text, 3);
  EXPECT_EQ(table.lines, expected.lines);
  EXPECT_EQ(table.notes, expected.notes);
  EXPECT_EQ(table.labels[0].labels, expected.labels[0].labels);
  EXPECT_EQ(table.labels[0].codes, expected.labels[0].codes);
  EXPECT_EQ(table.sides[0].codes, expected.sides[0].codes);
  EXPECT_EQ(table.numbers[0].states, expected.numbers[0].states);
  EXPECT_EQ(table.numbers[0].warnings, expected.numbers[0].warnings);
  EXPECT_THAT(table.numbers[0].values, testing::Pointwise(testing::NanSensitiveDoubleEq(), expected.numbers[0].values));
  EXPECT_EQ(table.numbers[0].error.has_value(), expected.numbers[0].error.has_value());
}

TEST(LongTables, PartsGiveWhatRowsGive) {
  expect_same_as_row_by_row(long_text({}, 1));
  expect_same_as_row_by_row(long_text({"1;A;250;", "2;B;2,5;"}, 2));  // these make thousands of every 1.234
  expect_same_as_row_by_row(long_text({"", "plot;t;y;note", "1;\"A \"\"B\"\"\";<2;\"\"\"\"", "2;A;dead;"}, 3));
}

TEST(LongTables, EverySpellingOfAFieldIsReadAlike) {
  const std::vector<std::string> fields{"A",      "\"A\"",   " A ",       "\" A;\"",     " \"A\"",  "\"A\" ",
                                        "=\"A\"", "\"A\" B", "A\"",       "é\u00a0",     "\u00a0é", "A\tB",
                                        "\"\"",   "t",       "\"A\"\"\"", "a long label"};
  std::string text = "plot;t;y;note\n";
  for (const std::string& field : fields) {
    for (int i = 0; i < 600; ++i)
      text += fmt::format("{};{};{}.5;{}\n", i, i % 50 == 7 ? field : "B", i % 9, std::string(300, 'x'));
  }
  expect_same_as_row_by_row(text);
}

TEST(LongTables, APartMayStartWithinQuotes) {
  std::string note;
  while (note.size() < 60'000) note += "1;Z;2.345;" + std::string(200, 'z') + "\n";
  expect_same_as_row_by_row(long_text(std::vector<std::string>(6, "1;A;2.345;\"" + note + "\""), 4));
}

TEST(LongTables, TheFirstFaultIsTheOneThatIsTold) {
  const std::string text = long_text({"1;A;2;x;more", "1;A;2;x;still more", "1;\"A;2;x"}, 5);
  const std::string expected = error_of([&] { read_long(text, 0); });
  ASSERT_THAT(expected, Fails(2, ":"));
  EXPECT_EQ(error_of([&] { read_long(text, 3); }), expected);
}

}  // namespace
}  // namespace lacuna::test
