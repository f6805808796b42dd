// A result describes itself, field by field, to whatever writes it. So the JSON document, the CSV files and the data
// frames of R and Python all follow one list: analysis_fields.cpp for an analysis, and study_fields.cpp for a study.
#pragma once

#include <functional>
#include <lacuna/engine/result_table.hpp>
#include <span>
#include <string_view>

namespace lacuna::engine {

/// One cell. It does not own its text.
struct FieldValue {
  using Type = ResultColumn::Type;

  Type type;
  bool is_null = false;
  double number = 0;
  std::uint64_t whole = 0;  ///< of a count or a flag
  std::string_view text = {};
};

/// Receives fields in the document's order. In a table, a field is a column of the same name, and a field of an object
/// is `object_field`, except that `estimate` takes the object's own name.
class Fields {
 public:
  enum class Layout { one_line, lines };
  template <class Item>
  using Describe = std::type_identity_t<void (*)(Fields&, const Item&)>;
  using Body = std::function<void()>;

  /// What a row needs to know of the result around it.
  struct Context {
    const std::vector<std::string>* factors = nullptr;
    bool has_back_transform = false, has_ratios = false, has_equivalence = false, is_stochastic = false;
  } context;

  virtual ~Fields() = default;
  /// Every row of a table must give the same fields, whereas the document may leave one out.
  virtual bool is_table() const = 0;

  void number(std::string_view name, double value) { put(name, {Type::number, false, value}); }
  void count(std::string_view name, std::uint64_t value, bool is_known = true) {
    put(name, {Type::count, !is_known, 0, value});
  }
  void flag(std::string_view name, bool value, bool is_known = true) { put(name, {Type::flag, !is_known, 0, value}); }
  void text(std::string_view name, std::string_view value, bool is_known = true) {
    put(name, {Type::text, !is_known, 0, 0, value});
  }
  void text_or_null(std::string_view name, std::string_view value) { text(name, value, !value.empty()); }

  /// A table joins these in one cell.
  virtual void texts(std::string_view name, const std::vector<std::string>& values) = 0;
  virtual void numbers(std::string_view name, const std::vector<double>& values) = 0;
  /// Fields that the user named, within an object. A table joins them in one cell.
  virtual void settings(const std::vector<Setting>& settings) = 0;
  /// The level of each of `context.factors`, or of those at `positions`. A table has a column for each factor.
  virtual void levels(const std::vector<std::string>& labels, std::span<const std::size_t> positions) = 0;
  virtual void figure(std::string_view name, const Figure& figure) {
    number(name, figure.value);
    number(std::string(name) + "_se", figure.se);
  }

  /// These fields also open each row of the tables that follow in the same object.
  virtual void keys(const Body& body) { body(); }
  /// The same, for the two columns that name a fit.
  virtual void keys(const FitResult& /*fit*/) {}

  void object(std::string_view name, const Body& body, Layout layout = Layout::one_line, bool is_known = true) {
    put_object(name, is_known, layout, body);
  }
  template <class Item>
  void object(std::string_view name, const std::optional<Item>& item, Describe<Item> describe,
              Layout layout = Layout::one_line) {
    const Item& shown = item ? *item : blank<Item>();
    const auto body = [&] { describe(*this, shown); };
    put_object(name, item.has_value(), layout, std::cref(body));
  }

  /// A list in the document, and a table with a row for each item. By default "a_b" gives the table "a-b".
  template <class Item>
  void table(std::string_view name, const std::vector<Item>& items, Describe<Item> describe,
             std::string_view table_name = {}, Layout layout = Layout::one_line) {
    put_list(name, table_name.empty() ? name : table_name, items.size(), layout, rows_of(items, describe));
  }
  /// A list with no table of its own, though its items may hold tables.
  template <class Item>
  void list(std::string_view name, const std::vector<Item>& items, Describe<Item> describe,
            Layout layout = Layout::one_line) {
    put_list(name, {}, items.size(), layout, rows_of(items, describe));
  }

 protected:
  using Type = FieldValue::Type;
  /// Describes one item of a list. Past the end it describes a blank one, from which a table learns its columns.
  using Row = std::function<void(Fields&, std::size_t)>;

  virtual void put(std::string_view name, const FieldValue& value) = 0;
  virtual void put_object(std::string_view name, bool is_known, Layout layout, const Body& body) = 0;
  virtual void put_list(std::string_view name, std::string_view table, std::size_t size, Layout layout,
                        const Row& row) = 0;

 private:
  template <class Item>
  static const Item& blank() {
    static const Item item{};
    return item;
  }
  template <class Item>
  static Row rows_of(const std::vector<Item>& items, Describe<Item> describe) {
    return
        [&items, describe](Fields& out, std::size_t k) { describe(out, k < items.size() ? items[k] : blank<Item>()); };
  }
};

void result_fields(Fields& out, const Result& result);
void result_fields(Fields& out, const StudyResult& result);
void estimator_fields(Fields& out, const EstimatorFigures& figures);

/// What both documents open with.
template <class AnyResult>
void provenance_fields(Fields& out, const AnyResult& result) {
  out.count("format", 1);
  out.text("version", result.version);
  out.count("seed", result.seed);
  const auto options = [&] { out.settings(result.options); };
  out.object("options", options, Fields::Layout::lines);
  out.list("plugins", result.plugins, [](Fields& row, const PluginUse& plugin) {
    row.text("name", plugin.name);
    row.text("kind", plugin.kind);
    row.text("version", plugin.version);
  });
}

}  // namespace lacuna::engine
