// The parts of a self-contained page. All text passes through `escape`.
#pragma once

#include <functional>
#include <string_view>

#include "engine/report/report_table.hpp"

namespace lacuna::engine::html {

std::string escape(std::string_view text);
/// `text` within a tag, which may have attributes.
std::string element(std::string_view tag, std::string_view text);

void write_document(std::ostream& out, const std::string& title, const std::function<void()>& write_body);
/// What a reader may open, under its title.
void write_folded(std::ostream& out, const std::string& title, const std::function<void()>& write_body);
void write_caption(std::ostream& out, const std::string& text);
void write_table(std::ostream& out, const ReportTable& table);
void write_warnings(std::ostream& out, const std::vector<std::string>& warnings);

}  // namespace lacuna::engine::html
