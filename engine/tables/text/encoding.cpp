#include "engine/tables/text/encoding.hpp"

#include <fmt/format.h>
#include <uchardet/uchardet.h>

#include <algorithm>
#include <array>
#include <lacuna/error.hpp>
#include <memory>

#include "engine/platform/system.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/text/double_byte.hpp"

namespace lacuna::engine {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kSample = 65536;

Conversion convert(std::string_view bytes, const std::string& encoding) {
  Conversion result = convert_to_utf8(bytes, encoding);
  result.whole = result.whole && is_utf8(result.text);
  return result;
}

/// The encoding that a byte-order mark names, or that the zero bytes of UTF-16 give away.
std::string evident_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xef\xbb\xbf")) return "UTF-8";
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  const std::size_t size = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < size; ++i) zeros[i % 2] += static_cast<std::size_t>(bytes[i] == 0);
  if (zeros[1] > size / 8 && zeros[0] < zeros[1] / 4) return "UTF-16LE";
  if (zeros[0] > size / 8 && zeros[1] < zeros[0] / 4) return "UTF-16BE";
  return "";
}

/// The whole lines that start a file.
std::string_view first_lines(std::string_view bytes) {
  return bytes.size() <= kSample ? bytes : bytes.substr(0, bytes.find_last_of("\r\n", kSample));
}

bool has_words(std::string_view text, const std::vector<std::string>& words) {
  const std::string folded = fold(text.substr(0, kSample));
  return std::all_of(words.begin(), words.end(),
                     [&](const std::string& word) { return folded.find(fold(word)) != std::string::npos; });
}

/// Digits and separators would drown the few letters that tell code pages apart, so only words go to the detector.
std::string detect_code_page(std::string_view bytes) {
  std::string double_byte = double_byte_code_page(first_lines(bytes));
  std::string words;
  std::size_t accented = 0;
  std::size_t runs = 0;
  const auto is_high = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
  while (!bytes.empty() && words.size() < kSample) {
    const std::string_view word = bytes.substr(0, std::min(bytes.find_first_of(",;\t\r\n"), kSample));
    if (!is_ascii(word)) words.append(word).append(" ");
    for (std::size_t i = 0; i < word.size(); ++i) {
      accented += static_cast<std::size_t>(is_high(word[i]));
      runs += static_cast<std::size_t>(is_high(word[i]) && (i == 0 || !is_high(word[i - 1])));
    }
    bytes.remove_prefix(std::min(bytes.size(), word.size() + 1));
  }
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), words.data(), words.size());
  uchardet_data_end(detector.get());
  std::string found = uchardet_get_charset(detector.get());
  // Japanese in EUC pairs up as the others do, and only the detector knows its letters.
  if (!double_byte.empty() && (found != "EUC-JP" || double_byte == "CP949" || double_byte == "CP932"))
    return double_byte;
  if (found == "SHIFT_JIS" && 2 * accented >= 3 * runs) return "CP932";  // which keeps \ and ~ as they are
  // Lone accented letters among plain ones are a Latin script, where a few labels are too little to go on.
  const bool is_latin = 2 * accented < 3 * runs;
  if (is_latin && found == "ISO-8859-9") return "WINDOWS-1254";
  if (found.empty() || (is_latin && found != "WINDOWS-1250")) return "WINDOWS-1252";
  return found;
}

DecodedText guess_code_page(std::string_view bytes, const std::vector<std::string>& expected) {
  const std::vector<std::string> candidates{detect_code_page(bytes),
                                            "WINDOWS-1252",
                                            "WINDOWS-1250",
                                            "WINDOWS-1251",
                                            "WINDOWS-1254",
                                            "WINDOWS-1253",
                                            "WINDOWS-1257",
                                            "WINDOWS-1255",
                                            "WINDOWS-1256",
                                            "MACINTOSH",
                                            "IBM850",
                                            "CP932",
                                            "GB18030",
                                            "BIG5",
                                            "CP949",
                                            "KOI8-R",
                                            "ISO-8859-1"};
  for (const bool needs_words : {true, false}) {
    for (const std::string& candidate : candidates) {
      if (needs_words && !has_words(convert(bytes.substr(0, kSample), candidate).text, expected)) continue;
      if (Conversion result = convert(bytes, candidate); result.whole) return {std::move(result.text), candidate};
    }
  }
  throw Error(Fault::other, "this system cannot convert legacy code pages.\nSave the file as UTF-8.");
}

/// Whether a file that is not all UTF-8 has UTF-8 letters on other lines, as when two files were pasted together.
bool mixes_utf8(std::string_view bytes) {
  std::size_t valid = 0;
  std::size_t invalid = 0;
  for (bytes = bytes.substr(0, 16 * kSample); !bytes.empty();) {
    const std::string_view line = bytes.substr(0, bytes.find_first_of("\r\n"));
    if (!is_ascii(line)) ++(is_utf8(line) ? valid : invalid);
    bytes.remove_prefix(std::min(bytes.size(), line.size() + 1));
  }
  return valid > 0 && 2 * valid >= invalid;
}

/// Short labels in a double-byte code page can be valid UTF-8 by chance. `is_valid` says that all of them are.
bool is_double_byte(std::string_view bytes, bool is_valid, const std::vector<std::string>& expected) {
  bytes = first_lines(bytes);
  const bool expects_letters = !std::all_of(expected.begin(), expected.end(), is_ascii);
  if (is_valid && (!expects_letters || has_words(bytes, expected))) return false;
  const std::string code_page = double_byte_code_page(bytes);
  return !code_page.empty() && has_words(convert(bytes, code_page).text, expected);
}

std::string convert_or_refuse(std::string_view bytes, const std::string& encoding, const std::string& file_name) {
  Conversion result = encoding.find('/') == std::string::npos ? convert(bytes, encoding) : Conversion{};
  if (!result.known) {
    throw Error(Fault::bad_input, fmt::format("{}: the encoding {} is unknown.\nSet data.encoding to a name such as "
                                              "utf-8, utf-16 or windows-1252.",
                                              file_name, in_quotes(encoding)));
  }
  if (!result.whole) {
    throw Error(Fault::bad_input,
                fmt::format("{}:{}: this line is not valid {}.\nSave the whole file as UTF-8, or name its "
                            "encoding in data.encoding.",
                            file_name, 1 + std::count(result.text.begin(), result.text.end(), '\n'), encoding));
  }
  return std::move(result.text);
}

}  // namespace

DecodedText decode(std::string bytes, const std::string& file_name, const std::string& encoding,
                   const std::vector<std::string>& expected) {
  std::string known = evident_encoding(bytes);
  if (known.empty()) known = encoding;
  DecodedText result;
  const bool is_valid = (known.empty() || known == "UTF-8") && is_utf8(bytes);
  if (known.empty() && ((!is_valid && !mixes_utf8(bytes)) || is_double_byte(bytes, is_valid, expected))) {
    result = guess_code_page(bytes, expected);
  } else if (is_valid) {
    result.text = std::move(bytes);
  } else {
    result.text = convert_or_refuse(bytes, known.empty() ? "UTF-8" : known, file_name);
  }
  while (result.text.starts_with("\ufeff")) result.text.erase(0, 3);
  while (!result.text.empty() && (result.text.back() == '\x1a' || result.text.back() == 0)) result.text.pop_back();
  if (result.text.find('\0') != std::string::npos) {
    throw Error(Fault::bad_input, file_name +
                                      ": this is not a text file, for it holds zero bytes.\n"
                                      "Export it as text, or name its encoding in data.encoding.");
  }
  return result;
}

}  // namespace lacuna::engine
