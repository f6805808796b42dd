#include "engine/tables/cell_words.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "engine/support/text.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kLongestWord = 60;

/// `list` has a space on each side of each word.
bool is_among(const std::string& word, std::string_view list) {
  return !word.empty() && list.find(" " + word + " ") != std::string_view::npos;
}

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

/// Folded, and without the marks that people vary, as in n.d., N/D and non-detect.
std::string bare(std::string_view text) {
  std::string word = fold(text.substr(0, kLongestWord));
  std::erase_if(word, [](char c) { return std::string_view("./-_:*+#").find(c) != std::string_view::npos; });
  return word;
}

SummaryWord::Kind total_or_mean(const std::string& word) {
  if (is_among(word,
               " total totals subtotal grandtotal sum sums summe gesamt totale totaal somme suma soma toplam итого "
               "合计 合計 합계 σ ")) {
    return SummaryWord::Kind::total;
  }
  const bool is_mean = is_among(word,
                                " mean means grandmean average averages avg mittelwert mittel moyenne promedio média "
                                "gemiddelde ortalama среднее 平均 平均值 평균 ");
  return is_mean ? SummaryWord::Kind::mean : SummaryWord::Kind::none;
}

}  // namespace

State censored_side(std::string_view word) {
  const std::string text = bare(word);
  if (text.starts_with('<') || text.starts_with("≤")) return State::below;
  if (text.starts_with('>') || text.starts_with("≥")) return State::above;
  if (is_among(text,
               " nd u uj bdl bld blq bql bloq blod brl bmdl lod loq lloq mdl lt dnq nq nn undetected undetectable "
               "trace traces 不検出 未检出 불검출 ") ||
      has_any(text, {"notdetect", "nondetect", "nodetect", "nondétect", "nichtnachw", "lessthan", "belowdetect",
                     "belowquant", "belowreport", "belowlimit", "belowthe", "belowlo", "belowmdl", "belowdl",
                     "belowmethod", "notquantif"})) {
    return State::below;
  }
  const bool is_above = is_among(text, " tntc tmtc uloq aloq alq gt overrange ") ||
                        has_any(text, {"toonumerous", "greaterthan", "abovequant", "aboverange", "abovelimit"});
  return is_above ? State::above : State::observed;
}

std::optional<bool> yes_or_no(std::string_view word) {
  const std::string text = lower_case(word.substr(0, kLongestWord));
  if (is_among(text, " yes y true t ")) return true;
  return is_among(text, " no n false f ") ? std::optional(false) : std::nullopt;
}

SummaryWord summary_word(std::string_view label) {
  using Kind = SummaryWord::Kind;
  if (label.empty() || label.size() > 40 || (label[0] >= '0' && label[0] <= '9')) return {};
  const bool has_level = has_any(label, {"%", "±", ".0", "0,0", "0.1", "="});  // as in LSD (5%), but not CV2
  if (!has_level && label.back() >= '0' && label.back() <= '9') return {};

  const std::string lower = lower_case(label);
  if (const Kind kind = total_or_mean(bare(lower)); kind != Kind::none) return {kind, true};
  const std::size_t end = std::min({lower.find_first_of("([@%=<>0123456789"), lower.find("±"), lower.find(" at ")});
  std::string stem = bare(lower.substr(0, end));
  if (stem.ends_with('p') && has_level && stem.size() > 2) stem.pop_back();  // as in LSD p=0.05
  if (is_among(
          stem,
          " sem lsd hsd stdev stddev stderr stderror standarderror standarddeviation ftest fvalue pvalue fprob prob "
          "significance coefficientofvariation criticaldifference ppds нср ")) {
    return {Kind::statistic, true};
  }
  if (is_among(stem, " se sed sd cd cv mse msd dms gd sig min max minimum maximum median range variance count "))
    return {Kind::statistic, has_level};

  const std::size_t first_space = lower.find_first_of(" (");
  if (first_space == std::string::npos) return {};
  if (const Kind kind = total_or_mean(bare(lower.substr(lower.rfind(' ') + 1))); kind != Kind::none)
    return {kind, kind == Kind::total};
  return {total_or_mean(bare(lower.substr(0, first_space))), false};
}

bool is_error_cell(std::string_view text) {
  if (text.starts_with("Err:")) return is_whole_number(text.substr(4));
  if (text.size() < 3 || text.size() > 24 || text[0] != '#') return false;
  if (text.find_first_not_of('#') == std::string_view::npos) return text.size() > 3;
  const bool is_word = text.find(' ') == std::string_view::npos && (text[1] < '0' || text[1] > '9');
  return (is_word && (text.ends_with('!') || text.ends_with('?'))) ||
         is_among(lower_case(text), " #n/a #nv #n/d #n/b #н/д #getting_data ");
}

bool is_ditto(std::string_view text) {
  return text.size() <= 6 && is_among(lower_case(text), " \" '' 〃 ” ″ „ -do- do. ditto -\"- ");
}

bool looks_like_unit(std::string_view text) {
  if (text.size() > 40) return false;
  if (has_any(text, {"/", "%", "°", "µ", "μ", "²", "³", "⁻", "-1", "-2", " per "})) return true;
  std::string word = bare(text);
  std::erase_if(word, [](char c) { return std::string_view("()[]").find(c) != std::string_view::npos; });
  return is_among(word,
                  " g kg mg ug t q dt lb lbs oz bu m cm mm km um nm in ft m2 cm2 mm2 m3 cm3 ha l ml ppm ppb s sec min "
                  "h hr hours d day days das dap weeks years no nr number count n score pct percent c kpa mpa j kj "
                  "mj kcal mol mmol brix cfu ntu units grams ");
}

bool names_identifier(std::string_view name) {
  const std::string word = bare(name);
  return word.empty() || word.ends_with("id") || word.ends_with("no") || word.ends_with("number") ||
         is_among(word, " plot obs observation nr n unit index row sample pot parcelle parzelle parcela ");
}

bool names_traits(std::string_view name) {
  return has_any(bare(name), {"trait", "variable", "parameter", "analyte", "measure", "characteristic", "determinand",
                              "attribute", "endpoint", "merkmal"}) &&
         !has_any(bare(name), {"traitement"});
}

bool names_total(std::string_view name) {
  std::string words = " " + lower_case(name) + " ";
  std::ranges::replace_if(
      words, [](char c) { return c == '_' || c == '.' || c == '-'; }, ' ');
  return has_any(words, {" n ", " total ", " size "});
}

bool names_limit(std::string_view name) {
  const std::string word = bare(name);
  return is_among(word, " dl rl ql pql idl limit ") ||
         (has_any(word, {"lod", "loq", "mdl", "mrl", "detectionlim", "reportinglim", "quantitationlim"}) &&
          !has_any(word, {"lodg"}));
}

bool names_non_detects(std::string_view name) {
  const std::string lower = lower_case(name);
  const std::size_t last_word = lower.find_last_of(" _.-") + 1;
  return is_among(lower.substr(last_word), " nd bdl blq bql lod loq ") ||
         has_any(bare(name), {"cens", "nondetect", "notdetect", "belowl", "belowd", "lessthan"});
}

bool names_qualifier(std::string_view name) {
  return has_any(bare(name), {"flag", "qual", "remark", "status", "cens", "detect", "sign", "operator", "prefix"});
}

}  // namespace lacuna::engine
