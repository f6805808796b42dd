// Reading SpreadsheetML. Writers differ in their namespace prefixes, so names are matched without them.
#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>

namespace lacuna::engine {

bool is_named(const char* name, std::string_view local_name);
pugi::xml_node child_named(pugi::xml_node parent, std::string_view local_name);
std::string_view attribute_named(pugi::xml_node node, std::string_view local_name);

/// All the text in an element, which comments and CDATA sections may split.
std::string text_of(pugi::xml_node element);
/// With escapes such as _x000A_ undone.
std::string unescaped(std::string text);
/// The text of a string item: its runs, without phonetic hints.
std::string string_item(pugi::xml_node item);

/// An xsd:boolean.
bool is_true(std::string_view text);
std::size_t to_index(std::string_view text, std::size_t fallback, int base = 10);

}  // namespace lacuna::engine
