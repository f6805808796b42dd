// Builds SpecNodes from yaml-cpp's events. Its own tree would hide doubled keys and expand aliases without limit.
#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "engine/spec/spec_node.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/text/encoding.hpp"

namespace lacuna::engine {
namespace {

using Kind = SpecNode::Kind;

/// As "transform: log" and "- name: ls" do.
bool starts_with_key(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" -"), line.size()));
  const std::size_t end = line.find_first_not_of("abcdefghijklmnopqrstuvwxyz-");
  return end > 0 && end < line.size() && (line.substr(end).starts_with(": ") || line.substr(end).starts_with(":\n"));
}

/// yaml-cpp lets a quote run on to the end of the file, or to the next quote, with any keys that lie between.
void check_quotes(const SpecNode& node, std::string_view text) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return;
  const char quote = text[0];
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (quote == '"' ? text[at] == '\\' : text.substr(at).starts_with("''")) {
      ++at;
    } else if (text[at] == quote) {
      return;
    } else if (text[at] == '\n' && starts_with_key(text.substr(at + 1))) {
      break;
    }
  }
  node.reject("a quote opens here and is not closed, so it would swallow the lines after it.\nClose it or remove it.");
}

class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, const std::string& file_name)
      : text_(text), file_(std::make_shared<const std::string>(file_name)) {
    root_.file = file_;
  }

  SpecNode take_root() { return std::move(root_); }

  SpecNode node_at(const YAML::Mark& mark, Kind kind = Kind::empty) const {
    SpecNode node;
    node.kind = kind;
    node.file = file_;
    node.line = mark.line + 1;
    node.column = mark.column + 1;
    return node;
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // On a stray comma, yaml-cpp starts empty documents for ever.
    if (++documents_ > 16) node_at(mark).reject("this is not valid YAML.\nCheck the commas and brackets here.");
  }
  void OnDocumentEnd() override {}

  // yaml-cpp reports the word null and an absent value alike, and only the text tells them apart.
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    SpecNode node = node_at(mark);
    const std::string_view rest = text_at(mark);
    const std::string_view word = rest.substr(0, rest.find_first_of(" \t\n,]}:"));
    const bool is_next_key = rest.substr(word.size()).starts_with(':') && !expects_key();
    if ((word == "null" || word == "Null" || word == "NULL") && !is_next_key) {
      node.kind = Kind::scalar;
      node.text = word;
    }
    add(std::move(node), anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    SpecNode node = node_at(mark, Kind::scalar);
    if (!is_utf8(value) || value.find('\0') != std::string::npos) {
      node.reject("this text has an escape that is not a character.\nPut it in single quotes.");
    }
    check_quotes(node, text_at(mark));
    node.text = plain_spaced(trim(value).empty() ? value : std::string(trim(value)));
    add(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      node_at(mark).reject("this alias refers to the value that holds it.\nWrite the value out.");
    charge(found->second, node_at(mark), open_.size());
    add(found->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(node_at(mark, Kind::list), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(node_at(mark, Kind::map), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct OpenNode {
    SpecNode node;
    YAML::anchor_t anchor;
    std::map<std::string, int> key_lines;
  };

  std::string_view text_at(const YAML::Mark& mark) const {
    return text_.substr(std::min(static_cast<std::size_t>(std::max(mark.pos, 0)), text_.size()));
  }

  bool expects_key() const {
    return !open_.empty() && open_.back().node.is_map() &&
           open_.back().node.keys.size() == open_.back().node.items.size();
  }

  /// Counts a value, or a copy of a whole tree, against the limits.
  void charge(const SpecNode& value, const SpecNode& at, std::size_t depth) {
    values_ += 1 + value.text.size() / 64;
    if (values_ > limits::kYamlValues) {
      at.reject(fmt::format("with its aliases expanded, the spec is past the limit of {} values.\nUse fewer aliases.",
                            limits::kYamlValues));
    }
    if (depth > limits::kYamlDepth) {
      at.reject(
          fmt::format("the spec is nested past the limit of {} levels.\nCheck its brackets.", limits::kYamlDepth));
    }
    for (const auto* children : {&value.keys, &value.items}) {
      for (const SpecNode& child : *children) charge(child, at, depth + 1);
    }
  }

  void open(SpecNode node, YAML::anchor_t anchor) {
    charge(node, node, open_.size() + 1);
    open_.push_back({std::move(node), anchor, {}});
  }

  void close() {
    OpenNode finished = std::move(open_.back());
    open_.pop_back();
    add(std::move(finished.node), finished.anchor);
  }

  void add(SpecNode node, YAML::anchor_t anchor) {
    if (node.items.empty() || anchor != YAML::NullAnchor) charge(node, node, open_.size());
    if (anchor != YAML::NullAnchor) anchors_[anchor] = node;
    if (open_.empty()) {
      if (node.kind == Kind::empty) return;
      if (root_.kind != Kind::empty) node.reject("a second document starts here.\nKeep one spec in a file.");
      root_ = std::move(node);
    } else if (expects_key()) {
      if (!node.is_scalar())
        node.reject("a key here is missing, or is not a plain name.\nCheck the colons and brackets.");
      const auto [earlier, is_new] = open_.back().key_lines.try_emplace(node.text, node.line);
      if (!is_new) {
        node.reject(fmt::format("the key {} is given twice, first on line {}.\nKeep one of them.", in_quotes(node.text),
                                earlier->second));
      }
      open_.back().node.keys.push_back(std::move(node));
    } else {
      SpecNode& parent = open_.back().node;
      if (node.kind == Kind::empty && parent.is_map()) {
        node.line = parent.keys.back().line;
        node.column = parent.keys.back().column;
      }
      parent.items.push_back(std::move(node));
    }
  }

  std::string_view text_;
  std::shared_ptr<const std::string> file_;
  SpecNode root_;
  std::vector<OpenNode> open_;
  std::map<YAML::anchor_t, SpecNode> anchors_;
  std::size_t values_ = 0;
  int documents_ = 0;
};

void name_children(SpecNode& node) {
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    node.items[i].name = node.is_map() ? shorten(node.keys[i].text) : node.name;
    name_children(node.items[i]);
  }
}

/// Unifies line ends and no-break spaces, and points at a tab in an indent, which the parser only calls illegal.
std::string normalize(std::string_view text, const std::string& file_name) {
  std::string result;
  std::size_t line_start = 0;
  bool in_indent = true;
  for (std::size_t i = 0, line = 1; i < text.size(); ++i) {
    char c = text[i];
    if (c == '\r' && text.substr(i + 1).starts_with('\n')) continue;
    if (c == '\r') c = '\n';
    if (text.substr(i).starts_with("\u00a0")) {
      c = ' ';
      ++i;
    }
    if (c == '\t' && in_indent) {
      const std::size_t next = text.find_first_not_of(" \t", i);
      if (next != std::string_view::npos && text[next] != '\r' && text[next] != '\n' && text[next] != '#') {
        throw Error(Fault::bad_input,
                    fmt::format("{}:{}:{}: this line is indented with a tab.\nYAML needs spaces; replace the tab.",
                                file_name, line, result.size() - line_start + 1));
      }
      i = std::min(next, text.size()) - 1;
      continue;
    }
    result += c;
    in_indent = c == '\n' || (in_indent && c == ' ');
    if (c == '\n') {
      line_start = result.size();
      ++line;
    }
  }
  return result;
}

}  // namespace

SpecNode parse_spec(std::string bytes, const std::string& file_name) {
  const std::string text = normalize(decode(std::move(bytes), file_name).text, file_name);
  TreeBuilder builder(text, file_name);
  std::istringstream stream(text);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    const bool is_escape = error.msg.find("escape") != std::string::npos || error.msg.find("hex") != std::string::npos;
    builder.node_at(error.mark)
        .reject(fmt::format("this is not valid YAML: {}.\n{}", shorten(error.msg, 100),
                            is_escape ? "Put a Windows path in single quotes, or write it with /."
                                      : "Check the indents, colons, quotes and brackets here and just above."));
  }
  SpecNode root = builder.take_root();
  name_children(root);
  return root;
}

}  // namespace lacuna::engine
