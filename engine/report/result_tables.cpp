// The tables of an analysis, from the fields that engine/result lists.
#include <algorithm>
#include <list>
#include <sstream>
#include <utility>

#include "engine/report/number_style.hpp"
#include "engine/report/table_maker.hpp"
#include "engine/report/words/names.hpp"
#include "engine/result/fields.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace {

using namespace engine;

/// Until a table is arranged, this opens the name of a factor's column, which may be that of a field too.
constexpr char kFactorMark = '*';

/// Release 1.1's tables in their order, with the columns of those that depart from the document's order or names.
/// "a=b" is the column a for the field b. New tables and columns follow these, so this list never changes.
std::vector<std::pair<std::string, std::string>> released_tables() {
  const std::string limits = " estimate se lower upper ", place = "data_row=row file_line=line *";
  const std::string tests =
      "term kind df ss f p p_monte_carlo df_error stratum=stratum_term stratum_f stratum_p ms found";
  const std::string difference = limits + "p ratio ratio_lower ratio_upper df";
  const std::string pair = "first second" + difference + " one_sided equivalence_p equivalent=equivalence_equivalent";
  return {{"fits",
           "converged sigma cv df_error ss_error log_likelihood aic ks=goodness_of_fit_ks ks_p=goodness_of_fit_p error "
           "maximum_log_likelihood parameters grand_mean ss_total df_method variance_method restricted_log_likelihood "
           "restricted_aic heritability equal_variances_p within ms_error"},
          {"tests", tests},
          {"completed-tests", tests},
          {"missing", place + limits + "restricted imputed df"},
          {"means",
           "term level count" + limits + "letters geometric geometric_lower geometric_upper df corrected is_bound"},
          {"precision", ""},
          {"comparisons", "term " + pair},
          {"contrasts", "term label" + difference},
          {"cells", ""},
          {"down-weighted", place},
          {"variance-components", ""},
          {"random-effects", ""},
          {"strata", ""},
          {"error-variances", ""},
          {"correlations", ""},
          {"spreads", ""},
          {"profiles", "term level time" + limits + "df subjects"},
          {"slopes", ""},
          {"trends", ""},
          {"simple-effects", ""},
          {"simple-comparisons", "term level " + pair},
          {"shapes", ""},
          {"dropouts", ""}};
}

/// Brings the columns that `order` names to the front, after those that name the fit.
void arrange_columns(std::vector<ResultColumn>& columns, const std::string& order) {
  auto rest = columns.begin();
  std::istringstream words("response estimator distribution " + order);
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    const std::string field = equals == std::string::npos ? word : word.substr(equals + 1);
    const auto first = rest;
    rest = std::stable_partition(rest, columns.end(), [&](const ResultColumn& column) {
      return field[0] == kFactorMark ? column.name[0] == kFactorMark : column.name == field;
    });
    if (field != word && first != rest) first->name = word.substr(0, equals);
  }
}

/// Goes through the result twice: first through one blank item of each list for the columns, and then for the rows.
class TableFields final : public Fields {
 public:
  explicit TableFields(const Result& result) {
    for (const Analysis& analysis : result.analyses) {
      if (factors_.empty()) factors_ = analysis.factors;
    }
    for (const auto& released : released_tables()) makers.emplace_back(released.first);
    result_fields(*this, result);
    is_header_ = false;
    result_fields(*this, result);
  }

  std::list<TableMaker> makers;  ///< a list, since one table is added while another's row is open

 private:
  struct Key {
    std::string name;
    FieldValue value;
    std::string text;  ///< a copy, since the value does not own its own
  };
  /// Where fields go.
  struct Place {
    TableMaker* table = nullptr;  ///< none for fields that only the document has
    std::string object = {};      ///< the path from the table's row
    bool is_known = true;
  };

  bool is_table() const override { return true; }

