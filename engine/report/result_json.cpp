// The JSON documents of an analysis and a study, from the fields that engine/result lists.
#include <boost/range/irange.hpp>
#include <lacuna/engine.hpp>

#include "engine/result/fields.hpp"
#include "engine/support/json_writer.hpp"

namespace lacuna {
namespace {

using namespace engine;

class JsonFields final : public Fields {
 public:
  JsonFields(JsonWriter& json, std::size_t threads) : json_(json), threads_(threads) {}

 private:
  static JsonWriter::Layout json_layout(Layout layout) {
    return layout == Layout::lines ? JsonWriter::Layout::lines : JsonWriter::Layout::one_line;
  }

  bool is_table() const override { return false; }

  void texts(std::string_view name, const std::vector<std::string>& values) override {
    json_.key(name).array(values, [&](const std::string& value) { json_.text(value); });
  }
  void numbers(std::string_view name, const std::vector<double>& values) override {
    json_.key(name).array(values, [&](double value) { json_.number(value); });
  }
  void settings(const std::vector<Setting>& settings) override {
    for (const Setting& setting : settings) json_.quoted_key(setting.name).raw(setting.json);
  }
  void levels(const std::vector<std::string>& labels, std::span<const std::size_t> positions) override {
    json_.key("levels").object(JsonWriter::Layout::one_line, [&] {
      for (std::size_t k = 0; k < labels.size(); ++k) {
        json_.quoted_key((*context.factors)[positions.empty() ? k : positions[k]]);
        labels[k].empty() ? json_.null() : json_.text(labels[k]);
      }
    });
  }

  void put(std::string_view name, const FieldValue& value) override {
    json_.key(name);
    if (value.is_null) return json_.null();
    switch (value.type) {
      case Type::text: return json_.text(value.text);
      case Type::number: return json_.number(value.number);
      case Type::count: return json_.count(value.whole);
      case Type::flag: return json_.flag(value.whole != 0);
    }
  }
  void put_object(std::string_view name, bool is_known, Layout layout, const Body& body) override {
    is_known ? json_.key(name).object(json_layout(layout), std::cref(body)) : json_.key(name).null();
  }
  void put_list(std::string_view name, std::string_view, std::size_t size, Layout layout, const Row& row) override {
    if (layout == Layout::lines) {
      return json_.key(name).array(
          boost::irange(size), [&](std::size_t k) { json_.object(JsonWriter::Layout::lines, [&] { row(*this, k); }); });
    }
    json_.key(name).many_rows(size, threads_, [&](JsonWriter& json, std::size_t k) {
      JsonFields part(json, 1);
      part.context = context;
      row(part, k);
    });
  }

  JsonWriter& json_;
  std::size_t threads_;
};

template <class AnyResult>
void write_document(std::ostream& out, const AnyResult& result, std::size_t threads) {
  JsonWriter json(out);
  JsonFields fields(json, threads);
  json.object(JsonWriter::Layout::lines, [&] { result_fields(fields, result); });
}

}  // namespace

void write_json(std::ostream& out, const Result& result) { write_document(out, result, result.threads); }
void write_json(std::ostream& out, const StudyResult& result) { write_document(out, result, 1); }

}  // namespace lacuna
