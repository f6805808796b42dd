#include "engine/tables/xlsx/workbook.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "engine/support/text.hpp"
#include "engine/tables/xlsx/xml.hpp"

namespace lacuna::engine {
namespace {

struct Relationship {
  std::string type, path;
};

std::map<std::string, Relationship> relationships(WorkbookArchive& archive, const std::filesystem::path& owner) {
  std::map<std::string, Relationship> found;
  const auto part = archive.part(owner.parent_path() / "_rels" / (owner.filename().string() + ".rels"));
  if (!part) return found;
  for (const pugi::xml_node link : part->document.document_element()) {
    const std::string_view type = attribute_named(link, "Type");
    std::string name(attribute_named(link, "Target"));
    std::replace(name.begin(), name.end(), '\\', '/');
    found[std::string(attribute_named(link, "Id"))] = {std::string(type.substr(type.rfind('/') + 1)),
                                                       (owner.parent_path() / name).lexically_normal().relative_path()};
  }
  return found;
}

}  // namespace

Workbook::Workbook(std::string bytes, const std::string& file_name) : archive_(std::move(bytes), file_name) {
  std::string main_path = "xl/workbook.xml";
  for (const auto& [id, link] : relationships(archive_, "")) {
    if (link.type == "officeDocument") main_path = link.path;
  }
  const auto main = archive_.part(main_path);
  if (!main) archive_.reject_damaged("it has no list of sheets, so it may be an .ods file or another kind of archive");
  const pugi::xml_node root = main->document.document_element();
  shared_.counts_from_1904 = is_true(attribute_named(child_named(root, "workbookPr"), "date1904"));
  shared_.asks_for_calculation = is_true(attribute_named(child_named(root, "calcPr"), "fullCalcOnLoad"));

  auto links = relationships(archive_, main_path);
  for (const pugi::xml_node sheet : child_named(root, "sheets")) {
    const Relationship& link = links[std::string(attribute_named(sheet, "id"))];
    const std::string_view state = attribute_named(sheet, "state");
    if (link.type != "worksheet") continue;
    sheets_.push_back(
        {unescaped(std::string(attribute_named(sheet, "name"))), link.path, !state.empty() && state != "visible"});
  }
  if (sheets_.empty()) archive_.reject_damaged("it has no worksheet");
  for (const auto& [id, link] : links) {
    if (link.type == "styles") read_styles(link.path);
    if (link.type == "sharedStrings") read_strings(link.path);
  }
}

void Workbook::read_strings(const std::string& path) {
  const auto part = archive_.part(path);
  if (!part) return;
  for (const pugi::xml_node item : part->document.document_element()) {
    if (is_named(item.name(), "si")) shared_.strings.push_back(string_item(item));
  }
}

void Workbook::read_styles(const std::string& path) {
  constexpr std::size_t kLongestCode = 1000;  // Excel allows 255
  const auto part = archive_.part(path);
  if (!part) return;
  const pugi::xml_node root = part->document.document_element();
  for (const pugi::xml_node format : child_named(root, "numFmts")) {
    const std::string_view code = attribute_named(format, "formatCode").substr(0, kLongestCode);
    if (!code.empty()) shared_.formats[to_index(attribute_named(format, "numFmtId"), 0)] = NumberFormat(code);
  }
  for (const pugi::xml_node style : child_named(root, "cellXfs")) {
    if (!is_named(style.name(), "xf")) continue;
    const std::size_t id = to_index(attribute_named(style, "numFmtId"), 0);
    if (!shared_.formats.contains(id)) shared_.formats[id] = NumberFormat::built_in(id);
    shared_.styles.push_back(&shared_.formats[id]);
  }
}

std::unique_ptr<CellGrid> Workbook::read(const Sheet& sheet) {
  const auto part = archive_.part(sheet.path);
  if (!part) archive_.reject_damaged("the sheet " + in_quotes(sheet.name) + " is not in it");
  return read_worksheet(part->document.document_element(), sheet.name, shared_, archive_);
}

}  // namespace lacuna::engine