  void texts(std::string_view name, const std::vector<std::string>& values) override { text(name, join(values, ", ")); }
  void numbers(std::string_view name, const std::vector<double>& values) override {
    std::vector<std::string> all(values.size());
    std::transform(values.begin(), values.end(), all.begin(), json_number);
    texts(name, all);
  }
  void settings(const std::vector<Setting>& settings) override {
    std::vector<std::string> all(settings.size());
    for (std::size_t k = 0; k < all.size(); ++k) all[k] = settings[k].name + " = " + plain_setting(settings[k]);
    texts("", all);
  }
  void levels(const std::vector<std::string>& labels, std::span<const std::size_t> positions) override {
    for (std::size_t f = 0; f < factors_.size(); ++f) {
      const std::size_t k =
          positions.empty() ? f : static_cast<std::size_t>(std::ranges::find(positions, f) - positions.begin());
      text(is_header_ ? kFactorMark + factors_[f] : "", k < labels.size() ? std::string_view(labels[k]) : "");
    }
  }

  void keys(const Body& body) override {
    is_key_ = true;
    body();
    is_key_ = false;
  }
  void keys(const FitResult& fit) override {
    keys([&] {
      text("estimator", fit.label);
      text("distribution", law_name(fit));
    });
  }

  void put(std::string_view name, const FieldValue& value) override {
    if (is_key_) keys_.push_back({std::string(name), value, std::string(value.text)});
    if (place_.table != nullptr) add(is_header_ ? column_name(name) : name, value, value.text);
  }
  void put_object(std::string_view name, bool is_known, Layout, const Body& body) override {
    within({place_.table, is_header_ ? column_name(name) : "", place_.is_known && is_known}, body);
  }
  void put_list(std::string_view, std::string_view table, std::size_t size, Layout, const Row& row) override {
    TableMaker* const maker = table.empty() ? nullptr : &maker_of(std::string(table));
    const auto add_row = [&](std::size_t k) {
      within({maker}, [&] {
        if (maker == nullptr) return row(*this, k);
        for (const Key& key : keys_) add(key.name, key.value, key.text);
        row(*this, k);
        is_header_ ? maker->end_header() : maker->end_row();
      });
    };
    if (is_header_) return add_row(size);
    for (std::size_t k = 0; k < size; ++k) add_row(k);
  }

  template <class Work>
  void within(Place place, const Work& work) {
    const std::size_t outer_keys = keys_.size();
    std::swap(place_, place);
    work();
    std::swap(place_, place);
    keys_.resize(outer_keys);
  }

  std::string column_name(std::string_view field) const {
    if (place_.object.empty()) return std::string(field);
    return field.empty() || field == "estimate" ? place_.object : place_.object + '_' + std::string(field);
  }

  TableMaker& maker_of(std::string name) {
    std::replace(name.begin(), name.end(), '_', '-');
    const auto found = std::ranges::find(makers, name, &TableMaker::name);
    return found != makers.end() ? *found : makers.emplace_back(name);
  }

  void add(std::string_view name, const FieldValue& value, std::string_view text) const {
    const bool is_null = value.is_null || !place_.is_known;
    if (value.type == Type::text) return place_.table->text(name, is_null ? "" : text);
    const double number = value.type == Type::number ? value.number : static_cast<double>(value.whole);
    place_.table->number(name, is_null ? kNull : number, value.type);
  }

  std::vector<std::string> factors_;
  std::vector<Key> keys_;
  Place place_;
  bool is_header_ = true, is_key_ = false;
};

}  // namespace

std::vector<ResultTable> tables(const Result& result) {
  TableFields fields(result);
  const auto released = released_tables();
  std::vector<ResultTable> all;
  for (TableMaker& maker : fields.makers) {
    ResultTable table = maker.finish();
    if (all.size() < released.size()) arrange_columns(table.columns, released[all.size()].second);
    for (ResultColumn& column : table.columns) {
      if (column.name[0] == kFactorMark) column.name.erase(0, 1);
    }
    all.push_back(std::move(table));
  }
  return all;
}

}  // namespace lacuna
