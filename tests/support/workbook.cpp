#include "tests/support/workbook.hpp"

#include <fmt/format.h>
#include <zip.h>

namespace lacuna::test {

std::string zip_of(const Parts& parts, bool compress) {
  zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const auto& [path, bytes] : parts) {
    const zip_int64_t index =
        zip_file_add(archive, path.c_str(), zip_source_buffer(archive, bytes.data(), bytes.size(), 0), 0);
    zip_set_file_compression(archive, index, compress ? ZIP_CM_DEFLATE : ZIP_CM_STORE, compress ? 1 : 0);
  }
  zip_close(archive);
  zip_stat_t about;
  zip_source_stat(memory, &about);
  std::string bytes(about.size, 0);
  zip_source_open(memory);
  zip_source_read(memory, bytes.data(), bytes.size());
  zip_source_close(memory);
  zip_source_free(memory);
  return bytes;
}

Parts workbook_parts(const std::vector<std::pair<std::string, std::string>>& sheets,
                     const std::vector<std::string>& shared_strings, const std::string& code) {
  Parts parts;
  std::string list;
  std::string links =
      R"(<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/><Relationship Id="f" Type="x/styles" Target="/xl/styles.xml"/>)";
  for (std::size_t s = 0; s < sheets.size(); ++s) {
    list += fmt::format(R"(<sheet name="{}" r:id="r{}"/>)", sheets[s].first, s);
    links += fmt::format(R"(<Relationship Id="r{0}" Type="x/worksheet" Target="sheet{0}.xml"/>)", s);
    parts[fmt::format("xl/sheet{}.xml", s)] = "<worksheet>" + sheets[s].second + "</worksheet>";
  }
  std::string strings;
  for (const std::string& text : shared_strings) strings += "<si><t>" + text + "</t></si>";
  parts["xl/strings.xml"] = "<sst>" + strings + "</sst>";
  parts["xl/styles.xml"] =
      R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode=')" + code +
      R"('/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>)";
  parts["xl/workbook.xml"] = "<workbook><sheets>" + list + "</sheets></workbook>";
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>";
  return parts;
}

}  // namespace lacuna::test
