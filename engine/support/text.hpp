// Small helpers for UTF-8 text.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lacuna::engine {

/// Without the spaces at its ends, no-break and zero-width ones included.
std::string_view trim(std::string_view text);

/// The length in bytes of the space that starts `text`, or 0.
std::size_t space_length(std::string_view text);

/// With a plain space for each no-break one.
std::string plain_spaced(std::string text);

std::string lower_case(std::string_view text);
/// Normalized, in lower case and with no spaces: the form in which column names are matched.
std::string fold(std::string_view text);

/// Removes the first character from UTF-8 and returns it. Here and in `append_character`, what is no character
/// becomes U+FFFD.
char32_t take_character(std::string_view& text);
void append_character(std::string& text, char32_t character);
bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);

/// The columns that `text` takes in a terminal.
std::size_t display_width(std::string_view text);
/// At most `width` columns, ending in an ellipsis if cut, with control characters turned into spaces.
std::string shorten(std::string_view text, std::size_t width = 60);
/// Shortened and in double quotes, for a message.
std::string in_quotes(std::string_view text);

std::string join(const std::vector<std::string>& items, std::string_view separator);
/// As in "a, b, c and 4 more".
std::string list_some(const std::vector<std::string>& items, std::size_t most = 8);
/// As in "1 plot" and "2 plots".
std::string count_of(std::size_t count, std::string_view noun);

/// "Did you mean ...?" if a choice is near `word`, then "The <noun> are ...".
std::string suggest(std::string_view word, const std::vector<std::string>& choices, std::string_view noun);

/// A finite number with a decimal point, as specs write them.
std::optional<double> plain_number(std::string_view text);

}  // namespace lacuna::engine
