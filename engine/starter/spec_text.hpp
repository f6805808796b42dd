// Names and sentences as the text of a spec.
#pragma once

#include "engine/starter/terms.hpp"

namespace lacuna::engine {

/// In quotes unless it is a plain word.
std::string yaml_text(const std::string& text);
/// As in [a, b].
std::string yaml_list(const std::vector<std::string>& items);
/// One column, or a list of them.
std::string yaml_role(const Columns& columns);
/// A sum or product of terms, as in rep + rep:block. Inside braces it needs quotes.
std::string yaml_formula(const std::vector<Columns>& terms, bool in_braces = false, std::string_view sign = " + ");
/// As in "block + (day | rat)".
std::string yaml_with_slopes(const std::vector<Columns>& terms, Column number, const Columns& unit);

/// As in "rep and block", for a sentence.
std::string in_words(const Columns& columns);
/// Sentences as lines that start with #.
std::string as_comment(const std::string& text);

}  // namespace lacuna::engine
