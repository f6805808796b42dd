#include "engine/tables/text/double_byte.hpp"

#include <cstdint>
#include <set>

namespace lacuna::engine {
namespace {

bool is_within(unsigned value, unsigned first, unsigned last) { return value >= first && value <= last; }

enum class Use { invalid, rare, neutral, common };

/// Kana and the first level of kanji.
Use in_shift_jis(unsigned lead, unsigned trail) {
  if (!(is_within(lead, 0x81, 0x9f) || is_within(lead, 0xe0, 0xfc)) || !is_within(trail, 0x40, 0xfc))
    return Use::invalid;
  if (lead == 0x81 || lead == 0x87) return Use::neutral;
  return is_within(lead, 0x82, 0x83) || is_within(lead, 0x88, 0x98) ? Use::common : Use::rare;
}

/// EUC's rows of symbols come first, and its everyday characters run from row B0 to `last_lead`.
Use in_euc(unsigned lead, unsigned trail, unsigned last_lead) {
  if (lead < 0xa1 || trail < 0xa1 || lead == 0xff || trail == 0xff) return Use::invalid;
  return lead <= 0xa3 ? Use::neutral : is_within(lead, 0xb0, last_lead) ? Use::common : Use::rare;
}

Use in_hangul(unsigned lead, unsigned trail) {
  const bool is_extension =
      is_within(lead, 0x81, 0xc6) && (lead < 0xa1 || trail < 0xa1) && is_within(trail, 0x41, 0xfe);
  if (is_extension) return Use::rare;
  return lead == 0xa7 && trail >= 0xa1 ? Use::neutral : in_euc(lead, trail, 0xc8);
}
Use in_simplified_chinese(unsigned lead, unsigned trail) { return in_euc(lead, trail, 0xd7); }

Use in_big5(unsigned lead, unsigned trail) {
  if (!is_within(lead, 0xa1, 0xf9) || !(is_within(trail, 0x40, 0x7e) || is_within(trail, 0xa1, 0xfe)))
    return Use::invalid;
  return lead <= 0xa3 ? Use::neutral : lead <= 0xc6 ? Use::common : Use::rare;
}

bool is_ascii_letter(unsigned byte) { return is_within(byte | 0x20U, 'a', 'z'); }

bool reads_as(std::string_view bytes, Use (*use_of)(unsigned, unsigned)) {
  const auto at = [&](std::size_t i) { return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0U; };
  std::set<unsigned> common;
  std::set<unsigned> rare;
  bool has_no_letter = false;  // Greek and Cyrillic capitals pair up too, but they all lie from C0 up
  bool has_run = false;        // °C and µg pair up too, but with no such neighbour
  for (std::size_t i = 0, last_end = SIZE_MAX; i < bytes.size(); ++i) {
    const unsigned lead = at(i);
    if (lead < 0x80) continue;
    const unsigned trail = at(i + 1);
    const Use use = use_of(lead, trail);
    if (use == Use::invalid) return false;
    const bool has_neighbour = last_end == i || at(i + 2) >= 0x80;
    const bool is_in_word =
        !has_neighbour && trail < 0x80 && (is_ascii_letter(at(i - 1)) || is_ascii_letter(at(i + 2)));
    if (use != Use::neutral || is_in_word)
      (use == Use::common && !is_in_word ? common : rare).insert(lead << 8U | trail);
    has_no_letter = has_no_letter || lead < 0xc0 || trail < 0xc0;
    has_run = has_run || has_neighbour || trail >= 0x80;
    last_end = ++i + 1;
  }
  // One character is enough if its first byte is no letter, quote or dash in the Western and Cyrillic code pages.
  const bool is_telling = common.size() == 1 && (*common.begin() & 0x80U) != 0 &&
                          std::set<unsigned>{0x88, 0x89, 0x8b, 0x95, 0x98}.contains(*common.begin() >> 8U);
  return (common.size() >= 2 || is_telling) && 8 * rare.size() <= common.size() && has_no_letter && has_run;
}

/// Shift JIS has these in single bytes. Those before C0 are symbols in the code pages that could be taken for it.
bool is_half_width_kana(std::string_view bytes) {
  std::set<unsigned> early;
  std::size_t kana = 0;
  std::size_t runs = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto byte = static_cast<unsigned char>(bytes[i]);
    if (byte < 0x80) continue;
    if (!is_within(byte, 0xa5, 0xdf)) return false;
    if (is_within(byte, 0xb1, 0xbf)) early.insert(byte);
    ++kana;
    runs += static_cast<std::size_t>(i == 0 || static_cast<unsigned char>(bytes[i - 1]) < 0x80);
  }
  return early.size() >= 3 && kana >= 3 * runs;
}

}  // namespace

std::string double_byte_code_page(std::string_view bytes) {
  if (reads_as(bytes, in_shift_jis)) return "CP932";
  if (reads_as(bytes, in_hangul)) return "CP949";
  if (reads_as(bytes, in_simplified_chinese)) return "GB18030";
  if (reads_as(bytes, in_big5)) return "BIG5";
  return is_half_width_kana(bytes) ? "CP932" : "";
}

}  // namespace lacuna::engine
