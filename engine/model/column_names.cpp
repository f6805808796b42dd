#include "engine/model/column_names.hpp"

#include <algorithm>
#include <array>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// English first; then French, German, Spanish, Portuguese, Italian, Dutch, Turkish, Polish, Indonesian, Russian,
/// Chinese, Japanese and Korean. Each word has a space on both sides.
constexpr std::array<std::pair<Hint, std::string_view>, 25> kVocabulary{{
    {Hint::response,
     " yield yld y response resp value result outcome final score auc cmax pk aval rendement valeur ertrag kornertrag "
     "wert "
     "messwert rendimiento valor resultado rendimento produtividade produção producao resa opbrengst verim plon hasil "
     "урожай урожайность 产量 収量 수량 "},
    {Hint::measure,
     " height weight wt length width diameter girth volume biomass mass count gain growth grain straw protein moisture "
     "lodging severity damage damaged germination hauteur poids höhe hoehe gewicht altura peso altezza hoogte ağırlık "
     "wysokość tinggi berat высота масса 株高 草丈 초장 "},
    {Hint::baseline, " baseline bl initial init prev previous pre pretest covariate cov inicial iniziale "},
    {Hint::treatment,
     " treatment treat trt tmt trtp trta arm armcd group variety var gen geno genotype entry cultivar cv hybrid line "
     "clone accession family progeny provenance strain cross drug formulation diet ration traitement variété variete "
     "génotype groupe behandlung variante sorte genotyp prüfglied gruppe tratamiento trat variedad genotipo grupo "
     "tratamento variedade genótipo trattamento tesi varietà varieta behandeling ras uygulama muamele çeşit cesit "
     "genotip odmiana obiekt perlakuan varietas вариант сорт 处理 品种 処理 品種 처리 품종 "},
    {Hint::factor,
     " factor dose dosage rate level nitrogen nitro phosphorus potassium potash fertilizer fertiliser fert manure lime "
     "irrigation irr spacing density tillage sowing planting seeding mulch spray fungicide herbicide insecticide "
     "inoculum temperature temp concentration conc method management facteur azote engrais densité semis faktor "
     "düngung duengung stickstoff bewässerung dosis nitrógeno nitrogeno riego densidad siembra fator adubação "
     "nitrogênio irrigação espaçamento azoto fattore bemesting doz azot gübre sulama dawka pupuk доза фактор 施肥 "},
    {Hint::attribute, " sex gender race ethnicity breed sexe geschlecht sexo sesso cinsiyet пол 性别 性別 성별 "},
    {Hint::main_plot, " mainplot wholeplot main mp wp großteilstück grossparzelle hauptparzelle anaparsel 主区 주구 "},
    {Hint::sub_plot,
     " subplot splitplot sub sousparcelle kleinteilstück kleinparzelle subparcela altparsel 副区 세구 "},
    {Hint::site,
     " site loc location locality place env environment trial experiment expt study station county region zone state "
     "country field centre center clinic lieu essai environnement ort standort umwelt versuch localidad sitio ambiente "
     "ensayo local ensaio località localita locatie lokasyon çevre miejscowość lokasi место пункт 地点 环境 場所 "
     "지역 "},
    {Hint::year,
     " year yr season année annee saison jahr año ano anio campaña safra anno jaar yıl yil rok tahun musim год 年份 年 "
     "年次 연도 "},
    {Hint::replicate,
     " rep reps repl replicate replication repetition square répétition rép carré wiederholung wdh repetición "
     "repeticion repetição repeticao replica réplica ripetizione herhaling tekerrür tekerrur tekrar powtórzenie "
     "ulangan повторность повторение 重复 反復 반복 "},
    {Hint::block,
     " block blk iblock subblock incblock batch pair litter farm bench tray pen cage tank pot chamber bloc bloque "
     "bloco blocco blok kelompok блок 区组 ブロック 블록 "},
    {Hint::row, " row rang rangée ligne reihe zeile fila hilera linha riga rij satır sıra wiersz baris ряд 行 행 "},
    {Hint::column,
     " column col range bed pass pos position colonne spalte columna coluna colonna kolom sütun kolumna столбец 列 "
     "열 "},
    {Hint::sequence, " sequence seq séquence sequenz secuencia sequência sequenza "},
    {Hint::time,
     " period per visit avisit day week wk month hour minute session timepoint dap dat das doy période periode visite "
     "jour semaine mois tag woche monat periodo período visita día dia semana mes mês giorno settimana dag dönem gün "
     "hafta dzień tydzień hari minggu день неделя период 周 週 "},
    {Hint::occasion,
     " date time stage age harvest cut temps stade datum termin zeit fecha tiempo edad corte data tempo época epoca "
     "tijd tarih zaman termin waktu дата срок время 日期 时间 時期 시기 "},
    {Hint::plot, " plot parcelle parzelle parcela parcella veldje parsel poletko petak делянка 小区 "},
    {Hint::subject,
     " subject subj subjid usubjid patient participant volunteer person child animal cow calf steer pig sheep lamb ewe "
     "goat horse dog rat mouse bird sujet vache proband tier kuh sujeto paciente vaca sujeito soggetto paziente denek "
     "hasta hayvan pacjent пациент животное 受试者 被験者 "},
    {Hint::sample,
     " sample subsample unit plant tree vine shoot leaf fruit core quadrat échantillon plante arbre probe pflanze baum "
     "muestra planta árbol amostra campione pianta monster örnek bitki próba sampel проба растение 样本 "},
    {Hint::identifier, " id obs observation no nr index "},
    {Hint::trait,
     " trait parameter param paramcd analyte characteristic caractère merkmal carácter caráter özellik cecha признак "
     "性状 形質 "},
    {Hint::status,
     " status censored censor cens censoring cnsr qualifier flag sign detected detect detection nondetect event "},
    {Hint::limit, " limit lod loq lloq mdl dl rl "},
    {Hint::remark,
     " note notes comment comments remark remarks total sum mean average check lat latitude lon long longitude units "
     "remarque bemerkung observaciones moyenne mittel promedio média "},
}};
/// They add nothing to the word beside them: "plot no", "variety name".
constexpr std::string_view kFillers = " no nr num number id name code label of de del du nummer numero número ";

