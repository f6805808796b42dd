#include "engine/tables/xlsx/xml.hpp"

#include <charconv>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kEscapeSize = 7;

/// The UTF-16 unit of the _xHHHH_ that starts `text`, or 0.
char32_t escaped_unit(std::string_view text) {
  const bool is_escape = text.size() >= kEscapeSize && text.starts_with("_x") && text[6] == '_';
  return is_escape ? static_cast<char32_t>(to_index(text.substr(2, 4), 0, 16)) : 0;
}

}  // namespace

bool is_named(const char* name, std::string_view local_name) {
  const std::string_view full = name;
  return full.substr(full.find(':') + 1) == local_name;
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view local_name) {
  return parent.find_child([&](pugi::xml_node child) { return is_named(child.name(), local_name); });
}

std::string_view attribute_named(pugi::xml_node node, std::string_view local_name) {
  return node.find_attribute([&](pugi::xml_attribute attribute) { return is_named(attribute.name(), local_name); })
      .value();
}

std::string text_of(pugi::xml_node element) {
  std::string text = element.value();  // the parser keeps the first piece in the element itself
  for (const pugi::xml_node piece : element) {
    if (piece.type() == pugi::node_pcdata || piece.type() == pugi::node_cdata) text += piece.value();
  }
  return text;
}

std::string unescaped(std::string text) {
  if (text.find("_x") == std::string::npos) return text;
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    char32_t character = escaped_unit(rest);
    if (character == 0) plain += rest[0];
    rest.remove_prefix(character == 0 ? 1 : kEscapeSize);
    if (const char32_t low = escaped_unit(rest); character >> 10U == 0xd800U >> 10U && low >> 10U == 0xdc00U >> 10U) {
      character = 0x10000 + ((character & 0x3ffU) << 10U) + (low & 0x3ffU);
      rest.remove_prefix(kEscapeSize);
    }
    if (character != 0 && character != '\r') append_character(plain, character);
  }
  return plain;
}

std::string string_item(pugi::xml_node item) {
  std::string text;
  for (const pugi::xml_node part : item) {
    if (is_named(part.name(), "t")) text += text_of(part);
    if (is_named(part.name(), "r")) text += text_of(child_named(part, "t"));
  }
  return unescaped(std::move(text));
}

bool is_true(std::string_view text) { return trim(text) == "1" || lower_case(trim(text)) == "true"; }

std::size_t to_index(std::string_view text, std::size_t fallback, int base) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc() && end == text.data() + text.size() ? value : fallback;
}

}  // namespace lacuna::engine
