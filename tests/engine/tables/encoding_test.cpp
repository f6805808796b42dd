#include "engine/tables/text/encoding.hpp"

#include "engine/support/text.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// A table with these labels, saved in a code page by the iconv command.
std::string saved_in(const std::string& code_page, const std::string& text) {
  const Folder folder;
  folder.write("table", text);
  return shell("iconv -f UTF-8 -t " + code_page + " table", folder).out;
}

TEST(CodePages, AFewShortLabelsAreEnough) {
  for (const auto& [code_page, labels] : {std::pair{"CP932", "コシヒカリ,1\nササニシキ,2\n"},
                                          {"CP932", "対照,1\n施肥,2\n"},
                                          {"CP932", "A区,1\nB区,2\n"},
                                          {"CP932", "ｺｼﾋｶﾘ,1\nｻｻﾆｼｷ,2\n"},
                                          {"CP949", "청,1\n홍,2\n대조,3\n"},
                                          {"CP949", "무처리,1\n퇴비,2\n"},
                                          {"GBK", "对照,1\n高氮,2\n低氮,3\n"},
                                          {"BIG5", "對照,1\n高氮,2\n低氮,3\n"},
                                          {"CP1252", "O’Brien,1\n20°C,2\n5µg,3\n"},
                                          {"CP1252", "A–B,1\nC–D,2\n"},
                                          {"CP1252", "AÇÃO,1\nOPÇÕES,2\n"},
                                          {"CP1251", "Контроль,1\nУдобрение,2\nОрошение,3\n"}}) {
    const std::string text = std::string("t,y\n") + labels + labels;
    EXPECT_EQ(engine::decode(saved_in(code_page, text), "f", "", {"t", "y"}).text, text) << code_page;
  }
}

TEST(CodePages, BytesThatAreAlsoUtf8AreSettledByTheSpecsNames) {
  const std::string text = "청,y\n홍,1\n황,2\n";
  ASSERT_TRUE(engine::is_utf8(saved_in("CP949", text)));
  EXPECT_EQ(engine::decode(saved_in("CP949", text), "f", "", {"청", "y"}).text, text);
  EXPECT_EQ(engine::decode("é,y\nñ,1\nü,2\n", "f", "", {"é", "x"}).text, "é,y\nñ,1\nü,2\n");
}

TEST(CodePages, TwoFilesPastedTogetherAreRefused) {
  EXPECT_THAT(error_of([] { engine::decode("t,y\nMüller,1\nJosé,2\nM\xfcller,3\n", "f"); }), Fails(2, "f:4:"));
}

TEST(Utf8, OverlongFormsSurrogatesAndCutCharactersAreInvalidWhereverTheyLie) {
  for (const std::size_t before : {0, 254, 255, 256, 600}) {
    const std::string start(before, 'a');
    EXPECT_TRUE(engine::is_utf8(start + "€\U0001F33E" + start));
    for (const char* bad : {"\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80", "\xe2\x82", "\x80"})
      EXPECT_FALSE(engine::is_utf8(start + bad + start)) << before;
  }
}

}  // namespace
}  // namespace lacuna::test