bool lists(std::string_view words, const std::string& word) {
  return words.find(" " + word + " ") != std::string_view::npos;
}

Hint hint_of_word(const std::string& word) {
  for (const auto& [hint, words] : kVocabulary) {
    if (lists(words, word)) return hint;
  }
  return Hint::none;
}

}  // namespace

std::vector<std::string> words_of(std::string_view name) {
  name = name.substr(0, name.find_first_of("([", 1));
  std::vector<std::string> words;
  std::string word;
  const auto end_word = [&] {
    if (std::string folded = fold(word); !folded.empty()) words.push_back(std::move(folded));
    word.clear();
  };
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  for (const char c : name) {
    const bool is_upper = c >= 'A' && c <= 'Z';
    const bool is_letter = is_upper || is_lower(c) || static_cast<unsigned char>(c) >= 0x80;
    if (!is_letter || (is_upper && !word.empty() && is_lower(word.back()))) end_word();
    if (is_letter) word += c;
  }
  end_word();
  return words;
}

Hint hint_of(std::string_view name) {
  std::vector<std::string> words = words_of(name);
  const auto is_filler = [](const std::string& word) { return lists(kFillers, word); };
  if (!std::all_of(words.begin(), words.end(), is_filler)) std::erase_if(words, is_filler);
  if (words.empty()) return Hint::none;
  if (const Hint whole = hint_of_word(join(words, "")); whole != Hint::none) return whole;

  // Some words decide wherever they stand: "plot weight" is no plot, and "row spacing" no row.
  std::vector<Hint> hints(words.size());
  std::transform(words.begin(), words.end(), hints.begin(), hint_of_word);
  for (const Hint strong :
       {Hint::baseline, Hint::limit, Hint::status, Hint::response, Hint::measure, Hint::remark, Hint::factor}) {
    if (std::find(hints.begin(), hints.end(), strong) != hints.end()) return strong;
  }
  return hints.back() == Hint::none && hints[0] == Hint::treatment ? hints[0] : hints.back();
}

}  // namespace lacuna::engine
